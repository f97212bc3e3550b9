"""Data that reached ledd but no pixel, kept to tell the installer where it went."""

from collections.abc import Container
from dataclasses import dataclass

from ledd.protocols import Protocol, decode_name

MAX_STRAYS = 32  # besides those next door to a patched universe
_FORGET = 5.0  # s; longer than Art-Net's slowest keep-alive


@dataclass(slots=True)
class Stray:
    protocol: Protocol
    universe: int | None  # DDP has none
    address: str
    raw_name: bytes
    heard: float
    offset: int = 0  # DDP's

    @property
    def name(self) -> str:
        return decode_name(self.raw_name) or self.address


class Strays:
    def __init__(self, patched: Container[int]) -> None:
        self.heard: dict[tuple[Protocol, int | None], Stray] = {}
        self._patched = patched

    def note(
        self, protocol: Protocol, universe: int | None, address: str, name: bytes, now: float
    ) -> Stray | None:
        stray = self.heard.get((protocol, universe))
        if stray:
            stray.address, stray.raw_name, stray.heard = address, name, now
        elif len(self.heard) < MAX_STRAYS or self._matters(universe):
            stray = self.heard[protocol, universe] = Stray(protocol, universe, address, name, now)
        return stray

    def _matters(self, universe: int | None) -> bool:
        return universe is None or universe - 1 in self._patched or universe + 1 in self._patched

    def expire(self, now: float) -> None:
        self.heard = {
            key: stray
            for key, stray in self.heard.items()
            if now - stray.heard < _FORGET and stray.universe not in self._patched
        }
