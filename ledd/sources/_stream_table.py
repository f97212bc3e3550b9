"""Every source and stream, from its first packet until it is gone.

- A stream is in its source's table and on its universe's list, or in neither.
- `steady` knows a stream by its last packet's header only while another such packet would change
  nothing but its levels. So any change to a universe's streams goes through `touch`.
- A stream that goes is withdrawn from the sink, and a source with none left is forgotten there.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from ledd.protocols import Protocol, artnet, decode_name, sacn
from ledd.sources._lineup import Backlog
from ledd.sources._rules import RECENT, Origin
from ledd.sources._sink import Sink
from ledd.sources._steady import Steady
from ledd.sources._stream import Source, Stream
from ledd.sources._universe import Change, Event, Universe

SOON = 0.02  # s to the next round while something is changing
_MAX_LINGERING = 256  # sources, past which one with no stream is forgotten at once


class StreamTable:
    def __init__(self, sink: Sink, tell: Callable[[Event], None]) -> None:
        self.universes: dict[int, Universe] = {}
        self.backlog = Backlog(self.universes)
        steady = partial(Steady, sink, self.universes, self.backlog)
        self.steady = {
            Protocol.SACN: steady(sacn.SEQUENCE_AT, sacn.SLOTS_AT),
            Protocol.ARTNET: steady(artnet.SEQUENCE_AT, artnet.SLOTS_AT, zero_is_uncounted=True),
        }
        self.deadline = 0.0  # for the next round
        self._sources: dict[tuple[Protocol, str, bytes], Source] = {}
        self._touched: set[int] = set()
        self._sink = sink
        self._tell = tell

    def configure(self, numbers: Iterable[int], now: float) -> None:
        """Call it when the sink has dropped the universes that are no longer patched."""
        kept = {n: self.universes.get(n) or Universe(n, now, self._tell) for n in sorted(numbers)}
        self.drop([stream for stream in self.streams() if stream.universe not in kept], now)
        self.universes.clear()
        self.universes.update(kept)
        for steady in self.steady.values():
            steady.clear()
        self.deadline = now

    def streams(self) -> Iterator[Stream]:
        for universe in self.universes.values():
            yield from universe.streams

    def source(self, protocol: Protocol, address: str, cid: bytes = b"") -> Source | None:
        return self._sources.get((protocol, address, cid))

    def is_copy(self, source: Source, stream: Stream | None, origin: Origin, now: float) -> bool:
        """Whether a packet comes by a second interface. If not, the source counts as heard."""
        if source.is_elsewhere(origin, now):
            # A universe that comes by this interface alone is no copy.
            if stream:
                return stream.origin.interface == source.interface
            return now - source.ended < RECENT
        if origin.interface != source.interface:
            source.interface = origin.interface
            for each in source.streams.values():
                self.unsettle(each)
        source.heard = now
        return False

    def admit(
        self,
        protocol: Protocol,
        origin: Origin,
        universe: Universe,
        now: float,
        *,
        cid: bytes = b"",
        name: bytes = b"",
        physical: int = 0,
    ) -> Stream | None:
        """A stream for a source that is new here or had timed out, unless the universe is full."""
        if not universe.has_room(protocol):
            label = decode_name(name) or origin.address
            self._tell(Event(Change.REFUSED, protocol, label, origin.address, universe.number))
            return None
        key = protocol, origin.address, cid
        if not (source := self._sources.get(key)):
            source = self._sources[key] = Source(protocol, origin, cid, now)
        if stream := source.streams.get((universe.number, physical)):
            stream.timed_out, stream.heard = False, now
        else:
            stream = Stream(source, universe.number, physical, self._sink, now)
            stream.lane = sum(each.source is source for each in universe.streams)
            source.streams[universe.number, physical] = stream
            universe.streams.append(stream)
        self.touch(universe.number, now)
        return stream

    def store(self, stream: Stream, start: int, slots: bytes, priority: int, now: float) -> bytes:
        """All that a packet changes besides the levels. Returns those, for the stream to take."""
        grows = stream.sent.count(1, start, start + len(slots)) < len(slots)
        if grows or priority != stream.priority or not stream.live:
            stream.sent = _spliced(stream.sent, start, b"\1" * len(slots))
            stream.priority = priority
            stream.restate()
            self.touch(stream.universe, now)
        if not stream.live:
            stream.live = True
            self.universes[stream.universe].tell(Change.FOUND, stream)
        return _spliced(stream.levels, start, slots)

    def settle(self, stream: Stream, datagram: bytes | None, slots: bytes) -> None:
        """Know the stream by this datagram's header, if its slots say everything."""
        whole = len(slots) == len(stream.levels)
        if datagram and whole and stream.origin.interface == stream.source.interface:
            self.steady[stream.protocol].add(stream, datagram)
        else:
            self.unsettle(stream)

    def unsettle(self, stream: Stream) -> None:
        if steady := self.steady.get(stream.protocol):
            steady.remove(stream)

    def touch(self, universe: int, now: float) -> None:
        for stream in self.universes[universe].streams:
            self.unsettle(stream)
        self._touched.add(universe)
        self.deadline = min(self.deadline, now + SOON)

    def restate(self, stream: Stream, now: float) -> None:
        """Its claim has changed, and no levels have come with that."""
        stream.restate()
        self.touch(stream.universe, now)
        if stream.levels and not stream.is_held:
            self._sink.restate(stream.offer, now)

    def end(self, stream: Stream, now: float) -> None:
        """The source has said goodbye. Its goodbyes are assembled, so all universes go as one."""
        universe = self.universes[stream.universe]
        universe.lose(stream, Change.TERMINATED)
        stream.source.ended = now
        if stream.gate:
            stream.gate.release(now)
        self._remove(stream, now)
        # A source that has timed out already must not inherit the universe.
        self.drop([other for other in universe.streams if other.timed_out], now)
        if heirs := self._heirs(universe):
            self._sink.show([heir.offer for heir in heirs], None, now)
        self._sink.take(*stream.withdrawal, False, None, now)
        self._part_with(stream.source, now)

    def drop(self, streams: Sequence[Stream], now: float) -> None:
        """Remove these in one step: none of them gets to succeed another."""
        if not streams:
            return
        for stream in streams:
            self._remove(stream, now)
        offers = [stream.withdrawal for stream in streams]
        for number in {stream.universe for stream in streams}:
            offers += [heir.offer for heir in self._heirs(self.universes[number])]
        self._sink.show(offers, None, now)
        for source in dict.fromkeys(stream.source for stream in streams):
            self._part_with(source, now)

    def move(self, stream: Stream, source: Source, lane: int, now: float) -> None:
        """From now on the stream is part of other frames."""
        before, key = stream.source, (stream.universe, stream.physical)
        del before.streams[key]
        stream.source, stream.lane, source.streams[key] = source, lane, stream
        stream.restate()
        self.touch(stream.universe, now)
        self._sink.show([stream.offer], None, now)
        self._part_with(before, now)

    def assign(self, address: str, source: Source) -> None:
        """Packets from this address, with the source's CID, are that source's."""
        self._sources[source.protocol, address, source.cid] = source

    def review(self, now: float) -> None:
        for number in self._touched & self.universes.keys():
            self.universes[number].review(now)
        self._touched.clear()
        # One that has said goodbye lingers, so that its late copies are known for what they are.
        self._sources = {
            key: source
            for key, source in self._sources.items()
            if source.streams or now - source.ended < RECENT
        }

    def _remove(self, stream: Stream, now: float) -> None:
        self.touch(stream.universe, now)
        stream.wait_at(None)
        stream.live = False
        self.universes[stream.universe].streams.remove(stream)
        del stream.source.streams[stream.universe, stream.physical]

    def _heirs(self, universe: Universe) -> list[Stream]:
        """Those that were joining others who have all gone. They wait no longer."""
        if universe.is_driven():
            return []
        heirs = [stream for stream in universe.live() if stream.joining_until is not None]
        for stream in heirs:
            stream.joining_until = None
            stream.restate()
        return heirs

    def _part_with(self, source: Source, now: float) -> None:
        if source.streams:
            return
        self._sink.forget(source.number, now)
        if len(self._sources) > _MAX_LINGERING:
            for key in [(source.protocol, address, source.cid) for address in source.addresses]:
                if self._sources.get(key) is source:
                    del self._sources[key]


def _spliced(old: bytes, start: int, new: bytes) -> bytes:
    return old[:start].ljust(start, b"\0") + new + old[start + len(new) :]
