"""The limit on the log."""

import logging

from ledd.cli._logs import RateLimit


def test_a_flood_of_one_message_is_limited_and_hides_no_other(monkeypatch):
    def record(template):
        return logging.LogRecord("ledd.test", logging.INFO, "here", 1, template, (), None)

    limit = RateLimit()
    monkeypatch.setattr("time.monotonic", lambda: 0)
    assert sum(limit.filter(record("found")) for _ in range(1000)) == 10
    assert limit.filter(record("lost"))
    monkeypatch.setattr("time.monotonic", lambda: 10)
    assert limit.filter(later := record("found")) and "990 such lines" in later.getMessage()
