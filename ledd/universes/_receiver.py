"""Each protocol's rules for a packet. Time comes in as `now`; nothing here waits or reads a clock.

The caller feeds packets, calls `flush` by `frame_deadline`, and calls `expire` by `deadline`.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from itertools import accumulate

from ledd.protocols import SLOTS, Numbering, Protocol, artnet, ddp, sacn
from ledd.universes._feed import ChainSpec
from ledd.universes._framer import Framer
from ledd.universes._roster import Roster
from ledd.universes._strays import Strays
from ledd.universes._stream import LIMITS, UNCOUNTED, Source, Stream, SyncKey, is_behind
from ledd.universes._universe import Change, Event, Universe

_NEWCOMER_WAIT = 0.09  # s for a source's slot priorities; with the frame's own wait, 0.1 s


class Discard(StrEnum):
    """Why a datagram reached no pixel."""

    MALFORMED = auto()
    NOT_ALLOWED = auto()
    UNPATCHED = auto()
    PREVIEW = auto()
    OUT_OF_ORDER = auto()
    TOO_MANY_SOURCES = auto()
    MERGE_CANCELLED = auto()


@dataclass(frozen=True)
class Rules:
    numbering: Numbering = field(default_factory=Numbering)
    artnet_priority: int = 100
    artnet_ltp: bool = False
    slot_priorities: bool = True
    ddp_priority: int = 100
    ddp_offset: int = 0
    ddp_runs: Sequence[tuple[tuple[int, int], int]] = ()  # ((universe, channel), count)


class Receiver:
    def __init__(self, tell: Callable[[Event], None]) -> None:
        self.rules = Rules()
        self._framer = Framer()
        self._roster = Roster(self._framer, tell)
        self.universes = self._roster.universes
        self.strays = Strays(self.universes)
        self._ddp_starts = [0]  # the byte that feeds each run, and the one past the last

    def configure(self, rules: Rules, chains: Sequence[ChainSpec], now: float) -> None:
        self.rules = rules
        counts = (count for _, count in rules.ddp_runs)
        self._ddp_starts = list(accumulate(counts, initial=rules.ddp_offset))
        self._roster.configure(chains, rules.artnet_ltp, now)
        self.strays.expire(now)

    @property
    def frame_deadline(self) -> float | None:
        return self._framer.frame_deadline

    def flush(self, now: float) -> None:
        self._framer.flush(now)

    @property
    def deadline(self) -> float:
        return self._roster.deadline

    def expire(self, now: float) -> None:
        self._roster.expire(now)
        self.strays.expire(now)

    def sync_addresses(self) -> set[int]:
        """Those that sACN sources name in their data."""
        named = (key[1] for key in self._framer.wanted_syncs if key)
        return {address for address in named if isinstance(address, int)}

    def sacn_data(self, packet: sacn.Data, address: str, now: float) -> Discard | None:
        cid, name, priority, sync_address, sequence, options, number, start_code, slots = packet
        universe = self.universes.get(number)
        if universe is None:
            self.strays.note(Protocol.SACN, number, address, name, now)
            return Discard.UNPATCHED
        universe.packets += 1
        stream = universe.streams.get((address, cid))
        echo = False
        if stream and not stream.timed_out:
            if (sequence - stream.sequence) & 255 != 1:
                if is_behind(sequence, stream.sequence):
                    return Discard.OUT_OF_ORDER
                echo = sequence == stream.sequence and stream.is_echo(slots, now)
            stream.sequence = sequence  # all start codes share the counter
        if options & sacn.PREVIEW:
            return Discard.PREVIEW
        if options & sacn.TERMINATED:
            if stream:
                self._roster.end(stream, now)
            return None
        if start_code and not (start_code == sacn.SLOT_PRIORITIES and self.rules.slot_priorities):
            return None
        if stream is None or stream.timed_out:
            stream = self._admit_sacn(universe, packet, address, now)
            if stream is None:
                return Discard.TOO_MANY_SOURCES
        stream.raw_name = name
        if start_code:
            self._take_slot_priorities(stream, slots, now)
            return None
        if sync_address or stream.sync_key:
            wanted = 0 < sync_address <= sacn.MAX_UNIVERSE
            self._name_sync(stream, (stream.source, sync_address) if wanted else None, now)
        if not echo or priority != stream.priority:
            self._take(stream, priority, number, 0, slots, now)
        return None

    def _admit_sacn(
        self, universe: Universe, packet: sacn.Data, address: str, now: float
    ) -> Stream | None:
        source = address, packet.cid
        joins_others = source not in universe.streams and universe.live()
        stream = self._roster.admit(universe, Protocol.SACN, source, packet.name, now)
        if stream:
            stream.sequence = packet.sequence
            if joins_others and self.rules.slot_priorities:
                stream.quiet_until = now + _NEWCOMER_WAIT
        return stream

    def _take_slot_priorities(self, stream: Stream, priorities: bytes, now: float) -> None:
        stream.slot_priorities_heard = now
        if priorities != stream.slot_priorities:
            stream.slot_priorities, stream.quiet_until = priorities, None
            self._roster.restate(stream, now)

    def sacn_sync(self, packet: sacn.Sync, address: str, now: float) -> Discard | None:
        key = (address, packet.cid), packet.sync_address
        point = self._framer.syncs.get(key)
        if point and is_behind(packet.sequence, point.sequence):
            return Discard.OUT_OF_ORDER
        self._sync(Protocol.SACN, key, packet.sequence, now)
        return None

    def artnet_dmx(self, packet: artnet.Dmx, address: str, now: float) -> Discard | None:
        port_address, levels, sequence, physical = packet
        number = self.rules.numbering.universe(port_address)
        universe = self.universes.get(number)
        if universe is None:
            self.strays.note(Protocol.ARTNET, number, address, b"", now)
            return Discard.UNPATCHED
        universe.packets += 1
        if universe.cancelling_merge:
            universe.cancelling_merge, universe.sole_artnet_address = False, address
        elif universe.sole_artnet_address not in (None, address):
            return Discard.MERGE_CANCELLED
        if universe.sole_artnet_address:
            others = [s for s in universe.live(Protocol.ARTNET) if s.address != address]
            self._roster.drop(others, now)
        stream = self._stream(universe, Protocol.ARTNET, (address, physical), now)
        if stream is None:
            return Discard.TOO_MANY_SOURCES
        sequence = sequence or UNCOUNTED
        if is_behind(sequence, stream.sequence):
            return Discard.OUT_OF_ORDER
        if (
            sequence == stream.sequence
            and stream.is_echo(levels, now)
            and len(universe.streams) < 2
        ):
            return None
        stream.sequence = sequence
        # A port that merges two addresses ignores ArtSync.
        stream.sync_key = None if universe.merges_artnet() else (address, Protocol.ARTNET)
        self._take(stream, self.rules.artnet_priority, number, 0, levels, now)
        return None

    def artnet_sync(self, address: str, now: float) -> None:
        self._sync(Protocol.ARTNET, (address, Protocol.ARTNET), UNCOUNTED, now)

    def cancel_merge(self, universes: Iterable[int]) -> None:
        for number in universes:
            self.universes[number].cancelling_merge = self.universes[number].merges_artnet()

    def ddp_data(self, packet: ddp.Data, address: str, now: float) -> Discard | None:
        source = address, None
        key = source, Protocol.DDP
        discard = self._spread(packet, source, key, now) if packet.levels else None
        if packet.push:
            self._sync(Protocol.DDP, key, UNCOUNTED, now)
        return discard

    def _spread(self, packet: ddp.Data, source: Source, key: SyncKey, now: float) -> Discard | None:
        """Deal a DDP packet's bytes out to the universes."""
        starts, offset = self._ddp_starts, packet.offset
        at, end = max(offset, starts[0]), min(offset + len(packet.levels), starts[-1])
        if at >= end:
            stray = self.strays.note(Protocol.DDP, None, source[0], b"", now)
            if stray:
                stray.offset = offset
            return Discard.UNPATCHED
        discard = None
        while at < end:
            run = bisect_right(starts, at) - 1
            (number, channel), _ = self.rules.ddp_runs[run]
            slot, until = channel - 1 + at - starts[run], min(end, starts[run + 1])
            universe = self.universes[number]
            universe.packets += 1
            if stream := self._stream(universe, Protocol.DDP, source, now):
                stream.sync_key = key
                levels = packet.levels[at - offset : until - offset]
                part = -(number * SLOTS + slot)  # a piece, never to be taken for a whole universe
                self._take(stream, self.rules.ddp_priority, part, slot, levels, now)
            else:
                discard = Discard.TOO_MANY_SOURCES
            at = until
        return discard

    def _stream(
        self, universe: Universe, protocol: Protocol, source: Source, now: float
    ) -> Stream | None:
        stream = universe.streams.get(source)
        if stream and not stream.timed_out:
            return stream
        return self._roster.admit(universe, protocol, source, b"", now)

    def _name_sync(self, stream: Stream, key: SyncKey | None, now: float) -> None:
        if key != stream.sync_key:
            stream.sync_key = key
            self._roster.touch(stream.universe, now)  # there is a multicast group to join

    def _sync(self, protocol: Protocol, key: SyncKey, sequence: int, now: float) -> None:
        self._framer.sync(key, sequence, now + LIMITS[protocol].sync, now)

    def _take(
        self, stream: Stream, priority: int, part: int, start: int, levels: bytes, now: float
    ) -> None:
        if not stream.live:
            stream.live = True
            self.universes[stream.universe].tell(Change.FOUND, stream)
            self._roster.touch(stream.universe, now)
        if not start or stream.sent.find(1) == start:  # DDP brings a universe in pieces
            stream.rate.append(now)
        stream.heard = now
        if priority != stream.priority:
            stream.priority = priority
            self._framer.restate(stream)
            self._roster.touch(stream.universe, now)
        if not (stream.sync_key and self._framer.hold(stream, start, levels, now)):
            self._framer.take(stream, part, start, levels, now)
