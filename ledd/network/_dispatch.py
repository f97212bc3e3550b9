"""Hands each datagram to its protocol's rules, and counts what is dropped."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network

from ledd.network._discovery import Discovery
from ledd.network._endpoint import Endpoint, Handler
from ledd.protocols import Malformed, Protocol
from ledd.sources import Burst, Discard, Origin, Receiver

log = logging.getLogger(__name__)


@dataclass(slots=True)
class Counts:
    packets: int = 0
    discards: dict[Discard, int] = field(default_factory=lambda: dict.fromkeys(Discard, 0))
    closed_drops: int = 0  # of endpoints that are no longer this protocol's


class Dispatcher:
    def __init__(self, receiver: Receiver, discovery: Discovery) -> None:
        self.counts = {protocol: Counts() for protocol in Protocol}
        self.refused: tuple[str, float] | None = None  # the last sender that `allow` kept out
        self._receiver = receiver
        self._discovery = discovery
        self.handlers = {protocol: self._handler(protocol) for protocol in Protocol}
        self.allow(None)

    def allow(self, networks: tuple[IPv4Network, ...] | None) -> None:
        @lru_cache(maxsize=256)
        def allowed(address: str) -> bool:
            return any(IPv4Address(address) in network for network in networks or ())

        self._allowed = allowed if networks else None

    def _handler(self, protocol: Protocol) -> Handler:
        counts, discards = self.counts[protocol], self.counts[protocol].discards
        take_whole = self._receiver.burst_taker(protocol)
        sift, take = self._receiver.sifter(protocol), self._receiver[protocol].take

        def parse(datagram: bytes, origin: Origin, endpoint: Endpoint, now: float) -> None:
            try:
                outcome = take(datagram, origin, now)
            except Malformed:
                outcome = Discard.MALFORMED
            if isinstance(outcome, Discard):
                discards[outcome] += 1
            elif outcome:
                self._discovery.answer(outcome, origin, endpoint, now)

        def singly(unread: Iterator[bytes], origin: Origin, endpoint: Endpoint, now: float) -> bool:
            parsed = False
            while True:
                try:
                    if (datagram := sift(unread, origin, now)) is None:
                        return parsed
                    parsed = True
                    parse(datagram, origin, endpoint, now)
                except Exception:  # a bug of ours must not cost the show the rest of the burst
                    log.exception("cannot handle a datagram from %s", origin.address)

        def handle(batch: list[Burst], endpoint: Endpoint, now: float) -> bool:
            parsed = False
            for shape, buffer in batch:
                counts.packets += shape.count
                if self._allowed and not self._allowed(shape.origin.address):
                    self.refused = shape.origin.address, now
                    discards[Discard.NOT_ALLOWED] += shape.count
                elif not take_whole(shape, buffer, now):
                    parsed |= singly(iter(shape.datagrams(buffer)), shape.origin, endpoint, now)
            return parsed

        return handle
