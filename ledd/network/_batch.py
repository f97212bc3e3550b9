"""Reads a burst of datagrams in one system call, recvmmsg(2), which Python does not offer."""

import ctypes
import mmap
import socket
import struct
from collections.abc import Collection
from functools import lru_cache, partial
from itertools import groupby
from operator import itemgetter

from ledd.sources import Burst, Origin, Shape, as_burst

_BATCH = 256  # a chain's frame that two batches share has to be assembled
_PASSES = 32  # over sockets that are read together, before the event loop gets a turn

Stamp = tuple[int, ...]  # s and ns on the wall clock; good for ordering alone

_recvmmsg = ctypes.PyDLL(None).recvmmsg  # it never blocks, so it keeps the interpreter's lock
_DONT_WAIT = int(socket.MSG_DONTWAIT)
_SO_TIMESTAMPNS = 35
_IOVEC = struct.Struct("PN")
_MSGHDR = struct.Struct("PIPNPNi0P")
_MMSGHDR = struct.Struct(f"{_MSGHDR.size}xI0P")  # the length received follows the header
_NAME = struct.Struct("!2xH4s8x")  # a sockaddr_in's port and address
_STAMP = struct.Struct("Niill")  # a cmsghdr, and its timespec
_HEADER_SIZE, _NAME_SIZE = _MMSGHDR.size, _NAME.size


def _address_of(buffer: mmap.mmap) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(buffer))


def _shapes(size: int, interface: int, unicast: bool, headers: bytes, names: bytes) -> list[Shape]:
    """Of the bursts in a batch."""
    shapes = []
    slots = enumerate(zip(_NAME.iter_unpack(names), _MMSGHDR.iter_unpack(headers), strict=True))
    for (port, address), group in groupby(slots, lambda slot: slot[1][0]):
        starts, sizes = zip(*((n * size, length) for n, (_, (length,)) in group), strict=True)
        origin = Origin(socket.inet_ntoa(address), port, interface, unicast)
        shapes.append(Shape(origin, starts, sizes))
    return shapes


class BatchReader:
    def __init__(self, sock: socket.socket, size: int, interface: int, *, unicast: bool) -> None:
        """A datagram longer than `size` is cut short."""
        sock.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        self._fileno = sock.fileno()
        self._shapes = lru_cache(maxsize=32)(partial(_shapes, size, interface, unicast))
        self._said = b"", b""  # by the kernel, of the last batch's lengths and senders
        self._batch: list[Burst] = []
        self._data = mmap.mmap(-1, _BATCH * size)  # takes no room until it is touched
        sizes = size, _NAME.size, _IOVEC.size, _STAMP.size, _MMSGHDR.size
        tables = [mmap.mmap(-1, _BATCH * each) for each in sizes[1:]]
        self._names, self._vectors, self._stamps, self._headers = tables
        starts = list(zip([_address_of(self._data), *map(_address_of, tables)], sizes, strict=True))
        for n in range(_BATCH):
            data, name, vector, stamp, _ = (start + n * each for start, each in starts)
            _IOVEC.pack_into(self._vectors, n * _IOVEC.size, data, size)
            fields = name, _NAME.size, vector, 1, stamp, _STAMP.size, 0
            _MSGHDR.pack_into(self._headers, n * _MMSGHDR.size, *fields)
        self._pointer = ctypes.c_void_p(_address_of(self._headers))

    def read(self) -> list[Burst]:
        """Empty if nothing is waiting, or on an error that an earlier reply has left behind."""
        count = _recvmmsg(self._fileno, self._pointer, _BATCH, _DONT_WAIT, None)
        if count <= 0:
            return []
        said = self._headers[: count * _HEADER_SIZE], self._names[: count * _NAME_SIZE]
        if said != self._said:
            self._said, self._batch = said, [(shape, self._data) for shape in self._shapes(*said)]
        return self._batch

    def stamped(self, batch: list[Burst]) -> list[tuple[Stamp, tuple[Origin, bytes]]]:
        """The batch just read, with the time at which the kernel got each datagram."""
        stamps = (fields[3:] for fields in _STAMP.iter_unpack(self._stamps))
        singly = ((shape.origin, each) for shape, data in batch for each in shape.datagrams(data))
        return list(zip(stamps, singly, strict=False))


def interleave(
    batch: list[Burst], ready: BatchReader, readers: Collection[BatchReader]
) -> list[Burst]:
    """A batch and what the other readers have, in the order of arrival. Empty if they have none.

    A desk may send its levels by unicast and its sync packet by broadcast. Those reach two sockets,
    and a sync packet that is read out of turn tears a frame.
    """
    for reader in readers:
        if reader is not ready and (more := reader.read()):
            break
    else:
        return []
    stamped = ready.stamped(batch) + reader.stamped(more)
    for _ in range(_PASSES):
        if not (fresh := [each for reader in readers for each in reader.stamped(reader.read())]):
            break
        stamped += fresh
    runs = groupby((each for _, each in sorted(stamped, key=itemgetter(0))), itemgetter(0))
    return [as_burst(origin, [datagram for _, datagram in run]) for origin, run in runs]
