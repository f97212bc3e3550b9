"""When a chain's next frame is due. Deadlines are absolute, so the rate does not drift."""


class Beat:
    __slots__ = ("deadline", "period")

    def __init__(self, period: float, now: float) -> None:
        self.period = period  # 0: back to back
        self.deadline = now

    def skip_missed(self, now: float, patience: float) -> int:
        """Give up the ticks that are late by so many periods or more. Returns their number."""
        if not self.period:
            return 0
        missed = max(int((now - self.deadline) / self.period + 1 - patience), 0)
        self.deadline += missed * self.period
        return missed

    def align(self, phase: float) -> None:
        """Put the next tick, half a period away or more, a whole number of periods from `phase`."""
        if self.period:
            self.deadline += self.period / 2
            self.deadline += (phase - self.deadline) % self.period

    def tick(self) -> None:
        self.deadline += self.period

    def restart(self, now: float) -> None:
        self.deadline = now
