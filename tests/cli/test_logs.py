"""Rates, and the limit on the log."""

import logging

import pytest

from ledd.cli._logs import RateLimit
from ledd.status._rates import recent_hertz


@pytest.mark.parametrize("rate", [1, 10, 44, 120, 5000])
def test_a_rate_is_measured_and_falls_to_zero(rate):
    times = [n / rate for n in range(3 * rate + 1)]
    assert recent_hertz(times, 3 + 0.5 / rate) == pytest.approx(rate)
    assert recent_hertz(times, 5) == 0


def test_a_flood_of_one_message_is_limited_and_hides_no_other(monkeypatch):
    def record(template):
        return logging.LogRecord("ledd.test", logging.INFO, "here", 1, template, (), None)

    limit = RateLimit()
    monkeypatch.setattr("time.monotonic", lambda: 0)
    assert sum(limit.filter(record("found")) for _ in range(1000)) == 10
    assert limit.filter(record("lost"))
    monkeypatch.setattr("time.monotonic", lambda: 10)
    assert limit.filter(later := record("found")) and "990 such lines" in later.getMessage()
