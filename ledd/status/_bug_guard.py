"""A bug in one check must not cost the status, the metrics or the other checks."""

import logging
from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")

_told: set[tuple[object, type[Exception]]] = set()

log = logging.getLogger(__name__)


def guarded(check: Callable[[], Iterable[T]]) -> list[T] | None:
    """None if it fails. The log hears of each kind of failure once, as checks run all night."""
    try:
        return list(check())
    except Exception as error:
        if (kind := (getattr(check, "func", None), type(error))) not in _told:
            _told.add(kind)
            log.exception("a bug has stopped a part of the diagnosis")
        return None
