"""Keeps glibc's heap from growing through a night of shows and reloads. Others have no need."""

import ctypes

_libc = ctypes.CDLL(None)
_M_ARENA_MAX = -8


def share_heap() -> None:
    """Or each thread gets one of its own, which stays as large as its largest job has made it."""
    if hasattr(_libc, "malloc_trim"):
        _libc.mallopt(_M_ARENA_MAX, 1)


def trim_heap() -> None:
    """Gives the free pages in its middle back to the system."""
    if hasattr(_libc, "malloc_trim"):
        _libc.malloc_trim(0)
