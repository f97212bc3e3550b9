"""Each entry's part in a universe, as the fixture that a console would patch."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from ledd.config import Settings
from ledd.export._sheet import Row, part_row
from ledd.patch import Entry, Format, Part

MANUFACTURER = "ledd"
PITCH = 1 / 60  # m between pixels; the config does not say, and this is the commonest


class Inexpressible(ValueError):
    """The patch has something that a fixture profile cannot say."""


@dataclass(frozen=True)
class Fixture:
    name: str  # unique, and of characters that are safe in every format and file system
    row: Row
    format: Format
    columns: int  # of its cells; all of them, unless they are whole rows of a matrix

    @property
    def cells(self) -> int:
        return self.row.cells

    @property
    def rows(self) -> int:
        return self.cells // self.columns

    @property
    def description(self) -> str:
        row = self.row
        return f"Chain {row.chain}: universe {row.universe}, channel {row.first_channel}"


def fixtures(settings: Settings) -> Iterator[Fixture]:
    taken = set()
    for chain in settings.chains:
        for entry in chain.patch.entries:
            for part in entry.parts:
                row = part_row(chain, entry, part, settings.inputs.rules.numbering)
                name = base = f"{_plain(chain.name)} U{part.universe} C{part.first_channel}"
                copy = 1
                while name.lower() in taken:
                    name = f"{base} {(copy := copy + 1)}"
                taken.add(name.lower())
                yield Fixture(name, row, entry.format, _columns(entry, part))


def refuse_straddling(settings: Settings) -> None:
    describe = settings.inputs.rules.numbering.describe
    for chain in settings.chains:
        for part in (part for entry in chain.patch.entries for part in entry.parts):
            if part.straddles:
                raise Inexpressible(
                    f"chain {chain.name} has a pixel that straddles"
                    f" {describe([part.universe, part.universe + 1])}, and a fixture lies within"
                    " one; remove channels_per_universe, or use `ledd export csv`"
                )


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", " ", letters)[:32].strip() or "chain"


def _columns(entry: Entry, part: Part) -> int:
    columns, rest = divmod(entry.columns or 0, entry.group)
    whole_rows = columns and not (rest or part.cells.start % columns or len(part.cells) % columns)
    return columns if whole_rows else len(part.cells)
