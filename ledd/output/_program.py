"""What a writer makes of one chain's settings. A reload replaces it whole."""

from dataclasses import replace

import numpy as np

from ledd.chips import Drive, make_codec
from ledd.config import ChainSettings
from ledd.light import Override, Renderer


class Program:
    def __init__(self, chain: ChainSettings, started: float) -> None:
        self.chain = chain
        self.renderer = Renderer(chain.patch, chain.strip, chain.light, chain.rate, started)
        self.codec = make_codec(chain.strip)
        self.period = 1 / chain.fps if chain.fps else 0.0
        self.black = self.frame = self.codec.encode(chain.strip.black())
        self._drive: Drive | None = None

    def next_frame(self, now: float, override: Override | None) -> bytes:
        drive = self.renderer.render(now, override)
        if drive is not self._drive:
            self._drive, self.frame = drive, self.codec.encode(drive)
        return self.frame

    def shown(self) -> Drive:
        """The newest frame, as a model of the chip reads its bytes."""
        return self.codec.decode(self.frame)

    def blanking(self, pixels: int) -> bytes:
        """The newest frame, on a strip that goes on dark up to so many pixels."""
        pwm, codes = self.shown()
        more = 0, pixels - self.chain.strip.pixels
        longer = Drive(np.pad(pwm, ((0, 0), more)), None if codes is None else np.pad(codes, more))
        return make_codec(replace(self.chain.strip, pixels=pixels)).encode(longer)
