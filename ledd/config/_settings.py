"""A config with every default filled in and every rule checked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from ipaddress import IPv4Network

from ledd.chips import Strip
from ledd.light import Options
from ledd.patch import Patch
from ledd.protocols import SLOTS, Protocol
from ledd.universes import Rules


@dataclass(frozen=True)
class ChainSettings:
    name: str
    device: str
    spi: tuple[int, int] | None  # bus and chip select; None for a virtual device
    strip: Strip
    patch: Patch
    light: Options
    fps: float | None  # None: back to back
    follow: bool
    blank_on_stop: bool

    @property
    def rate(self) -> float:
        return self.fps or self.strip.max_rate

    @property
    def worst_case_amperes(self) -> float:
        """With every patched pixel at full, before any power limit."""
        lit = sum(int((entry.places >= 0).sum()) for entry in self.patch.entries)
        pixel = float(self.strip.color_amperes @ self.light.gains(self.strip.colors))
        return self.strip.idle_amperes + lit * pixel


@dataclass(frozen=True)
class InputSettings:
    ports: Mapping[Protocol, int]  # of the protocols that are on
    interfaces: tuple[str, ...] | None  # in lower case; None: all
    allow: tuple[IPv4Network, ...] | None
    rules: Rules

    def listens_on(self, interface: str) -> bool:
        return self.interfaces is None or interface.lower() in self.interfaces

    def missing(self, present: Iterable[str]) -> list[str]:
        """The chosen interfaces that are not among these."""
        known = {name.lower() for name in present}
        return [name for name in self.interfaces or () if name not in known]


@dataclass(frozen=True)
class HttpSettings:
    host: str
    port: int
    token: str | None = field(default=None, repr=False)

    @property
    def url(self) -> str:
        """Where a program on this machine finds the daemon."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"


@dataclass(frozen=True)
class Settings:
    name: str
    inputs: InputSettings
    http: HttpSettings
    chains: tuple[ChainSettings, ...]
    warnings: tuple[str, ...] = ()

    @cached_property
    def stopping_at_510(self) -> frozenset[int]:
        """The universes whose last channel that anything reads is 510."""
        last: dict[int, int] = {}
        for chain in self.chains:
            for universe, reads in zip(
                chain.patch.universes, chain.patch.reads.reshape(-1, SLOTS), strict=True
            ):
                last[universe] = max(last.get(universe, 0), len(reads.tobytes().rstrip(b"\0")))
        return frozenset(universe for universe, channel in last.items() if channel == 510)
