"""Map files: WLED's ledmap.json, and CSV."""

import csv
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ledd.config._files import Warn
from ledd.config._problems import ConfigError, Problem, quoted
from ledd.config._quantities import Quantity
from ledd.config._schema import MAX_PIXELS
from ledd.patch import PixelMap

_whole = Quantity("1", -1, MAX_PIXELS, whole=True)


class _Cell(NamedTuple):
    line: int
    text: str  # empty for a gap


def read_map(path: Path, text: str, pixels: int, warn: Warn) -> PixelMap:
    """For an entry of so many pixels. Raises ConfigError with lines of the map file."""
    wled = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    cells, columns = _wled_cells(path, text) if wled else _csv_cells(path, text, warn)
    if len(cells) > MAX_PIXELS:
        raise _error(path, 1, f"the map has more than the limit of {MAX_PIXELS} cells")
    first, gap = (0, "-1") if wled else (1, "an empty cell")
    problems, places = [], []
    taken: dict[int, int] = {}
    for place, (line, cell) in enumerate(cells, 1):
        number = _number(cell)
        pixel = -1 if number is None else number - first
        places.append(pixel)
        if not cell or (wled and number == -1):
            continue
        if not 0 <= pixel < pixels:
            allowed = f"a pixel of the entry, {first} to {first + pixels - 1}, or {gap} for none"
            problems.append(
                Problem(str(path), line, f"cell {place}, {quoted(cell)}: use {allowed}")
            )
        elif taken.setdefault(pixel, place) != place:
            twice = f"pixel {cell} is in cells {taken[pixel]} and {place}; a pixel shows one cell"
            problems.append(Problem(str(path), line, twice))
    if problems:
        raise ConfigError(*problems[:10])
    if not taken:
        raise _error(path, 1, "the map names no pixel")
    return PixelMap(tuple(places), columns)


def _number(text: str) -> int | None:
    try:
        return int(text) if text.isdecimal() else int(_whole(text))
    except ValueError:
        return None


def _error(path: Path, line: int, message: str) -> ConfigError:
    return ConfigError(Problem(str(path), line, message))


def _wled_cells(path: Path, text: str) -> tuple[list[_Cell], int | None]:
    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        keys = {key.strip().lower(): value for key, value in pairs}
        if len(keys) < len(pairs):
            raise _error(path, 1, "a key is given twice; keep one")
        return keys

    try:
        document = json.loads(text, object_pairs_hook=unique)
    except (ValueError, RecursionError) as error:
        reason = getattr(error, "msg", "nested too deeply, or a number too long")
        raise _error(path, getattr(error, "lineno", 1), f"not valid JSON: {reason}") from None
    values = document.get("map") if isinstance(document, dict) else None
    if not isinstance(values, list):
        raise _error(path, 1, 'a WLED ledmap looks like {"map": [0, 1, -1, 2]}')
    width = _number(str(document.get("width"))) or 0
    texts = [str(value).strip() or "?" for value in values]
    lines = _value_lines(text)
    cells = [_Cell(next(lines, 1), each) for each in texts]
    return cells, width if 0 < width <= len(cells) else None


def _value_lines(text: str) -> Iterator[int]:
    """The line of each item of the "map" list, which the JSON reader does not tell."""
    opening = re.search(r'"map"\s*:\s*\[', text, re.I)
    start = opening.end() if opening else len(text)
    for number, line in enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1):
        yield from (number for item in line.split(",") if item.strip())


def _csv_cells(path: Path, text: str, warn: Warn) -> tuple[list[_Cell], int | None]:
    lines = text.rstrip("\n ").split("\n")
    numbers = "".join(line for line in lines if not re.search(r"[^\W\d]{2}", line))  # no headings
    delimiter = next((mark for mark in ";\t" if mark in numbers), ",")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise _error(path, reader.line_num, f"not valid CSV: {error}") from None
    rows = _below_headings(rows)
    columns = max((len(row) for _, row in rows), default=0)
    if columns > 1:
        rows = [(line, row) for line, row in rows if row not in ([], [""])]
        for line, row in rows[:1] + rows[-1:]:
            if not any(row):
                warn(line, "this row counts as gaps; remove it if it is only spacing")
        if len(rows) > 1 and not any(row[-1] for _, row in rows):
            warn(rows[0][0], "every row ends in a gap; remove the last separators if it should not")
    elif len(rows) > 1 and not rows[0][1]:
        raise _error(path, rows[0][0], 'is this blank line a gap? Write "" for one, or remove it')
    cells = [_Cell(line, cell) for line, row in rows for cell in row or [""]]
    return cells, columns if columns > 1 and len(rows) > 1 else None


def _below_headings(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Drop titles and headers: the rows with words but no number, ahead of the first number."""
    start = 0
    for index, (_, row) in enumerate(rows):
        if any(re.fullmatch(r"[+-]?[0-9][0-9.,]*", cell) for cell in row):
            break
        if any(row):
            start = index + 1
    return rows[start:]
