"""The shortest path: a burst of steady packets in the order of their universes, taken whole.

Between two frames the caches go cold, and touching each stream costs more than all the rest. So a
lineup keeps its streams' news to itself, and is in the backlog meanwhile. Whoever is about to look
at a stream, a source or a universe writes the backlog first.
"""

from collections.abc import Mapping
from itertools import compress, groupby
from operator import itemgetter, ne, sub

from ledd.sources._burst import Buffer, Shape
from ledd.sources._rules import ECHO, LATE
from ledd.sources._sink import Sink
from ledd.sources._stream import Stream
from ledd.sources._universe import Universe

_NOT_LATER = frozenset(lead for lead in range(-255, 256) if lead & 255 < LATE)  # old less new


class Backlog:
    def __init__(self, universes: Mapping[int, Universe]) -> None:
        self.lineups: list[Lineup] = []
        self._universes = universes

    def write(self) -> None:
        while self.lineups:
            self.lineups.pop().write(self._universes)


class Lineup:
    """One sender's steady streams, by universe."""

    def __init__(
        self,
        streams: Mapping[bytes, Stream],
        sequence_at: int,
        zero_is_uncounted: bool,
        sink: Sink,
        backlog: Backlog,
    ) -> None:
        """Each stream is known by its header, less the sequence number."""
        headers = sorted(streams, key=lambda header: streams[header].universe)
        self._streams = [streams[header] for header in headers]
        halves = [(header[:sequence_at], header[sequence_at:]) for header in headers]
        self._headers = tuple(half for both in halves for half in both)
        self._places = {end: place for place, (_, end) in enumerate(halves)}
        self._end = slice(sequence_at + 1, len(headers[0]) + 1)
        self._form = f"{sequence_at}sB{len(halves[0][1])}s"  # with the slots, four fields
        self._sizes = tuple(self._end.stop + len(stream.levels) for stream in self._streams)
        self._claims = tuple(stream.claim for stream in self._streams)
        self._gates = tuple({stream.gate for stream in self._streams if stream.gate})
        self._zero_is_uncounted = zero_is_uncounted
        self._sink, self._backlog = sink, backlog

        # These are empty outside the backlog.
        self._sequences: list[int] = []
        self._levels: list[bytes] = []
        self._heard: list[float] = []
        self._news: list[tuple[slice, float, list[bool]]] = []  # who came, when, and changed

    def take(self, shape: Shape, buffer: Buffer, now: float) -> bool:
        """Takes all of a burst, as `Steady.sift` would, or none of it."""
        for gate in self._gates:
            if gate.shut:
                return False
        at, count = shape.starts[0], shape.count
        first = self._places.get(buffer[at + self._end.start : at + self._end.stop], -1)
        run = slice(first, first + count)
        if first < 0 or shape.sizes != self._sizes[run] or not (count > 1 or self._news):
            return False
        fields = (shape.cutters.get(self._form) or shape.cutter(self._form))(buffer)
        if fields[::2] != self._headers[2 * first : 2 * (first + count)]:
            return False
        if not self._levels:
            self._enter_backlog()
        sequences, levels = fields[1::4], fields[3::4]
        if not _NOT_LATER.isdisjoint(map(sub, self._sequences[run], sequences)) and (
            any(sequences) or not self._zero_is_uncounted or now - max(self._heard[run]) < ECHO
        ):
            return False
        changed = list(map(ne, levels, self._levels[run]))
        self._sink.take_burst(self._claims[run], levels, changed, now)
        self._sequences[run], self._levels[run], self._heard[run] = sequences, levels, [now] * count
        self._news.append((run, now, changed))
        return True

    def _enter_backlog(self) -> None:
        self._backlog.lineups.append(self)
        self._sequences = [stream.sequence for stream in self._streams]
        self._levels = [stream.levels for stream in self._streams]
        self._heard = [stream.heard for stream in self._streams]

    def write(self, universes: Mapping[int, Universe]) -> None:
        for run, alike in groupby(self._news, itemgetter(0)):
            _, times, changes = zip(*alike, strict=True)
            last = times[-1]
            for stream, changed in zip(self._streams[run], zip(*changes, strict=True), strict=True):
                stream.heard = stream.counted = last
                if last > stream.source.heard:  # it may have another lineup
                    stream.source.heard = last
                if changed[-1]:
                    stream.changed = last
                elif True in changed:
                    stream.changed = max(compress(times, changed))
                stream.arrivals.extend(times)
                universes[stream.universe].packets += len(times)
        for stream, sequence, levels in zip(
            self._streams, self._sequences, self._levels, strict=True
        ):
            stream.sequence, stream.levels = sequence, levels
        self._sequences, self._levels, self._heard, self._news = [], [], [], []
