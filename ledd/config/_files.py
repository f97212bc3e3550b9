"""Text from a file, however an editor or a spreadsheet saved it."""

import codecs
import os
import re
from pathlib import Path

from ledd.maps import Warn

MAX_CONFIG_BYTES = 256 * 1024
MAX_MAP_BYTES = 4 * 1024 * 1024

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins as UTF-16's does
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = re.compile("[\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]|\x1a\\s*\\Z")  # and DOS's end of file


def _unheard(line: int, message: str) -> None:
    """For a caller that takes no warnings."""


def read(path: Path, limit: int, warn: Warn = _unheard) -> str:
    """With plain spaces and line ends. Raises ValueError with the reason."""
    try:
        # Opened without blocking, as a named pipe with no writer would never answer.
        with os.fdopen(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
            os.set_blocking(file.fileno(), True)
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    return text_of(data, limit, warn)


def text_of(data: bytes, limit: int, warn: Warn = _unheard) -> str:
    if len(data) > limit:
        raise ValueError(f"is larger than the limit of {limit // 1024} KiB")
    return tidy(decode(data, warn))


def read_token(path: Path) -> str:
    """Raises ValueError with the reason."""
    token = read(path, 1024).strip()
    if not (token and token.isascii() and token.isprintable()):
        raise ValueError("must hold the token alone, on one line of ASCII")
    return token


def tidy(text: str) -> str:
    text = re.sub("\r+\n?", lambda end: "\n" * (1 if "\n" in end[0] else len(end[0])), text)
    return _INVISIBLE.sub("", _SPACES.sub(" ", text))


def decode(data: bytes, warn: Warn = _unheard) -> str:
    """Raises ValueError with the reason."""
    encoding = _wide_encoding(data)
    try:
        return data.decode(encoding) if encoding else _decode_unmarked(data, warn)
    except UnicodeDecodeError:
        message = "is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8"
        raise ValueError(message) from None


def is_guessed(data: bytes) -> bool:
    """Whether `decode` must guess at a code page."""
    return not _wide_encoding(data) and data.decode(errors="ignore").encode() != data


def _wide_encoding(data: bytes) -> str | None:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and b"\0" in data[:2]:  # UTF-16 with no mark
        return "utf-16-le" if data[0] else "utf-16-be"
    return marked


def _decode_unmarked(data: bytes, warn: Warn) -> str:
    """Line by line, as a file that two editors have worked on can be in both."""
    lines, guessed = [], []
    for number, line in enumerate(data.splitlines(keepends=True), 1):
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            lines.append(line.decode("cp1252"))
            if not lines[-1].partition("#")[0].replace("\xa0", "").isascii():
                guessed.append(number)
    if guessed:
        warn(guessed[0], "read as Windows-1252; if the letters look wrong, save the file as UTF-8")
    return "".join(lines)
