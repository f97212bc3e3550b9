"""Decides when a source's levels show: on its sync packet, or when its frame is assembled."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ledd.protocols import Protocol
from ledd.universes._assembly import PAUSE, QUIET
from ledd.universes._feed import ChainInput, ChainSpec, Feed
from ledd.universes._mixer import Frame
from ledd.universes._stream import UNCOUNTED, Stream, SyncKey

MAX_SYNCS = 256  # remembered for senders whose data has not asked for them


@dataclass(slots=True)
class SyncPoint:
    expires: float
    sequence: int = UNCOUNTED
    waiting: set[Stream] = field(default_factory=set)


class Framer:
    def __init__(self) -> None:
        self.syncs: dict[SyncKey, SyncPoint] = {}
        self.wanted_syncs: set[SyncKey | None] = set()
        self.grown: set[Stream] = set()  # they drive more slots; for the roster to clear
        self._chains: list[ChainInput] = []
        self._feeds: dict[Stream, list[Feed]] = {}
        self._assembling: set[Feed] = set()
        self._ltp = False

    def configure(
        self, specs: Sequence[ChainSpec], streams: Iterable[Stream], ltp: bool, now: float
    ) -> None:
        """Keeps the look and the sources, and gives every chain a frame."""
        old, self._chains, self._ltp = self._chains, [], ltp
        looks = {u: chain.mixer.slice_of(row) for chain in old for u, row in chain.rows.items()}
        fresh = []
        for spec in specs:
            if chain := next((chain for chain in old if chain.fits(spec)), None):
                old.remove(chain)
                chain.spec = spec
            else:
                fresh.append(chain := ChainInput(spec, looks))
            self._chains.append(chain)
        self._assembling = {feed for feed in self._assembling if feed.chain not in old}
        feeds, self._feeds = self._feeds, {}
        for stream in sorted(streams, key=lambda stream: stream.heard):  # LTP: the newest last
            self._feeds[stream] = [feed for feed in feeds[stream] if feed.chain not in old]
            for feed in self._attach(stream, fresh):
                feed.assembly.arrived.add(stream.universe)
                feed.commit()
        for point in self.syncs.values():
            point.waiting.intersection_update(self._feeds)
        for chain in self._chains:
            for feed in chain.feeds.values():
                feed.layer.ltp = ltp and feed.protocol is Protocol.ARTNET
            chain.mixer.stale = True
            chain.mixer.mix(now)
            chain.spec.deliver(Frame(chain.mixer.levels, chain.mixer.lost_since, None))

    def add(self, stream: Stream) -> None:
        self._feeds[stream] = []
        self._attach(stream, self._chains)

    def _attach(self, stream: Stream, chains: Iterable[ChainInput]) -> list[Feed]:
        feeds = []
        for chain in chains:
            if stream.universe in chain.rows:
                feed = chain.feeds.get(stream.source) or Feed(chain, stream.source, stream.protocol)
                feed.layer.ltp = self._ltp and stream.protocol is Protocol.ARTNET
                feed.attach(stream)
                feeds.append(feed)
        self._feeds[stream] += feeds
        return feeds

    def take(self, stream: Stream, part: int, start: int, levels: bytes, now: float) -> None:
        """Levels that wait for no sync."""
        feeds = self._feeds[stream]
        for feed in feeds:
            assembly = feed.assembly
            if part in assembly.arrived:
                if not stream.has(start, levels):
                    self._complete(feed, now)
            elif now - assembly.last > PAUSE and assembly.arrived and assembly.is_out_of_step(now):
                self._complete(feed, now)
        if stream.held:
            self._unhold(stream)
        if stream.store(start, levels):
            self._grew(stream)
        for feed in feeds:
            if feed.assembly.add(part, now):
                self._complete(feed, now)
            else:
                self._assembling.add(feed)

    def hold(self, stream: Stream, start: int, levels: bytes, now: float) -> bool:
        """Keep levels for the stream's sync packet, if such packets really come."""
        point = self.syncs.get(stream.sync_key) if stream.sync_key else None
        if point is None:
            return False
        stream.hold(start, levels, now)
        point.waiting.add(stream)
        return True

    def sync(self, key: SyncKey, sequence: int, expires: float, now: float) -> None:
        point = self.syncs.get(key)
        if point is None:
            if len(self.syncs) >= MAX_SYNCS and key not in self.wanted_syncs:
                return
            point = self.syncs[key] = SyncPoint(expires)
            for feed in [
                feed for feed in self._assembling if key[0] in (feed.source, feed.source[0])
            ]:
                self._complete(feed, now)
        point.expires, point.sequence = expires, sequence
        self.release(point.waiting, now)
        point.waiting.clear()

    def release(self, streams: Iterable[Stream], now: float) -> None:
        """Show what these streams hold, as one frame."""
        feeds: dict[Feed, None] = {}
        for stream in streams:
            if stream.held:
                self._unhold(stream)
                for feed in self._feeds[stream]:
                    feeds[feed] = None
                    feed.assembly.last = now
                    if feed.layer.ltp:
                        feed.assembly.arrived.add(stream.universe)
        for feed in feeds:
            self._complete(feed, now)

    def _unhold(self, stream: Stream) -> None:
        for start, levels in stream.held.items():
            if stream.store(start, levels):
                self._grew(stream)
        stream.held.clear()

    def _grew(self, stream: Stream) -> None:
        self.grown.add(stream)
        self.restate(stream)

    def restate(self, stream: Stream) -> None:
        """The stream's claims have changed. That shows with its next frame."""
        for feed in self._feeds[stream]:
            feed.restate = True

    def expect(self, stream: Stream, now: float) -> None:
        """Make a frame after QUIET, if the source sends none."""
        for feed in self._feeds[stream]:
            if feed not in self._assembling:
                feed.assembly.last = now
                self._assembling.add(feed)

    def end(self, stream: Stream, now: float) -> None:
        """The source has said goodbye. Its goodbyes are assembled, so all universes go as one."""
        self.release([stream], now)
        for feed in self._feeds.pop(stream):
            if stream.universe in feed.assembly.arrived:
                self._complete(feed, now)
            feed.detach(stream)
            self._assembling.add(feed)
            if feed.assembly.add(stream.universe, now):
                self._complete(feed, now)

    def drop(self, streams: Iterable[Stream], now: float) -> None:
        """Remove these streams in one step: none of them gets to succeed another."""
        chains = set()
        for stream in streams:
            stream.held.clear()
            for feed in self._feeds.pop(stream):
                feed.withdraw(stream)
                chains.add(feed.chain)
        for chain in chains:
            chain.show(now)

    @property
    def frame_deadline(self) -> float | None:
        if not self._assembling:
            return None
        return min(feed.assembly.last for feed in self._assembling) + QUIET

    def flush(self, now: float) -> None:
        for feed in [feed for feed in self._assembling if feed.assembly.last + QUIET <= now]:
            self._complete(feed, now)

    def expire_syncs(self, now: float) -> None:
        for key in [key for key, point in self.syncs.items() if point.expires <= now]:
            self.release(self.syncs.pop(key).waiting, now)

    def _complete(self, feed: Feed, now: float) -> None:
        self._assembling.discard(feed)
        feed.commit()
        feed.chain.show(now, feed.layer, feed.assembly.last)
