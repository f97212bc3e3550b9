"""Where frames go. Every method blocks as the hardware would, and fails with OSError."""

import errno
import fcntl
import time
from typing import Any, Protocol

from ledd import _host
from ledd.chips import SingleWire, Strip
from ledd.config import ChainSettings
from ledd.output._bus import BusBusy


class Device(Protocol):
    def open(self) -> None: ...

    def set_up(self, strip: Strip) -> None: ...

    def write(self, frame: bytes) -> None: ...

    def close(self) -> None: ...

    def explain(self, error: OSError) -> str: ...


def make_device(chain: ChainSettings) -> Device:
    return SpiDevice(chain.device, *chain.spi) if chain.spi else VirtualDevice()


class VirtualDevice:
    """Takes as long as the wire would. The status decodes what it was given, as for a real one."""

    def __init__(self) -> None:
        self._seconds_a_byte = 0.0

    def open(self) -> None:
        pass

    def set_up(self, strip: Strip) -> None:
        self._seconds_a_byte = 8 / strip.clock_hz

    def write(self, frame: bytes) -> None:
        time.sleep(len(frame) * self._seconds_a_byte)

    def close(self) -> None:
        pass

    def explain(self, error: OSError) -> str:
        return str(error)


class SpiDevice:
    def __init__(self, path: str, bus: int, chip_select: int) -> None:
        self._path = path
        self._address = bus, chip_select
        self._spi: Any = None

    def open(self) -> None:
        if self._spi:
            return
        import spidev

        spi = spidev.SpiDev()
        try:
            spi.open(*self._address)
            # A ledd in another network namespace cannot see the bus lock, but meets this.
            fcntl.flock(spi.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            spi.close()
            raise (BusBusy(self._path) if isinstance(error, BlockingIOError) else error) from None
        self._spi = spi

    def set_up(self, strip: Strip) -> None:
        """The kernel forgets the clock when the device closes."""
        # spidev would split the frame without a word, and the pause would reset the chain.
        if isinstance(strip.chip.wire, SingleWire) and strip.frame_bytes > _host.spidev_bufsiz():
            raise OSError(errno.EMSGSIZE, "the frame does not fit one transfer")
        self._spi.mode = 0
        self._spi.bits_per_word = 8
        self._spi.max_speed_hz = round(strip.clock_hz)

    def write(self, frame: bytes) -> None:
        self._spi.writebytes2(frame)

    def close(self) -> None:
        spi, self._spi = self._spi, None
        if spi:
            spi.close()

    def explain(self, error: OSError) -> str:
        if isinstance(error, BusBusy):
            return str(error)
        enable = _host.enable_line(self._address[0])
        remedy = {
            errno.ENOENT: f"add {enable} to /boot/firmware/config.txt and reboot",
            errno.EACCES: "add the user to the spi group (sudo usermod -aG spi USER)",
            errno.EPERM: "let the service or container use it (DeviceAllow=, --device)",
            errno.EMSGSIZE: _host.BUFSIZ_REMEDY,
        }.get(error.errno or 0, "run `ledd doctor`, and look in dmesg")
        return f"{self._path}: {error.strerror or error}; {remedy}"
