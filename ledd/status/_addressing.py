"""Findings about where the data goes: universes that nobody sends, and data that nothing reads."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ledd.protocols import Protocol, artnet
from ledd.status._finding import MAX_OF_A_KIND, Finding, Fix, Severity
from ledd.status._patch_moves import move_patch, move_to, renumber
from ledd.status._snapshot import Snapshot, StrayStatus
from ledd.text import named

_CHAINS = ("chains",)
_STEADY = 3  # packets; a change-only desk's other universes may not have come yet before that
_ON_ITS_WAY = 1.0  # s by which a list of universes may run ahead of the data, or behind it


def addressing(snapshot: Snapshot) -> Iterator[Finding]:
    silent = {universe.universe for universe in snapshot.universes if not universe.sources}
    # While a source or a show drives every universe, whatever else is heard is for other nodes.
    dark = silent.intersection(snapshot.settings.universes)
    dark = dark.difference(snapshot.playback.universes) if snapshot.playback else dark
    severity: Severity = "warning" if dark else "info"
    senders: defaultdict[tuple[Protocol, str], list[StrayStatus]] = defaultdict(list)
    findings = []
    for stray in snapshot.unpatched:
        if stray.universe is not None:
            senders[stray.protocol, stray.address].append(stray)
        elif stray.form or not _sent_by(snapshot, stray):
            findings.append(_ddp(snapshot, stray, severity))
    findings += [_unpatched(snapshot, strays, silent, severity) for strays in senders.values()]
    yield from sorted(findings, key=lambda each: each.kind != "off_by_one")[:MAX_OF_A_KIND]
    if snapshot.refused_sender:
        message = f"Packets from {snapshot.refused_sender} are kept out by inputs.allow."
        key = "inputs", "allow", len(snapshot.settings.inputs.allow or ())
        fix = Fix.of("Let it in", key, snapshot.refused_sender) if key[-1] else None
        yield Finding(
            "not_allowed", severity, message, "If that is your console, add it there.", fix
        )
    if silent:
        yield from list(_listed(snapshot, silent))[:MAX_OF_A_KIND]
        yield _silence(snapshot, silent, severity)


def _silence(snapshot: Snapshot, silent: set[int], severity: Severity) -> Finding:
    which = snapshot.numbering.describe(silent)
    if severity == "info":
        remedy = "If a console should be, check its output and the cable."
        return Finding("no_source", "info", f"No console is sending {which}.", remedy)
    if any(protocol.packets for protocol in snapshot.protocols.values()):
        previews = snapshot.protocols[Protocol.SACN].discarded["preview"]
        remedy = "Check that the console sends there, and that its output is on"
        remedy += " and not in preview or blind mode." if previews else "."
        return Finding("no_source", "warning", f"No source is sending {which}.", remedy)
    ports = ", ".join(f"{p.label} {s.port}" for p, s in snapshot.protocols.items() if s.port)
    where = ", ".join(snapshot.interfaces) or "any interface"
    return Finding(
        "nothing_heard",
        "warning",
        f"Nothing heard at all: no packet has come on {where}.",
        f"Check the cable, that the console is on this machine's subnet, and that it sends"
        f" {which}. A firewall must let in UDP ({ports}). `ledd doctor` examines the addresses"
        " and routes.",
    )


def _listed(snapshot: Snapshot, silent: set[int]) -> Iterator[Finding]:
    """What sACN's universe discovery says of consoles whose groups ledd has not joined."""
    describe = snapshot.numbering.describe
    patched = {universe.universe: universe for universe in snapshot.universes}
    for listing in snapshot.listed:
        says = f"{named(listing.name, listing.address)} says that it sends sACN to"
        since = listing.age + _ON_ITS_WAY
        missing = [
            number
            for number in silent.intersection(listing.universes)
            if (ago := patched[number].last_heard) is None or ago > since
        ]
        if missing and listing.age > _ON_ITS_WAY:
            yield Finding(
                "sent_elsewhere",
                "info",
                f"{says} {describe(missing)}, but none of that arrives.",
                "If it sends by unicast, add this node's address. If by multicast, check that the"
                " switches pass it (IGMP snooping needs a querier).",
            )
        elif listing.universes and patched.keys().isdisjoint(listing.universes):
            message = f"{says} {describe(listing.universes)}, which is not patched."
            fix = move_to(snapshot, Protocol.SACN, min(listing.universes), unicast=False)
            remedy = _patch_it(snapshot, silent)
            yield Finding("sent_elsewhere", "info", message, remedy, fix, _CHAINS)


def _patch_it(snapshot: Snapshot, silent: set[int]) -> str:
    also = f", or have it send {snapshot.numbering.describe(silent)}" if silent else ""
    return f"If it is meant for this node, patch it{also}."


def _ddp(snapshot: Snapshot, stray: StrayStatus, severity: Severity) -> Finding:
    sends = f"{named(stray.name, stray.address)} sends DDP"
    if stray.form:
        remedy = "If it is meant for this node, have it send plain DDP version 1 to output 1."
        return Finding(
            "unsupported", severity, f"{sends} {stray.form}, which is not shown.", remedy
        )
    remedy = 'If it is meant for this node, turn off "Keep Channel Numbers" in the sender'
    fix = None
    # The offset is every DDP sender's.
    if not any(s.protocol is Protocol.DDP for u in snapshot.universes for s in u.sources):
        remedy += f", or set inputs.ddp.offset to its first byte, which is {stray.ddp_offset}"
        fix = Fix.of("Start at its first byte", ("inputs", "ddp", "offset"), stray.ddp_offset or 0)
    message = f"{sends} outside the patched channels."
    return Finding("unpatched", severity, message, f"{remedy}.", fix)


def _sent_by(snapshot: Snapshot, sender: StrayStatus) -> set[int]:
    """The patched universes that this sender feeds."""
    return {
        universe.universe
        for universe in snapshot.universes
        for source in universe.sources
        if (source.protocol, source.address) == (sender.protocol, sender.address)
    }


def _unpatched(
    snapshot: Snapshot, strays: Sequence[StrayStatus], silent: set[int], severity: Severity
) -> Finding:
    sender, numbering = strays[0], snapshot.numbering
    heard = {stray.universe for stray in strays if stray.universe is not None}
    sends = f"{named(sender.name, sender.address)} sends {sender.protocol.label} to"
    if min(heard) > 0:
        message = f"{sends} {numbering.describe(heard)}, which is not patched."
    else:
        lowest = numbering.artnet(min(heard))
        message = f"{sends} {lowest}, which is not patched: it lies below universe 1."
    unicast = all(stray.unicast for stray in strays)
    if not (step := _step(snapshot, strays, heard | _sent_by(snapshot, sender))):
        fix = move_to(snapshot, sender.protocol, min(heard), unicast=unicast)
        return Finding("unpatched", severity, message, _patch_it(snapshot, silent), fix, _CHAINS)
    remedy, fix = _shift(snapshot, sender, step)
    if not unicast:
        remedy = f"If that is another node's, leave it. If it is this node's: {remedy}"
    # A broadcast reaches every node, so it says nothing of which node it is for.
    if (unicast or sender.protocol is Protocol.SACN) and all(s.packets >= _STEADY for s in strays):
        message += " The console is probably off by one."
        return Finding("off_by_one", "error" if unicast else "warning", message, remedy, fix)
    return Finding("unpatched", severity, f"{message} The console may be off by one.", remedy, fix)


def _step(snapshot: Snapshot, strays: Sequence[StrayStatus], sent: set[int]) -> int:
    """1 or -1 if all that the sender sends is the whole patch, moved by that. Otherwise 0."""
    sender = strays[0]
    patched = {universe.universe for universe in snapshot.universes}
    for listing in snapshot.listed if sender.protocol is Protocol.SACN else ():
        if listing.address == sender.address and listing.name == sender.name:
            sent = sent.union(listing.universes)
    for universe in snapshot.universes:
        if universe.universe not in sent:
            # One that has worked was right, unless the sender has been moved since.
            ago = universe.last_heard
            moved = ago is None or all(stray.unicast and stray.age < ago for stray in strays)
            if universe.sources or not moved:
                return 0
    return next((step for step in (1, -1) if {n - step for n in sent} == patched), 0)


def _shift(snapshot: Snapshot, sender: StrayStatus, step: int) -> tuple[str, Fix | None]:
    numbering, first = snapshot.numbering, snapshot.universes[0].universe
    way = "lower" if step > 0 else "higher"
    console = f"Set the console one {way}, to start at {numbering.describe([first])}."
    sources = {(s.protocol, s.address) for u in snapshot.universes for s in u.sources}
    if sources - {(sender.protocol, sender.address)}:  # the config is right for those
        return console, None
    move = f"move the whole patch by one, as from `universe: {first}` to `universe: {first + step}`"
    if sender.protocol is Protocol.ARTNET and numbering.universe_1 + step >= 0:
        address = artnet.format_port_address(numbering.universe_1 + step)
        move = f'write `universe_1: "{address}"` under inputs.artnet'
        fix = renumber(snapshot, step)
    else:
        fix = move_patch(snapshot, step)
    reload = snapshot.runs_in.reload_command
    return f"{console} Or, in ledd's config, {move}, and run `{reload}`.", fix
