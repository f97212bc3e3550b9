"""Sets and removes values in a config's text, and leaves the rest of it as it was."""

import re
from collections.abc import Iterable
from contextlib import suppress
from difflib import SequenceMatcher
from typing import NamedTuple

from ledd.config import DEFAULT_ENTRY, ConfigError, Key, Tree, Value, tidy
from ledd.editing._splices import step_towards

_MAX_STEPS = 64
_MAX_DEPTH = 8  # of a key, or of a value
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


class Edit(NamedTuple):
    key: Key  # the place after a list's last item appends
    value: Value  # None removes it


def read_edits(given: object) -> list[Edit]:
    """From JSON's [[key, value], ...]. Raises ValueError."""
    edits = []
    for each in given if isinstance(given, list) else [None]:
        match each:
            case [[*key], value] if 0 < len(key) <= _MAX_DEPTH:
                parts = (part if type(part) is int else str(part).lower() for part in key)
                edits.append(Edit(tuple(parts), _as_read(value, _MAX_DEPTH)))
            case _:
                raise ValueError("edits: send a list of [key, value], where a key is a list")
    return edits


def _as_read(value: object, depth: int) -> Value:
    """As the file's reader would give it back."""
    if not depth:
        raise ValueError("edits: a value is nested too deeply")
    if isinstance(value, dict):
        return {name.strip().lower(): _as_read(of, depth - 1) for name, of in value.items()}
    if isinstance(value, list):
        return [_as_read(item, depth - 1) for item in value]
    if isinstance(value, bool):
        return str(value).lower()
    return None if value is None else str(value).strip()


def edit(text: str, edits: Iterable[Edit]) -> str:
    """Raises ConfigError if the text is not YAML, and ValueError if it cannot be changed so."""
    before = tree = Tree(tidy(text))
    wanted = before.value()
    for key, value in edits:
        wanted = _with(wanted, key, value)
    with suppress(ConfigError):
        for _ in range(_MAX_STEPS):
            if tree.value() == wanted:
                result = _as_it_was(text, before.text, tree.text)
                if Tree(tidy(result)).value() == wanted:
                    return result
                break
            tree = Tree(step_towards(tree, wanted))
    raise ValueError("the file is written in a way that this would disturb; change it as text")


def _with(parent: Value, key: Key, value: Value) -> Value:
    if not key:
        return value
    name, rest = key[0], key[1:]
    if isinstance(name, int):
        # Where a list may stand, so may a lone item.
        items: list[Value] = [] if parent is None else [parent]
        items = parent if isinstance(parent, list) else items
        if not 0 <= name <= len(items):
            raise ValueError(f"edits: there is no item {name}")
        item = _with(items[name] if name < len(items) else None, rest, value)
        items[name : name + 1] = [] if item is None else [item]
        return items
    if value is None and not isinstance(parent, dict):
        return parent
    pairs = parent if isinstance(parent, dict) else {}
    old = pairs.get(name)
    if old is None and rest and name == "patch":
        old = _as_read([DEFAULT_ENTRY], _MAX_DEPTH)
    pairs[name] = _with(old, rest, value)
    if value is None and pairs[name] in (None, {}):
        del pairs[name]
    return pairs


def _as_it_was(raw: str, before: str, after: str) -> str:
    """The reader tidies line ends, spaces and quotes. Lines that stay get their own back."""
    lines: list[str] = _LINE.findall(raw)
    ends = (line[len(line.rstrip("\r\n")) :] for line in lines)
    end = next(ends, "") or "\n"
    old, new = (re.findall(r".*\n|.+", text) for text in (before, after))
    result: list[str] = []
    for verb, start, stop, new_start, new_stop in SequenceMatcher(None, old, new).get_opcodes():
        changed = (line.replace("\n", end) for line in new[new_start:new_stop])
        result += lines[start:stop] if verb == "equal" else changed
    mark = "\ufeff" * raw.startswith("\ufeff")
    return mark + "".join(result).removeprefix(mark)
