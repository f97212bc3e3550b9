"""The header of an FSEQ file, versions 1 to 2.2, as xLights, FPP and Vixen write it. No I/O.

In order: fixed header, block index, sparse ranges, variable headers, padding, frames. Numbers are
little-endian, and channels and frames count from 0.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from struct import Struct
from typing import NamedTuple

from ledd import __version__
from ledd.protocols import SLOTS, sacn

MAX_HEADER = 65_535  # bytes; the offset of the frames has 16 bits
MAX_BLOCKS = 4095  # the count has 12 bits
MAX_CHANNELS = 8_388_608  # as many as FPP has
MAX_FILE = 2**32 - 1  # bytes, as on FAT32
MAX_BLOCK = 512 * 2**20  # bytes, decoded
MAX_DECODED = 64 * 2**30  # bytes of all frames

FRAMES_AT, INDEX_AT = 14, 32
FRAMES = Struct("<I")
INDEX_ENTRY = Struct("<II")  # a block's first frame, and its size in the file

_COMMON = Struct("<4sHBBHIIBx")
_V1_SIZE = 28
_V2 = Struct("<BBBxQ")
_RANGE_SIZE = 6
_VARIABLE = Struct("<H2s")
_OURS, _OUR_FORMAT = b"lu", 1  # the variable header that names a recording's universes
_SAVE_AS_FSEQ = "use the .fseq file that xLights writes when it saves the sequence"
_OTHER_FILES = {
    b"ESEQ": "an effect file",
    b"PK\3\4": "a zip archive",
    b"<?xm": "XML, as an xLights project is",
}


class Unplayable(ValueError):
    """Its words follow the show's name."""

    def __init__(self, reason: str, remedy: str = "copy or export it again") -> None:
        super().__init__(reason)
        self.remedy = remedy


class Compression(IntEnum):
    NONE = 0
    ZSTD = 1
    ZLIB = 2


class Block(NamedTuple):
    frames: range
    offset: int
    size: int


@dataclass(frozen=True)
class Header:
    channels: int  # stored in each frame
    frames: int
    step_ms: int
    compression: Compression
    blocks: Sequence[Block]  # in an uncompressed file, one
    ranges: Sequence[range]  # of absolute channels, in the order in which they are stored
    universes: Sequence[int] | None  # of a recording, with 512 channels each

    @property
    def seconds(self) -> float:
        return self.frames * self.step_ms / 1000


def read_header(head: bytes, size: int) -> Header:
    """From the first MAX_HEADER bytes of a file of this size. Raises Unplayable."""
    if head[:4] not in (b"PSEQ", b"FSEQ"):
        what = _OTHER_FILES.get(head[:4], "not an FSEQ file" if head else "empty")
        raise Unplayable(f"is {what}", _SAVE_AS_FSEQ)
    if len(head) < _V1_SIZE:
        raise Unplayable("is cut off in its header")
    _, data_at, minor, major, variable_at, channels, frames, step_ms = _COMMON.unpack_from(head)
    if major not in (1, 2):
        raise Unplayable(f"is of FSEQ version {major}.{minor}", "save it as version 2")
    if data_at > len(head):
        raise Unplayable("is cut off in its header")
    if data_at < (_V1_SIZE if major == 1 else INDEX_AT):
        raise Unplayable("has its frames inside its header")
    _check_counts(channels, frames, step_ms, size)
    head = head[:data_at]
    compression, index, ranges = Compression.NONE, b"", [range(channels)]
    if major == 2:
        compression, index, ranges = _tables(head, variable_at, channels)
    if compression:
        blocks = _blocks(index, range(data_at, size), frames, channels)
    else:
        blocks = [Block(range(frames), data_at, frames * channels)]
    if (end := blocks[-1].offset + blocks[-1].size) > size:
        raise Unplayable(f"is cut off: it has {size} of its {end} bytes")
    universes = _universes(dict(_variables(head, variable_at)).get(_OURS, b""))
    return Header(channels, frames, step_ms, compression, blocks, ranges, universes)


def _check_counts(channels: int, frames: int, step_ms: int, size: int) -> None:
    for count, name in ((channels, "channels"), (frames, "frames"), (step_ms, "step time")):
        if not count:
            raise Unplayable(f"has no {name}")
    if channels > MAX_CHANNELS:
        raise _too_large(f"has {channels} channels, past the limit of {MAX_CHANNELS}")
    check_size(size)
    if frames * channels > MAX_DECODED:
        raise _too_large(f"decodes to more than the limit of {MAX_DECODED >> 30} GiB")


def check_size(size: int) -> None:
    if size > MAX_FILE:
        raise _too_large("is larger than the limit of 4 GiB")


def _too_large(reason: str) -> Unplayable:
    return Unplayable(reason, "export only this node's channels, or a shorter part")


def _tables(head: bytes, variable_at: int, channels: int) -> tuple[Compression, bytes, list[range]]:
    kind, entries, count, _ = _V2.unpack_from(head, _COMMON.size)
    if kind & 15 > max(Compression):
        raise Unplayable(f"has an unknown compression, {kind & 15}", "save it with zstd, or none")
    ranges_at = INDEX_AT + (kind >> 4 << 8 | entries) * INDEX_ENTRY.size
    # Past 255 ranges, writers before 2.3 kept only the low byte of the count.
    room, spare = divmod(variable_at - ranges_at, _RANGE_SIZE)
    count = room if room > 255 and room & 255 == count and not spare else count
    if (end := ranges_at + count * _RANGE_SIZE) > len(head):
        raise Unplayable("has tables that run on into its frames")
    numbers = [int.from_bytes(head[at : at + 3], "little") for at in range(ranges_at, end, 3)]
    ranges = [range(a, a + n) for a, n in zip(numbers[::2], numbers[1::2], strict=True) if n]
    stored = sum(map(len, ranges))
    if count and channels not in (stored, stored + -stored % 4):  # xLights rounds up
        reason = f"has {channels} channels, and ranges for {stored}"
        raise Unplayable(reason, "export it again, with at most 255 ranges or with none")
    return Compression(kind & 15), head[INDEX_AT:ranges_at], ranges or [range(channels)]


def _blocks(index: bytes, data: range, frames: int, channels: int) -> list[Block]:
    used = [(first, size) for first, size in INDEX_ENTRY.iter_unpack(index) if size]
    used = used or [(0, len(data))]
    while used[1:] and used[-1][0] >= frames:  # a recording was cut off before it counted these
        used.pop()
    firsts = [first for first, _ in used]
    if firsts[0] or firsts != sorted(firsts):
        raise Unplayable("has an index that does not rise from the first frame")
    blocks, offset = [], data.start
    for (first, size), stop in zip(used, [*firsts[1:], frames], strict=True):
        if (stop - first) * channels > MAX_BLOCK:
            reason = f"has a block that decodes to more than the limit of {MAX_BLOCK >> 20} MiB"
            raise _too_large(reason)
        if stop > first:
            blocks.append(Block(range(first, stop), offset, size))
        offset += size
    return blocks


def _variables(head: bytes, at: int) -> Iterator[tuple[bytes, bytes]]:
    while at + _VARIABLE.size <= len(head):
        length, code = _VARIABLE.unpack_from(head, at)
        if length < _VARIABLE.size or at + length > len(head):
            return
        yield code, head[at + _VARIABLE.size : at + length]
        at += length


def _universes(text: bytes) -> list[int] | None:
    if not text.startswith(b'{"ledd"'):  # codes belong to nobody
        return None
    try:
        given = json.loads(text.rstrip(b"\0"))
    except (ValueError, RecursionError):
        given = {}
    if given.get("ledd", _OUR_FORMAT) != _OUR_FORMAT:
        raise Unplayable("was recorded by a newer ledd", "upgrade ledd")
    numbers = given.get("universes")
    if not isinstance(numbers, list) or not all(
        type(number) is int and 0 < number <= sacn.MAX_UNIVERSE for number in numbers
    ):
        raise Unplayable("has a damaged list of universes")
    return numbers


def build_header(
    universes: Sequence[int], step_ms: int, identifier: int, *, compressed: bool
) -> bytes:
    """A recording's, with no frames yet. A compressed one has room for the longest index."""
    entries = MAX_BLOCKS * compressed
    ours = json.dumps({"ledd": _OUR_FORMAT, "universes": list(universes)}, separators=(",", ":"))
    variables = b"".join(
        _VARIABLE.pack(_VARIABLE.size + len(text) + 1, code) + text.encode() + b"\0"
        for code, text in ((b"sp", f"ledd {__version__}"), (_OURS, ours))
    )
    variables += bytes(-len(variables) % 4)
    variable_at = INDEX_AT + entries * INDEX_ENTRY.size
    data_at, channels = variable_at + len(variables), SLOTS * len(universes)
    minor = int(compressed)  # 2.1 brought more than 255 entries
    kind = entries >> 8 << 4 | (Compression.ZSTD if compressed else Compression.NONE)
    fixed = _COMMON.pack(b"PSEQ", data_at, minor, 2, variable_at, channels, 0, step_ms)
    fixed += _V2.pack(kind, entries & 255, 0, identifier)
    return fixed.ljust(variable_at, b"\0") + variables
