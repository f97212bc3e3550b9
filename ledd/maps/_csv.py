"""A grid of pixel numbers, as a spreadsheet saves it."""

import csv
import re

from ledd.maps._file import Cell, MapError, MapFile, Warn, check_size, from_cells, number_in
from ledd.maps._lookalikes import COORDINATES, Rows, lies_on_an_axis, names_axes, what_it_is


def read_csv(text: str, warn: Warn) -> MapFile:
    headings, rows = _split_headings(_rows(text))
    columns = max((len(row) for _, row in rows), default=0)
    if columns > 1:
        rows = [(line, row) for line, row in rows if row not in ([], [""])]
    elif len(rows) > 1 and not rows[0][1]:
        raise MapError(rows[0][0], 'is this blank line a gap? Write "" for one, or remove it')
    cells = [Cell(line, cell) for line, row in rows for cell in row or [""]]
    check_size(len(cells))
    zeros = [cell for cell in cells if cell.text and number_in(cell.text) == 0]
    first, gaps = (0, [-1]) if len(zeros) == 1 else (1, [-1, 0])
    try:
        made = from_cells(
            "csv", cells, columns if columns > 1 and len(rows) > 1 else None, first, gaps
        )
    except MapError as error:
        kind = what_it_is(headings, rows)
        raise (MapError(rows[0][0], kind) if kind else error) from None
    if zeros and (names_axes(headings) or lies_on_an_axis(rows)):
        raise MapError(rows[0][0], COORDINATES)
    if names_axes(headings):
        warn(headings[-1][0], "the headings say coordinates, but this is read as a grid of pixels")
    if zeros:
        reading = (
            "the first pixel, so the map counts from 0" if first == 0 else "a gap, as it repeats"
        )
        warn(
            zeros[0].line,
            f"0 is read as {reading}; to say so plainly, count from 1 and leave gaps empty",
        )
    if columns > 1:
        _warn_of_shape(rows, columns, warn)
    return made


def _rows(text: str) -> Rows:
    lines = text.rstrip("\n ").split("\n")
    numbers = "".join(line for line in lines if not re.search(r"[^\W\d]{2}", line))  # no headings
    delimiter = next((mark for mark in ";\t" if mark in numbers), ",")
    check_size((text.count(delimiter) + len(lines)) // 4)  # far too many, before they are made
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise MapError(reader.line_num, f"not valid CSV: {error}") from None


def _split_headings(rows: Rows) -> tuple[Rows, Rows]:
    """Titles and headers are the rows with words but no number, ahead of the first number."""
    start = 0
    for index, (_, row) in enumerate(rows):
        if any(re.fullmatch(r"[+-]?[0-9][0-9.,]*", cell) for cell in row):
            break
        if any(row):
            start = index + 1
    else:
        return [], rows  # there is no number, and the error is to be about these
    return rows[:start], rows[start:]


def _warn_of_shape(rows: Rows, columns: int, warn: Warn) -> None:
    for line, row in rows[:1] + rows[-1:]:
        if not any(row):
            warn(line, "this row counts as gaps; remove it if it is only spacing")
    if short := next(((line, len(row)) for line, row in rows if len(row) < columns), None):
        warn(
            short[0],
            f"this row has {short[1]} cells and the longest has {columns}. Rows are read end to"
            " end, with nothing added; if this is a grid, fill the short ones with empty cells",
        )
    elif len(rows) > 1 and not any(row[-1] for _, row in rows):
        warn(rows[0][0], "every row ends in a gap; remove the last separators if it should not")
