"""Every key of the file: its reader, its default, and what editors say of it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from math import inf
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, WithJsonSchema
from pydantic.json_schema import GenerateJsonSchema

from ledd.chips import CHIPS
from ledd.config import _addresses as addresses
from ledd.config import _quantities as quantities
from ledd.config import _readers as read
from ledd.config._settings import SHOWS_FOLDER
from ledd.config._show_names import first_channels, show_name, show_names
from ledd.maps import MAX_CELLS
from ledd.patch import CORNERS, Format
from ledd.protocols import SLOTS, artnet, ddp, sacn
from ledd.text import Quantity

MAX_CHAINS = 32
MAX_PIXELS = 65_535  # on one chain
DEFAULT_ENTRY: dict[str, Any] = {"universe": 1}  # the patch of a chain that has none

_TEXT = {"type": "string"}
_AMOUNT = {"type": ["string", "number"]}
_NAMES = {"type": ["string", "array"], "items": _TEXT}
_ORDERS = {"enum": ["".join(order) for of in ("rgb", "rgbw") for order in permutations(of)]}


@dataclass(frozen=True, eq=False)
class _Key:
    """Pydantic unpacks this into a validator and a piece of JSON Schema."""

    reader: Callable[..., Any]
    schema: dict[str, Any]
    about: str
    __is_annotated_types_grouped_metadata__ = True

    def __iter__(self) -> Iterator[object]:
        yield PlainValidator(self.reader)
        yield WithJsonSchema({"description": self.about} | self.schema)

    def told(self, **keywords: object) -> "_Key":
        """With a default as one would write it, or with examples."""
        return replace(self, schema=self.schema | keywords)


def _whole(least: int, most: int, about: str, *, null: bool = False) -> _Key:
    kind = ["integer", "null"] if null else "integer"
    return _Key(read.whole(least, most), {"type": kind, "minimum": least, "maximum": most}, about)


def _choice(choices: Collection[str], about: str) -> _Key:
    return _Key(read.choice(choices), {"enum": list(choices)}, about)


def _flag(about: str) -> _Key:
    return _Key(read.boolean, {"type": "boolean"}, about)


def _path(about: str) -> _Key:
    return _Key(read.text, {"type": ["string", "null"]}, f"{about}, relative to this file")


def _share(about: str) -> _Key:
    return _Key(quantities.parse_share, _AMOUNT, about).told(default="100%")


def _all_or(reader: read.Reader[Any], what: str) -> _Key:
    return _Key(addresses.all_or(reader), _NAMES, f"all, or a list of {what}").told(default="all")


def _first(*names: str) -> ConfigDict:
    """The keys that the page shows before it is asked for more."""
    return ConfigDict(json_schema_extra={"x-first": list(names)})


_PORT = _whole(1, 65535, "UDP port")
_PRIORITY = _whole(0, sacn.MAX_PRIORITY, "Its rank against sACN's priorities")
_UNIVERSE = replace(
    _whole(1, sacn.MAX_UNIVERSE, "sACN universe N, and the Nth Art-Net port-address"),
    reader=addresses.universe,
)
_ZIGZAG = replace(
    _whole(1, MAX_PIXELS, "Row length; every second row runs back", null=True),
    reader=read.row_length(MAX_PIXELS),
)
_MAP = _path("A WLED ledmap, a CSV grid or an xLights model").told(**{"x-upload": "maps"})
_DEVICES = "/dev/spidev0.0", "/dev/spidev1.0", "virtual"
_START = _choice(CORNERS, "The corner that comes first, seen from the front")
_WIRING = _choice(["rows", "columns"], "Which way the wire runs")
_SERPENTINE = _flag("Every second row or column runs back")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class ArtnetSection(Section):
    port: Annotated[int, _PORT] = artnet.PORT
    universe_1: Annotated[
        int,
        _Key(addresses.port_address, _AMOUNT, "The port-address of universe 1").told(
            default="0:0:0"
        ),
    ] = 0
    merge: Annotated[str, _choice(["htp", "ltp"], "How two Art-Net sources merge")] = "htp"
    priority: Annotated[int, _PRIORITY] = 100
    sync: Annotated[bool, _flag("Hold data for ArtSync, once one has come")] = True


class SacnSection(Section):
    port: Annotated[int, _PORT] = sacn.PORT
    per_address_priority: Annotated[bool, _flag("Obey start code 0xDD")] = True
    sync: Annotated[bool, _flag("Hold data for its sync packet, once one has come")] = True


class DdpSection(Section):
    port: Annotated[int, _PORT] = ddp.PORT
    priority: Annotated[int, _PRIORITY] = 100
    offset: Annotated[int, _whole(0, 2**32 - 1, "The DDP byte that feeds the first channel")] = 0
    sync: Annotated[bool, _flag("Hold data for a push, once one has come")] = True


class InputsSection(Section):
    interfaces: Annotated[tuple[str, ...] | None, _all_or(addresses.interface, "names")] = None
    allow: Annotated[Any, _all_or(addresses.network, "sender networks")] = None
    artnet: ArtnetSection | bool = True
    sacn: SacnSection | bool = True
    ddp: DdpSection | bool = True


class HttpSection(Section):
    listen: Annotated[
        tuple[str, int],
        _Key(addresses.listen, _TEXT, "Address and port of the page and the metrics").told(
            default=f"127.0.0.1:{addresses.HTTP_PORT}"
        ),
    ] = ("127.0.0.1", addresses.HTTP_PORT)
    token_file: Annotated[str | None, _path("Holds the token that the controls ask for")] = None
    setup: Annotated[bool, _flag("Whoever holds the token may change this file and the shows")] = (
        False
    )


class TriggerSection(Section):
    universe: Annotated[int, _UNIVERSE]
    channel: Annotated[int, _whole(1, SLOTS, "Its level picks the show, and 0 stops it")] = 1
    shows: Annotated[tuple[str, ...], _Key(show_names, _NAMES, "For level 1, level 2 and so on")]


class ShowsSection(Section):
    folder: Annotated[str, _Key(read.text, _TEXT, "Holds NAME.fseq; relative to this file")] = str(
        SHOWS_FOLDER
    )
    idle: Annotated[
        str | None, _Key(show_name, {"type": ["string", "null"]}, "Loops whenever no other plays")
    ] = None
    priority: Annotated[int, _whole(0, sacn.MAX_PRIORITY, "At 0, any console outranks a show")] = 0
    fade: Annotated[
        float,
        _Key(quantities.parse_duration, _AMOUNT, "Into, between and out of shows").told(
            default="1s"
        ),
    ] = 1.0
    trigger: TriggerSection | None = None
    first_channel: Annotated[
        dict[str, int] | None,
        _Key(
            first_channels,
            {"type": ["object", "null"]},
            "This node's, in a file; as {carol: 12825}",
        ),
    ] = None


class MasterSection(Section):
    universe: Annotated[int, _UNIVERSE]
    channel: Annotated[int, _whole(1, SLOTS, "The dimmer's channel")] = 1


class LossSection(Section):
    hold: Annotated[
        float, _Key(read.hold, _AMOUNT, "forever, or a time such as 10s").told(default="forever")
    ] = inf
    fade: Annotated[
        float,
        _Key(quantities.parse_duration, _AMOUNT, "How long the fade takes").told(default="1s"),
    ] = 1.0
    to: Annotated[
        tuple[int, int, int],
        _Key(quantities.parse_color, _TEXT, "The colour that it ends on").told(default="#000000"),
    ] = (0, 0, 0)


class PanelsSection(Section):
    columns: Annotated[int, _whole(1, MAX_PIXELS, "Panels across")] = 1
    rows: Annotated[int, _whole(1, MAX_PIXELS, "Panels down")] = 1
    start: Annotated[str, _START] = "top-left"
    wiring: Annotated[str, _WIRING] = "rows"
    serpentine: Annotated[bool, _SERPENTINE] = False


class MatrixSection(Section):
    columns: Annotated[int, _whole(1, MAX_PIXELS, "Pixels across one panel")]
    rows: Annotated[int, _whole(1, MAX_PIXELS, "Pixels down one panel")]
    start: Annotated[str, _START] = "top-left"
    wiring: Annotated[str, _WIRING] = "rows"
    serpentine: Annotated[bool, _SERPENTINE] = True
    panels: PanelsSection = Field(default_factory=PanelsSection)


class EntrySection(Section):
    model_config = _first("universe", "channel", "pixels", "format", "reverse", "matrix", "map")

    universe: Annotated[int, _UNIVERSE]
    channel: Annotated[int, _whole(1, SLOTS, "The first channel")] = 1
    first_pixel: Annotated[int | None, _whole(1, MAX_PIXELS, "Where it starts on the chain")] = None
    pixels: Annotated[int | None, _whole(1, MAX_PIXELS, "How many physical pixels")] = None
    format: Annotated[
        Format,
        _Key(read.pixel_format, {"enum": list(read.FORMATS)}, "A pixel's channels").told(
            default="rgb"
        ),
    ] = Format()
    channels_per_universe: Annotated[
        int | None, _whole(1, SLOTS, "The last channel used in each universe")
    ] = None
    group: Annotated[int, _whole(1, MAX_PIXELS, "Pixels that share one set of channels")] = 1
    spacing: Annotated[int, _whole(0, MAX_PIXELS, "Dark pixels after each group")] = 0
    zigzag: Annotated[int | None, _ZIGZAG] = None
    reverse: Annotated[bool, _flag("Run from the far end")] = False
    rotate: Annotated[
        int, _whole(-MAX_PIXELS, MAX_PIXELS, "How many pixels along a ring its first place lands")
    ] = 0
    matrix: MatrixSection | None = None
    map: Annotated[str | None, _MAP] = None
    map_from: Annotated[
        int | None, _whole(1, MAX_CELLS, "The map's pixel that is this entry's first", null=True)
    ] = None
    color_order: Annotated[
        str | None, _Key(read.color_order, _ORDERS, "On the wire, if not the chain's")
    ] = None
    brightness: Annotated[float, _share("Times the chain's")] = 1.0


class ChainSection(Section):
    model_config = _first(
        "name", "device", "chip", "pixels", "color_order", "brightness", "power_limit", "patch"
    )

    name: Annotated[str | None, _Key(read.name, _TEXT, "In metrics, logs and the page")] = None
    device: Annotated[
        str, _Key(read.device, _TEXT, "As /dev/spidev0.0, or virtual").told(examples=list(_DEVICES))
    ]
    chip: Annotated[str, _Key(read.chip, {"enum": list(CHIPS)}, "The LED chip")]
    pixels: Annotated[int, _whole(1, MAX_PIXELS, "How many pixels are on the wire")]
    clock: Annotated[
        float | None, _Key(quantities.parse_clock, _AMOUNT, "As 4MHz; clocked chips only")
    ] = None
    fps: Annotated[float | None, _Key(read.fps, _AMOUNT, "Frames a second, or max")] = None
    timing: Annotated[
        str, _choice(["fixed", "follow"], "follow writes each complete frame at once")
    ] = "fixed"
    color_order: Annotated[
        str | None, _Key(read.color_order, _ORDERS, "On the wire, if not the chip's")
    ] = None
    max_current: Annotated[
        tuple[float, ...] | None, _Key(read.max_current, _NAMES, "For each colour, as 5.2mA")
    ] = None
    brightness: Annotated[float, _share("Scales light, after the curve")] = 1.0
    gamma: Annotated[float, _Key(Quantity(0.1, 10), {"type": "number"}, "The curve's exponent")] = (
        1.0
    )
    white_point: Annotated[
        tuple[float, ...],
        _Key(
            read.white_point,
            {"type": "array", "minItems": 3, "maxItems": 3},
            "Scales red, green and blue",
        ).told(default=["100%"] * 3),
    ] = (1.0, 1.0, 1.0)
    white: Annotated[
        str,
        _choice(["none", "from-rgb"], "What lights an RGBW chip's white, for entries with no W"),
    ] = "none"
    dimming: Annotated[str, _choice(["pwm", "hd"], "hd picks each pixel's current too")] = "pwm"
    light_per_code: Annotated[
        tuple[tuple[int, float], ...] | None,
        _Key(read.light_per_code, {"type": ["object", "null"]}, "Measured, as {3: 15%, 15: 53%}"),
    ] = None
    dither: Annotated[bool, _flag("Carry the rounding error over time")] = False
    interpolate: Annotated[bool, _flag("Blend between console frames")] = False
    power_limit: Annotated[
        float | None,
        _Key(quantities.parse_supply, {"type": ["string", "null"]}, "What the supply gives, as 4A"),
    ] = None
    master: MasterSection | None = None
    on_loss: LossSection = Field(default_factory=LossSection)
    on_stop: Annotated[str, _choice(["blank", "hold"], "When ledd stops")] = "blank"
    patch: list[EntrySection] = Field(
        default_factory=lambda: [EntrySection.model_construct(**DEFAULT_ENTRY)],
        json_schema_extra={"default": [DEFAULT_ENTRY]},
    )


class ConfigFile(Section):
    version: Annotated[int, _Key(read.version, {"const": 1}, "Of this format")] = 1
    name: Annotated[str | None, _Key(read.name, _TEXT, "What consoles show")] = None
    inputs: InputsSection = Field(default_factory=InputsSection)
    http: HttpSection = Field(default_factory=HttpSection)
    shows: ShowsSection = Field(default_factory=ShowsSection)
    chains: list[ChainSection]


class _AsWritten(GenerateJsonSchema):
    """Without titles. A default here is a value as read, which only a plain one is written as."""

    def default_schema(self, schema: Any) -> Any:
        inner, default = self.generate_inner(schema["schema"]), schema.get("default")
        return {"default": default, **inner} if isinstance(default, int | float | str) else inner

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    schema = ConfigFile.model_json_schema(schema_generator=_AsWritten)
    return {"$schema": _AsWritten.schema_dialect} | schema | {"title": "ledd config"}
