"""The package's face. Time comes in as `now`; nothing here waits or reads a clock.

The caller offers each burst to its protocol's `burst_taker`. One that is not taken goes to the
`sifter`, and each datagram that this returns to the protocol's `take`. The caller calls `expire` by
`deadline`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping

from ledd.protocols import Protocol
from ledd.sources import _timeouts
from ledd.sources._artnet import Artnet
from ledd.sources._burst import Buffer, Shape
from ledd.sources._ddp import Ddp
from ledd.sources._rules import Origin, Rules
from ledd.sources._sacn import Sacn
from ledd.sources._sink import Offer, Sink
from ledd.sources._strays import Strays
from ledd.sources._stream_table import StreamTable
from ledd.sources._sync import Gates
from ledd.sources._universe import Event, Universe

_ROUND = 1.0  # s between looks when nothing is due; less than any timeout

BurstTaker = Callable[[Shape, Buffer, float], bool]
Sifter = Callable[[Iterator[bytes], Origin, float], bytes | None]


class Receiver:
    def __init__(self, sink: Sink, tell: Callable[[Event], None]) -> None:
        self.rules = Rules()
        self._table = StreamTable(sink, tell)
        self._gates = Gates(sink)
        self._backlog = self._table.backlog
        self.strays = Strays(self._table.universes)
        parts = self._table, self._gates, self.strays
        self.sacn, self.artnet, self.ddp = Sacn(*parts), Artnet(*parts), Ddp(*parts)

    def __getitem__(self, protocol: Protocol) -> Sacn | Artnet | Ddp:
        if protocol is Protocol.SACN:
            return self.sacn
        return self.artnet if protocol is Protocol.ARTNET else self.ddp

    @property
    def universes(self) -> Mapping[int, Universe]:
        """They are up to date until the next burst."""
        self._backlog.write()
        return self._table.universes

    def burst_taker(self, protocol: Protocol) -> BurstTaker:
        steady = self._table.steady.get(protocol)
        return steady.take_whole if steady else lambda shape, buffer, now: False

    def sifter(self, protocol: Protocol) -> Sifter:
        steady = self._table.steady.get(protocol)
        return steady.sift if steady else self._sift_nothing

    def _sift_nothing(self, datagrams: Iterator[bytes], _: Origin, now: float) -> bytes | None:
        self._backlog.write()
        return next(datagrams, None)

    def configure(self, rules: Rules, universes: Iterable[int], now: float) -> None:
        """Keeps the sources of the universes that stay. Configure the sink first."""
        self._backlog.write()
        if rules != self.rules:  # the same packets may have a place now
            self.strays.heard.clear()
        self.rules = rules
        self._table.configure(universes, now)
        self._gates.obey(rules.synced, self._table.streams(), now)
        for protocol in Protocol:
            streams = [stream for stream in self._table.streams() if stream.protocol is protocol]
            self[protocol].configure(rules, streams, now)
        self.strays.expire(now)

    def offers(self, universe: int) -> list[Offer]:
        """What stands on a universe now, the newest last."""
        streams = self.universes[universe].streams if universe in self.universes else []
        return [stream.offer for stream in sorted(streams, key=lambda stream: stream.heard)]

    @property
    def deadline(self) -> float:
        return self._table.deadline

    def expire(self, now: float) -> None:
        self._backlog.write()
        table = self._table
        due = [self._gates.expire(table.streams(), now), *_timeouts.expire(table, now)]
        table.review(now)
        table.deadline = min(now + _ROUND, *due)
        self.strays.expire(now)

    def sync_addresses(self) -> set[int]:
        """Those that sACN sources name in their data."""
        return {s.gate.key.sync_address for s in self._table.streams() if s.gate} - {0}
