"""Hands each datagram to its parser and its packet to the receiver, and counts what is dropped."""

import logging
from dataclasses import dataclass, field
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network

from ledd.network._batch import Datagram, Peer
from ledd.network._discovery import Discovery
from ledd.network._endpoint import Endpoint, Handler
from ledd.protocols import Malformed, Protocol, artnet, ddp, sacn
from ledd.universes import Discard, Receiver

log = logging.getLogger(__name__)


@dataclass(slots=True)
class Counts:
    packets: int = 0
    discards: dict[Discard, int] = field(default_factory=lambda: dict.fromkeys(Discard, 0))
    closed_drops: int = 0  # of sockets that are no more


class Dispatcher:
    def __init__(self, receiver: Receiver, discovery: Discovery) -> None:
        self.counts = {protocol: Counts() for protocol in Protocol}
        self.refused: tuple[str, float] | None = None  # the last sender that `allow` kept out
        self._receiver = receiver
        self._discovery = discovery
        self.allow(None)

    def allow(self, networks: tuple[IPv4Network, ...] | None) -> None:
        @lru_cache(maxsize=256)
        def allowed(address: str) -> bool:
            return any(IPv4Address(address) in network for network in networks or ())

        self._allowed = allowed if networks else None

    def handler(self, protocol: Protocol) -> Handler:
        counts = self.counts[protocol]
        routes = {Protocol.ARTNET: self._artnet, Protocol.SACN: self._sacn, Protocol.DDP: self._ddp}
        route = routes[protocol]

        def handle(batch: list[Datagram], endpoint: Endpoint, now: float) -> None:
            counts.packets += len(batch)
            allowed = self._allowed
            for datagram, peer in batch:
                try:
                    if allowed and not allowed(peer[0]):
                        self.refused = peer[0], now
                        counts.discards[Discard.NOT_ALLOWED] += 1
                    elif discard := route(datagram, peer, endpoint, now):
                        counts.discards[discard] += 1
                except Malformed:
                    counts.discards[Discard.MALFORMED] += 1
                except Exception:  # a bug of ours must not cost the show its socket
                    log.exception("cannot handle a datagram from %s", peer[0])

        return handle

    def _sacn(self, datagram: bytes, peer: Peer, endpoint: Endpoint, now: float) -> Discard | None:
        packet = sacn.parse(datagram)
        if isinstance(packet, sacn.Data):
            return self._receiver.sacn_data(packet, peer[0], now)
        return self._receiver.sacn_sync(packet, peer[0], now) if packet else None

    def _artnet(
        self, datagram: bytes, peer: Peer, endpoint: Endpoint, now: float
    ) -> Discard | None:
        match packet := artnet.parse(datagram):
            case artnet.Dmx():
                return self._receiver.artnet_dmx(packet, peer[0], now)
            case artnet.Sync():
                self._receiver.artnet_sync(peer[0], now)
            case artnet.Poll():
                self._discovery.poll(packet, peer[0], endpoint)
            case artnet.Address():
                self._discovery.address(packet, peer[0], endpoint)
        return None

    def _ddp(self, datagram: bytes, peer: Peer, endpoint: Endpoint, now: float) -> Discard | None:
        match packet := ddp.parse(datagram):
            case ddp.Data():
                return self._receiver.ddp_data(packet, peer[0], now)
            case ddp.StatusQuery():
                self._discovery.status_query(peer, endpoint)
        return None
