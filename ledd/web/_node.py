"""What the routes need of the daemon."""

from typing import Protocol

from ledd.config import Settings
from ledd.output import Outputs
from ledd.status import Snapshot


class Node(Protocol):
    settings: Settings
    outputs: Outputs

    def snapshot(self) -> Snapshot: ...
