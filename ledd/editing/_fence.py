"""A config that comes over HTTP may name no file outside its folder that it did not name before."""

import os
from contextlib import suppress
from pathlib import Path
from posixpath import normpath

from ledd.config import ConfigError, Settings, decode, parse_bytes
from ledd.editing._store import Store
from ledd.host import Machine


def read_fenced(data: bytes, store: Store, running: Settings) -> Settings:
    """Raises ConfigError. A file that is refused is not opened."""
    earlier = {running.text}
    with suppress(OSError, ValueError):
        earlier.add(decode(store.read()))
    with suppress(OSError, ValueError, IndexError):  # so that a save can be undone
        earlier.add(decode(store.version(store.versions()[0].number)))

    named: set[tuple[str, Path]] = set()

    def fence(name: str, path: Path) -> str | None:
        if normpath(path).startswith("/dev/") if name == "device" else store.holds(path):
            return None
        while earlier:
            named.update(_named_in(earlier.pop(), store.path))
        if (name, path) in named:  # by the same key, or a token could be read as a map
            return None
        place = "/dev" if name == "device" else os.path.realpath(store.path.parent)
        return f"{path} is outside {place}; over HTTP, only what is in there can be named anew"

    return parse_bytes(data, store.path, Machine().name, fence)


def _named_in(text: str, path: Path) -> set[tuple[str, Path]]:
    named = set()

    def note(name: str, file: Path) -> str:
        named.add((name, file))
        return "is not to be read"

    with suppress(ConfigError):
        parse_bytes(text.encode(), path, fence=note)
    return named
