"""An entry's layout in text: the chain's pixel at each place of the console's picture."""

import numpy as np

from ledd.patch import Entry

_MOST = 16  # columns or rows that are drawn whole
_GAP, _SPACED, _CUT = ".", "-", "~"


def picture(entry: Entry) -> list[str]:
    """Nothing for an entry that runs straight along the wire."""
    if not entry.laid_out:
        return []
    columns = min(entry.columns or entry.size, entry.size)
    rows, placed = -(-entry.size // columns), np.flatnonzero(entry.places >= 0)
    if not placed.size:
        return []
    texts = dict(
        zip(entry.places[placed].tolist(), (placed + entry.first_pixel).tolist(), strict=True)
    )

    def text(row: int | None, column: int | None) -> str:
        if row is None or column is None:
            return _CUT
        if (place := row * columns + column) not in texts:
            return _GAP * (place < entry.size)
        return str(texts[place]) if place % entry.stride < entry.group else _SPACED

    row, column = divmod(int(entry.places[placed[0]]), columns)
    width = len(str(entry.first_pixel + entry.pixels - 1))
    grid = (
        " ".join(text(r, c).rjust(width) for c in _drawn(columns)).rstrip() for r in _drawn(rows)
    )
    where = f"row {row + 1}, column {column + 1} of {columns} x {rows}"
    first = f"pixel {placed[0] + entry.first_pixel} is at"
    sparse = max(rows, columns) > _MOST and 2 * placed.size < entry.size  # its corners are empty
    return [
        f"As the console sends it from universe {entry.universe}, {first} "
        + (where if rows > 1 else f"place {column + 1} of {columns}"),
        *(f"  {line}" for line in grid if not sparse),
    ]


def _drawn(count: int) -> list[int | None]:
    """All, or the two ends."""
    ends = _MOST // 4
    return [*range(count)] if count <= _MOST else [*range(ends), None, *range(count - ends, count)]
