"""What the routes need of the daemon."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from ledd.config import Settings
from ledd.output import Outputs
from ledd.status import Snapshot

if TYPE_CHECKING:
    from ledd.shows import Shows


class Node(Protocol):
    settings: Settings
    file: Path | None
    changing: asyncio.Lock
    outputs: Outputs
    shows: "Shows | None"

    def snapshot(self) -> Snapshot: ...

    async def load_shows(self) -> "Shows": ...

    async def adopt(self, settings: Settings, commit: Callable[[], None]) -> None: ...
