"""Which packets are too late to show."""

import pytest

from ledd.sources import Discard
from tests.support.core import Core

LOW, HIGH = [10] * 3, [200] * 3


@pytest.fixture
def core():
    return Core()


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
@pytest.mark.parametrize(
    ("last", "new", "shows"),
    [
        (50, 49, False),
        (50, 31, False),
        (50, 30, True),
        (50, 50, True),
        (255, 1, True),
        (1, 255, False),
    ],
)
def test_sequence_numbers(core, protocol, last, new, shows):
    getattr(core, protocol)(LOW, sequence=last)
    discard = getattr(core, protocol)(HIGH, sequence=new)
    assert (core.look, discard) == ((HIGH, None) if shows else (LOW, Discard.OUT_OF_ORDER))


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
@pytest.mark.parametrize(("pause", "shows"), [(0.24, False), (0.26, True)])
def test_a_sequence_number_is_judged_for_a_quarter_of_a_second(core, protocol, pause, shows):
    send = getattr(core, protocol)
    send(LOW, sequence=50)
    core.wait(pause / 2)
    send(HIGH, sequence=40)  # one that is refused does not prolong it
    core.wait(pause / 2)
    send(HIGH, sequence=41)
    assert core.look == (HIGH if shows else LOW)


def test_artnets_zero_passes_and_resets(core):
    assert [core.artnet([n], sequence=n) for n in (5, 0, 250)] == [None] * 3


def test_counters_are_kept_for_each_source_and_universe_and_then_forgotten():
    core = Core({"pixels": 171})
    core.sacn(LOW, sequence=10)
    assert core.sacn(LOW, 2, sequence=5) is None
    assert core.sacn(LOW, sequence=5, name="rerun") is None
    assert core.sacn(LOW, sequence=5, address="192.0.2.2") is None  # every FPP has the same CID
    core.wait(3)
    assert core.sacn(HIGH, sequence=4) is None
