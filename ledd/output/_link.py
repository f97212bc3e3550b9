"""A device that may come and go: it is tried again each second, and the log hears of it once."""

import logging
import time
from contextlib import suppress
from math import inf

from ledd.chips import Strip
from ledd.output._bus import BusBusy
from ledd.output._devices import Device

_RETRY = 1.0  # s

log = logging.getLogger(__name__)


class Link:
    def __init__(self, device: Device) -> None:
        self.fault: str | None = None  # with its remedy
        self._device = device
        self._strip: Strip | None = None  # what the open device is set up for
        self._retry_at = -inf

    def claim(self) -> None:
        """Raises BusBusy if another program has the device. Other faults wait for a write."""
        try:
            self._device.open()
        except BusBusy:
            raise
        except OSError:
            pass

    def write(self, frame: bytes, strip: Strip, name: str) -> bool:
        if self.fault and time.monotonic() < self._retry_at:
            return False
        try:
            if strip is not self._strip:
                self._device.open()
                self._device.set_up(strip)
                self._strip = strip
            self._device.write(frame)
        except OSError as error:
            self.close()
            self._retry_at = time.monotonic() + _RETRY
            if (fault := self._device.explain(error)) != self.fault:
                self.fault = fault
                log.error("chain %s is down: %s. Trying again each second", name, fault)
            return False
        if self.fault:
            self.fault = None
            log.info("chain %s is up again", name)
        return True

    def retry_now(self) -> None:
        self._retry_at = -inf

    def close(self) -> None:
        self._strip = None
        with suppress(OSError):
            self._device.close()
