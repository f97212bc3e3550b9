"""Rates of events, worked out when someone asks: the hot path only notes the time."""

from bisect import bisect_left
from collections import deque

_WINDOW = 1.0  # s


class RateMeter(deque[float]):
    """Append the time of each event. One thread may append while another reads."""

    def __init__(self, capacity: int = 1024) -> None:
        super().__init__(maxlen=capacity)

    def hertz(self, now: float) -> float:
        """Events a second, over the last second or so."""
        times = list(self)
        if len(times) < 2 or now - times[-1] > 1.5 * _WINDOW:
            return 0.0
        first = max(bisect_left(times, now - _WINDOW) - 1, 0)
        intervals = len(times) - 1 - first
        if not intervals:
            return 1 / max(times[-1] - times[-2], _WINDOW)
        elapsed = times[-1] - times[first]
        # An event that is overdue lowers the rate before it comes.
        elapsed = max(elapsed, now - times[first] - elapsed / intervals)
        return intervals / elapsed if elapsed else 0.0
