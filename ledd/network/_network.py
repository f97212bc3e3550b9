"""Keeps an endpoint on every chosen interface, and runs the receiver's clock."""

import asyncio
import logging
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress

from ledd.config import InputSettings, Settings
from ledd.network._alarm import Alarm
from ledd.network._discovery import Discovery, Lights
from ledd.network._dispatch import Dispatcher
from ledd.network._endpoint import Endpoint, PortError
from ledd.network._groups import Groups
from ledd.network._interfaces import Interface, Watcher, interfaces
from ledd.network._multicast import Memberships
from ledd.network._news import News
from ledd.protocols import Protocol
from ledd.universes import ChainSpec, Receiver

_RESCAN = 10.0  # s between looks at the interfaces, and between joins of a silent group
_DEBOUNCE = 0.05  # s between looks while the kernel reports changes

Place = tuple[Protocol, int, Interface]  # with the port in the middle

log = logging.getLogger(__name__)


class Network:
    def __init__(self, lights: Lights, rest: Callable[[], None]) -> None:
        """`rest` is called when the frames of a burst have all been delivered."""
        self._rest = rest
        self.receiver: Receiver = Receiver(News(lambda: self.receiver.rules.numbering).tell)
        self._discovery = Discovery(self.receiver, lights)
        self.dispatcher = Dispatcher(self.receiver, self._discovery)
        self.changing = asyncio.Lock()  # hold from `prepare` to `listen`
        self._endpoints: dict[Place, Endpoint] = {}
        self._refused: set[Place] = set()
        self._groups = Groups(self.receiver)
        self._memberships: dict[Interface, Memberships] = {}
        # The loop reads its sockets before its timers, so a backlog is not taken for silence.
        self._frame_alarm = Alarm(self._flush)
        self._round_alarm = Alarm(self._expire)

    @property
    def interfaces(self) -> list[str]:
        return sorted({interface.name for _, _, interface in self._endpoints})

    def drops(self, protocol: Protocol) -> int:
        live = sum(each.drops for each in self._endpoints.values() if each.protocol is protocol)
        return live + self.dispatcher.counts[protocol].closed_drops

    def prepare(self, inputs: InputSettings, undo: ExitStack) -> dict[Place, Endpoint]:
        """Bind the ports that these settings need. Raises PortError."""
        endpoints = {}
        for place in _places(inputs):
            if not (endpoint := self._endpoints.get(place)):
                endpoint = Endpoint(*place)
                undo.callback(endpoint.close)
            endpoints[place] = endpoint
        return endpoints

    def configure(self, settings: Settings, chains: Sequence[ChainSpec]) -> None:
        self._inputs = settings.inputs
        self.receiver.configure(settings.inputs.rules, chains, time.monotonic())
        self.dispatcher.allow(settings.inputs.allow)
        self._discovery.configure(settings)
        self._expire()

    async def listen(self, endpoints: dict[Place, Endpoint]) -> None:
        before, self._endpoints = self._endpoints, endpoints
        for place in before.keys() - endpoints.keys():
            self.dispatcher.counts[place[0]].closed_drops += before[place].drops
            before[place].close()
        joined = {interface for protocol, _, interface in endpoints if protocol is Protocol.SACN}
        for interface in self._memberships.keys() - joined:
            self._memberships.pop(interface).close()
        for interface in joined - self._memberships.keys():
            self._memberships[interface] = Memberships(interface)
        self._join(time.monotonic())
        for place in endpoints.keys() - before.keys():
            await endpoints[place].start(self.dispatcher.handler(place[0]), self._settle)

    async def follow_interfaces(self) -> None:
        changed = asyncio.Event()
        watcher = Watcher(changed.set)
        try:
            while True:
                async with self.changing:
                    await self._rescan()
                await asyncio.sleep(_DEBOUNCE)
                with suppress(TimeoutError):
                    async with asyncio.timeout(_RESCAN):
                        await changed.wait()
                changed.clear()
                for memberships in self._memberships.values():
                    memberships.renew(self._groups.silent())
        finally:
            watcher.close()

    async def close(self) -> None:
        self._discovery.close()
        await self.listen({})
        self._frame_alarm.set(None)
        self._round_alarm.set(None)

    async def _rescan(self) -> None:
        try:
            places = _places(self._inputs)
        except OSError as error:
            log.warning("cannot list the network interfaces: %s", error.strerror)
            return
        endpoints, refused, known = {}, set(), self.interfaces
        for place in places:
            try:
                endpoints[place] = self._endpoints.get(place) or Endpoint(*place)
            except PortError as error:
                refused.add(place)
                if place not in self._refused:
                    log.error("%s", error)
        self._refused = refused
        await self.listen(endpoints)
        if self.interfaces != known:
            log.info("listening on %s", ", ".join(self.interfaces) or "no interface")

    def _join(self, now: float) -> None:
        wanted = self._groups.wanted(now)
        for memberships in self._memberships.values():
            memberships.keep(wanted)

    def _settle(self) -> None:
        self._frame_alarm.set(self.receiver.frame_deadline)
        self._round_alarm.set(self.receiver.deadline)
        self._rest()

    def _flush(self) -> None:
        self.receiver.flush(time.monotonic())
        self._settle()

    def _expire(self) -> None:
        now = time.monotonic()
        self.receiver.expire(now)
        self._settle()
        self._join(now)


def try_ports(inputs: InputSettings) -> list[PortError]:
    """What would keep a daemon from starting, once for each port."""
    errors: dict[int, PortError] = {}
    for place in _places(inputs):
        try:
            Endpoint(*place).close()
        except PortError as error:
            errors.setdefault(error.port, error)
    return list(errors.values())


def _places(inputs: InputSettings) -> list[Place]:
    chosen = [interface for interface in interfaces() if inputs.listens_on(interface.name)]
    return [(*listener, interface) for listener in inputs.ports.items() for interface in chosen]
