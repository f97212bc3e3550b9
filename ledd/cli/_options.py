"""The options that the commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from ledd.cli._common import WRONG_CALL, fail

T = TypeVar("T")

Config = Annotated[Path, typer.Option("--config", "-c", help="The config file.", readable=False)]
For = Annotated[str, typer.Option("--for", metavar="TIME", help="How long, as 5s or 2min.")]
Level = Annotated[str, typer.Option(metavar="PERCENT", help="How bright.")]


def read_option(flag: str, read: Callable[[str], T], text: str) -> T:
    try:
        return read(text)
    except ValueError as error:
        fail(f"{flag}: {error}", WRONG_CALL)


def read_seconds(text: str, flag: str = "--for") -> float:
    """On the command line a bare number is seconds."""
    from ledd.config import parse_duration

    seconds = read_option(flag, parse_duration, text + "s" * text[-1:].isdecimal())
    return seconds or fail(f"{flag}: the time must be above zero", WRONG_CALL)


def read_level(text: str) -> float:
    from ledd.config import parse_share

    return read_option("--level", parse_share, text)
