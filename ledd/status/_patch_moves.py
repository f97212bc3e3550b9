"""Fixes that move the whole patch to where a console sends."""

from ledd.config import Key
from ledd.protocols import Protocol, artnet, sacn
from ledd.status._finding import Fix
from ledd.status._snapshot import Snapshot


def move_to(snapshot: Snapshot, protocol: Protocol, first: int, *, unicast: bool) -> Fix | None:
    """None if a universe works; or if one has worked, and this may be another node's console."""
    works = any(universe.sources for universe in snapshot.universes)
    worked = any(universe.last_heard is not None for universe in snapshot.universes)
    if not snapshot.universes or works or (worked and not unicast):
        return None
    step = first - snapshot.universes[0].universe
    if first > 0:
        return move_patch(snapshot, step)
    return renumber(snapshot, step) if protocol is Protocol.ARTNET else None


def move_patch(snapshot: Snapshot, step: int) -> Fix | None:
    first, last = (snapshot.universes[end].universe + step for end in (0, -1))
    if first < 1 or last > sacn.MAX_UNIVERSE:
        return None
    edits: list[tuple[Key, int]] = []
    for number, chain in enumerate(snapshot.settings.chains):
        for index, entry in enumerate(chain.patch.entries):
            edits.append((("chains", number, "patch", index, "universe"), entry.universe + step))
        if master := chain.patch.master:
            edits.append((("chains", number, "master", "universe"), master.universe + step))
    if trigger := snapshot.settings.shows.trigger:
        edits.append((("shows", "trigger", "universe"), trigger.address.universe + step))
    return Fix(f"Start the patch at universe {first}", tuple(edits))


def renumber(snapshot: Snapshot, step: int) -> Fix | None:
    """For Art-Net alone, so that sACN's numbers stay."""
    if (start := snapshot.numbering.universe_1 + step) < 0:
        return None
    address = artnet.format_port_address(start)
    return Fix.of(f"Make Art-Net {address} universe 1", ("inputs", "artnet", "universe_1"), address)
