"""The listening socket, and a bound on the connections that it lets in."""

import asyncio
import os

from aiohttp import web

from ledd.config import HttpSettings
from ledd.web._live import Live
from ledd.web._node import Node
from ledd.web._routes import make_app

MAX_CONNECTIONS = 64


class Server:
    def __init__(self, node: Node) -> None:
        self._live = Live(node)
        self._runner = web.AppRunner(
            make_app(node, self._live), access_log=None, shutdown_timeout=0.2, auto_decompress=False
        )
        self._listener: asyncio.Server | None = None
        self._address: tuple[str, int] | None = None

    async def listen(self, http: HttpSettings) -> None:
        """Move to this address, or raise OSError and stay where we were."""
        address, before = (http.host, http.port), self._address
        if address == before:
            return
        if self._listener:
            self._listener.close()  # first: the new address may overlap the old
        else:
            await self._runner.setup()
        try:
            await self._bind(address)
        except OSError as error:
            if before:
                await self._bind(before)
            reason = os.strerror(error.errno) if error.errno else error
            raise OSError(
                f"cannot serve HTTP on {http.host}:{http.port}: {reason}; if another ledd is"
                " running, stop it, and otherwise change http.listen"
            ) from None

    async def close(self) -> None:
        if self._listener:
            self._listener.close()
        if self._runner.server:
            await self._runner.cleanup()

    async def _bind(self, address: tuple[str, int]) -> None:
        self._listener = await asyncio.get_running_loop().create_server(self._accept, *address)
        self._address = address

    def _accept(self) -> asyncio.BaseProtocol:
        """The oldest connections make way, so that slow clients cannot shut out a scrape."""
        server = self._runner.server
        assert server
        spared = self._live.viewers.values()
        transports = [each.transport for each in server.connections]
        others = [each for each in transports if each and each not in spared]
        for transport in others[:-MAX_CONNECTIONS]:
            transport.abort()
        return server()
