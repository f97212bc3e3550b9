"""A source, and its streams: what it has said of each universe.

- `levels` run from the first slot to the last that the source has sent, and are only ever replaced.
- After a change to anything that `restate` reads, it is called before the stream offers again.
- A stream's newest levels have been handed on, unless its gate holds it.
"""

from collections import deque
from itertools import count
from math import inf
from typing import TYPE_CHECKING

from ledd.protocols import Protocol, decode_name, sacn
from ledd.sources._rules import ECHO, LIMITS, RECENT, Origin
from ledd.sources._sink import Claim, Offer, Piece, Sink, rank_of

if TYPE_CHECKING:
    from ledd.sources._sync import Gate

_numbers = count(1)
_RANK_OF = bytes(n and rank_of(min(n, sacn.MAX_PRIORITY)) for n in range(256))  # by slot priority


class Source:
    def __init__(self, protocol: Protocol, origin: Origin, cid: bytes, now: float) -> None:
        self.number = next(_numbers)
        self.protocol = protocol
        self.cid = cid
        self.addresses = [origin.address]  # several for one sACN desk on several network ports
        self.interface = origin.interface
        self.heard = now  # on that interface
        self.ended = -inf  # when it last said goodbye to a universe
        self.streams: dict[tuple[int, int], Stream] = {}  # by universe and Art-Net's Physical
        self.reach = range(0)  # DDP: the bytes that it has sent
        self.rgbw = False  # DDP: its type says so
        self.packets = 0  # DDP: with data

    def is_elsewhere(self, origin: Origin, now: float) -> bool:
        """Whether it is being heard on another interface than this."""
        return origin.interface != self.interface and now - self.heard < RECENT


class Stream:
    def __init__(self, source: Source, universe: int, physical: int, sink: Sink, now: float):
        self.number = next(_numbers)
        self.source = source
        self.universe = universe
        self.physical = physical
        self.lane = 0  # 1 while an older stream of its source is on the universe
        self.origin = Origin(source.addresses[0])  # of the last packet
        self.raw_name = b""

        self.levels = b""
        self.sent = b""  # 1 for each slot that the source has sent
        self.priority = 0
        self.ltp = False
        self.slot_priorities: bytes | None = None
        self.joining_until: float | None = None  # it claims nothing while its 0xDD may yet come

        self.sequence = 0
        self.counted = -inf  # when the last packet of any kind was accepted
        self.heard = now  # when levels last came
        self.changed = now
        self.slot_priorities_heard = now
        self.recent: dict[int, tuple[int, float]] = {}  # for sACN's twins
        self.arrivals: deque[float] = deque(maxlen=64)  # of its latest frames
        self.gate: Gate | None = None
        self.live = False  # sending levels; slot priorities alone do not make a source
        self.timed_out = False  # lost, but its levels stand until the other sources are known
        self._sink = sink
        self.restate()

    @property
    def protocol(self) -> Protocol:
        return self.source.protocol

    @property
    def address(self) -> str:
        return self.source.addresses[0]

    @property
    def name(self) -> str:
        return decode_name(self.raw_name) or self.address

    @property
    def alive(self) -> float:
        """Its last sign of life. A DDP sender may skip what has not changed, so any data is one."""
        shared = self.source.protocol is Protocol.DDP and not self.timed_out
        return self.source.heard if shared else self.heard

    @property
    def expires(self) -> float:
        return self.alive + LIMITS[self.source.protocol].silence

    @property
    def offer(self) -> Offer:
        return self.claim, self.levels

    @property
    def withdrawal(self) -> Offer:
        return Claim(self.number, self.claim.sender, self.universe, b""), b""

    @property
    def is_held(self) -> bool:
        return self.gate is not None and self in self.gate.held

    def take(self, levels: bytes, now: float, piece: Piece | None = None) -> None:
        """Levels as long as `sent`."""
        if changed := levels != self.levels:
            self.levels, self.changed = levels, now
        self.heard = self.counted = now
        if not piece or piece.opens:
            self.arrivals.append(now)
        if (gate := self.gate) and gate.shut:
            gate.hold(self, changed, now)
        else:
            self._sink.take(self.claim, levels, changed, piece, now)

    def is_echo(self, sequence: int, slots: bytes, now: float) -> bool:
        same = sequence == self.sequence and self.levels.startswith(slots)
        return same and self.live and now - self.heard < ECHO

    def restate(self) -> None:
        if self.joining_until is not None:
            ranks = bytes(len(self.sent))
        elif self.slot_priorities is None:
            ranks = self.sent.replace(b"\1", bytes([rank_of(self.priority)]))
        else:
            ranks = self.slot_priorities.translate(_RANK_OF).ljust(len(self.sent), b"\0")
        sender = self.source.number, self.lane
        self.claim = Claim(self.number, sender, self.universe, ranks[: len(self.sent)], self.ltp)

    def wait_at(self, gate: "Gate | None") -> None:
        """What the old gate holds is overtaken by the levels that follow."""
        if self.gate and gate is not self.gate:
            self.gate.held.pop(self, None)
        self.gate = gate
