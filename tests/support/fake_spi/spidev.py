"""Stands in for the spidev package when this folder is on PYTHONPATH.

The files in $FAKE_SPI steer bus N: while N.missing, N.denied, N.broken, N.stalled, N.hung or
N.bug exists, it is so. Each write is appended to N.frames, unless a file `unrecorded` exists.
"""

import errno
import os
import struct
import time

FOLDER = os.environ["FAKE_SPI"]


class SpiDev:
    def __init__(self):
        self._file = None
        self._recorded = not os.access(f"{FOLDER}/unrecorded", os.F_OK)

    def _is(self, state):
        return os.access(f"{FOLDER}/{self._bus}.{state}", os.F_OK)

    def _fail_if(self, state, code):
        if self._is(state):
            raise OSError(code, os.strerror(code))

    def open(self, bus, chip_select):
        self._bus = bus
        self._fail_if("missing", errno.ENOENT)
        self._fail_if("denied", errno.EACCES)
        self._file = os.open(f"{FOLDER}/{bus}.frames", os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        self.max_speed_hz = 125_000_000  # as the kernel has it after an open

    def fileno(self):
        return self._file

    def writebytes2(self, frame):
        self._fail_if("broken", errno.ESHUTDOWN)
        if self._is("bug"):
            raise RuntimeError("a bug in the writer")
        if self._recorded:
            head = struct.pack("dII", time.monotonic(), self.max_speed_hz, len(frame))
            os.write(self._file, head + frame)
        time.sleep(8 * len(frame) / self.max_speed_hz + 0.1 * self._is("stalled"))
        while self._is("hung"):
            time.sleep(0.01)

    def close(self):
        if self._file is not None:
            os.close(self._file)
