"""Numbers and units as people type them. Each reader raises ValueError with the remedy."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from unicodedata import normalize

from ledd.config._problems import quoted

_NUMBER = re.compile(r"([+-]?[0-9.,][0-9.,_' ]*(?:e[+-]?[0-9]{1,3})?) *([^0-9]*)")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,_' ])[0-9]{3}(\1[0-9]{3})*")
_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?")


def word(value: object) -> str:
    """In lower case, with plain letters, digits and spaces. Empty for a list or a mapping."""
    return " ".join(normalize("NFKC", value).lower().split()) if isinstance(value, str) else ""


@dataclass(frozen=True)
class Quantity:
    example: str
    least: float
    most: float
    units: Mapping[str, float] = field(default_factory=lambda: {"": 1})  # "" if none is needed
    whole: bool = False
    bare_from: float | None = None  # a number this large is plainly in the base unit

    def __call__(self, value: object) -> float:
        text = word(value)
        found = _NUMBER.fullmatch(text) if len(text) < 40 else None
        readings = self._readings(found[1].strip()) if found else []
        if not found or not readings:
            raise ValueError(f"{quoted(value)} is not a number; write it as {self.example}")
        scale = self._scale(found[2], readings, value)
        numbers = {float(f"{reading * scale:.12g}") for reading in readings}
        fitting = {number for number in numbers if self.least <= number <= self.most}
        if not fitting:
            limits = f"{self._show(self.least)} to {self._show(self.most)}"
            raise ValueError(f"{quoted(value)} is outside the limits, {limits}")
        if self.whole and not (fitting := {number for number in fitting if number.is_integer()}):
            raise ValueError(f"{quoted(value)} is not a whole number")
        if len(fitting) > 1:
            low, high = (f"{reading:g}" for reading in sorted(readings))
            raise ValueError(f"{quoted(value)} could be {low} or {high}; write the one you mean")
        return fitting.pop()

    def _readings(self, digits: str) -> list[float]:
        """`1,200` can be read two ways; the limits usually leave one."""
        readings = []
        if _DECIMAL.fullmatch(decimal := digits.replace(",", ".").replace("_", "")):
            readings.append(float(decimal))
        grouped = _THOUSANDS.fullmatch(digits)
        if grouped and (grouped[1] != "." or self.whole or not readings):
            readings.append(float(digits.replace(grouped[1], "")))
        return readings

    def _scale(self, unit: str, readings: list[float], value: object) -> float:
        units = {name.lower(): scale for name, scale in self.units.items()}
        if unit in units:
            return units[unit]
        if not unit and (max(readings) == 0 or max(readings) >= (self.bare_from or float("inf"))):
            return 1
        named = [name for name in self.units if name][:2]
        if not unit:
            choices = " or ".join(f"{value}{name}" for name in named)
            raise ValueError(f"{quoted(value)} has no unit; did you mean {choices}?")
        advice = f"use {' or '.join(named)}" if named else "leave it out"
        raise ValueError(f"{quoted(value)} has an unknown unit; {advice}, as in {self.example}")

    def _show(self, number: float) -> str:
        if "" in self.units:
            return f"{number:.10g}"
        units = sorted(list(self.units.items())[:2], key=lambda unit: -unit[1])
        name, scale = next((unit for unit in units if number >= unit[1]), units[-1])
        return f"{number / scale:g}{name}"


_SECONDS = {
    "s": 1, "ms": 1e-3, "min": 60, "h": 3600, "sec": 1, "second": 1, "seconds": 1,
    "minute": 60, "minutes": 60, "hour": 3600, "hours": 3600,
}  # fmt: skip

parse_clock = Quantity("4MHz", 1e4, 1e9, {"MHz": 1e6, "kHz": 1e3, "Hz": 1}, bare_from=1e5)
parse_duration = Quantity("1.5s", 0, 86400, _SECONDS)
parse_rate = Quantity("60", 1, 100_000, {"": 1, "fps": 1, "Hz": 1})
parse_supply = Quantity("4A", 1e-3, 1000, {"A": 1, "mA": 1e-3})
parse_led_current = Quantity("5.2mA", 1e-4, 0.1, {"mA": 1e-3, "A": 1})
_percent = Quantity("50%", 0, 1, {"%": 0.01})


def parse_share(value: object) -> float:
    """A percentage, or a fraction written with its point."""
    if isinstance(value, str) and re.fullmatch(r"0?[.,][0-9]+|1[.,]0+", value):
        return float(value.replace(",", "."))
    return _percent(value)


def parse_color(value: object) -> tuple[int, int, int]:
    digits = re.fullmatch(r"#?([0-9a-f]{6})|#([0-9a-f]{3})", word(value))
    if not digits:
        raise ValueError(f'{quoted(value)} is not a colour; write it as "#ff8000"')
    red, green, blue = bytes.fromhex(digits[1] or "".join(2 * digit for digit in digits[2]))
    return red, green, blue
