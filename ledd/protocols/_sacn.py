"""sACN: ANSI E1.31-2018, and its draft 0.2."""

import struct
from typing import NamedTuple

from ledd.protocols._common import SLOTS, Malformed

PORT = 5568
MAX_UNIVERSE = 63999
MAX_PRIORITY = 200
DISCOVERY_UNIVERSE = 64214
SEQUENCE_AT, SLOTS_AT = 111, 126  # in a data packet that is no draft

PREVIEW = 0x80  # option bits
TERMINATED = 0x40

SLOT_PRIORITIES = 0xDD  # a start code; that of levels is 0

_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
_ROOT_DRAFT, _ROOT_DATA, _ROOT_EXTENDED = 3, 4, 8
_FRAMING_DATA = 2
_FRAMING_SYNC, _FRAMING_DISCOVERY = 1, 2
_UNIVERSE_LIST = 1  # the discovery layer's vector
_UNIVERSES_A_PAGE = 512
_DMP = b"\x02\xa1\x00\x00\x00\x01"  # set property, one-byte values, from address 0 in steps of 1

# Each 2x is a layer's flags and length, which the value count makes redundant.
_LAYERS = struct.Struct(">16s2xI16s2xI")
_DATA = struct.Struct(">16s2xI16s2xI64sBHBBH2x6sHB")
_SYNC = struct.Struct(">44xBH2x")
_DISCOVERY = struct.Struct(">44x64s6xIBB")
_DRAFT = struct.Struct(">44x32sBBH2x2sxBHH")


class Data(NamedTuple):
    cid: bytes
    name: bytes  # as sent; see decode_name
    priority: int
    sync_address: int
    sequence: int
    options: int
    universe: int
    start_code: int
    slots: bytes


class Sync(NamedTuple):
    cid: bytes
    sequence: int
    sync_address: int


class Discovery(NamedTuple):
    """One page of the universes that a source says it sends."""

    cid: bytes
    name: bytes
    page: int
    universes: tuple[int, ...]


def is_draft(datagram: bytes) -> bool:
    return datagram[21] == _ROOT_DRAFT


def multicast_group(universe: int) -> str:
    return f"239.255.{universe >> 8}.{universe & 255}"


def parse(datagram: bytes) -> Data | Sync | Discovery:
    if len(datagram) < SLOTS_AT:
        return _parse_other(datagram)
    (
        preamble, root, cid, framing, name, priority, sync_address, sequence, options, universe,
        dmp, count, start_code,
    ) = _DATA.unpack_from(datagram)  # fmt: skip
    if root != _ROOT_DATA:
        return _parse_other(datagram)
    if preamble != _PREAMBLE or framing != _FRAMING_DATA or dmp != _DMP:
        raise Malformed("not an E1.31 data packet")
    slots = datagram[SLOTS_AT : SLOTS_AT - 1 + count]  # the count includes the start code
    _check(priority, universe, count - 1, slots)
    fields = cid, name, priority, sync_address, sequence, options, universe, start_code, slots
    return tuple.__new__(Data, fields)  # in half the time of Data(...)


def _parse_other(datagram: bytes) -> Data | Sync | Discovery:
    if len(datagram) < _SYNC.size or not datagram.startswith(_PREAMBLE):
        raise Malformed("not E1.31")
    _, root, cid, framing = _LAYERS.unpack_from(datagram)
    if (root, framing) == (_ROOT_EXTENDED, _FRAMING_SYNC):
        sequence, sync_address = _SYNC.unpack_from(datagram)
        if not 0 < sync_address <= MAX_UNIVERSE:
            raise Malformed("reserved sync address")
        return Sync(cid, sequence, sync_address)
    if (root, framing) == (_ROOT_EXTENDED, _FRAMING_DISCOVERY) and len(datagram) >= _DISCOVERY.size:
        return _parse_discovery(datagram, cid)
    if (root, framing) == (_ROOT_DRAFT, _FRAMING_DATA) and len(datagram) >= _DRAFT.size:
        return _parse_draft(datagram, cid)
    raise Malformed("unknown vector, or cut short")


def _parse_discovery(datagram: bytes, cid: bytes) -> Discovery:
    name, vector, page, _ = _DISCOVERY.unpack_from(datagram)
    if vector != _UNIVERSE_LIST:
        raise Malformed("not a list of universes")
    count = min((len(datagram) - _DISCOVERY.size) // 2, _UNIVERSES_A_PAGE)
    listed = struct.unpack_from(f">{count}H", datagram, _DISCOVERY.size)
    return Discovery(cid, name, page, tuple(each for each in listed if 0 < each <= MAX_UNIVERSE))


def _parse_draft(datagram: bytes, cid: bytes) -> Data:
    name, priority, sequence, universe, dmp, start_code, step, count = _DRAFT.unpack_from(datagram)
    if dmp != _DMP[:2] or step != 1:
        raise Malformed("not a draft data packet")
    slots = datagram[_DRAFT.size : _DRAFT.size + count]
    _check(priority, universe, count, slots)
    # Senders from before the priority field leave it 0.
    return Data(cid, name, priority or 100, 0, sequence, 0, universe, start_code, slots)


def _check(priority: int, universe: int, count: int, slots: bytes) -> None:
    if count != len(slots) or count > SLOTS:
        raise Malformed("the value count does not fit the datagram")
    if priority > MAX_PRIORITY or not 0 < universe <= MAX_UNIVERSE:
        raise Malformed("reserved priority or universe")
