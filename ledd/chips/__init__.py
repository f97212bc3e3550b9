"""The datasheet catalogue, and pixels to wire bytes and back."""

from ledd.chips._catalogue import CHIPS, Chip, Clocked, SingleWire
from ledd.chips._codecs import Codec, make_codec
from ledd.chips._strip import Bytes, Drive, Strip

__all__ = [
    "CHIPS",
    "Bytes",
    "Chip",
    "Clocked",
    "Codec",
    "Drive",
    "SingleWire",
    "Strip",
    "make_codec",
]
