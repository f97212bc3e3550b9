"""Walls, rings and mixed strips. Each picture was worked out by following the wire."""

import json

import numpy as np
import pytest

from ledd.light import Override
from tests.support import packets, wire
from tests.support.core import settings
from tests.support.light import Chain
from tests.support.node import chain

CELLS = bytes(np.repeat(np.arange(1, 171, dtype=np.uint8), 3))  # each sends its own number


def picture(columns, rows, pixels=None, **entry):
    """The pixel at each place, as rows."""
    shown = Chain(pixels or columns * rows, patch=[{"universe": 1, **entry}]).load(CELLS).pwm()[::3]
    pixels = [str(shown.index(n + 1) + 1) if n + 1 in shown else "." for n in range(columns * rows)]
    return " / ".join(" ".join(pixels[at : at + columns]) for at in range(0, len(pixels), columns))


@pytest.mark.parametrize(
    ("start", "wiring", "serpentine", "straight"),
    [
        ("top-left", "rows", "1 2 3 / 6 5 4", "1 2 3 / 4 5 6"),
        ("top-right", "rows", "3 2 1 / 4 5 6", "3 2 1 / 6 5 4"),
        ("bottom-left", "rows", "6 5 4 / 1 2 3", "4 5 6 / 1 2 3"),
        ("bottom-right", "rows", "4 5 6 / 3 2 1", "6 5 4 / 3 2 1"),
        ("top-left", "columns", "1 4 5 / 2 3 6", "1 3 5 / 2 4 6"),
        ("top-right", "columns", "5 4 1 / 6 3 2", "5 3 1 / 6 4 2"),
        ("bottom-left", "columns", "2 3 6 / 1 4 5", "2 4 6 / 1 3 5"),
        ("bottom-right", "columns", "6 3 2 / 5 4 1", "6 4 2 / 5 3 1"),
    ],
)
def test_each_way_through_a_panel_and_through_a_wall(start, wiring, serpentine, straight):
    way = {"columns": 3, "rows": 2, "start": start, "wiring": wiring}
    assert picture(3, 2, matrix=way) == serpentine
    assert picture(3, 2, matrix=way | {"serpentine": False}) == straight
    dots = {"columns": 1, "rows": 1}
    assert picture(3, 2, matrix=dots | {"panels": way}) == straight
    assert picture(3, 2, matrix=dots | {"panels": way | {"serpentine": True}}) == serpentine


def test_panels_keep_their_own_wiring_wherever_they_hang():
    panels = {"columns": 2, "rows": 2, "start": "bottom-left", "serpentine": True}
    matrix = {"columns": 3, "rows": 2, "wiring": "columns", "panels": panels}
    assert picture(6, 4, matrix=matrix) == (
        "19 22 23 13 16 17 / 20 21 24 14 15 18 / 1 4 5 7 10 11 / 2 3 6 8 9 12"
    )


@pytest.mark.parametrize(
    ("entry", "cells"),
    [
        ({"rotate": 2}, [5, 6, 1, 2, 3, 4]),
        ({"rotate": -1}, [2, 3, 4, 5, 6, 1]),
        ({"rotate": 2, "reverse": True}, [2, 1, 6, 5, 4, 3]),
        ({"rotate": 1, "group": 2}, [3, 1, 1, 2, 2, 3]),
        ({"spacing": 2}, [1, 0, 0, 2, 0, 0]),
        ({"spacing": 2, "group": 3}, [1, 1, 1, 0, 0, 2]),
        ({"spacing": 1, "reverse": True}, [0, 3, 0, 2, 0, 1]),
        ({"matrix": {"columns": 2, "rows": 2}}, [1, 2, 4, 3, 0, 0]),
        ({"matrix": {"columns": 4, "rows": 3}, "map_from": 4}, [4, 8, 7, 6, 5, 9]),
        ({"matrix": {"columns": 4, "rows": 3}, "map_from": 10}, [10, 11, 12, 0, 0, 0]),
    ],
)
def test_the_cell_on_each_pixel(entry, cells):
    assert Chain(6, patch=[{"universe": 1, **entry}]).load(CELLS).pwm()[::3] == cells


def test_an_entry_follows_a_matrix():
    patch = [{"universe": 1, "matrix": {"columns": 2, "rows": 2}}, {"universe": 2}]
    entries = settings({"pixels": 9, "patch": patch}).chains[0].patch.entries
    assert [(entry.first_pixel, entry.pixels) for entry in entries] == [(1, 4), (5, 5)]


def test_a_dimmer_that_stands_last():
    assert Chain(format="grbd").load([200, 100, 50, 51]).pwm() == [20, 40, 10]


def on_the_wire(chip, made):
    return wire.read(chip, made.render().frame)[0].tolist()


@pytest.mark.parametrize(
    ("keys", "grbw"),
    [
        ({}, [70, 150, 0, 50]),
        ({"gamma": 2}, [47, 147, 0, 10]),  # 56.5, 156.9 and 9.8, so the hue stays
        ({"white_point": ["50%", "100%", "100%"], "brightness": "80%"}, [56, 60, 0, 40]),
    ],
)
def test_white_is_taken_from_rgb_only_where_the_console_sends_none(keys, grbw):
    patch = [{"universe": 1, "pixels": 1}, {"universe": 1, "channel": 4, "format": "rgbw"}]
    made = Chain(2, patch=patch, chip="sk6812-rgbw", white="from-rgb", **keys)
    first, second = on_the_wire("sk6812-rgbw", made.load([200, 120, 50, 255, 255, 255, 0]))
    assert first == grbw and second[3] == 0 and all(second[:3])


def test_a_pattern_obeys_order_brightness_white_and_spacing():
    patch = [
        {"universe": 1, "pixels": 2, "spacing": 1},
        {"universe": 2, "pixels": 1, "color_order": "wrgb", "brightness": "50%"},
    ]
    keys = {"patch": patch, "chip": "sk6812-rgbw", "white": "from-rgb"}
    red, white = (Chain(4, override=Override(each, 0, 9, 0.8), **keys) for each in ("red", "white"))
    assert on_the_wire("sk6812-rgbw", red.load(b"")) == [
        [0, 204, 0, 0], [0, 0, 0, 0], [0, 102, 0, 0], [0, 204, 0, 0]
    ]  # fmt: skip
    assert on_the_wire("sk6812-rgbw", white.load(b"")) == [
        [0, 0, 0, 204], [0, 0, 0, 0], [102, 0, 0, 0], [0, 0, 0, 204]
    ]  # fmt: skip


def test_the_orientation_pattern_is_drawn_in_the_consoles_picture():
    patch = [{"universe": 1, "matrix": {"columns": 4, "rows": 3, "start": "bottom-right"}}]
    made = Chain(12, patch=patch, override=Override("orientation", 0, 9, 1)).load(b"")
    names = {(1, 1, 1): "W", (1, 0, 0): "R", (0, 1, 0): "G", (0, 0, 1): "B", (0, 0, 0): "."}
    along_the_wire = "".join(names[tuple(pixel > 50)] for pixel in made.wire().pwm.T)
    assert along_the_wire == ".B.G" + "GB.." + "RRRW"


def test_one_wall_on_two_chains_from_sacn_and_from_ddp(node):
    (node.folder / "wall.json").write_text(json.dumps({"map": [0, 2, -1, 1, 3]}))
    entry = {"universe": 1, "map": "wall.json"}
    node.start(*(chain(2, [entry | {"map_from": 1 + 2 * n}], n) for n in range(2)))
    node.send("ddp", packets.ddp(0, CELLS[:15]))
    node.shows([1] * 3 + [4] * 3)
    node.shows([2] * 3 + [5] * 3, bus=1)
    node.send("sacn", packets.sacn(1, CELLS[30:], priority=150))
    node.shows([12] * 3 + [15] * 3, bus=1)


def test_a_reload_of_a_sections_order_reaches_the_wire(node):
    node.start().send("sacn", packets.sacn(1, [9, 0, 0] * 2))
    node.shows([9, 0, 0] * 2)
    node.configure(
        chain(patch=[{"universe": 1, "pixels": 1}, {"universe": 1, "color_order": "rgb"}])
    )
    node.reload()
    node.shows([9, 0, 0, 0, 0, 9])


def test_check_draws_where_each_pixel_lies(node):
    small = {"universe": 1, "matrix": {"columns": 4, "rows": 3, "start": "bottom-left"}}
    large = {"universe": 2, "matrix": {"columns": 20, "rows": 2}}
    ring = {"universe": 5, "rotate": 2, "spacing": 1, "pixels": 6}
    node.configure(chain(60, [small, large, ring, {"universe": 6}]))
    assert node.command("check").stdout.partition("59-60\n")[2].splitlines()[:10] == [
        "  As the console sends it from universe 1, pixel 1 is at row 3, column 1 of 4 x 3",
        "     9 10 11 12",
        "     8  7  6  5",
        "     1  2  3  4",
        "  As the console sends it from universe 2, pixel 13 is at row 1, column 1 of 20 x 2",
        "    13 14 15 16  ~ 29 30 31 32",
        "    52 51 50 49  ~ 36 35 34 33",
        "  As the console sends it from universe 5, pixel 53 is at place 5 of 6",
        "    55  - 57  - 53  -",
        "",
    ]
