"""Walls and rings. Each picture was worked out by following the wire."""

import json

import numpy as np
import pytest

from tests.support import packets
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


def test_one_wall_on_two_chains_from_sacn_and_from_ddp(node):
    (node.folder / "wall.json").write_text(json.dumps({"map": [0, 2, -1, 1, 3]}))
    entry = {"universe": 1, "map": "wall.json"}
    node.start(*(chain(2, [entry | {"map_from": 1 + 2 * n}], n) for n in range(2)))
    node.send("ddp", packets.ddp(0, CELLS[:15]))
    node.shows([1] * 3 + [4] * 3)
    node.shows([2] * 3 + [5] * 3, bus=1)
    node.send("sacn", packets.sacn(1, CELLS[30:], priority=150))
    node.shows([12] * 3 + [15] * 3, bus=1)
