"""The parts of the output that take their time from the caller."""

import logging

import pytest

from ledd._logs import RateLimit
from ledd._rates import RateMeter
from ledd.output._beat import Beat


def test_late_wake_ups_do_not_add_up():
    beat = Beat(0.01, now=0)
    for _ in range(100_000):
        assert beat.skip_missed(beat.deadline + 0.009, patience=1) == 0
        beat.tick()
    assert beat.deadline == pytest.approx(1000, abs=1e-6)


@pytest.mark.parametrize(("now", "missed"), [(0.006, 1), (0.012, 1), (0.104, 10), (0.106, 11)])
def test_missed_ticks_are_counted_and_not_made_up(now, missed):
    beat = Beat(0.01, now=0)
    assert beat.skip_missed(now, patience=0.5) == missed
    assert beat.deadline == pytest.approx(missed * 0.01)
    assert beat.deadline + 0.01 - now >= 0.005  # the frame after it does not crowd it


def test_back_to_back_is_never_late():
    assert Beat(0, now=0).skip_missed(5, patience=1) == 0


def test_a_beat_falls_in_with_its_phase():
    beat = Beat(0.01, now=5.004)
    beat.align(1.001)
    assert beat.deadline == pytest.approx(5.011)


@pytest.mark.parametrize("rate", [1, 10, 44, 120, 5000])
def test_a_rate_is_measured_and_falls_to_zero(rate):
    meter = RateMeter()
    meter.extend(n / rate for n in range(3 * rate + 1))
    assert meter.hertz(3 + 0.5 / rate) == pytest.approx(rate)
    assert meter.hertz(5) == 0


def test_a_flood_of_one_message_is_limited_and_hides_no_other(monkeypatch):
    def record(template):
        return logging.LogRecord("ledd.test", logging.INFO, "here", 1, template, (), None)

    limit = RateLimit()
    monkeypatch.setattr("time.monotonic", lambda: 0)
    assert sum(limit.filter(record("found")) for _ in range(1000)) == 10
    assert limit.filter(record("lost"))
    monkeypatch.setattr("time.monotonic", lambda: 10)
    assert limit.filter(later := record("found")) and "990 such lines" in later.getMessage()
