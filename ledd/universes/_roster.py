"""The life of every stream: found, restated, and ended or timed out."""

from collections.abc import Callable, Iterator, Sequence

from ledd.protocols import Protocol, decode_name
from ledd.universes._feed import ChainSpec
from ledd.universes._framer import Framer
from ledd.universes._stream import LIMITS, UNCOUNTED, Source, Stream
from ledd.universes._universe import Change, Event, Universe

_ROUND = 1.0  # s between looks at a roster where nothing is due
_SOON = 0.02  # s to the next look while something is changing
_TOGETHER = 0.05  # s; a source's universes that time out this close go in one frame


class Roster:
    def __init__(self, framer: Framer, tell: Callable[[Event], None]) -> None:
        self.universes: dict[int, Universe] = {}
        self.deadline = 0.0  # for the next call of `expire`
        self._framer = framer
        self._tell = tell
        self._changed: set[int] = set()  # universes to review

    def configure(self, chains: Sequence[ChainSpec], ltp: bool, now: float) -> None:
        before = dict(self.universes)
        self.universes.clear()
        for number in sorted({number for chain in chains for number in chain.universes}):
            self.universes[number] = before.get(number) or Universe(number, now, self._tell)
        self._framer.configure(chains, self.streams(), ltp, now)
        self.deadline = now

    def streams(self) -> Iterator[Stream]:
        for universe in self.universes.values():
            yield from universe.streams.values()

    def admit(
        self, universe: Universe, protocol: Protocol, source: Source, name: bytes, now: float
    ) -> Stream | None:
        """A stream for a source that is new or had timed out, unless the universe is full."""
        if not universe.has_room(protocol):
            address = source[0]
            label = decode_name(name) or address
            self._tell(Event(Change.REFUSED, protocol, label, address, universe.number))
            return None
        stream = universe.streams.get(source)
        if stream:
            stream.timed_out, stream.sequence, stream.heard = False, UNCOUNTED, now
        else:
            stream = universe.streams[source] = Stream(protocol, source, universe.number, now)
            self._framer.add(stream)
        self.touch(universe.number, now)
        return stream

    def restate(self, stream: Stream, now: float) -> None:
        """The stream's priorities have changed, and no levels have come with that."""
        self._framer.restate(stream)
        self._framer.expect(stream, now)
        self.touch(stream.universe, now)

    def touch(self, universe: int, now: float) -> None:
        self._changed.add(universe)
        self.deadline = min(self.deadline, now + _SOON)

    def end(self, stream: Stream, now: float) -> None:
        universe = self.universes[stream.universe]
        if stream.live:
            universe.tell(Change.TERMINATED, stream)
        del universe.streams[stream.source]
        # A source that has timed out already must not inherit the universe.
        self.drop([other for other in universe.streams.values() if other.timed_out], now)
        self._framer.end(stream, now)
        self.touch(stream.universe, now)

    def drop(self, streams: Sequence[Stream], now: float) -> None:
        for stream in streams:
            del self.universes[stream.universe].streams[stream.source]
            self.touch(stream.universe, now)
        self._framer.drop(streams, now)

    def expire(self, now: float) -> None:
        framer = self._framer
        framer.expire_syncs(now)
        streams = list(self.streams())
        _share_ddp_silence(streams)
        due = [now + _ROUND, *(point.expires for point in framer.syncs.values())]
        silent = {s.source for s in streams if not s.timed_out and s.expires <= now}
        for stream in streams:
            if stream.timed_out:
                continue
            if stream.source in silent and stream.expires <= now + _TOGETHER:
                framer.release([stream], now)  # the last frame before silence always shows
                self.universes[stream.universe].time_out(stream)
                self._changed.add(stream.universe)
            else:
                due += self._expire_priorities(stream, now)
                due.append(stream.expires)
        if any(stream.timed_out for stream in streams):
            self.drop([s for universe in self.universes.values() for s in universe.settled()], now)
            due.append(now + _SOON)
        self._changed |= {stream.universe for stream in framer.grown}
        for number in self._changed & self.universes.keys():
            self.universes[number].review(now)
        self._changed.clear()
        framer.grown.clear()
        framer.wanted_syncs = {stream.sync_key for stream in streams}
        self.deadline = min(due)

    def _expire_priorities(self, stream: Stream, now: float) -> Iterator[float]:
        """Yields when to look again."""
        if stream.quiet_until is not None:
            if stream.quiet_until > now:
                yield stream.quiet_until
            else:
                stream.quiet_until = None
                self.restate(stream, now)
        if stream.slot_priorities is not None:
            expires = stream.slot_priorities_heard + LIMITS[stream.protocol].silence
            if expires > now:
                yield expires
            # When the levels have stopped as well, the source is going, not taking more slots.
            elif stream.heard >= expires:
                stream.slot_priorities = None
                self.restate(stream, now)
            else:
                yield now + _SOON


def _share_ddp_silence(streams: Sequence[Stream]) -> None:
    """A DDP sender may skip what has not changed, so any data keeps all its universes alive."""
    ddp = [s for s in streams if s.protocol is Protocol.DDP and not s.timed_out]
    heard = {stream.source: stream.heard for stream in sorted(ddp, key=lambda s: s.heard)}
    for stream in ddp:
        stream.heard = heard[stream.source]
