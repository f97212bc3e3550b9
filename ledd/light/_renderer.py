"""One chain's way from a frame of levels to a drive. It does no work when nothing has changed."""

from dataclasses import replace
from math import inf, isnan

import numpy as np
from numpy.typing import NDArray

from ledd.chips import Drive, Strip
from ledd.light._blend import Blend
from ledd.light._limiter import Limiter
from ledd.light._loss import LossFade
from ledd.light._options import Light, OnLoss, Options
from ledd.light._patterns import Override
from ledd.light._quantizer import Quantizer
from ledd.patch import Patch

_MASTER_WAIT = 4.0  # s of dark for a master not yet heard: Art-Net's slowest keep-alive


class Renderer:
    def __init__(
        self, patch: Patch, strip: Strip, options: Options, rate: float, started: float
    ) -> None:
        self.master: float | None = None  # the master's level, if there is one
        self._patch = patch
        self._strip = strip
        self._options = options
        self._started = started
        self._passes_through = (
            patch.direct and not patch.master and replace(options, on_loss=OnLoss()) == Options()
        )
        self._gains = options.gains(strip.colors).astype(np.float32)[:, None]
        self._table = (np.linspace(0, 1, 256) ** options.gamma).astype(np.float32)
        self._loss = LossFade(options.on_loss, patch, strip.colors)
        self._blend = Blend(np.zeros((strip.colors, strip.pixels), np.float32))
        self._quantizer = Quantizer(strip, options, rate)
        limit = options.power_limit
        self._limiter = Limiter(strip, limit, self._quantizer) if limit else None

        self._slots = bytearray(patch.size) + Patch.CONSTANTS
        self._slot_array = np.frombuffer(self._slots, np.uint8)
        self._lost_since = np.full(patch.size, np.nan)
        self._gathered = self._slot_array.take(patch.index)
        self._as_sent = Drive(self._gathered)
        self._arrived: float | None = None  # of a change that is yet to be shown
        self._curved_at = -inf  # when the blend last got a target
        self._light: Light | None = None
        self._drive = strip.black()

    @property
    def power_ratio(self) -> float:
        return self._limiter.ratio if self._limiter else 1.0

    def load(self, levels: bytes, lost_since: NDArray[np.float64], arrived: float | None) -> None:
        if lost_since is not self._lost_since:
            self._lost_since = lost_since
            self._loss.update(lost_since)
            self._curved_at = -inf
        if self._slots.startswith(levels):
            return
        self._slots[: len(levels)] = levels
        gathered = self._slot_array.take(self._patch.index, mode="clip")
        # A change in slots that the chain does not read must not end a pause.
        if not self._options.interpolate or gathered.tobytes() != self._gathered.tobytes():
            self._gathered, self._as_sent = gathered, Drive(gathered)
            self._arrived, self._curved_at = arrived, -inf
        elif self._patch.master:
            self._arrived = arrived

    def render(self, now: float, override: Override | None = None) -> Drive:
        """Returns the same object for as long as the picture stands."""
        if override:
            light = override.draw(self._strip.colors, self._strip.pixels, now) * self._gains
        elif self._passes_through and now < self._loss.begins:
            return self._as_sent
        else:
            self._aim(now)
            light = self._blend.at(now)
        limiter = self._limiter
        if light is not self._light or self._options.dither or (limiter and not limiter.settled):
            self._light = light
            if limiter:
                self._drive = limiter.drive(light, now)
            else:
                self._drive = self._quantizer.round(*self._quantizer.split(light, 1.0))
        return self._drive

    def _aim(self, now: float) -> None:
        """Give the blend a new target if the levels, the master or a loss fade have moved."""
        master = self._master_level(now)
        arrived, self._arrived = self._arrived, None
        fading = now >= self._loss.begins and self._curved_at < self._loss.ends
        if self._curved_at > -inf and master == self.master and not fading:
            return
        self.master, self._curved_at = master, now
        light = self._curve(1.0 if master is None else master, now)
        light *= self._gains
        if self._options.interpolate and arrived is not None:
            self._blend.glide(light, arrived)
        else:
            self._blend.jump(light)

    def _curve(self, master: float, now: float) -> Light:
        gamma = self._options.gamma
        if self._patch.direct and now < self._loss.begins:
            light = self._table.take(self._gathered)
            if master != 1:
                light *= master**gamma  # the same as dimming before the curve
            return light
        levels = self._patch.levels(self._gathered, self._strip.colors) * np.float32(master)
        return self._loss.apply(levels, now) ** np.float32(gamma)

    def _master_level(self, now: float) -> float | None:
        slot = self._patch.master_slot
        if slot is None:
            return None
        if isnan(self._lost_since[slot]):
            return float(now >= self._started + _MASTER_WAIT)
        return self._slots[slot] / 255
