"""The sources of one patched universe: who may join, who leads, and who is lost."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ledd.protocols import Protocol
from ledd.universes._stream import LIMITS, Source, Stream


class Change(Enum):
    FOUND = auto()
    TOOK_OVER = auto()
    TERMINATED = auto()
    TIMED_OUT = auto()
    REFUSED = auto()


class Event(NamedTuple):
    change: Change
    protocol: Protocol
    name: str
    address: str
    universe: int


class Universe:
    def __init__(self, number: int, now: float, tell: Callable[[Event], None]) -> None:
        self.number = number
        self.packets = 0
        self.streams: dict[Source, Stream] = {}
        self.leaders: list[Stream] = []  # those that win a slot
        self.silent_since: float | None = now
        self.cancelling_merge = False  # the next ArtDmx names the survivor
        self.sole_artnet_address: str | None = None
        self._tell = tell

    def live(self, protocol: Protocol | None = None) -> list[Stream]:
        return [s for s in self.streams.values() if s.live and protocol in (None, s.protocol)]

    def has_room(self, protocol: Protocol) -> bool:
        return len(self._present(protocol)) < LIMITS[protocol].sources

    def merges_artnet(self) -> bool:
        return (
            len(self.streams) > 1 and len({s.address for s in self._present(Protocol.ARTNET)}) > 1
        )

    def _present(self, protocol: Protocol) -> list[Stream]:
        return [s for s in self.streams.values() if s.protocol is protocol and not s.timed_out]

    def tell(self, change: Change, stream: Stream) -> None:
        self._tell(Event(change, stream.protocol, stream.name, stream.address, self.number))

    def time_out(self, stream: Stream) -> None:
        if stream.live:
            self.tell(Change.TIMED_OUT, stream)
        stream.live, stream.timed_out = False, True

    def settled(self) -> list[Stream]:
        """The timed-out streams, once every other has been heard since or has timed out too.

        When a cable is pulled the main source can time out a moment before its backup. Acting on
        the first alone would flash the backup's look.
        """
        lost = [stream for stream in self.streams.values() if stream.timed_out]
        if not lost:
            return lost
        first = min(stream.expires for stream in lost)
        return lost if all(stream.heard >= first for stream in self.live()) else []

    def review(self, now: float) -> None:
        """Bring up to date whatever follows from the sources and their claims."""
        streams = list(self.streams.values())
        leaders = []
        if streams:
            claims = np.array([stream.claims() for stream in streams])
            wins = ((claims == claims.max(axis=0)) & (claims > 0)).any(axis=1)
            leaders = [stream for stream, won in zip(streams, wins, strict=True) if won]
        if any(stream not in leaders for stream in self.leaders):
            for stream in leaders:
                if stream not in self.leaders and stream.live:
                    self.tell(Change.TOOK_OVER, stream)
        self.leaders = leaders
        if self.live():
            self.silent_since = None
        elif self.silent_since is None:
            self.silent_since = now
        if all(s.address != self.sole_artnet_address for s in self.live(Protocol.ARTNET)):
            self.sole_artnet_address = None
