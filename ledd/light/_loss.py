"""Holds the pixels whose channels nobody drives, then fades them to a colour."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from ledd.light._options import Light, OnLoss
from ledd.patch import Patch


class LossFade:
    def __init__(self, on_loss: OnLoss, patch: Patch, colors: int) -> None:
        self.begins = inf  # when the first pixel starts to fade
        self.ends = -inf  # when the last one has finished
        self._on_loss = on_loss
        self._index = patch.index
        self._color = np.array([*on_loss.to, 0][:colors], np.float32)[:, None] / 255
        self._starts = np.zeros(0)  # of each pixel's fade

    def update(self, lost_since: NDArray[np.float64]) -> None:
        if self._on_loss.hold == inf:
            return
        slots = np.append(lost_since, [inf] * len(Patch.CONSTANTS))
        # A pixel goes with the first of its channels; one that was never driven stays dark.
        self._starts = np.fmin.reduce(slots[self._index], initial=inf) + self._on_loss.hold
        fading = self._starts[self._starts < inf]
        self.begins = float(fading.min(initial=inf))
        self.ends = float(fading.max(initial=-inf)) + self._on_loss.fade

    def apply(self, levels: Light, now: float) -> Light:
        if now < self.begins:
            return levels
        if self._on_loss.fade:
            progress = np.clip((now - self._starts) / self._on_loss.fade, 0, 1).astype(np.float32)
        else:
            progress = (now >= self._starts).astype(np.float32)
        return levels * (1 - progress) + self._color * progress
