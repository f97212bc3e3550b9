"""A chain with a pixel on each of four universes, on which a torn frame shows."""

from tests.support.core import Core

UNIVERSES = 1, 2, 3, 4
CHAIN = {"pixels": 4, "patch": [{"universe": u, "pixels": 1} for u in UNIVERSES]}


def four():
    return Core(CHAIN)


def levels(core):
    """The level of each frame; a torn one is a tuple."""
    return [frame[0] if len(set(frame)) == 1 else tuple(frame[::3]) for frame in core.frames]


def burst(core, send, level, order=UNIVERSES, **fields):
    for universe in order:
        send([level] * 3, universe, **fields)
        core.wait(0.0001)
