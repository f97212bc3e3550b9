"""A show's name is its file's, less the suffix. It is the same show in any letter case."""

from unicodedata import normalize

from ledd.config._readers import text, whole
from ledd.text import quoted

SHOW_SUFFIX = ".fseq"
_MAX_NAME = 200  # bytes; a file's name may have 255


def show_name(value: object) -> str:
    """Raises ValueError with the remedy."""
    name = text(value)
    if name.lower().endswith(SHOW_SUFFIX):
        name = name[: -len(SHOW_SUFFIX)]
    if name[:1] in ("", ".") or name != name.strip() or "/" in name or "\\" in name:
        form = "leave out any slash, a dot at its start, and spaces at its ends"
        raise ValueError(f"{quoted(value)} is not a show's name; {form}")
    if len(name.encode()) > _MAX_NAME:
        raise ValueError(f"{quoted(value)} is longer than the limit of {_MAX_NAME} bytes")
    return name


def show_key(name: str) -> str:
    return normalize("NFC", name).lower()


def show_names(value: object) -> tuple[str, ...]:
    names = tuple(map(show_name, value if isinstance(value, list) else [value]))
    if not 0 < len(names) <= 255:
        raise ValueError("list a show for each level from 1, and at most 255")
    return names


def first_channels(value: object) -> dict[str, int]:
    if not isinstance(value, dict):
        raise ValueError("takes shows and their channels, as {SHOW: CHANNEL, ...}")
    read = whole(1, 2**24)  # a sparse range's start has 24 bits
    return {show_key(show_name(name)): read(channel) for name, channel in value.items()}
