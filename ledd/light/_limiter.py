"""Keeps every frame within the supply's current, by one ratio for all pixels and colours.

The ratio drops at once and comes back slowly, so a strobe does not make the rest pump.
"""

from math import inf

import numpy as np

from ledd.chips import Drive, Strip
from ledd.light._options import Light
from ledd.light._quantizer import Quantizer

_HOLD = 0.5  # s at a ratio after it was last needed
_RELEASE = 1.0  # of full scale, each second
_SLACK = 1 + 1e-5  # for a float32 sum; the check of the rounded frame is exact
_HEADROOM = 0.995  # leaves room for rounding up


class Limiter:
    def __init__(self, strip: Strip, amperes: float, quantizer: Quantizer) -> None:
        self.ratio = 1.0
        self.settled = True  # the same light would get the same ratio later
        self._strip = strip
        self._amperes = amperes
        self._budget = amperes - strip.idle_amperes
        self._weights = np.repeat(strip.color_amperes, strip.pixels).astype(np.float32)
        self._quantizer = quantizer
        self._needed = 1.0, -inf  # the last ratio that a frame needed, and when

    def drive(self, light: Light, now: float) -> Drive:
        self._follow(float(np.vdot(light, self._weights)), now)
        quantizer, ratio = self._quantizer, self.ratio
        pwm, codes = quantizer.split(light, ratio)
        drive, lean = quantizer.round(pwm, codes), 0.9
        # What counts is the frame as rounded. Round less generously first, and then dim.
        while (amperes := self._strip.amperes(drive)) > self._amperes:
            if lean < 0:
                ratio *= _HEADROOM * self._budget / (amperes - self._strip.idle_amperes)
                pwm, codes = quantizer.split(light, ratio)
            drive, lean = quantizer.round_lower(pwm, codes, max(lean, 0)), lean - 0.5
        return drive

    def _follow(self, wanted: float, now: float) -> None:
        allowed = 1.0 if wanted <= self._budget * _SLACK else _HEADROOM * self._budget / wanted
        ratio, since = self._needed
        if self.settled:
            since = now  # the light before this has stood until now
        released = ratio + max(now - since - _HOLD, 0) * _RELEASE
        self.settled = allowed <= released
        self.ratio = min(allowed, released)
        self._needed = (allowed, now) if self.settled else (ratio, since)
