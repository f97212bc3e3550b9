"""All that leaves this package for the next.

- Whatever is handed on is immutable.
- Levels are as long as their claim's ranks, and are the stream's whole state, not a difference.
- A stream hands on the same Claim object until something in it changes.
- A stream's last offer is empty. That withdraws it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

# Whose frame a stream is part of: a source's number, and 1 for its second stream on one universe.
Sender = tuple[int, int]


@dataclass(frozen=True, slots=True, eq=False)
class Claim:
    stream: int
    sender: Sender
    universe: int
    ranks: bytes  # from the first slot: `rank_of` the priority, or 0 for a slot that is not driven
    ltp: bool = False  # it replaces any other such claim on its universe
    fade: float | None = None  # a show's: the seconds in which it gains a slot, or gives one up


def rank_of(priority: int) -> int:
    """Rank 1 is left for a show that every console outranks."""
    return priority + 2


Offer = tuple[Claim, bytes]


class Piece(NamedTuple):
    """Which of a universe's levels a packet brought, if not all."""

    offset: int  # in the sender's frame
    opens: bool  # it is the universe's first piece
    closes: bool


class Sink(Protocol):
    def take(
        self, claim: Claim, levels: bytes, changed: bool, piece: Piece | None, now: float
    ) -> None:
        """A packet of a frame whose end the sender does not mark."""

    def take_burst(
        self, claims: Sequence[Claim], levels: Sequence[bytes], changed: list[bool], now: float
    ) -> None:
        """As `take` for each packet in turn, with no piece."""

    def restate(self, offer: Offer, now: float) -> None:
        """A new claim that no levels came with. It belongs to the sender's next frame."""

    def show(self, offers: Sequence[Offer], arrived: float | None, now: float) -> None:
        """One whole frame, which overtakes whatever these streams have offered before."""

    def forget(self, source: int, now: float) -> None:
        """The source has no stream left."""
