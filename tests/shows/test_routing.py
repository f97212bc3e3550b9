"""Which of a file's channels reaches which pixel."""

import pytest

from ledd.shows._format import read_header
from ledd.shows._routing import Routing
from tests.support import fseq
from tests.support.core import settings

TWO = {"pixels": 2, "patch": [{"universe": 5, "pixels": 1}, {"universe": 2, "channel": 4}]}
COUNT = bytes(range(1, 13))


def routed(frame, *chains, shows=None, **keys):
    """By universe, each slot's level, or None if it is not driven."""
    data = fseq.v2([frame], **keys)
    routing = Routing(read_header(data, len(data)), "Carol", settings(*chains, shows=shows or {}))
    rows = zip(routing.driven.items(), routing.levels(b"..." + frame, 3), strict=True)
    return {
        universe: [level if on else None for level, on in zip(levels, driven, strict=True)]
        for (universe, driven), levels in rows
    }


@pytest.mark.parametrize(
    ("first", "ranges", "five", "two"),
    [
        (None, (), [1, 2, 3], [4, 5, 6]),
        (4, (), [4, 5, 6], [7, 8, 9]),
        (9, (), [9, 10, 11], [12]),
        (None, [(12824, 12)], [1, 2, 3], [4, 5, 6]),
        (12826, [(12824, 12)], [2, 3, 4], [5, 6, 7]),
        (12824, [(12824, 12)], [None, 1, 2], [3, 4, 5]),
        (None, [(104, 10), (100, 2)], [11, 12], [None, 1, 2]),
    ],
)
def test_a_file_from_elsewhere_fills_the_patch_in_the_order_of_the_config(first, ranges, five, two):
    shows = {"first_channel": {"CAROL.fseq": first}} if first else {}
    assert routed(COUNT, TWO, shows=shows, ranges=ranges) == {5: five, 2: [None] * 3 + two}


def test_it_skips_channels_511_and_512_and_masters():
    frame = bytes(n % 251 for n in range(600))
    chain = {"pixels": 171, "master": {"universe": 1, "channel": 512}}
    assert routed(frame, chain) == {1: list(frame[:510]), 2: list(frame[510:513])}


def test_channels_past_the_file_drive_nothing():
    assert routed(COUNT, TWO, shows={"first_channel": {"carol": 13}}) == {}


def test_a_recording_goes_by_its_universes_whatever_the_patch():
    frame, shows = b"a" * 512 + b"b" * 512 + b"c" * 512, {"first_channel": {"carol": 9}}
    assert routed(frame, TWO, shows=shows, variables=fseq.recorded(1, 2, 3)) == {2: [*b"b" * 512]}


def test_a_recording_that_another_program_has_cut_keeps_its_universes():
    variables = fseq.recorded(2, 5)
    assert routed(b"abc", TWO, ranges=[(513, 3)], variables=variables) == {5: [None, *b"abc"]}


def test_a_show_never_drives_the_trigger():
    shows = {"trigger": {"universe": 2, "channel": 2, "shows": ["carol"]}}
    assert routed(bytes(512), TWO, shows=shows, variables=fseq.recorded(2))[2][:3] == [0, None, 0]
