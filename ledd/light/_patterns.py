"""Test patterns, which stand in for the console for a while."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ledd.light._options import Light

MAX_OVERRIDE = 3600  # s

_RED, _GREEN, _BLUE, _WHITE = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)
_CHASE_SPEED = 20  # pixels a second
_FLASH = 2  # Hz; under the 3 Hz that is advised for photosensitive viewers


@dataclass(frozen=True)
class Override:
    pattern: str
    began: float
    until: float
    level: float = 0.25
    pixel: int = 1  # for the pattern of that name

    def draw(self, colors: int, pixels: int, now: float) -> Light:
        light = np.zeros((colors, pixels), np.float32)
        PATTERNS[self.pattern](light[:3].T, now - self.began, self.pixel)
        if colors == 4 and self.pattern == "white":
            light[3] = 1
        light *= self.level
        return light


# Paints a row of red, green and blue for each pixel, given the seconds gone and the chosen pixel.
Pattern = Callable[[Light, float, int], None]


def _fill(color: tuple[int, int, int]) -> Pattern:
    def paint(pixels: Light, seconds: float, chosen: int) -> None:
        pixels[:] = color

    return paint


def _chase(pixels: Light, seconds: float, chosen: int) -> None:
    head = int(seconds * _CHASE_SPEED) % len(pixels)
    for behind, level in enumerate((1, 0.4, 0.15)[: head + 1]):
        pixels[head - behind] = level


def _ruler(pixels: Light, seconds: float, chosen: int) -> None:
    pixels[:] = 0.1
    pixels[4::5] = _BLUE
    pixels[9::10] = _GREEN
    pixels[49::50] = _RED
    pixels[-1] = 1, 0, 1
    pixels[0] = _WHITE


def _pixel(pixels: Light, seconds: float, chosen: int) -> None:
    pixels[chosen - 1 : chosen] = _WHITE


def _locate(pixels: Light, seconds: float, chosen: int) -> None:
    pixels[:] = seconds * _FLASH % 1 < 0.5


PATTERNS: dict[str, Pattern] = {
    "red": _fill(_RED),
    "green": _fill(_GREEN),
    "blue": _fill(_BLUE),
    "white": _fill(_WHITE),
    "black": _fill((0, 0, 0)),
    "chase": _chase,
    "ruler": _ruler,
    "pixel": _pixel,
    "locate": _locate,
}


def true_order(configured: str, seen: Sequence[str]) -> str:
    """The `color_order` to write, given the initials of what red, green and blue looked like."""
    really = dict(zip("rgb", seen, strict=True))
    spare = next(color for color in "wrgb" if color not in seen)
    return "".join(really.get(color, spare) for color in configured)
