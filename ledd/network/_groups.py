"""Which multicast groups are worth joining."""

from ledd._text import runs
from ledd.protocols import sacn
from ledd.universes import Receiver

MAX_SYNC_GROUPS = 32
_SCOUT_AFTER = 3.0  # s of silence


class Groups:
    def __init__(self, receiver: Receiver) -> None:
        self._receiver = receiver
        self._syncs: set[int] = set()

    def wanted(self, now: float) -> set[int]:
        named = self._receiver.sync_addresses()
        self._syncs &= named  # a newcomer never pushes one out
        self._syncs.update(sorted(named - self._syncs)[: MAX_SYNC_GROUPS - len(self._syncs)])
        return {*self._receiver.universes, *self._syncs, *self._neighbours(now)}

    def silent(self) -> set[int]:
        return {n for n, u in self._receiver.universes.items() if u.silent_since is not None}

    def _neighbours(self, now: float) -> set[int]:
        """A console that is one off would go unheard, so listen next door while data is missing."""
        universes = self._receiver.universes
        missed = {
            number
            for number, universe in universes.items()
            if universe.silent_since is not None and now - universe.silent_since > _SCOUT_AFTER
        }
        found = set()
        for first, last in runs(universes) if missed else ():
            if first in missed:
                found.add(last + 1)
            if last in missed:
                found.add(first - 1)
        return found - {0, sacn.MAX_UNIVERSE + 1}
