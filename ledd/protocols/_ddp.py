"""DDP, the Distributed Display Protocol.

The type byte and the counter are not read: senders disagree on both.
"""

import json
import struct
from dataclasses import dataclass
from typing import NamedTuple

from ledd.protocols._common import Malformed

PORT = 4048
MAX_DATA = 1440  # bytes that senders put in a packet, by custom

_HEADER = struct.Struct(">BBBBIH")
_VERSION_MASK, _VERSION_1 = 0xC0, 0x40
_TIMECODE, _STORAGE, _REPLY, _QUERY, _PUSH = 0x10, 0x08, 0x04, 0x02, 0x01
_DISPLAY, _STATUS, _ALL = 1, 251, 255
_RGB_8_BIT = 0x0B


class Data(NamedTuple):
    offset: int  # in bytes, from 0
    levels: bytes
    push: bool


@dataclass(frozen=True)
class StatusQuery:
    pass


def parse(datagram: bytes) -> Data | StatusQuery | None:
    if len(datagram) < _HEADER.size or datagram[0] & _VERSION_MASK != _VERSION_1:
        raise Malformed("not DDP version 1")
    flags, _, _, destination, offset, length = _HEADER.unpack_from(datagram)
    if flags & (_REPLY | _STORAGE):
        return None
    if flags & _QUERY:
        return StatusQuery() if destination == _STATUS else None
    start = _HEADER.size + (4 if flags & _TIMECODE else 0)
    if len(datagram) < start + length:
        raise Malformed("the length does not fit the datagram")
    if destination not in (_DISPLAY, _ALL):
        return None
    return Data(offset, datagram[start : start + length], bool(flags & _PUSH))


def build_data(packet: Data) -> bytes:
    flags = _VERSION_1 | _PUSH * packet.push
    header = _HEADER.pack(flags, 0, _RGB_8_BIT, _DISPLAY, packet.offset, len(packet.levels))
    return header + packet.levels


def build_status(name: str, version: str, mac: bytes) -> bytes:
    status = {"man": "ledd", "mod": name, "ver": version, "mac": mac.hex(":"), "push": True}
    body = json.dumps({"status": status}).encode()
    return _HEADER.pack(_VERSION_1 | _REPLY | _PUSH, 0, 0, _STATUS, 0, len(body)) + body
