"""Plain counters that one writer bumps and a scrape reads."""

from bisect import bisect_left
from dataclasses import dataclass, field

from ledd._rates import RateMeter


class Histogram:
    BOUNDS = (1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0)  # s

    def __init__(self) -> None:
        self.counts = [0] * (len(self.BOUNDS) + 1)
        self.total = 0.0

    def observe(self, seconds: float) -> None:
        self.counts[bisect_left(self.BOUNDS, seconds)] += 1
        self.total += seconds


@dataclass(slots=True)
class Stats:
    frames: int = 0
    late: int = 0
    write_errors: int = 0
    superseded: int = 0
    refresh: RateMeter = field(default_factory=RateMeter)
    input: RateMeter = field(default_factory=RateMeter)
    latency: Histogram = field(default_factory=Histogram)
    write: Histogram = field(default_factory=Histogram)
