"""Layout files as people have them: WLED's ledmaps, CSV grids and xLights' custom models."""

from ledd.maps._file import MAX_CELLS, MapError, MapFile, Warn
from ledd.maps._kinds import read_map, spreadsheet

__all__ = ["MAX_CELLS", "MapError", "MapFile", "Warn", "read_map", "spreadsheet"]
