"""A drive to the bytes of one frame, and a model of the chip that reads them again."""

from typing import Protocol

import numpy as np

from ledd.chips._catalogue import SingleWire
from ledd.chips._strip import Drive, Strip

_WORD_START = np.uint8(0xE0)  # the bits 111, ahead of the 5-bit code


class Codec(Protocol):
    """`encode` reuses a buffer and belongs to one thread; `decode` is safe from any."""

    def encode(self, drive: Drive) -> bytes: ...

    def decode(self, frame: bytes) -> Drive: ...


def make_codec(strip: Strip) -> Codec:
    wire = strip.chip.wire
    return _SingleWireCodec(strip, wire) if isinstance(wire, SingleWire) else _ClockedCodec(strip)


def _places(strip: Strip) -> list[int]:
    """Where red, green, blue and white stand among a pixel's bytes."""
    return [strip.order.index(color) for color in "rgbw"[: strip.colors]]


class _ClockedCodec:
    def __init__(self, strip: Strip) -> None:
        lead, data, _ = strip.layout
        self._strip = strip
        self._frame = bytearray(strip.frame_bytes)
        words = np.frombuffer(self._frame, np.uint8, data, lead).reshape(-1, 4)
        self._heads = words[:, 0]
        self._heads_are_fixed = False
        self._red, self._green, self._blue = (words[:, 1 + place] for place in _places(strip))

    def encode(self, drive: Drive) -> bytes:
        pwm, codes = drive
        if codes is not None:
            self._heads[:] = codes | _WORD_START
        elif not self._heads_are_fixed:
            self._heads[:] = self._strip.codes[0] | _WORD_START
        self._heads_are_fixed = codes is None
        self._red[:] = pwm[0]
        self._green[:] = pwm[1]
        self._blue[:] = pwm[2]
        return bytes(self._frame)

    def decode(self, frame: bytes) -> Drive:
        words = np.frombuffer(frame.lstrip(b"\0"), np.uint8, 4 * self._strip.pixels).reshape(-1, 4)
        return Drive(words.T[1:][_places(self._strip)], words[:, 0] & ~_WORD_START)


class _SingleWireCodec:
    def __init__(self, strip: Strip, wire: SingleWire) -> None:
        lead, data, _ = strip.layout
        self._strip = strip
        self._places = _places(strip)
        self._frame = bytearray(strip.frame_bytes)
        self._line = np.frombuffer(self._frame, ">u4", data // 4, lead)
        self._bytes = np.zeros(data // 4, np.uint8)
        self._pixels = self._bytes[: strip.colors * strip.pixels].reshape(-1, strip.colors).T
        if wire.gain_word:
            red, green, blue = strip.codes
            self._bytes[-2:] = red << 4 | green, blue << 4
        self._symbols = np.array(
            [
                sum((wire.one if byte >> bit & 1 else wire.zero) << 4 * bit for bit in range(8))
                for byte in range(256)
            ],
            ">u4",
        )

    def encode(self, drive: Drive) -> bytes:
        for color, place in enumerate(self._places):
            self._pixels[place] = drive.pwm[color]
        self._symbols.take(self._bytes, out=self._line, mode="clip")
        return bytes(self._frame)

    def decode(self, frame: bytes) -> Drive:
        # The chip looks at the line a moment after it rises: still high is a 1.
        line = np.unpackbits(np.frombuffer(frame.strip(b"\0"), np.uint8))
        data = np.packbits(line[1::4])[: self._pixels.size]
        return Drive(data.reshape(-1, self._strip.colors).T[self._places])
