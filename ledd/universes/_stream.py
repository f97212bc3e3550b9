"""What one source has said of one universe."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledd._rates import RateMeter
from ledd.protocols import SLOTS, Protocol, decode_name, sacn

# An address, and a CID (sACN), a physical port (Art-Net) or nothing more (DDP).
Source = tuple[str, bytes | int | None]
# A source, or an address for Art-Net, and the sync address (sACN) or the protocol.
SyncKey = tuple[Source | str, int | Protocol]
# For each slot, the priority + 1 with which a source drives it, or 0.
Claims = NDArray[np.uint8]

UNCOUNTED = -1  # in place of a sequence number
_LATE = 20  # E1.31 6.7.2: a packet further behind than this is from a sender that has restarted
_ECHO = 0.005  # s; the same packet again this soon came by a second path


class Limits(NamedTuple):
    sources: int  # on one universe
    silence: float  # s until a source is lost
    sync: float  # s without a sync packet until data runs on


LIMITS = {
    Protocol.SACN: Limits(sources=8, silence=2.5, sync=2.5),
    Protocol.ARTNET: Limits(sources=2, silence=10.0, sync=4.0),
    Protocol.DDP: Limits(sources=4, silence=2.5, sync=2.5),
}


def is_behind(sequence: int, last: int) -> bool:
    return 0 < (last - sequence) & 255 < _LATE and UNCOUNTED not in (sequence, last)


class Stream:
    def __init__(self, protocol: Protocol, source: Source, universe: int, now: float) -> None:
        self.protocol = protocol
        self.source = source
        self.universe = universe
        self.raw_name = b""
        self.levels = bytearray(SLOTS)
        self.sent = bytearray(SLOTS)  # 1 for each slot that the source has ever sent
        self.priority = 0
        self.slot_priorities: bytes | None = None
        self.slot_priorities_heard = now
        self.sequence = UNCOUNTED
        self.heard = now  # when levels last came
        self.rate = RateMeter(64)
        self.sync_key: SyncKey | None = None
        self.held: dict[int, bytes] = {}  # levels that wait for sync, by first slot
        self.held_since = now
        self.quiet_until: float | None = None  # a newcomer may yet send its slot priorities
        self.live = False  # sending levels; slot priorities alone do not make a source
        self.timed_out = False  # lost, but its levels stand until the other sources are known

    @property
    def address(self) -> str:
        return self.source[0]

    @property
    def name(self) -> str:
        return decode_name(self.raw_name) or self.address

    @property
    def expires(self) -> float:
        return self.heard + LIMITS[self.protocol].silence

    def claims(self) -> Claims:
        if self.quiet_until is not None:
            return np.zeros(SLOTS, np.uint8)
        sent = np.frombuffer(self.sent, np.uint8)
        if self.slot_priorities is None:
            return sent * np.uint8(self.priority + 1)
        priorities = np.frombuffer(self.slot_priorities.ljust(SLOTS, b"\0"), np.uint8)
        claims: Claims = sent * (priorities > 0) * (np.minimum(priorities, sacn.MAX_PRIORITY) + 1)
        return claims

    def has(self, start: int, levels: bytes) -> bool:
        """Whether these levels would change nothing."""
        end = start + len(levels)
        return self.levels.startswith(levels, start) and self.sent.find(0, start, end) < 0

    def is_echo(self, levels: bytes, now: float) -> bool:
        """For a packet with the last one's sequence number: whether it is that packet again."""
        return now - self.heard < _ECHO and not self.held and self.has(0, levels)

    def store(self, start: int, levels: bytes) -> bool:
        """Returns whether the source now drives slots that it did not before."""
        end = start + len(levels)
        self.levels[start:end] = levels
        if self.sent.find(0, start, end) < 0:
            return False
        self.sent[start:end] = b"\1" * len(levels)
        return True

    def hold(self, start: int, levels: bytes, now: float) -> None:
        if not self.held:
            self.held_since = now
        self.held[start] = levels + self.held.pop(start, b"")[len(levels) :]
