"""Who is sending what: datagrams go in, and each source's claims and levels come out."""

from ledd.sources._burst import Burst, Shape, as_burst
from ledd.sources._receiver import Receiver
from ledd.sources._rules import Discard, Origin, Rules
from ledd.sources._sink import Claim, Offer, Piece, Sender, Sink, rank_of
from ledd.sources._strays import NEXT_DOOR, Stray
from ledd.sources._stream import Stream
from ledd.sources._universe import Change, Event, Universe

__all__ = [
    "NEXT_DOOR",
    "Burst",
    "Change",
    "Claim",
    "Discard",
    "Event",
    "Offer",
    "Origin",
    "Piece",
    "Receiver",
    "Rules",
    "Sender",
    "Shape",
    "Sink",
    "Stray",
    "Stream",
    "Universe",
    "as_burst",
    "rank_of",
]
