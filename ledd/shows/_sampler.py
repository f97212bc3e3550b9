"""Takes the merged levels on ledd's own clock, and holds them until the disk is ready.

Every step gives one frame, so time stays true. A step that is missed repeats the frame before.
"""

import asyncio
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ledd.shows._writer import STEP_MS

_STEP = STEP_MS / 1000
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
        self._loop = asyncio.get_running_loop()
        self._began, self._step = self._loop.time(), -1
        self._timer: asyncio.Handle = self._loop.call_soon(self._tick)

    def take(self) -> list[bytes]:
        held, self._held, self._size = self._held, [], 0
        self.ready.clear()
        return held

    def stop(self) -> None:
        self._timer.cancel()
        self.has_stopped = True
        self.ready.set()

    def _tick(self) -> None:
        before = self._step
        self._step = max(int((self._loop.time() - self._began) / _STEP), before + 1)
        self._timer = self._loop.call_at(self._began + (self._step + 1) * _STEP, self._tick)
        look = self._look()
        if self._awaited is not None:
            old, new = (np.frombuffer(each, np.uint8) for each in (self._last, look))
            if look == self._last or not (old != new)[self._awaited].any():
                return
            self._awaited, before = None, self._step - 1
        missed = min(self._step - before, self._most - self.frames) - 1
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
