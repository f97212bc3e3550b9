"""One protocol's port on one interface.

The socket is bound to the wildcard address, or it would get no broadcast or multicast.
"""

import asyncio
import errno
import socket
import struct
import time
from collections.abc import Callable
from contextlib import suppress

import asyncio_dgram
from asyncio_dgram.aio import DatagramServer

from ledd.network._interfaces import Interface
from ledd.protocols import Protocol

RECEIVE_BUFFER = 4 * 1024 * 1024  # bytes asked for; net.core.rmem_max is the limit
_BATCH = 256  # datagrams, before the event loop gets a turn
_SO_MEMINFO = 55
_MEMINFO = struct.Struct("32xI")  # the drop count is the ninth word

Peer = tuple[str, int]
Handler = Callable[[bytes, Peer, "Endpoint", float], None]


class PortError(OSError):
    def __init__(self, protocol: Protocol, port: int, interface: Interface, error: OSError) -> None:
        self.port = port
        remedy = f"set inputs.{protocol}.port, or turn it off with `{protocol}: false`"
        if error.errno == errno.EADDRINUSE:
            remedy = f"stop the other ledd or lighting program, or {remedy}"
        where = f"UDP port {port} of {interface.name}"
        super().__init__(
            f"cannot listen for {protocol.label} on {where}: {error.strerror}; {remedy}"
        )


class Endpoint:
    def __init__(self, protocol: Protocol, port: int, interface: Interface) -> None:
        """Binds at once; reading begins with `start`. Raises PortError."""
        self.protocol = protocol
        self.interface = interface
        self._size = 65535 if protocol is Protocol.DDP else 1500
        self._stream: DatagramServer | None = None
        self._task: asyncio.Task[None] | None = None
        try:
            self._socket = interface.open_socket()
            try:
                self._socket.setblocking(False)
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
                self._socket.bind(("", port))
            except OSError:
                self._socket.close()
                raise
        except OSError as error:
            raise PortError(protocol, port, interface, error) from None

    async def start(self, handle: Handler, after_batch: Callable[[], None]) -> None:
        stream = await asyncio_dgram.from_socket(self._socket)
        assert isinstance(stream, DatagramServer)
        self._stream = stream
        self._task = asyncio.create_task(self._serve(stream, handle, after_batch))

    async def _serve(
        self, stream: DatagramServer, handle: Handler, after_batch: Callable[[], None]
    ) -> None:
        receive, size = self._socket.recvfrom, self._size
        while True:
            datagram, peer = await stream.recv()
            now = time.monotonic()
            handle(datagram, peer, self, now)
            for _ in range(_BATCH):
                try:
                    datagram, peer = receive(size)
                except OSError:
                    break
                handle(datagram, peer, self, time.monotonic())
            after_batch()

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
        if self._task:
            self._task.cancel()
        if self._stream:
            self._stream.close()
        else:
            self._socket.close()
