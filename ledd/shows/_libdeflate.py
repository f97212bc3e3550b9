"""Whole zlib streams by libdeflate, which takes half of zlib's time. ledd works without it too.

Its package on PyPI does not install on a 32-bit Pi, so this calls the system's library.
"""

import ctypes
from ctypes import c_char_p, c_size_t, c_void_p

_library: ctypes.CDLL | None
try:
    _library = ctypes.CDLL("libdeflate.so.0")
except OSError:
    _library = None
else:
    _library.libdeflate_alloc_decompressor.restype = c_void_p
    _library.libdeflate_free_decompressor.argtypes = [c_void_p]
    # Its state; the input and its size; the output and its size; NULL, to ask for just that size.
    _arguments = c_void_p, c_char_p, c_size_t, c_char_p, c_size_t, c_void_p
    _library.libdeflate_zlib_decompress.argtypes = _arguments


def inflate(stored: bytes, size: int) -> bytes | None:
    """None unless it is a sound stream of just this size, and the library is there."""
    if _library is None or not (state := _library.libdeflate_alloc_decompressor()):
        return None
    try:
        data = ctypes.create_string_buffer(size)
        failed = _library.libdeflate_zlib_decompress(state, stored, len(stored), data, size, None)
    finally:
        _library.libdeflate_free_decompressor(state)
    return None if failed else data.raw
