"""What the routes need of the daemon."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from ledd.config import Settings
from ledd.output import Outputs
from ledd.status import Snapshot


class Node(Protocol):
    settings: Settings
    file: Path | None
    changing: asyncio.Lock
    outputs: Outputs

    def snapshot(self) -> Snapshot: ...

    async def adopt(self, settings: Settings, commit: Callable[[], None]) -> None: ...
