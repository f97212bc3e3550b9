"""Layout files as people have them: WLED's ledmaps, CSV grids and xLights' custom models."""

from ledd.maps._choose import read_map, spreadsheet
from ledd.maps._file import MAX_CELLS, MapError, MapFile, Warn

__all__ = ["MAX_CELLS", "MapError", "MapFile", "Warn", "read_map", "spreadsheet"]
