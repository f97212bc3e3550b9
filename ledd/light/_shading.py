"""How much light a level makes."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ledd.chips import Strip
from ledd.engine import Shading, curve_levels
from ledd.light._options import OnLoss, Options
from ledd.patch import Patch

_LONGEST_GLIDE = 0.1  # s; a change after a longer pause is meant to jump


def shading(patch: Patch, strip: Strip, options: Options) -> Shading:
    fade_to = np.array([*options.on_loss.to, 0][: strip.colors], np.float32) / np.float32(255)
    plain = patch.direct and all(entry.brightness == 1 for entry in patch.entries)
    return Shading(
        verbatim=plain and replace(options, on_loss=OnLoss()) == Options(),
        fade_seconds=options.on_loss.fade,
        fade_to=fade_to.tobytes(),
        curve=_curve(options.gamma),
        longest_glide=_LONGEST_GLIDE if options.interpolate else 0,
    )


@lru_cache(maxsize=4)  # chains mostly share one
def _curve(gamma: float) -> bytes:
    return (curve_levels().astype(np.float64) ** gamma).astype(np.float32).tobytes()
