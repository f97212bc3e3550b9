"""The files of one export."""

import re
import unicodedata

from ledd.config import Settings
from ledd.export._fixtures import MASTER, fixtures, from_column_one, refuse_straddling
from ledd.export._gdtf import gdtf
from ledd.export._mvr import mvr
from ledd.export._qlcplus import qlcplus
from ledd.export._sheet import sheet_csv
from ledd.export._zip import zipped

_SHEET = "patch.csv"


def export_files(settings: Settings, kind: str) -> dict[str, bytes]:
    """Contents by file name. Raises Inexpressible."""
    numbering = settings.inputs.rules.numbering
    every = [fixture for chain in settings.chains for fixture in fixtures(chain, numbering)]
    if kind == "csv":
        return {_SHEET: sheet_csv((fixture.row, "") for fixture in every)}
    refuse_straddling(settings)
    if kind == "qlcplus":
        every = [piece for fixture in every for piece in from_column_one(fixture)]
    shapes = {fixture.shape: None for fixture in every if kind == "mvr" or fixture.shape != MASTER}
    profiles = {shape: (qlcplus if kind == "qlcplus" else gdtf)(shape) for shape in shapes}
    names = {MASTER: "a generic dimmer"} | {shape: name for shape, (name, _) in profiles.items()}
    sheet = {_SHEET: sheet_csv((fixture.row, names[fixture.shape]) for fixture in every)}
    if kind == "mvr":
        return {f"{_plain(settings.name)}.mvr": mvr(settings.name, every, profiles)} | sheet
    return dict(profiles.values()) | sheet


def export_download(settings: Settings, kind: str) -> tuple[str, bytes]:
    """As one file: its name and its content."""
    files = export_files(settings, kind)
    if kind in ("mvr", "csv"):
        return next(iter(files.items()))
    return f"{_plain(settings.name)}-{kind}.zip", zipped(files)


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", letters)[:32].strip("-") or "ledd"
