"""A value as a person would write it in YAML."""

import re

from ledd.config import Value

_PLAIN = re.compile(r"(?!null$)-?[\w/.%+][\w/.%+ -]*", re.I)
_STRAIGHTENED = "“”„‘’"  # noqa: RUF001 - the reader would take these for quotes


def inline(value: Value) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(name)}: {inline(of)}" for name, of in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if value is None:
        return "null"
    return value if _PLAIN.fullmatch(value) else '"' + "".join(map(_escaped, value)) + '"'


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    if character.isprintable() and character not in _STRAIGHTENED:
        return character
    return f"\\U{ord(character):08x}"


def is_block(value: Value) -> bool:
    """Whether it takes lines of its own."""
    items = value if isinstance(value, list) else [value]
    return any(item and isinstance(item, dict) for item in items)


def block(value: Value, column: int) -> str:
    """To stand where the line has already reached this column."""
    if not is_block(value):
        return inline(value)
    if isinstance(value, list):
        parts = [f"- {block(item, column + 2)}" for item in value]
    else:
        assert isinstance(value, dict)
        parts = [
            f"{inline(name)}:{new_line(column + 2) if is_block(of) else ' '}{block(of, column + 2)}"
            for name, of in value.items()
        ]
    return new_line(column).join(parts)


def new_line(column: int) -> str:
    return "\n" + " " * column
