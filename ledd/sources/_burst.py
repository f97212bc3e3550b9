"""A burst: datagrams in a row from one sender, left in the buffer that they were read into."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from mmap import mmap
from struct import Struct, calcsize
from typing import Any

from ledd.sources._rules import Origin

Buffer = bytes | mmap
Cutter = Callable[[Buffer], tuple[Any, ...]]


class Shape:
    """Where a burst's datagrams lie. A console's bursts are alike, so one shape serves many."""

    def __init__(self, origin: Origin, starts: Iterable[int], sizes: Sequence[int]) -> None:
        self.origin = origin
        self.starts, self.sizes = tuple(starts), tuple(sizes)
        self.count = len(sizes)
        self.cutters: dict[str, Cutter] = {}

    def datagrams(self, buffer: Buffer) -> Sequence[bytes]:
        return (self.cutters.get("") or self.cutter(""))(buffer)

    def cutter(self, header: str) -> Cutter:
        """Gives the fields of each datagram's header, in that format, and the rest of it."""
        header_size = calcsize(header)
        parts, at = [], 0
        for start, size in zip(self.starts, self.sizes, strict=True):
            parts.append(f"{start - at}x{header}{size - header_size}s")
            at = start + size
        self.cutters[header] = Struct("".join(parts)).unpack_from
        return self.cutters[header]


Burst = tuple[Shape, Buffer]  # good until the buffer is read into again


@lru_cache(maxsize=32)
def _packed(origin: Origin, sizes: tuple[int, ...]) -> Shape:
    return Shape(origin, accumulate(sizes[:-1], initial=0), sizes)


def as_burst(origin: Origin, datagrams: Sequence[bytes]) -> Burst:
    return _packed(origin, tuple(map(len, datagrams))), b"".join(datagrams)
