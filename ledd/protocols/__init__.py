"""Bytes to typed packets and back.

Each `parse` returns a packet, returns None for a valid one that ledd has no use for, or raises
Malformed. It raises nothing else, whatever the bytes.
"""

from ledd.protocols import _artnet as artnet
from ledd.protocols import _ddp as ddp
from ledd.protocols import _sacn as sacn
from ledd.protocols._common import SLOTS, Malformed, Protocol, decode_name
from ledd.protocols._numbering import Numbering

__all__ = ["SLOTS", "Malformed", "Numbering", "Protocol", "artnet", "ddp", "decode_name", "sacn"]
