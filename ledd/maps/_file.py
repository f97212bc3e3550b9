"""What each reader makes of its file, and the rules that they share."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ledd.patch import PixelMap
from ledd.text import Quantity, quoted

MAX_CELLS = 262_144

Warn = Callable[[int, str], None]  # of a line, about something that could be read another way

_whole = Quantity(-1, 65_535, whole=True)  # with more, 100.000 could be read two ways


class MapError(Exception):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


class Cell(NamedTuple):
    line: int
    text: str  # empty for a gap


@dataclass(frozen=True)
class MapFile:
    kind: str  # wled, csv or xlights
    map: PixelMap
    first: int  # the number that it gives its first pixel
    last_line: int  # where its last pixel stands

    @property
    def pixels(self) -> int:
        return max(self.map.pixels) + 1

    def check_entry(self, pixels: int, warn: Warn) -> None:
        """For an entry that has the whole map to itself. Raises MapError."""
        if self.pixels > pixels:
            gap = self.kind == "csv" and self.first == 0 and self.pixels == pixels + 1
            remedy = "if the 0 is a gap, empty its cell; otherwise " * gap
            raise MapError(
                self.last_line,
                f"the map names pixel {self.pixels - 1 + self.first}, and the entry has"
                f" {self.first} to {pixels - 1 + self.first}; {remedy}give it {self.pixels} pixels,"
                " or a map_from if the rest are on other chains",
            )
        if self.kind == "wled" and len(self.map.pixels) < pixels:
            warn(
                1,
                f"the map has {len(self.map.pixels)} cells for the entry's {pixels} pixels. WLED"
                " lights the rest in order, and here they stay dark; extend the map, or shorten"
                " the entry",
            )


def number_in(text: str) -> int | None:
    try:
        return int(text) if text.isdecimal() and len(text) <= 6 else int(_whole(text))
    except ValueError:
        return None


def check_size(cells: int, line: int = 1) -> None:
    if cells > MAX_CELLS:
        raise MapError(line, f"the map has more than the limit of {MAX_CELLS} cells")


def from_cells(
    kind: str, cells: Sequence[Cell], columns: int | None, first: int, gaps: Collection[int]
) -> MapFile:
    """Raises MapError for the first wrong cell."""
    pixels, problems = [], []
    taken: dict[int, int] = {}
    for place, (line, text) in enumerate(cells, 1):
        number = number_in(text) if text else -1
        pixels.append(-1 if number is None or number < first else number - first)
        if number in gaps:
            continue
        if pixels[-1] < 0:
            gap = "-1" if kind == "wled" else "an empty cell"
            allowed = f"use a pixel's number, from {first}, or {gap} for none"
            problems.append((line, f"cell {place}, {quoted(text)}: {allowed}"))
        elif taken.setdefault(pixels[-1], place) != place:
            twice = f"pixel {text} is in cells {taken[pixels[-1]]} and {place}"
            problems.append((line, f"{twice}; a pixel shows one cell"))
    if problems:
        (line, message), more = problems[0], len(problems) - 1
        raise MapError(line, message + f" ({more} more cells are wrong)" * (more > 0))
    if not taken:
        raise MapError(1, "the map names no pixel")
    return MapFile(kind, PixelMap(tuple(pixels), columns), first, cells[taken[max(taken)] - 1].line)
