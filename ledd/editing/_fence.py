"""A config that comes over HTTP may name no file outside its folder that it did not name before."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from posixpath import normpath

from ledd.config import ConfigError, Settings, decode, parse_bytes
from ledd.editing._store import Store
from ledd.host import Machine


def read_fenced(data: bytes, store: Store, running: Settings) -> Settings:
    """Raises ConfigError. A file that is refused is not opened."""
    named_before = cache(lambda: _named_before(store, running))

    def fence(name: str, path: Path) -> str | None:
        if normpath(path).startswith("/dev/") if name == "device" else store.holds(path):
            return None
        if (name, path) in named_before():  # by the same key, or a token could be read as a map
            return None
        place = "/dev" if name == "device" else os.path.realpath(store.path.parent)
        return f"{path} is outside {place}; over HTTP, only what is in there can be named anew"

    return parse_bytes(data, store.path, Machine().name, fence)


def _named_before(store: Store, running: Settings) -> set[tuple[str, Path]]:
    texts, named = {running.text}, set()
    with suppress(OSError, ValueError):
        texts.add(decode(store.read()))
    with suppress(OSError, ValueError, IndexError):  # so that a save can be undone
        texts.add(decode(store.version(store.versions()[0].number)))

    def note(name: str, file: Path) -> str:
        named.add((name, file))
        return "is not to be read"

    for text in texts:
        with suppress(ConfigError):
            parse_bytes(text.encode(), store.path, fence=note)
    return named
