"""All that the page shows of a config that is not saved yet."""

from collections.abc import Iterator
from contextlib import suppress
from difflib import unified_diff
from ipaddress import ip_address
from typing import Any

from ledd.config import (
    ChainSettings,
    ConfigError,
    Problem,
    Settings,
    Tree,
    decode,
    is_guessed,
    tidy,
)
from ledd.editing._fence import read_fenced
from ledd.editing._store import Store
from ledd.export import sheet_rows
from ledd.host import Machine, cannot_carry
from ledd.patch import Entry

_MAX_PROBLEMS = 100
_MAX_DRAWN = 65_536  # places, in all
_GUESSED = (
    "The file is not in UTF-8, and will be saved in it as if it were Windows-1252. If its letters"
    " look wrong in the text, convert it first."
)


def review(text: str, store: Store, running: Settings) -> dict[str, Any]:
    """Raises OSError or ValueError if the saved file cannot be read."""
    data = store.read()
    saved, drafted = tidy(decode(data)), tidy(text)
    found: dict[str, Any] = {
        "text": text,
        "diff": list(unified_diff(saved.splitlines(), drafted.splitlines(), n=1))[2:],
        "file_is_running": saved == running.text,
        "read_only": store.why_read_only(),
        "document": None,
        "errors": [],
        "warnings": [],
        "chains": [],
        "risks": [],
    }
    with suppress(ConfigError):
        found["document"] = Tree(drafted).value() or {}
    try:
        settings = read_fenced(text.encode(), store, running)
    except ConfigError as error:
        return found | {"errors": _told(error.problems, store)}
    drawn = sum(e.size + e.pixels for c in settings.chains for e in c.patch.entries if e.laid_out)
    return found | {
        "warnings": _told([*settings.doubts, *cannot_carry(Machine(), settings.chains)], store),
        "chains": [_chain(settings, each, drawn <= 2 * _MAX_DRAWN) for each in settings.chains],
        "risks": [*_cuts_off(running, settings), *[_GUESSED] * is_guessed(data)],
        "port": settings.http.port if settings.http.port != running.http.port else None,
    }


def _told(problems: list[Problem], store: Store) -> list[dict[str, Any]]:
    return [
        {
            "key": problem.key,
            "line": problem.line if problem.file == str(store.path) else None,
            "message": problem.message if problem.file == str(store.path) else str(problem),
        }
        for problem in problems[:_MAX_PROBLEMS]
    ]


def _chain(settings: Settings, chain: ChainSettings, draw: bool) -> dict[str, Any]:
    return {
        "amperes": chain.worst_case_amperes,
        "power_limit": chain.light.power_limit,
        "fps": chain.rate,
        "max_fps": chain.strip.max_rate,
        "sheet": [vars(row) for row in sheet_rows(chain, settings.inputs.rules.numbering)],
        "layouts": [_layout(e) if draw and e.laid_out else None for e in chain.patch.entries],
    }


def _layout(entry: Entry) -> dict[str, Any]:
    return {
        "first_pixel": entry.first_pixel,
        "columns": entry.columns,
        "size": entry.size,
        "places": entry.places.tolist(),
        "spaced": entry.spaced.nonzero()[0].tolist(),
    }


def _cuts_off(running: Settings, new: Settings) -> Iterator[str]:
    before, after = running.http, new.http
    if (after.host, after.port) != (before.host, before.port):
        if ip_address(after.host).is_loopback:
            yield f"The page will be at {after.url}/, which no other device can reach."
        else:
            where = "" if ip_address(after.host).is_unspecified else f" of {after.host} alone"
            yield f"The page will be on port {after.port}{where}."
    if after.token_file != before.token_file:
        yield "The token will change, so each phone must be paired again with `ledd pair`."
    if not after.setup:
        yield "The settings will be locked. Only a terminal on the node can open them again."
    if new.inputs.interfaces != running.inputs.interfaces:
        names = ", ".join(new.inputs.interfaces or ["every interface"])
        yield f"Consoles will be heard on {names}{' alone' * bool(new.inputs.interfaces)}."
