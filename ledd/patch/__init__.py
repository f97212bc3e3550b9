"""Patch entries to one index array, compiled once."""

from ledd.patch._entry import Address, Entry, Part, PixelMap
from ledd.patch._format import Format
from ledd.patch._patch import Patch, channel_runs

__all__ = ["Address", "Entry", "Format", "Part", "Patch", "PixelMap", "channel_runs"]
