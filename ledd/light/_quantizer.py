"""The last step: light to 8-bit PWM and, for `dimming: hd`, each pixel's current code.

PWM is held as 8.8 fixed point, so a step is 256. What is added before the low byte is cut off
decides the rounding: half a step, or with dithering the remainder of the frame before.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ledd.chips import Bytes, Drive, Strip
from ledd.light._options import Light, Options

Fixed = NDArray[np.uint16]

_FULL = 255 * 256
_GAIN = _FULL * (1 + 2e-6)  # float32 must not leave an exact level a hair short
_NEAR_BLACK = 16 * 256  # below this, one PWM step is over 6 % of the light
_SLOWEST_BLINK = 30.0  # Hz, near black
_GOLDEN = 0.6180339887


class Quantizer:
    def __init__(self, strip: Strip, options: Options, rate: float) -> None:
        self._dither = options.dither
        self._hd = _Currents(strip.codes[0], options) if options.hd else None
        self._steps = _steps(_dither_depth(rate) if options.dither else 8)
        # Golden-ratio phases keep neighbours of one level from blinking together.
        phases = np.arange(strip.colors * strip.pixels) * _GOLDEN % 1 * 256
        self._carry = phases.astype(np.uint16).reshape(strip.colors, -1)
        if not options.dither:
            self._carry[:] = 128

    def split(self, light: Light, ratio: float) -> tuple[Fixed, Bytes | None]:
        """The PWM and the codes that make `light * ratio`."""
        if self._hd:
            codes, gains = self._hd.choose(light, ratio)
            wanted = light * gains
        else:
            codes, wanted = None, light * (_GAIN * ratio)
        return self._steps.take(wanted.astype(np.intp), mode="clip"), codes

    def round(self, pwm: Fixed, codes: Bytes | None) -> Drive:
        pwm = pwm + self._carry
        if self._dither:
            np.bitwise_and(pwm, 255, out=self._carry)
        pwm >>= 8
        return Drive(pwm.astype(np.uint8), codes)

    def round_lower(self, pwm: Fixed, codes: Bytes | None, lean: float) -> Drive:
        """As `round` at a `lean` of 1, and always down at 0."""
        return Drive(((pwm + (self._carry * lean).astype(np.uint16)) >> 8).astype(np.uint8), codes)


def _dither_depth(rate: float) -> int:
    """How many bits of a step can be dithered near black, with no blink slower than the limit."""
    return min(max(int(rate / _SLOWEST_BLINK).bit_length() - 1, 0), 8)


@cache
def _steps(depth: int) -> Fixed:
    """For each 8.8 value, the one to show."""
    steps = np.arange(_FULL + 1, dtype=np.uint16)
    grain = 256 >> depth
    steps[:_NEAR_BLACK] = (steps[:_NEAR_BLACK] + grain // 2) // grain * grain
    return steps


class _Currents:
    """Gives each pixel the lowest current that reaches its brightest colour: the finest steps."""

    def __init__(self, ceiling: int, options: Options) -> None:
        known = {0: 0.0, 31: 1.0, **dict(options.light_per_code)}
        codes, shares = zip(*sorted(known.items()), strict=True)
        reach = np.interp(np.arange(1, ceiling + 1), codes, shares)
        reach /= reach[-1]  # the light of codes 1 and up at full PWM
        changes = reach[:-1]
        if not options.dither:
            # Stay on a code until the next one rounds to at least as much: no fade steps back.
            step = reach[1:] / 255
            changes = np.maximum(changes, (np.ceil(changes / step - 1e-9) - 0.49) * step)
        self._bins = 255 * ceiling
        # With dithering a bin takes the code that reaches its top, so that nothing is clipped.
        edges = (np.arange(self._bins + 1) + options.dither) / self._bins
        rank = np.searchsorted(changes + 1e-9, edges)
        self._codes = (rank + 1).astype(np.uint8)
        self._gains = (_GAIN / reach[rank]).astype(np.float32)

    def choose(self, light: Light, ratio: float) -> tuple[Bytes, Light]:
        peak = np.maximum(np.maximum(light[0], light[1]), light[2])
        peak *= self._bins * ratio
        bins = peak.astype(np.intp)
        gains = self._gains.take(bins, mode="clip")
        gains *= ratio
        return self._codes.take(bins, mode="clip"), gains
