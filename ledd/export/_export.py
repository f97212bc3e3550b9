"""The files of one export."""

from ledd.config import Settings
from ledd.export._fixtures import fixtures, refuse_straddling
from ledd.export._gdtf import gdtf
from ledd.export._qlcplus import qlcplus
from ledd.export._sheet import master_rows, sheet_csv

_PROFILES = {"gdtf": gdtf, "qlcplus": qlcplus}


def export_files(settings: Settings, kind: str) -> dict[str, bytes]:
    """Contents by file name. Raises Inexpressible."""
    profile = _PROFILES.get(kind)
    if profile:
        refuse_straddling(settings)
    files, rows = {}, []
    for fixture in fixtures(settings):
        name = ""
        if profile:
            name, content = profile(fixture)
            files[name] = content
        rows.append((fixture.row, name))
    numbering = settings.inputs.rules.numbering
    dimmer = "a generic dimmer" if profile else ""
    rows += [(row, dimmer) for chain in settings.chains for row in master_rows(chain, numbering)]
    return files | {"patch.csv": sheet_csv(rows)}
