"""When ticks fall: beat.c, on a clock of our own."""

import ctypes

import pytest

from tests.support.native import ENGINE, library


class Beat(ctypes.Structure):
    _fields_ = ("period", ctypes.c_double), ("deadline", ctypes.c_double)

    def _call(self, name, *times):
        function = getattr(ctypes.CDLL(library(ENGINE / "beat.c")), name)
        return function(ctypes.byref(self), *map(ctypes.c_double, times))

    def skip_missed(self, now, patience):
        return self._call("beat_skip_missed", now, patience)

    def align(self, now):
        self._call("beat_align", now)


def test_a_late_wake_up_does_not_move_the_beat():
    beat = Beat(0.01, 7)
    assert (beat.skip_missed(7.009, patience=1), beat.deadline) == (0, 7)


@pytest.mark.parametrize(("now", "missed"), [(0.006, 1), (0.012, 1), (0.104, 10), (0.106, 11)])
def test_missed_ticks_are_counted_and_not_made_up(now, missed):
    beat = Beat(0.01, 0)
    assert beat.skip_missed(now, patience=0.5) == missed
    assert beat.deadline == pytest.approx(missed * 0.01)
    assert beat.deadline + 0.01 - now >= 0.005  # the frame after it does not crowd it


def test_back_to_back_is_never_late():
    assert Beat(0, 0).skip_missed(5, patience=1) == 0


@pytest.mark.parametrize(("now", "deadline"), [(5.001, 5.01), (5.004, 5.01), (5.006, 5.02)])
def test_chains_of_one_rate_tick_together(now, deadline):
    (beat := Beat(0.01, 0)).align(now)
    assert beat.deadline == pytest.approx(deadline)
