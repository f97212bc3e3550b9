"""Sources, sequence, merging and sync: packets go in, and each chain's complete frames come out."""

from ledd.universes._feed import ChainSpec
from ledd.universes._mixer import Frame
from ledd.universes._receiver import Discard, Receiver, Rules
from ledd.universes._strays import Stray
from ledd.universes._stream import Stream
from ledd.universes._universe import Change, Event, Universe

__all__ = [
    "ChainSpec",
    "Change",
    "Discard",
    "Event",
    "Frame",
    "Receiver",
    "Rules",
    "Stray",
    "Stream",
    "Universe",
]
