"""Files that look like a map and are something else, and what to say of each."""

import re
from collections.abc import Collection, Iterable

from ledd.maps._file import number_in

Rows = list[tuple[int, list[str]]]  # each with its line

COORDINATES = (
    "this is a list of coordinates, and a map is a grid; put each pixel's number in the cell of a"
    " CSV grid where it lies, or use `matrix` for a regular wall"
)
GAP_FILE = (
    "this is a WLED gap file, which says where pixels are but not how they are wired; use the"
    " ledmap.json of the same fixture, or put each pixel's number in its cell of a CSV grid"
)

_CODE = re.compile(r"#include|#define|\b(const|function|uint\d+_t|def|var|return)\b")


def what_it_is(headings: Rows, rows: Rows) -> str | None:
    """With what to do. Only for one that has failed to be read as a grid."""
    table = [row for _, row in rows if row]
    filled = [cell for row in table for cell in row if cell]
    if any(_CODE.search(cell) for _, row in headings + rows for cell in row):
        return "this is a program's code; copy its table of numbers into a CSV grid"
    if names_axes(headings):
        return COORDINATES
    if is_gap_file(filled):
        return GAP_FILE
    if (
        len(table) > 2
        and _is_index(row[0] for row in table)
        and _are_points([r[1:] for r in table])
    ):
        return COORDINATES
    if rulers := _rulers(table):
        return f"this grid has rulers, which would be read as pixels; remove its first {rulers}"
    if _are_points(table):
        return COORDINATES
    if any(re.fullmatch(r"[0-9]+( +[0-9]+)+", cell) for cell in filled):
        return "these numbers are parted by spaces, which cannot show a gap; use commas"
    return None


def is_gap_file(texts: Collection[str]) -> bool:
    return len(texts) > 3 and set(texts) <= {"-1", "0", "1"} and list(texts).count("1") > 1


def names_axes(headings: Rows) -> bool:
    words = (
        re.findall(r"[a-z]+", " ".join(row).lower()) for _, row in headings[-1:] if len(row) > 1
    )
    return any({"x", "y"} <= set(each) for each in words)


def lies_on_an_axis(rows: Rows) -> bool:
    """Points along a line repeat no number but 0, and so would pass for a grid with gaps."""
    table = [row for _, row in rows]
    return _are_points(table) and any(
        set(map(number_in, axis)) == {0} for axis in zip(*table, strict=True)
    )


def _rulers(table: list[list[str]]) -> str | None:
    """What must go for the rest to be a map."""
    top = len(table) > 1 and (_is_index(table[0][1:]) or _is_index(table[0]))
    for rows, columns, name in ((1, 0, "row"), (0, 1, "column"), (1, 1, "row and column")):
        side = [row[0] for row in table[rows:]]
        labelled = _is_index(side) or all(re.fullmatch(r"[^\W\d].*", cell) for cell in side)
        rest = [number_in(cell) for row in table[rows:] for cell in row[columns:] if cell]
        is_map = len(rest) > 1 and None not in rest and len(set(rest)) == len(rest)
        # Without its first pixel it is more likely a plain grid with one slip.
        if is_map and {0, 1} & set(rest) and top >= rows and labelled >= columns:
            return name
    return None


def _is_index(cells: Iterable[str]) -> bool:
    numbers = [number_in(cell) for cell in cells]
    return len(numbers) > 1 and any(numbers == [*range(n, n + len(numbers))] for n in (0, 1))


def _are_points(table: list[list[str]]) -> bool:
    """Rows of two or three numbers, many of which repeat or are not whole."""
    cells = [cell for row in table for cell in row]
    if len(table) < 3 or {len(row) for row in table} not in ({2}, {3}):
        return False
    if not all(re.fullmatch(r"[+-]?[0-9.,]+(e[+-]?[0-9]+)?", cell) for cell in cells):
        return False
    return len({number_in(cell) for cell in cells} - {None}) < 0.7 * len(cells)
