"""One protocol's port on one interface.

The socket is bound to the wildcard address, or it would get no broadcast or multicast.
"""

import errno
import socket
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

import asyncio_dgram
from asyncio_dgram.aio import DatagramServer

from ledd.network._batch import BatchReader, Datagram, Peer
from ledd.network._interfaces import Interface
from ledd.protocols import Protocol

RECEIVE_BUFFER = 4 * 1024 * 1024  # bytes asked for; net.core.rmem_max is the limit
_BATCHES = 4  # read in a row, before the event loop gets a turn
_SO_MEMINFO = 55
_MEMINFO = struct.Struct("32xI")  # the drop count is the ninth word

Handler = Callable[[list[Datagram], "Endpoint", float], None]


class PortError(OSError):
    def __init__(self, protocol: Protocol, port: int, interface: Interface, error: OSError) -> None:
        self.port = port
        remedy = f"set inputs.{protocol}.port, or turn it off with `{protocol}: false`"
        if error.errno == errno.EADDRINUSE:
            remedy = f"stop the other ledd or lighting program, or {remedy}"
        where = f"{protocol.label} on UDP port {port} of {interface.name}"
        super().__init__(f"cannot listen for {where}: {error.strerror}; {remedy}")


class _DrainedSocket(socket.socket):
    """The stream would read one datagram in each pass of the event loop, into an unbounded queue.

    This answers its call by draining the whole burst instead, and leaves it nothing to queue.
    """

    drain: Callable[[], None]

    def recvfrom(self, *_: Any) -> NoReturn:
        self.drain()
        raise BlockingIOError


class Endpoint:
    def __init__(self, protocol: Protocol, port: int, interface: Interface) -> None:
        """Binds at once; reading begins with `start`. Raises PortError."""
        self.protocol = protocol
        self.interface = interface
        self._stream: DatagramServer | None = None
        try:
            with interface.open_socket() as sock:
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
                sock.bind(("", port))
                self._socket = _DrainedSocket(fileno=sock.detach())
        except OSError as error:
            raise PortError(protocol, port, interface, error) from None

    async def start(self, handle: Handler, drained: Callable[[], None]) -> None:
        read = BatchReader(self._socket, 65535 if self.protocol is Protocol.DDP else 1500).read

        def drain() -> None:
            for _ in range(_BATCHES):
                if not (batch := read()):
                    break
                handle(batch, self, time.monotonic())
            drained()

        self._socket.drain = drain
        stream = await asyncio_dgram.from_socket(self._socket)
        assert isinstance(stream, DatagramServer)
        self._stream = stream

    async def send(self, datagram: bytes, peer: Peer) -> None:
        if self._stream:
            with suppress(OSError, asyncio_dgram.TransportClosed):
                await self._stream.send(datagram, peer)

    @property
    def drops(self) -> int:
        """Datagrams that the kernel had no room for."""
        try:
            info = self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO.size)
        except OSError:
            return 0
        return int(_MEMINFO.unpack(info)[0])

    def close(self) -> None:
        (self._stream or self._socket).close()
