"""Which of DDP's bytes feed which universe."""

from functools import partial

from ledd.sources import Discard
from tests.support.core import Core
from tests.support.four_universes import four


def test_the_ddp_offset_is_the_byte_that_feeds_the_first_channel():
    core = Core({"pixels": 2}, inputs={"ddp": {"offset": 1000}})
    assert core.ddp([9] * 30, 0) is Discard.UNPATCHED
    core.ddp(range(20), 998)
    assert core.look == [2, 3, 4, 5, 6, 7]


def test_a_ddp_sender_may_skip_what_has_not_changed():
    core = four()
    core.ddp([1] * 12)
    core.wait(6, partial(core.ddp, [2] * 3, 9))
    assert all(universe.live() for universe in core.receiver.universes.values())
