"""Answers ArtPoll, ArtAddress and DDP's status query.

A reply waits a short random time, as Art-Net asks. Questions that come meanwhile share it, and that
is also the limit on their rate.
"""

import asyncio
import random
import typing
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from math import inf

from ledd import __version__
from ledd.config import ChainSettings, Settings
from ledd.network._batch import Peer
from ledd.network._endpoint import Endpoint
from ledd.protocols import Protocol, artnet, ddp
from ledd.universes import Receiver

MAX_ASKERS = 16  # waiting for a reply at one time
_DELAY = 0.1, 0.3  # s
_MAX_BINDS = 255


class Lights(typing.Protocol):
    """The chains that read any of these universes."""

    def are_up(self, universes: Collection[int]) -> bool: ...

    def are_locating(self, universes: Collection[int]) -> bool: ...

    def locate(self, universes: Collection[int], *, on: bool) -> None: ...


class Discovery:
    def __init__(self, receiver: Receiver, lights: Lights) -> None:
        self._receiver = receiver
        self._lights = lights
        self._binds: dict[int, dict[int, int]] = {}  # by bind index: universes by port-address
        self._asked: dict[tuple[Endpoint, Peer], set[int]] = {}  # the binds to answer for
        self._tasks: set[asyncio.Task[None]] = set()
        self._replies = 0

    def configure(self, settings: Settings) -> None:
        self._settings = settings
        numbering = settings.inputs.rules.numbering
        addresses = [numbering.port_address(universe) for universe in self._receiver.universes]
        fours = []
        # The ports of one reply share their net and sub-net.
        for _, group in groupby((a for a in addresses if a is not None), key=lambda a: a >> 4):
            same, size = list(group), artnet.PORTS_PER_REPLY
            fours += [same[at : at + size] for at in range(0, len(same), size)]
        self._binds = {
            index: {address: numbering.universe(address) for address in four}
            for index, four in enumerate(fours[:_MAX_BINDS], 1)
        }

    def poll(self, poll: artnet.Poll, address: str, endpoint: Endpoint) -> None:
        binds = (
            index
            for index, ports in self._binds.items()
            if any(poll.bottom <= port_address <= poll.top for port_address in ports)
        )
        self._ask(endpoint, (address, artnet.PORT), binds, self._poll_replies)

    def address(self, packet: artnet.Address, address: str, endpoint: Endpoint) -> None:
        """Obeys the commands that last only a while. Nothing here changes the config."""
        binds = [index for index in self._binds if packet.bind_index in (0, index)]
        universes = {universe for index in binds for universe in self._binds[index].values()}
        match packet.command:
            case artnet.Command.CANCEL_MERGE:
                self._receiver.cancel_merge(universes)
            case artnet.Command.LED_LOCATE:
                self._lights.locate(universes, on=True)
            case artnet.Command.LED_NORMAL | artnet.Command.LED_MUTE:
                self._lights.locate(universes, on=False)
        self._ask(endpoint, (address, artnet.PORT), binds, self._poll_replies)

    def status_query(self, peer: Peer, endpoint: Endpoint) -> None:
        name = self._settings.name
        self._ask(endpoint, peer, (), lambda _, __, mac: [ddp.build_status(name, __version__, mac)])

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()

    def _ask(
        self,
        endpoint: Endpoint,
        peer: Peer,
        binds: Iterable[int],
        build: Callable[[set[int], str, bytes], Iterable[bytes]],
    ) -> None:
        async def answer() -> None:
            await asyncio.sleep(random.uniform(*_DELAY))
            asked = self._asked.pop((endpoint, peer))
            with suppress(OSError):  # the interface has gone, or the address cannot be answered
                for datagram in build(asked, *endpoint.interface.identity(peer[0])):
                    await endpoint.send(datagram, peer)
                    await asyncio.sleep(0.001)  # hundreds at once would hold up the levels

        if (endpoint, peer) not in self._asked:
            if len(self._tasks) >= MAX_ASKERS:
                return
            self._asked[endpoint, peer] = set()
            self._tasks.add(task := asyncio.create_task(answer()))
            task.add_done_callback(self._tasks.discard)
        if len(asked := self._asked[endpoint, peer]) < len(self._binds):
            asked.update(binds)

    def _poll_replies(self, binds: set[int], ip: str, mac: bytes) -> Iterator[bytes]:
        self._replies = (self._replies + 1) % 10_000
        major, minor = (int(part) for part in __version__.split(".")[:2])
        for index in sorted(binds):
            if not (ports := self._binds.get(index)):  # gone in a reload
                continue
            universes, name = set(ports.values()), self._settings.name
            chains = [c for c in self._settings.chains if universes & set(c.patch.universes)]
            report = "#0001 [{:04}] ledd is running"
            if not self._lights.are_up(universes):
                report = "#0002 [{:04}] a chain's SPI device is down"
            yield artnet.build_poll_reply(
                artnet.PollReply(
                    ip=ip,
                    mac=mac,
                    short_name=name,
                    long_name=name,
                    report=report.format(self._replies),
                    firmware=(major, minor),
                    bind_index=index,
                    ports=tuple(self._port(*port) for port in ports.items()),
                    locating=self._lights.are_locating(universes),
                    failsafe=_failsafe(chains[0]),
                    refresh_rate=int(min(chain.rate for chain in chains)),
                )
            )

    def _port(self, port_address: int, number: int) -> artnet.Port:
        universe = self._receiver.universes[number]
        leaders = [stream for stream in universe.leaders if stream.live]
        return artnet.Port(
            port_address,
            outputting=bool(universe.live()) and self._lights.are_up([number]),
            merging=len(leaders) > 1 or len(universe.live(Protocol.ARTNET)) > 1,
            ltp=self._receiver.rules.artnet_ltp,
            from_sacn=bool(leaders) and all(s.protocol is Protocol.SACN for s in leaders),
        )


def _failsafe(chain: ChainSettings) -> artnet.Failsafe:
    on_loss = chain.light.on_loss
    if on_loss.hold == inf:
        return artnet.Failsafe.HOLD
    plain = {(0, 0, 0): artnet.Failsafe.ZERO, (255, 255, 255): artnet.Failsafe.FULL}
    return plain.get(on_loss.to, artnet.Failsafe.SCENE)
