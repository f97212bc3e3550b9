"""Slows whoever guesses at the token.

A right token waits as long as a wrong one from the same address, or the wait would tell them apart.
"""

_FREE = 3  # wrong tokens before the first wait
_STEP = 0.5  # s that each costs
_LONGEST = 2.0  # s; past this a request is turned away
_MAX_ADDRESSES = 1024  # any more share one account


class Penalties:
    def __init__(self) -> None:
        self._paid: dict[str, float] = {}  # when each address is square again

    def turn(self, address: str, now: float, *, wrong: bool) -> float | None:
        """The seconds to wait before answering, or None to refuse whatever the token."""
        if address not in self._paid and len(self._paid) >= _MAX_ADDRESSES:
            self._paid = {each: when for each, when in self._paid.items() if when > now}
            address = address if len(self._paid) < _MAX_ADDRESSES else ""
        paid = max(self._paid.get(address, now), now)
        wait = max(paid - now - (_FREE - 1) * _STEP, 0)
        if wait > _LONGEST:
            return None
        if wrong:
            self._paid[address] = paid + _STEP
        return wait
