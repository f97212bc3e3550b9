"""Levels to light: master, loss fade, curve, interpolation, power limit, HD dimming, dithering."""

from ledd.light._options import OnLoss, Options
from ledd.light._patterns import MAX_OVERRIDE, PATTERNS, Override, true_order
from ledd.light._renderer import Renderer

__all__ = ["MAX_OVERRIDE", "PATTERNS", "OnLoss", "Options", "Override", "Renderer", "true_order"]
