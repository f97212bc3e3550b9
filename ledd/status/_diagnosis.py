"""Why the strip is dark or wrong, in plain words, from the snapshot alone.

A finding's words hold no running figure, so that the log can tell a new one from one that stands.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from ledd._text import named, runs
from ledd.protocols import Protocol, artnet
from ledd.status._snapshot import Snapshot, SourceStatus, StrayStatus

_MAX_OF_A_KIND = 5


@dataclass(frozen=True)
class Finding:
    kind: str
    severity: Literal["error", "warning", "info"]
    message: str
    remedy: str


def diagnose(snapshot: Snapshot) -> list[Finding]:
    """The gravest first."""
    checks = (_chains, _reload, _strays, _reach, _silence, _packing, _outranked, _sync)
    findings = [finding for check in checks for finding in check(snapshot)]
    return sorted(findings, key=lambda each: ("error", "warning", "info").index(each.severity))


def _who(sender: SourceStatus | StrayStatus) -> str:
    return named(sender.name, sender.address)


def _chains(snapshot: Snapshot) -> Iterator[Finding]:
    for chain in snapshot.chains:
        if chain.fault:
            cause, _, remedy = chain.fault.partition("; ")
            message = f"The device of chain {chain.name} is down: {cause}."
            yield Finding("device_down", "error", message, f"{remedy[:1].upper()}{remedy[1:]}.")
        if chain.master == 0 and chain.master_address:
            universe, channel = chain.master_address
            yield Finding(
                "master_at_zero",
                "warning",
                f"Chain {chain.name} is dark because its master is at zero.",
                f"Raise channel {channel} of {snapshot.numbering.describe([universe])}.",
            )
        if chain.power_limit_ratio < 1:
            yield Finding(
                "power_limited",
                "info",
                f"Chain {chain.name} is dimmed to stay within its power limit of"
                f" {chain.power_limit:g} A.",
                "Use a darker look, or a larger supply and a higher power_limit.",
            )
        if chain.override:
            yield Finding(
                "override",
                "info",
                f"Chain {chain.name} shows the test pattern {chain.override.pattern},"
                " not the console.",
                "It ends by itself, or stop it on the page.",
            )


def _reload(snapshot: Snapshot) -> Iterator[Finding]:
    if snapshot.reload_errors:
        message = f"The last reload failed, so the old config runs on: {snapshot.reload_errors[0]}"
        yield Finding("reload_failed", "error", message, "Mend that and reload again.")


def _reach(snapshot: Snapshot) -> Iterator[Finding]:
    for name in snapshot.missing_interfaces:
        message = f"ledd is not listening on {name}: there is no such interface yet."
        yield Finding("no_interface", "warning", message, "Plug it in, or mend inputs.interfaces.")
    if snapshot.refused_sender:
        message = f"Packets from {snapshot.refused_sender} are kept out by inputs.allow."
        yield Finding("not_allowed", "warning", message, "If that is your console, add it there.")


def _silence(snapshot: Snapshot) -> Iterator[Finding]:
    silent = [universe.universe for universe in snapshot.universes if not universe.sources]
    if not silent:
        return
    which = snapshot.numbering.describe(silent)
    if any(protocol.packets for protocol in snapshot.protocols.values()):
        previews = snapshot.protocols[Protocol.SACN].discarded["preview"]
        remedy = "Check that the console sends there, and that its output is on"
        remedy += " and not in preview or blind mode." if previews else "."
        yield Finding("no_source", "warning", f"No source is sending {which}.", remedy)
    else:
        ports = ", ".join(f"{p.label} {s.port}" for p, s in snapshot.protocols.items() if s.port)
        yield Finding(
            "nothing_heard",
            "warning",
            f"Nothing heard at all: no packet has come on {', '.join(snapshot.interfaces)}.",
            f"Check the cable, that the console is on this machine's subnet, and that it sends"
            f" {which}. A firewall must let in UDP ({ports}).",
        )


def _strays(snapshot: Snapshot) -> Iterator[Finding]:
    senders: defaultdict[tuple[Protocol, str], set[int]] = defaultdict(set)
    for stray in snapshot.unpatched:
        if stray.universe is not None:
            senders[stray.protocol, _who(stray)].add(stray.universe)
        elif not any(s.protocol is Protocol.DDP for u in snapshot.universes for s in u.sources):
            yield Finding(
                "unpatched",
                "warning",
                f"{_who(stray)} sends DDP outside the patched channels.",
                'Set inputs.ddp.offset to its first byte, or turn off "Keep Channel Numbers".',
            )
    findings = [_unpatched(snapshot, *sender, heard) for sender, heard in senders.items()]
    yield from sorted(findings, key=lambda each: each.kind != "off_by_one")[:_MAX_OF_A_KIND]


def _unpatched(snapshot: Snapshot, protocol: Protocol, who: str, heard: set[int]) -> Finding:
    describe = snapshot.numbering.describe
    silent = {universe.universe for universe in snapshot.universes if not universe.sources}
    patched = [universe.universe for universe in snapshot.universes]

    def sends(universes: set[int]) -> str:
        if min(universes) > 0:
            return f"{who} sends {protocol.label} to {describe(universes)}, which is not patched."
        lowest = snapshot.numbering.artnet(min(universes))
        return f"{who} sends Art-Net to {lowest}, which is not patched: it lies below universe 1."

    for first, last in runs(patched):
        # Shifted by one, a console misses one end of a run and overshoots the other.
        for stray, missed, step in ((last + 1, first, 1), (first - 1, last, -1)):
            if stray in heard and missed in silent:
                message = f"{sends({stray})} The console is probably off by one."
                return Finding(
                    "off_by_one", "error", message, _shift(snapshot, protocol, first, step)
                )
    remedy = f"If it is meant for this node, patch it, or send to {describe(silent or patched)}."
    return Finding(
        "unpatched", "warning" if silent else "info", sends(heard), remedy if patched else ""
    )


def _shift(snapshot: Snapshot, protocol: Protocol, first: int, step: int) -> str:
    numbering = snapshot.numbering
    way = "lower" if step > 0 else "higher"
    console = f"Set the console one {way}, to start at {numbering.describe([first])}"
    move = f"move the patch by one, from `universe: {first}` to `universe: {first + step}`"
    if protocol is Protocol.ARTNET and numbering.universe_1 + step >= 0:
        address = artnet.format_port_address(numbering.universe_1 + step)
        move = f'write `universe_1: "{address}"` under inputs.artnet'
    return f"{console}. Or, in ledd's config, {move}, and run `sudo systemctl reload ledd`."


def _packing(snapshot: Snapshot) -> Iterator[Finding]:
    if universes := [universe.universe for universe in snapshot.universes if universe.uses_512]:
        yield Finding(
            "uses_512",
            "warning",
            f"The console uses 512 channels of {snapshot.numbering.describe(universes)}, where the"
            " patch reads 510. Colours after that point will be shifted.",
            "Set the console to 510 channels a universe, or add `channels_per_universe: 512`"
            " to the patch entry.",
        )


def _by_source(
    snapshot: Snapshot, words: Callable[[SourceStatus, list[SourceStatus]], str | None]
) -> Iterator[tuple[str, str]]:
    """Each thing that `words` says of a source among its rivals, and on which universes."""
    said: defaultdict[str, list[int]] = defaultdict(list)
    for universe in snapshot.universes:
        for source in universe.sources:
            if text := words(source, [other for other in universe.sources if other.in_control]):
                said[text].append(universe.universe)
    for text, universes in list(said.items())[:_MAX_OF_A_KIND]:
        yield text, snapshot.numbering.describe(universes)


def _outranked(snapshot: Snapshot) -> Iterator[Finding]:
    def ranked(source: SourceStatus) -> str:
        rank = f"priority {source.priority}"
        return (
            f"{_who(source)} at {'per-address priority' if source.per_address_priority else rank}"
        )

    def words(source: SourceStatus, leaders: list[SourceStatus]) -> str | None:
        if source.in_control or not leaders:
            return None
        return f"{ranked(source)} is outranked by {ranked(leaders[0])}"

    for text, where in _by_source(snapshot, words):
        remedy = "That is right for a backup. Otherwise raise its priority, or stop the other."
        yield Finding("outranked", "info", f"{text} on {where}.", remedy)


def _sync(snapshot: Snapshot) -> Iterator[Finding]:
    for who, where in _by_source(snapshot, lambda s, _: _who(s) if s.waiting_for_sync else None):
        yield Finding(
            "waiting_for_sync",
            "warning",
            f"Levels from {who} on {where} are waiting for sync.",
            "Its sync packets have stopped or are being lost; ledd runs on without them shortly."
            " Check that the network passes them, or turn sync off on the console.",
        )
