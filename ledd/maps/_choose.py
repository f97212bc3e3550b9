"""Which reader a file is for."""

import re

from ledd.maps._csv import read_csv
from ledd.maps._file import MapFile, Warn
from ledd.maps._wled import read_wled
from ledd.maps._xlights import read_xlights


def read_map(name: str, text: str, warn: Warn) -> MapFile:
    """Raises MapError."""
    bare = text.strip()
    if bare.startswith("<") and (bare.endswith(">") or name.lower().endswith((".xmodel", ".xml"))):
        return read_xlights(text, warn)
    if name.lower().endswith(".json") or re.match(r"\{|\[\s*([\[{]|-?[0-9]+\s*,)", bare):
        return read_wled(text)
    return read_csv(text, warn)


def spreadsheet(name: str) -> str | None:
    """What to say of a file that could not be read, if its name explains that."""
    is_one = name.lower().endswith((".xlsx", ".xls", ".xlsm", ".ods", ".numbers"))
    return "is a spreadsheet's own file; save the sheet as CSV" if is_one else None
