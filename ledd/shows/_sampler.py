"""Takes the merged levels on ledd's own clock, and holds them until the disk is ready.

Every step gives one frame, so time stays true. A step that is missed repeats the frame before.
"""

import asyncio
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ledd.shows._metronome import Metronome
from ledd.shows._writer import STEP_MS

_ENOUGH, _MOST = 8 * 2**20, 32 * 2**20  # bytes held: to call for the disk, and to take no more


class Sampler:
    def __init__(
        self, look: Callable[[], bytes], frames: int, awaited: NDArray[np.bool_] | None
    ) -> None:
        """It takes so many frames: from now, or from when one of the `awaited` slots changes."""
        self.frames = 0
        self.late = 0
        self.has_stopped = False
        self.ready = asyncio.Event()  # there is much to take, or there will be no more
        self._look, self._most, self._awaited = look, frames, awaited
        self._held: list[bytes] = []  # a frame that is repeated takes no more room
        self._size = 0
        self._last = look()
        self._metronome = Metronome(STEP_MS, self._tick)
        self._tick(1)

    def take(self) -> list[bytes]:
        held, self._held, self._size = self._held, [], 0
        self.ready.clear()
        return held

    def stop(self) -> None:
        self._metronome.stop()
        self.has_stopped = True
        self.ready.set()

    def _tick(self, steps: int) -> bool:
        look = self._look()
        if self._awaited is not None:
            old, new = (np.frombuffer(each, np.uint8) for each in (self._last, look))
            if look == self._last or not (old != new)[self._awaited].any():
                return False
            self._awaited, steps = None, 1
        missed = min(steps, self._most - self.frames) - 1
        self._held += [self._last] * missed
        self.late += missed
        if look != self._last and self._size > _MOST:
            self.late += 1
        elif look != self._last:
            self._last, self._size = look, self._size + len(look)
        self._held.append(self._last)
        self.frames += missed + 1
        if self.frames == self._most:
            self.stop()
        elif self._size > _ENOUGH:
            self.ready.set()
        return self.ready.is_set()
