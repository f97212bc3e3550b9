"""The fixed-rate clock, and the SPI and virtual devices that it writes to."""

from ledd.output._bus import BusBusy, BusLock
from ledd.output._outputs import Outputs
from ledd.output._stats import Histogram
from ledd.output._writer import Writer

__all__ = ["BusBusy", "BusLock", "Histogram", "Outputs", "Writer"]
