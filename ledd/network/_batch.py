"""Reads a burst of datagrams in one system call, recvmmsg(2), which Python does not offer.

The call keeps the interpreter's lock. It never blocks, and a lock given up for each datagram costs
a switch of threads whenever a writer is waiting for it.
"""

import ctypes
import mmap
import socket
import struct
from functools import lru_cache

_BATCH = 64

Peer = tuple[str, int]
Datagram = tuple[bytes, Peer]

_recvmmsg = ctypes.PyDLL(None).recvmmsg
_DONT_WAIT = int(socket.MSG_DONTWAIT)
_IOVEC = struct.Struct("PN")
_MSGHDR = struct.Struct("PIPNPNi0P")
_MMSGHDR_SIZE = _MSGHDR.size + struct.calcsize("I0P")  # the length received follows the header
_NAME_SIZE = 16  # of a sockaddr_in, whose first 8 bytes hold the port and the address


def _address_of(buffer: mmap.mmap) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(buffer))


@lru_cache(maxsize=256)
def _peer(name: bytes) -> Peer:
    return socket.inet_ntoa(name[4:8]), int.from_bytes(name[2:4])


class BatchReader:
    def __init__(self, sock: socket.socket, size: int) -> None:
        """A datagram longer than `size` is cut short."""
        self._fileno = sock.fileno()
        # Mapped memory stays put, and takes no room until it is touched.
        self._data, self._names, self._vectors, self._headers = (
            mmap.mmap(-1, _BATCH * each) for each in (size, _NAME_SIZE, _IOVEC.size, _MMSGHDR_SIZE)
        )
        for n in range(_BATCH):
            _IOVEC.pack_into(
                self._vectors, n * _IOVEC.size, _address_of(self._data) + n * size, size
            )
            name = _address_of(self._names) + n * _NAME_SIZE
            vector = _address_of(self._vectors) + n * _IOVEC.size
            _MSGHDR.pack_into(
                self._headers, n * _MMSGHDR_SIZE, name, _NAME_SIZE, vector, 1, 0, 0, 0
            )
        self._pointer = ctypes.c_void_p(_address_of(self._headers))
        self._words = memoryview(self._headers).cast("I")
        self._slots = [
            (
                n * size,
                (n * _MMSGHDR_SIZE + _MSGHDR.size) // 4,
                slice(n * _NAME_SIZE, n * _NAME_SIZE + 8),
            )
            for n in range(_BATCH)
        ]

    def read(self) -> list[Datagram]:
        """Empty if nothing is waiting, or on an error that an earlier reply has left behind."""
        count = _recvmmsg(self._fileno, self._pointer, _BATCH, _DONT_WAIT, None)
        if count <= 0:
            return []
        data, words, names = self._data, self._words, self._names
        return [
            (data[start : start + words[length]], _peer(names[name]))
            for start, length, name in self._slots[:count]
        ]
