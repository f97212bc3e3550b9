"""What the datasheets say of each chip. Currents are in amperes, for one colour of one pixel."""

from bisect import bisect_right
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Clocked:
    """Data and clock. Each pixel's word carries a 5-bit current code."""

    max_hz: float
    clean_hz: float | None = None  # where the sheet's pulse widths allow less than its headline
    codes_flicker: bool = False  # the code is a slow PWM, not a current


@dataclass(frozen=True)
class SingleWire:
    """Data alone. Each bit is four SPI bits that end low, so a gap between bytes does no harm."""

    one: int
    reset_bytes: int  # of low line after a frame
    zero: int = 0b1000
    gain_word: bool = False  # 16 bits after the last pixel set the whole chain's current
    hz: float = 3.25e6  # every Pi's divider makes 3.205 to 3.247 MHz of this


@dataclass(frozen=True)
class Chip:
    name: str
    wire: Clocked | SingleWire
    order: str  # of the colours on the wire
    currents: tuple[float, ...]  # at full duty, by code
    ceiling: int  # the highest code that the maker allows for heat
    idle: float  # of a whole pixel
    own_gamma: bool = False

    def code_for(self, amperes: float) -> int:
        """The highest code that draws no more; -1 if there is none."""
        return bisect_right(self.currents, amperes + 1e-9) - 1


def _five_bit(full: float) -> tuple[float, ...]:
    return tuple(full * code / 31 for code in range(32))


_SK9816 = Chip(
    "sk9816",
    SingleWire(one=0b1110, reset_bytes=40, gain_word=True),  # reset: over 80 us
    "rgb",
    tuple(1.75e-3 + 1.15e-3 * gain for gain in range(16)),
    ceiling=15,
    idle=2.5e-3,
    own_gamma=True,
)
# The WS2812B and SK6812 sheets give no dependable currents; 20 mA and 1 mA are the usual budget.
_SK6812 = Chip("sk6812", SingleWire(one=0b1100, reset_bytes=40), "grb", (20e-3,), 0, 1e-3)

CHIPS = {
    chip.name: chip
    for chip in (
        # Its clock must stay high, and low, for over 30 ns.
        Chip("sk9822", Clocked(30e6, clean_hz=16.6e6), "bgr", _five_bit(20e-3), 31, 1e-3),
        Chip("sk9822-ec20", Clocked(30e6), "grb", _five_bit(18e-3), 9, 1e-3),
        # Its frame table says BGR; a note below the table says GRB.
        Chip("sk9822-a-ec3227", Clocked(30e6), "bgr", _five_bit(17e-3), 31, 1e-6),
        Chip("ys-sk9822", Clocked(15e6), "rbg", _five_bit(18e-3), 21, 1e-3),
        # Strips of it are reported to fail at 24 MHz. Its currents are taken to be the SK9822's.
        Chip("apa102", Clocked(20e6, codes_flicker=True), "bgr", _five_bit(20e-3), 31, 1e-3),
        _SK9816,
        replace(_SK9816, name="sk9816-ec20", ceiling=3),
        # Newer batches need a reset of over 280 us.
        Chip("ws2812b", SingleWire(one=0b1110, reset_bytes=124), "grb", (20e-3,), 0, 1e-3),
        _SK6812,
        replace(_SK6812, name="sk6812-rgbw", order="grbw"),
    )
}
