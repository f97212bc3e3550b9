"""The engine by itself: what it refuses, its beat, and its thread."""

import ctypes
import errno
import os
import select
import struct
import time
from contextlib import closing
from math import inf, nan
from random import Random

import numpy as np
import pytest

from ledd.engine import VIRTUAL_DEVICE, Cue, Engine, Film, Opening, Renderer
from ledd.output import compile_program
from tests.support import wire
from tests.support.core import settings
from tests.support.native import ENGINE, library
from tests.support.node import PATIENCE, until


def program(pixels=2, **keys):
    return compile_program(settings({"pixels": pixels, "clock": "16MHz", **keys}).chains[0])


def changed(made, **fields):
    parts = (p._replace(**{k: v for k, v in fields.items() if k in p._fields}) for p in made)
    return made._make(parts)


def floats(*values):
    return np.array(values, np.float32).tobytes()


def words(*values):
    return np.array(values, np.uint32).tobytes()


FILM = {"film": floats(*[0] * 6), "film_starts": words(0), "film_mask": floats(1, 1)}


@pytest.mark.parametrize(
    "fields",
    [
        {"pixels": 0, "indexes": b""},
        {"pixels": 3},
        {"colors": 4},
        {"rows": 2},
        {"fine": True},
        {"dimmer": True},
        {"indexes": words(0, 1, 2, 3, 4, 514)},
        {"indexes": bytes(25)},
        {"curve": floats(1)},
        {"curve": floats(2, 0)},
        {"gains": floats(1, 1, nan)},
        {"gains": floats(1, 1)},
        {"fade_to": b""},
        {"fade_seconds": -1},
        FILM | {"film_starts": words(1)},
        FILM | {"film": floats(*[0] * 3)},
        FILM | {"film_until": inf},
        FILM | {"film_mask": floats(1)},
        {"section_ends": b""},
        {"section_ends": words(3)},
        {"section_ends": words(1, 2)},
        {"takes_white": bytes([1])},
        {"spare_amperes": 0},
        {"amperes": b""},
        {"in_series": True},
        {"code": 0},
        {"codes": bytes([32])},
        {"code_gains": floats(*[1] * 31)},
        {"grain": 3},
        {"verbatim": True},
        {"places": bytes([0, 1, 3])},
        {"symbols": bytes(1020)},
        {"clock_hz": 0},
        {"rest": nan},
        {"period": nan},
    ],
    ids=lambda fields: " ".join(fields),
)
def test_a_program_that_does_not_hold_together_is_refused(fields):
    Renderer(sound := program(dimming="hd"))
    with pytest.raises(ValueError, match=r"the engine requires|in the middle"):
        Renderer(changed(sound, **fields))


@pytest.mark.parametrize(
    ("levels", "arrived", "cue"),
    [
        (bytes(511), 0, Cue()),
        (bytes(513), 0, Cue()),
        (bytes(512), inf, Cue()),
        (bytes(512), 0, Cue(master=1.5)),
        (bytes(512), 0, Cue(fade_ends=bytes(8))),
        (bytes(512), 0, Cue(fade_ends=struct.pack("2d", 0, nan))),
    ],
    ids=range(6),
)
def test_levels_that_do_not_fit_are_refused(levels, arrived, cue):
    with pytest.raises(ValueError, match="the engine requires"):
        Renderer(program()).post(levels, 1, arrived, cue)


@pytest.mark.parametrize("seed", range(100))
def test_whatever_program_passes_the_checks_renders_a_frame_of_its_length(seed):
    """This is mostly for the sanitizers."""
    random, renderer = Random(seed), None
    patch = [{"universe": 1, "pixels": 4, "brightness": "50%"}]
    made = program(9, patch=patch, dimming="hd", dither=True, interpolate=True, power_limit="50mA")
    made = made._replace(film=Film(floats(*[0.5] * 30), words(0, 1), floats(*[1] * 9), 20, 0, 0.1))
    fields = [item for part in made for item in part._asdict().items()]
    for name, value in random.choices(fields, k=60):
        if isinstance(value, bytes):
            value = random.choice([value[4:], value * 2, value[::-1], bytes(len(value)), b""])
        elif isinstance(value, bool):
            value = not value
        else:
            extremes = [0, 1, 4, 255, 2**32 - 1] + [-1, 1e-300, inf, nan] * isinstance(value, float)
            value = random.choice(extremes)
        try:
            renderer = Renderer(tried := changed(made, **{name: value}))
        except ValueError:
            continue
        made, slots = tried, min(tried.gather.slots, 2**16)
        for number in range(4):
            renderer.post(random.randbytes(slots), number, number / 20, Cue(random.random()))
            frame = renderer.render(number / 20 + 0.01).frame
            ends = len(made.encoding.lead) + len(made.encoding.tail)
            assert len(frame) == ends + 9 * (4 if made.encoding.head else 3)
    assert renderer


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


@pytest.fixture
def engine():
    with closing(Engine()) as made:
        yield made


def news(engine):
    assert select.select([engine], [], [], PATIENCE)[0], "no news"
    return engine.news()


def test_an_engine_needs_a_program_first(engine):
    with pytest.raises(ValueError, match="a program is loaded"):
        engine.post(b"", 0, nan, Cue())
    with pytest.raises(ValueError, match="overlay"):
        engine.load(program(), 1, Opening(bytes(4), 1000, overlay=5))


def test_an_engine_tells_of_each_device_and_of_its_end(engine):
    engine.load(program(), 7, Opening())
    engine.post(bytes(512), 0, nan, Cue())
    until(lambda: engine.report().write_errors > 2)
    with open(os.devnull, "wb") as not_spi:  # noqa: PTH123
        engine.attach(not_spi.fileno(), 4096)
        assert [error.errno for error in news(engine)] == [errno.ENOTTY]
    assert engine.report().frames == 0
    engine.attach(VIRTUAL_DEVICE, 4096)
    assert news(engine) == [7] and engine.report().frames > 0
    engine.stop()
    assert news(engine) is None


def test_the_rate_is_that_of_finished_frames(engine):
    engine.load(program(1024, clock="1MHz", fps="max"), 0, Opening())
    engine.attach(VIRTUAL_DEVICE, 4096)
    began, wire_time = time.monotonic(), 32 * 1024 / 1e6
    engine.post(bytes(7 * 512), 0, nan, Cue())
    report = until(lambda: (each := engine.report()).frames > 40 and each)
    assert report.recent_until > began + report.frames * wire_time
    assert 0 < report.recent_frames < (report.recent_until - report.recent_from) / wire_time
    assert report.recent_from > began + 0.5


@pytest.mark.parametrize("timing", [{"fps": "max"}, {"fps": 900}, {"timing": "follow"}], ids=str)
def test_programs_and_levels_are_swapped_whole_and_every_frame_is_accounted_for(engine, timing):
    random, number = Random(1), 0
    programs = {n: program(n, gamma=1 + 1e-9 * (n % 2), **timing) for n in (1, 2, 39, 40, 170)}
    engine.attach(VIRTUAL_DEVICE, 4096)
    for serial in range(400):
        pixels, posted = random.choice([*programs]), {0}
        opening = Opening(bytes(700), 16_000_000, overlay=random.choice([0, 8]))
        engine.load(programs[pixels], serial, random.choice([Opening(), opening]))
        for _ in range(random.choice([0, 1, 5, 20])):
            number += 1
            posted.add(number % 256)
            engine.post(bytes([number % 256]) * 512, number, time.monotonic(), Cue())
            time.sleep(random.choice([0, 0, 0.0002]))
            pwm, _ = wire.read("sk9822", engine.last_frame())
            assert len(pwm) == pixels and pwm.min() == pwm.max() in posted
            report = engine.report()
            assert sum(report.write.counts) == report.frames
    until(lambda: sum((report := engine.report()).latency.counts) + report.superseded == number)
    assert sum(engine.report().latency.counts) > 0


def test_an_engine_that_is_dropped_in_mid_write_ends_by_itself():
    for _ in range(20):
        with closing(Engine()) as engine:
            engine.load(program(100, clock="1MHz"), 0, Opening())
            engine.post(bytes(512), 0, nan, Cue())
            engine.attach(VIRTUAL_DEVICE, 4096)
            engine.load(program(), 1, Opening())
            ends = os.dup(engine.fileno())
            time.sleep(0.001)
        del engine
        hang_up = select.poll()
        hang_up.register(ends, 0)
        assert hang_up.poll(1000 * PATIENCE) == [(ends, select.POLLHUP)]
        os.close(ends)
