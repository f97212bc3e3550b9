"""The way from one source to one chain.

Streams change with every packet. The mixer sees them only as they stood at a commit, levels and
claims together, so no source can show another's half-finished frame.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledd.protocols import SLOTS, Protocol
from ledd.universes._assembly import Assembly
from ledd.universes._mixer import Frame, Layer, Mixer, Times
from ledd.universes._stream import Source, Stream

_UNSENT = bytearray(SLOTS)
_NEVER_DRIVEN = bytes(SLOTS), np.full(SLOTS, np.nan)


class ChainSpec(NamedTuple):
    universes: tuple[int, ...]
    reads: NDArray[np.bool_]  # for each slot of those, end to end
    deliver: Callable[[Frame], None]


class ChainInput:
    def __init__(self, spec: ChainSpec, looks: Mapping[int, tuple[bytes, Times]]) -> None:
        self.spec = spec
        self.rows = {universe: row for row, universe in enumerate(spec.universes)}
        self.feeds: dict[Source, Feed] = {}
        before = [looks.get(universe, _NEVER_DRIVEN) for universe in spec.universes]
        levels = b"".join(levels for levels, _ in before)
        lost_since = np.array([times for _, times in before], np.float64).reshape(-1)
        self.mixer = Mixer(spec.reads, levels, lost_since)

    def fits(self, spec: ChainSpec) -> bool:
        return spec.universes == self.spec.universes and np.array_equal(spec.reads, self.spec.reads)

    def show(self, now: float, changed: Layer | None = None, arrived: float | None = None) -> None:
        mixer = self.mixer
        if mixer.mix(now, changed):
            self.spec.deliver(Frame(mixer.levels, mixer.lost_since, arrived))


class Feed:
    def __init__(self, chain: ChainInput, source: Source, protocol: Protocol) -> None:
        rows = len(chain.rows)
        self.chain = chain
        self.source = source
        self.protocol = protocol
        self.assembly = Assembly(chain.rows)
        self.layer = Layer(bytes(rows * SLOTS), np.zeros((rows, SLOTS), np.uint8))
        self.restate = True  # a stream's claims have changed since the last commit
        self._streams: dict[int, Stream] = {}  # by row
        self._levels = [_UNSENT] * rows
        chain.feeds[source] = self
        chain.mixer.layers[source] = self.layer

    def attach(self, stream: Stream) -> None:
        row = self.chain.rows[stream.universe]
        self._streams[row], self._levels[row] = stream, stream.levels
        self.restate = True

    def detach(self, stream: Stream) -> None:
        """Takes effect at the next commit."""
        row = self.chain.rows[stream.universe]
        del self._streams[row]
        self._levels[row] = _UNSENT
        self.restate = True

    def withdraw(self, stream: Stream) -> None:
        """Takes effect at the next mix, whatever the source is in the middle of."""
        self.detach(stream)
        self.layer.claims[self.chain.rows[stream.universe]] = 0
        self.chain.mixer.stale = True
        self._leave_if_empty()

    def commit(self) -> None:
        layer, mixer = self.layer, self.chain.mixer
        layer.levels = b"".join(self._levels)
        if layer.ltp:
            for universe in self.assembly.arrived:
                mixer.make_newest(layer, self.chain.rows[universe])
        self.assembly.arrived.clear()
        if self.restate:
            self.restate = False
            layer.claims[:] = 0
            for row, stream in self._streams.items():
                layer.claims[row] = stream.claims()
            mixer.stale = True
            self._leave_if_empty()

    def _leave_if_empty(self) -> None:
        if not self._streams and self.chain.feeds.get(self.source) is self:
            del self.chain.feeds[self.source], self.chain.mixer.layers[self.source]
