"""When a source that sends no sync packets has finished a chain's frame.

A frame is made of parts: universes, or for DDP the pieces of them that its packets carry.
"""

from collections.abc import Iterable

QUIET = 0.010  # s without a packet that end a frame
PAUSE = 0.002  # s; the least silence that could be the gap between two frames
_RECENT = 0.25  # s for which a part is still expected


class Assembly:
    __slots__ = ("_all", "_lead", "_missing", "_seen", "_strikes", "arrived", "last")

    def __init__(self, parts: Iterable[int]) -> None:
        self.arrived: set[int] = set()
        self.last = float("-inf")  # when the newest part came
        self._all = frozenset(parts)
        self._seen: dict[int, float] = {}
        self._missing: set[int] = set()
        self._lead = 0.0  # the silence before this frame's first part
        self._strikes = 0

    def add(self, part: int, now: float) -> bool:
        """Returns whether the frame is complete."""
        if not self.arrived:
            self._begin(now)
        elif part in self.arrived:
            return False
        self.arrived.add(part)
        self._seen[part] = self.last = now
        self._missing.discard(part)
        return not self._missing

    def _begin(self, now: float) -> None:
        if self._seen and min(self._seen.values()) < now - _RECENT:
            self._seen = {part: at for part, at in self._seen.items() if at >= now - _RECENT}
        # With no recent past to go by, wait for all: the first frame must not tear either.
        self._missing = set(self._seen or self._all)
        self._lead = now - self.last
        self._strikes >>= 1

    def is_out_of_step(self, now: float) -> bool:
        """Ask when a part comes after a PAUSE in mid-frame: is this where frames really begin?

        Above 100 frames a second QUIET never passes, so after one lost packet each full set would
        be the end of one frame and the start of the next. The longest silence gives that away,
        when it falls inside two frames running.
        """
        if now - self.last < 4 * self._lead:
            return False
        struck_before = self._strikes & 1
        self._strikes |= 2
        return bool(struck_before)
