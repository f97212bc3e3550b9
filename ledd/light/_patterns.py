"""Test patterns, which stand in for the console for a while."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledd.engine import Film
from ledd.patch import Patch

MAX_OVERRIDE = 3600  # s

_RED, _GREEN, _BLUE, _WHITE = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)
_CHASE_SPEED = 20  # pixels a second
_FLASH = 2  # Hz; under the 3 Hz that is advised for photosensitive viewers

Light = NDArray[np.float32]  # a row of red, green and blue for each pixel, from 0 to 1


class Scroll(NamedTuple):
    """A picture that may be longer than the chain, which shows it from each start in turn."""

    light: Light
    starts: Sequence[int] = (0,)
    rate: float = 0  # starts a second


@dataclass(frozen=True)
class Override:
    pattern: str
    began: float
    until: float
    level: float = 0.25
    pixel: int = 1  # for the pattern of that name

    def film(self, colors: int, patch: Patch) -> Film:
        light, starts, rate = self._scroll(patch)
        planes = np.full((colors, len(light)), self.pattern == "white", np.float32)
        planes[:3] = light.T
        planes *= self.level
        places, mask = np.array(starts, np.uint32), (~patch.spaced).astype(np.float32)
        return Film(
            planes.tobytes(), places.tobytes(), mask.tobytes(), rate, self.began, self.until
        )

    def draw(self, patch: Patch, now: float) -> Light:
        light, starts, rate = self._scroll(patch)
        start = starts[int((now - self.began) * rate) % len(starts)]
        return light[start : start + patch.pixels] * np.float32(self.level)

    def _scroll(self, patch: Patch) -> Scroll:
        pattern = find_pattern(self.pattern)
        assert pattern
        return pattern(patch, self.pixel)


Pattern = Callable[[Patch, int], Scroll]  # given the chosen pixel too


def _dark(pixels: int) -> Light:
    return np.zeros((pixels, 3), np.float32)


def _fill(color: Sequence[float]) -> Pattern:
    return lambda patch, chosen: Scroll(np.full((patch.pixels, 3), color, np.float32))


def _chase(patch: Patch, chosen: int) -> Scroll:
    pixels = patch.pixels
    light = _dark(2 * pixels - 1)
    for behind, level in enumerate((1, 0.4, 0.15)[:pixels]):
        light[pixels - 1 - behind] = level
    return Scroll(light, range(pixels - 1, -1, -1), _CHASE_SPEED)


def _ruler(patch: Patch, chosen: int) -> Scroll:
    light = np.full((patch.pixels, 3), 0.1, np.float32)
    light[4::5] = _BLUE
    light[9::10] = _GREEN
    light[49::50] = _RED
    light[-1] = 1, 0, 1
    light[0] = _WHITE
    return Scroll(light)


def _orientation(patch: Patch, chosen: int) -> Scroll:
    """In the console's picture: a white corner, a red top, a green side and a blue diagonal."""
    light = _dark(patch.pixels)
    for entry in patch.entries:
        columns = entry.columns or entry.size
        row, column = np.divmod(entry.places, columns)
        its, step = light[entry.run], entry.stride
        its[:] = 0.04
        its[row == column // step] = _BLUE
        its[column < step] = _GREEN
        its[row == 0] = (1 - 0.8 * column[row == 0, None] / columns) * _RED
        its[entry.places < step] = _WHITE
        its[entry.places < 0] = 0
    return Scroll(light)


def _pixel(patch: Patch, chosen: int) -> Scroll:
    light = _dark(patch.pixels)
    light[chosen - 1 : chosen] = _WHITE
    return Scroll(light)


def _locate(patch: Patch, chosen: int) -> Scroll:
    pixels = patch.pixels
    light = _dark(2 * pixels)
    light[:pixels] = _WHITE
    return Scroll(light, (0, pixels), 2 * _FLASH)


PATTERNS: dict[str, Pattern] = {
    "red": _fill(_RED),
    "green": _fill(_GREEN),
    "blue": _fill(_BLUE),
    "white": _fill(_WHITE),
    "black": _fill((0, 0, 0)),
    "chase": _chase,
    "ruler": _ruler,
    "orientation": _orientation,
    "pixel": _pixel,
    "locate": _locate,
}


def find_pattern(name: str) -> Pattern | None:
    """One of PATTERNS, or a colour as #rrggbb."""
    if re.fullmatch(r"#[0-9a-fA-F]{6}", name):
        return _fill([level / 255 for level in bytes.fromhex(name[1:])])
    return PATTERNS.get(name)


def true_order(configured: str, seen: Sequence[str]) -> str:
    """The `color_order` to write, given the initials of what red, green and blue looked like."""
    really = dict(zip("rgb", seen, strict=True))
    spare = next(color for color in "wrgb" if color not in seen)
    return "".join(really.get(color, spare) for color in configured)
