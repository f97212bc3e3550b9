"""Merges the sources' complete frames into one chain's look.

For each slot the highest priority wins, and ties take the highest level. A slot that nobody
drives keeps its level. Who wins is worked out only when the claims change.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledd.protocols import SLOTS
from ledd.universes._stream import Claims, Source

Times = NDArray[np.float64]


class Frame(NamedTuple):
    levels: bytes  # the chain's universes, end to end
    lost_since: Times  # for each slot: inf while driven, nan if never. Replaced, never changed
    arrived: float | None  # when its last packet came; None if no packet brought it


@dataclass(slots=True, eq=False)
class Layer:
    """One source's last complete frame."""

    levels: bytes
    claims: Claims  # a row a universe
    ltp: bool = False  # one of an Art-Net pair, of which only the newer counts


class Mixer:
    def __init__(self, reads: NDArray[np.bool_], levels: bytes, lost_since: Times) -> None:
        self.levels = levels
        self.lost_since = lost_since
        self.layers: dict[Source, Layer] = {}
        self.stale = True  # the claims have changed
        self._reads = reads
        self._newest: dict[int, Layer] = {}  # of the LTP pair, by row
        self._winners: dict[Layer, NDArray[np.uint8]] = {}  # 255 in each slot won
        self._undriven = np.zeros(len(levels), np.uint8)
        self._sole: Layer | None = None  # the only winner, if it drives all that the chain reads

    def make_newest(self, layer: Layer, row: int) -> None:
        if self._newest.get(row) is not layer:
            self._newest[row] = layer
            self.stale = True

    def mix(self, now: float, changed: Layer | None = None) -> bool:
        """Bring `levels` up to date. Returns False if the layer that changed is outranked."""
        if self.stale:
            self._rank(now)
        elif changed not in self._winners:
            return False
        if self._sole:
            self.levels = self._sole.levels
        else:
            look = np.frombuffer(self.levels, np.uint8) & self._undriven
            for layer, won in self._winners.items():
                np.maximum(look, np.frombuffer(layer.levels, np.uint8) & won, out=look)
            self.levels = look.tobytes()
        return True

    def _rank(self, now: float) -> None:
        self.stale = False
        claims = {layer: self._claims_in_force(layer) for layer in self.layers.values()}
        top = np.zeros(len(self.levels), np.uint8)
        for each in claims.values():
            np.maximum(top, each, out=top)
        driven = top > 0
        wins = {layer: (each == top) & driven for layer, each in claims.items()}
        self._winners = {
            layer: won * np.uint8(255) for layer, won in wins.items() if won[self._reads].any()
        }
        self._undriven = ~driven * np.uint8(255)
        alone = len(self._winners) == 1 and driven[self._reads].all()
        self._sole = next(iter(self._winners)) if alone else None

        was_driven = self.lost_since == np.inf
        if (was_driven != driven).any():
            self.lost_since = np.where(driven, np.inf, np.where(was_driven, now, self.lost_since))

    def _claims_in_force(self, layer: Layer) -> Claims:
        claims = layer.claims
        if layer.ltp:
            claims = claims.copy()
            for row, newest in self._newest.items():
                if newest is not layer and newest.ltp and newest.claims[row].any():
                    claims[row] = 0
        return claims.reshape(-1)

    def slice_of(self, row: int) -> tuple[bytes, Times]:
        slots = slice(row * SLOTS, (row + 1) * SLOTS)
        return self.levels[slots], self.lost_since[slots]
