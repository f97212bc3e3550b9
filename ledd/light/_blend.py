"""Interpolation: glides to each console frame over the time that the console took to send it."""

from math import inf

from ledd.light._options import Light

_CUE = 0.1  # s; a change after a longer pause is meant to jump


class Blend:
    def __init__(self, black: Light) -> None:
        self._target = self._shown = self._travel = black
        self._began = -inf
        self._duration = 0.0

    def jump(self, target: Light) -> None:
        self._target, self._duration = target, 0.0

    def glide(self, target: Light, arrived: float) -> None:
        pause, self._began = arrived - self._began, arrived
        self.jump(target)
        if pause <= _CUE:
            self._travel, self._duration = target - self._shown, pause

    def at(self, now: float) -> Light:
        """Once settled, this is the target itself."""
        remaining = self._began + self._duration - now
        if self._duration and remaining > 0:
            self._shown = self._travel * -min(remaining / self._duration, 1.0)
            self._shown += self._target
        else:
            self._shown = self._target
        return self._shown
