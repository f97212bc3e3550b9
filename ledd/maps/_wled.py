"""WLED's ledmap.json, and the other JSON that is mistaken for it."""

import json
import re
from collections.abc import Iterator

from ledd.maps._file import Cell, MapError, MapFile, check_size, from_cells, number_in
from ledd.maps._lookalikes import COORDINATES, GAP_FILE, is_gap_file

_SHAPE = 'a WLED ledmap is {"map": [...]}, with a pixel from 0, or -1, for each cell'


def read_wled(text: str) -> MapFile:
    try:
        document = json.loads(text, object_pairs_hook=_unique)
    except (ValueError, RecursionError) as error:
        reason = getattr(error, "msg", "nested too deeply, or a number too long")
        raise MapError(getattr(error, "lineno", 1), f"not valid JSON: {reason}") from None
    values = document.get("map") if isinstance(document, dict) else None
    if not isinstance(values, list) or any(isinstance(each, list | dict) for each in values):
        raise MapError(1, _what_it_is(document if values is None else values))
    check_size(len(values))
    texts = [str(value).strip() or "?" for value in values]
    if is_gap_file(texts):
        raise MapError(1, GAP_FILE)
    width, lines = number_in(str(document.get("width"))) or 0, _value_lines(text)
    cells = [Cell(next(lines, 1), each) for each in texts]
    return from_cells("wled", cells, width if 0 < width <= len(cells) else None, 0, [-1])


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    keys = {key.strip().lower(): value for key, value in pairs}
    if len(keys) < len(pairs):
        raise MapError(1, "a key is given twice; keep one")
    return keys


def _what_it_is(document: object) -> str:
    if isinstance(document, dict):
        if {"hw", "seg", "0"} & document.keys():
            return "these are WLED's settings; write its panels as `matrix`, or use its ledmap.json"
        lists = [value for value in document.values() if isinstance(value, list)]
        return next((said for each in lists if (said := _list_is(each))), _SHAPE)
    return (_list_is(document) if isinstance(document, list) else None) or _SHAPE


def _list_is(items: list[object]) -> str | None:
    if not items:
        return None
    if all(isinstance(item, dict) and {"x", "point", "pos"} & item.keys() for item in items):
        return COORDINATES
    if all(isinstance(item, list) for item in items):
        if all(isinstance(item, list) and len(item) in (2, 3) for item in items):
            return COORDINATES
        return "this is a list of rows; save them as a CSV grid, a row to a line"
    return GAP_FILE if is_gap_file([str(item) for item in items if type(item) is int]) else None


def _value_lines(text: str) -> Iterator[int]:
    """The line of each item of the "map" list, which the JSON reader does not tell."""
    opening = re.search(r'"map"\s*:\s*\[', text, re.I)
    start = opening.end() if opening else len(text)
    for number, line in enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1):
        yield from (number for item in line.split(",") if item.strip())
