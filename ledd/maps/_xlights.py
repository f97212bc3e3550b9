"""xLights' custom models, as a grid of nodes or as a list of them."""

import re
from typing import NamedTuple

from ledd.maps._file import MAX_CELLS, MapError, MapFile, Warn, check_size
from ledd.patch import PixelMap
from ledd.text import quoted

_NO_MAP = "xLights itself sends in wiring order, and needs no map"
_NUMBER = re.compile(r"\s*(-?[0-9]{1,9})\s*")


class _Model(NamedTuple):
    line: int
    shape: str
    keys: dict[str, str]


class _Node(NamedTuple):
    number: int  # from 1, along the wire
    row: int
    column: int
    layer: int = 0


def read_xlights(text: str, warn: Warn) -> MapFile:
    model = _custom_model(text)
    nodes, columns, rows = _contents(model, warn)
    if not nodes:
        raise MapError(model.line, "the model has no node")
    if (layers := len({node.layer for node in nodes})) > 1:
        flat = "a console sends a flat picture; export one layer"
        raise MapError(model.line, f"the model has {layers} layers, and {flat} ({_NO_MAP})")
    check_size(max(columns * rows, *(node.number for node in nodes)), model.line)
    pixels, placed = [-1] * (columns * rows), set()
    for number, row, column, _ in sorted(nodes, key=lambda node: node[1:]):
        if pixels[row * columns + column] not in (-1, number - 1):
            raise MapError(model.line, f"two nodes lie at row {row}, column {column}, from 0")
        if number not in placed:
            pixels[row * columns + column] = number - 1
            placed.add(number)
    if repeats := len(set(nodes)) - len(placed):
        warn(model.line, f"{repeats} cells repeat a node, which shows only the first of its cells")
    return MapFile("xlights", PixelMap(tuple(pixels), columns), 1, model.line)


def _custom_model(text: str) -> _Model:
    root, models = _parse(text)
    custom = [model for model in models if model.shape.lower() == "custom"]
    if len(custom) > 1:
        names = ", ".join(quoted(model.keys.get("name", "")) for model in custom[:5])
        raise MapError(1, f"this has several models ({names}); export one from xLights")
    if custom:
        return custom[0]
    if not models:
        raise MapError(
            1, f"this is XML ({quoted(root)}), but no xLights model; a map is a grid of pixels"
        )
    shape = models[0].shape
    instead = (
        "`matrix`" if re.search("matrix|tree", shape, re.I) else "a custom model, or a CSV grid"
    )
    message = (
        f"this is an xLights model of the shape {quoted(shape)}, which has no grid; use {instead}"
    )
    raise MapError(models[0].line, f"{message} ({_NO_MAP})")


def _parse(text: str) -> tuple[str, list[_Model]]:
    """The root's name, and the models."""
    from xml.parsers import expat  # most daemons never need it

    parser = expat.ParserCreate()
    root: list[str] = []
    models: list[_Model] = []

    # XML allows nothing ahead of its declaration, so the parser is not given the blank lines.
    blank = text[: len(text) - len(text.lstrip())].count("\n")

    def line() -> int:
        return blank + parser.CurrentLineNumber

    def start(tag: str, keys: dict[str, str]) -> None:
        if not root and tag.lower().endswith("model") and tag != "model":
            models.append(_Model(line(), tag[: -len("model")], keys))
        elif tag == "model" and ("DisplayAs" in keys or "CustomModel" in keys):
            models.append(_Model(line(), keys.get("DisplayAs", "Custom"), keys))
        root[:] = root or [tag]

    def refuse(*_: object) -> None:
        raise MapError(line(), "XML entities are not read, and xLights writes none")

    parser.StartElementHandler = start
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise MapError(
            error.lineno + blank, f"not valid XML: {expat.ErrorString(error.code)}"
        ) from None
    return root[0], models


def _contents(model: _Model, warn: Warn) -> tuple[list[_Node], int, int]:
    """The nodes, and the columns and rows of their grid. xLights' stated size can be wrong."""
    keys = model.keys
    width, height = (
        keys.get("CustomWidth", keys.get("parm1")),
        keys.get("CustomHeight", keys.get("parm2")),
    )
    stated = _size(width), _size(height)
    nodes, size = _grid(model) if keys.get("CustomModel", "").strip() else ([], stated)
    if keys.get("CustomModelCompressed", "").strip():
        nodes = _listed(model)
        size = (
            max([size[0], *(node.column + 1 for node in nodes)]),
            max([size[1], *(node.row + 1 for node in nodes)]),
        )
    if nodes and all(stated) and size != stated:
        says, holds = (f"{columns} x {rows}" for columns, rows in (stated, size))
        warn(
            model.line,
            f"the model says that it is {says}, but holds {holds}; the console must send {holds}",
        )
    return nodes, *size


def _grid(model: _Model) -> tuple[list[_Node], tuple[int, int]]:
    text = model.keys["CustomModel"]
    check_size(sum(map(text.count, ",;|")), model.line)
    layers = [[row.split(",") for row in layer.split(";")] for layer in text.split("|")]
    nodes = [
        _Node(_integer(model, cell), row, column, layer)
        for layer, rows in enumerate(layers)
        for row, cells in enumerate(rows)
        for column, cell in enumerate(cells)
        if cell.strip()
    ]
    size = max(len(row) for rows in layers for row in rows), max(map(len, layers))
    return [node for node in nodes if node.number > 0], size


def _listed(model: _Model) -> list[_Node]:
    text = model.keys["CustomModelCompressed"]
    check_size(text.count(";"), model.line)
    items = (item.split(",") for item in text.split(";"))
    nodes = [_Node(*(_integer(model, n) for n in item)) for item in items if len(item) in (3, 4)]
    if outside := next((node for node in nodes if min(node[1:]) < 0), None):
        raise MapError(model.line, f"node {outside.number} lies outside the grid")
    return [node for node in nodes if node.number > 0]


def _integer(model: _Model, text: str) -> int:
    if not (found := _NUMBER.fullmatch(text)):
        raise MapError(model.line, f"the model has {quoted(text)} where a number should stand")
    return int(found[1])


def _size(text: str | None) -> int:
    """0 if it is not given."""
    found = _NUMBER.fullmatch(text or "")
    return min(max(int(found[1]), 0), MAX_CELLS + 1) if found else 0
