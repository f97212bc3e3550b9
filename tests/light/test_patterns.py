"""Test patterns, and the check of the colour order."""

from itertools import permutations

import pytest

from ledd.light import Override, true_order
from tests.support.light import Chain


def test_a_pattern_keeps_to_the_ceiling_and_the_limit_and_then_gives_way():
    chain = Chain(100, chip="sk9822-ec20", power_limit="1A", override=Override("white", 0, 1, 1))
    pwm, codes = chain.load([9] * 300).wire(0)
    assert set(codes) == {9} and 0.98 < 0.1 + pwm.sum() / 255 * 0.018 * 9 / 31 <= 1
    assert chain.pwm(5)[0] < 9 and chain.pwm(7) == [9] * 300


@pytest.mark.parametrize(
    ("pattern", "now", "expected"),
    [
        ("red", 0, [64, 0, 0] * 2),
        ("pixel", 0, [0, 0, 0, 64, 64, 64]),
        ("chase", 0, [64, 64, 64, 0, 0, 0]),
        ("chase", 0.06, [26, 26, 26, 64, 64, 64]),
        ("chase", 0.11, [64, 64, 64, 0, 0, 0]),
        ("ruler", 0, [64, 64, 64, 64, 0, 64]),
        ("locate", 0.1, [64] * 6),
        ("locate", 0.3, [0] * 6),
    ],
)
def test_what_each_pattern_shows_at_a_given_time(pattern, now, expected):
    assert Chain(2, override=Override(pattern, 0, 9, pixel=2)).pwm(now) == expected


def test_a_pattern_goes_through_brightness_and_the_white_point_but_not_the_curve():
    keys = {"brightness": "50%", "white_point": ["100%", "50%", "0%"], "gamma": 2.2}
    assert Chain(override=Override("white", 0, 9, 0.8), **keys).pwm() == [102, 51, 0]


@pytest.mark.parametrize("configured", ["bgr", "grbw"])
def test_the_colour_order_check_finds_any_strip(configured):
    for real in map("".join, permutations(configured)):
        assert true_order(configured, [real[configured.index(sent)] for sent in "rgb"]) == real


def test_the_orientation_pattern_is_drawn_in_the_consoles_picture():
    patch = [{"universe": 1, "matrix": {"columns": 4, "rows": 3, "start": "bottom-right"}}]
    made = Chain(12, patch=patch, override=Override("orientation", 0, 9, 1)).load(b"")
    names = {(1, 1, 1): "W", (1, 0, 0): "R", (0, 1, 0): "G", (0, 0, 1): "B", (0, 0, 0): "."}
    along_the_wire = "".join(names[tuple(pixel > 50)] for pixel in made.wire().pwm.T)
    assert along_the_wire == ".B.G" + "GB.." + "RRRW"
