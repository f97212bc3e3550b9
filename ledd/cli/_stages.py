"""The two ways for a test pattern to reach the pixels."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import replace
from urllib.parse import urlencode

from ledd.cli._client import Absent, Client
from ledd.config import Settings
from ledd.light import Override
from ledd.output import Outputs

Show = Callable[[str, float], None]  # a pattern, for so many seconds
Stage = tuple[Show, dict[str, str]]  # with the colour orders that a daemon runs, by chain


def stage(
    settings: Settings, chain: str | None, level: float, pixel: int
) -> AbstractContextManager[Stage]:
    """Raises OSError. The pattern ends with the context."""
    client = Client(settings.http.url, settings.http.token)
    try:
        status = client.status()
    except Absent:
        return _on_the_bus(settings, chain, level, pixel)
    orders = {each["name"]: each["color_order"] for each in status["chains"]}
    return _through_daemon(client, orders, chain, level, pixel)


@contextmanager
def _through_daemon(
    client: Client, orders: dict[str, str], chain: str | None, level: float, pixel: int
) -> Iterator[Stage]:
    def show(pattern: str, seconds: float) -> None:
        client.override(pattern=pattern, chain=chain, level=level, seconds=seconds, pixel=pixel)

    print(f"Using the daemon at {client.url}.")
    try:
        yield show, orders
    finally:
        with suppress(OSError):  # it expires anyway
            client.end_override(urlencode({"chain": chain} if chain else {}))


@contextmanager
def _on_the_bus(settings: Settings, chain: str | None, level: float, pixel: int) -> Iterator[Stage]:
    chains = [replace(c, blank_on_stop=True) for c in settings.chains if chain in (None, c.name)]
    outputs = Outputs(on_death=lambda: None)

    def show(pattern: str, seconds: float) -> None:
        now = time.monotonic()
        for writer in outputs.writers:
            writer.override = Override(pattern, now, now + seconds, level, pixel)

    with ExitStack() as undo:
        plan = outputs.prepare(chains, undo)
        undo.pop_all()
    try:
        asyncio.run(outputs.apply(plan, connect=lambda: None))
        if faults := [writer.link.fault for writer in outputs.writers if writer.link.fault]:
            raise OSError(faults[0])
        print("No daemon is running, so this goes straight to the bus.")
        yield show, {}
    finally:
        asyncio.run(outputs.stop())
