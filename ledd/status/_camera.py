"""Reads the counters and tables of the running parts into a snapshot. Call it on the event loop."""

import time
from collections.abc import Sequence

from ledd import __version__
from ledd.config import Settings
from ledd.network import Network
from ledd.output import Histogram, Writer
from ledd.protocols import Numbering, Protocol
from ledd.status._snapshot import (
    ChainStatus,
    Distribution,
    OverrideStatus,
    ProtocolStatus,
    Snapshot,
    SourceStatus,
    StrayStatus,
    UniverseStatus,
)
from ledd.universes import Stray, Stream, Universe

_SYNC_OVERDUE = 0.25  # s; longer than any frame
_RECENT = 5.0  # s


def take_snapshot(
    settings: Settings,
    network: Network,
    writers: Sequence[Writer],
    reload_errors: Sequence[str],
) -> Snapshot:
    now = time.monotonic()
    receiver, dispatcher, inputs = network.receiver, network.dispatcher, settings.inputs
    numbering, listening = receiver.rules.numbering, network.interfaces
    refused = dispatcher.refused
    return Snapshot(
        name=settings.name,
        version=__version__,
        reload_errors=reload_errors,
        numbering=numbering,
        interfaces=listening,
        missing_interfaces=inputs.missing(listening),
        refused_sender=refused[0] if refused and now - refused[1] < _RECENT else None,
        protocols={
            protocol: ProtocolStatus(
                inputs.ports.get(protocol),
                counts.packets,
                {str(reason): count for reason, count in counts.discards.items()},
                network.drops(protocol),
            )
            for protocol, counts in dispatcher.counts.items()
        },
        chains=[_chain(writer, now) for writer in writers],
        universes=[
            _universe(universe, numbering, number in settings.stopping_at_510, now)
            for number, universe in receiver.universes.items()
        ],
        unpatched=[_stray(stray, numbering) for stray in receiver.strays.heard.values()],
    )


def _chain(writer: Writer, now: float) -> ChainStatus:
    program, stats, fault = writer.program, writer.stats, writer.link.fault
    chain, override = program.chain, writer.override_at(now)
    return ChainStatus(
        name=chain.name,
        device=chain.device,
        chip=chain.strip.chip.name,
        pixels=chain.strip.pixels,
        color_order=chain.strip.order,
        universes=chain.patch.universes,
        up=not fault,
        fault=fault,
        refresh_rate=stats.refresh.hertz(now),
        target_refresh_rate=chain.rate,
        input_rate=stats.input.hertz(now),
        frames=stats.frames,
        dropped={
            "late": stats.late,
            "write_error": stats.write_errors,
            "superseded": stats.superseded,
        },
        latency=_distribution(stats.latency),
        write_time=_distribution(stats.write),
        amperes=chain.strip.amperes(program.shown()),
        power_limit=chain.light.power_limit,
        power_limit_ratio=program.renderer.power_ratio,
        master=program.renderer.master,
        master_address=chain.patch.master,
        override=OverrideStatus(override.pattern, override.level, override.until - now)
        if override
        else None,
    )


def _distribution(histogram: Histogram) -> Distribution:
    return Distribution(histogram.BOUNDS, list(histogram.counts), histogram.total)


def _universe(
    universe: Universe, numbering: Numbering, stops_at_510: bool, now: float
) -> UniverseStatus:
    live = universe.live()
    return UniverseStatus(
        universe=universe.number,
        artnet=numbering.artnet(universe.number),
        packets=universe.packets,
        uses_512=stops_at_510 and any(any(stream.levels[510:]) for stream in live),
        sources=[_source(s, len(live) == 1 or s in universe.leaders, now) for s in live],
    )


def _source(stream: Stream, in_control: bool, now: float) -> SourceStatus:
    return SourceStatus(
        name=stream.name,
        address=stream.address,
        protocol=stream.protocol,
        priority=stream.priority,
        per_address_priority=stream.slot_priorities is not None,
        rate=round(stream.rate.hertz(now), 1),
        in_control=in_control,
        waiting_for_sync=bool(stream.held) and now - stream.held_since > _SYNC_OVERDUE,
    )


def _stray(stray: Stray, numbering: Numbering) -> StrayStatus:
    return StrayStatus(
        protocol=stray.protocol,
        universe=stray.universe,
        artnet=None if stray.universe is None else numbering.artnet(stray.universe),
        ddp_offset=stray.offset if stray.protocol is Protocol.DDP else None,
        name=stray.name,
        address=stray.address,
    )
