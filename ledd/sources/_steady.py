"""The short path: packets with a known header and a later sequence number, a burst at a time.

It does for each what the protocol's rules and `Stream.take` would, and parses nothing.
"""

from collections.abc import Iterator, Mapping

from ledd.sources._burst import Buffer, Shape
from ledd.sources._lineup import Backlog, Lineup
from ledd.sources._rules import ECHO, LATE, Origin
from ledd.sources._sink import Sink
from ledd.sources._stream import Stream
from ledd.sources._universe import Universe

_NONE: dict[bytes, Stream] = {}


class Steady:
    def __init__(
        self,
        sink: Sink,
        universes: Mapping[int, Universe],
        backlog: Backlog,
        sequence_at: int,
        slots_at: int,
        *,
        zero_is_uncounted: bool = False,
    ) -> None:
        self._sink = sink
        self._universes = universes
        self._backlog = backlog
        before, after = slice(sequence_at), slice(sequence_at + 1, slots_at)
        self._layout = before, sequence_at, after, slice(slots_at, None), zero_is_uncounted
        self._streams: dict[Origin, dict[bytes, Stream]] = {}  # by header, less its sequence number
        self._keys: dict[Stream, tuple[Origin, bytes]] = {}
        self._lineups: dict[Origin, Lineup] = {}

    def add(self, stream: Stream, datagram: bytes) -> None:
        before, _, after, *_ = self._layout
        header = datagram[before] + datagram[after]
        self.remove(stream)
        self._lineups.pop(stream.origin, None)
        self._keys[stream] = stream.origin, header
        self._streams.setdefault(stream.origin, {})[header] = stream

    def remove(self, stream: Stream) -> None:
        if key := self._keys.pop(stream, None):
            origin, header = key
            self._lineups.pop(origin, None)
            streams = self._streams.get(origin, _NONE)
            streams.pop(header, None)
            if not streams:
                self._streams.pop(origin, None)

    def clear(self) -> None:
        self._streams.clear()
        self._keys.clear()
        self._lineups.clear()

    def take_whole(self, shape: Shape, buffer: Buffer, now: float) -> bool:
        """Takes a burst if all of it is steady and in order. Otherwise it is for `sift`."""
        if (lineup := self._lineups.get(shape.origin)) is None:
            if shape.count < 2 or not (streams := self._streams.get(shape.origin)):
                return False
            _, sequence_at, *_, zero_is_uncounted = self._layout
            lineup = Lineup(streams, sequence_at, zero_is_uncounted, self._sink, self._backlog)
            self._lineups[shape.origin] = lineup
        return lineup.take(shape, buffer, now)

    def sift(self, datagrams: Iterator[bytes], origin: Origin, now: float) -> bytes | None:
        """Takes datagrams while they are steady, and returns the first that is not."""
        before, sequence_at, after, slots, zero_is_uncounted = self._layout
        self._backlog.write()
        streams = self._streams.get(origin, _NONE)
        taken, claims, looks, changes = [], [], [], []
        unsteady = None
        for datagram in datagrams:
            stream = streams.get(datagram[before] + datagram[after])
            if stream is None or len(levels := datagram[slots]) != len(stream.levels):
                unsteady = datagram
                break
            sequence = datagram[sequence_at]
            if (stream.sequence - sequence) & 255 < LATE and (
                sequence or not zero_is_uncounted or now - stream.heard < ECHO
            ):
                unsteady = datagram
                break
            taken.append(stream)
            stream.sequence, stream.heard = sequence, now
            if changed := levels != stream.levels:
                stream.levels, stream.changed = levels, now
            if stream.gate is not None and stream.gate.shut:
                stream.gate.hold(stream, changed, now)
            else:
                claims.append(stream.claim)
                looks.append(levels)
                changes.append(changed)
        if claims:
            self._sink.take_burst(claims, looks, changes, now)
        for stream in taken:  # the light has not had to wait for this
            self._universes[stream.universe].packets += 1
            stream.counted = stream.source.heard = now
            stream.arrivals.append(now)
        return unsteady
