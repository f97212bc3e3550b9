"""What a request sends."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from aiohttp import web

from ledd.config import parse_duration
from ledd.text import printable


async def read_fields(
    request: web.Request, defaults: dict[str, Any], example: str
) -> dict[str, Any]:
    """A JSON object with no other keys than these. Raises ValueError."""
    try:
        given = json.loads(await request.read())
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict) or not given.keys() <= defaults.keys():
        raise ValueError(
            f"send a JSON object such as {example}; its keys are {', '.join(defaults)}"
        )
    return defaults | given


def read_seconds(value: object) -> float | None:
    """A number, or a text such as "2min". None if it is neither. Raises ValueError."""
    if isinstance(value, str):
        return parse_duration(value)
    return value if type(value) is int or type(value) is float else None


@contextmanager
def bad_request(*others: type[Exception]) -> Iterator[None]:
    """Turns a ValueError, or one of the others, into the answer."""
    wrong: tuple[type[Exception], ...] = ValueError, *others
    try:
        yield
    except wrong as error:
        raise web.HTTPBadRequest(text=f"{printable(str(error))}\n") from None
