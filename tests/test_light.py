from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledd.chips import make_codec
from ledd.light import Override, Renderer, true_order
from tests.support.core import settings

MEASURED = {3: "15%", 7: "28%", 15: "53%", 23: "79%"}


class Chain:
    def __init__(self, pixels=1, format="rgb", patch=None, **keys):
        patch = patch or [{"universe": 1, "format": format, "channels_per_universe": 512}]
        chain = settings({"pixels": pixels, "patch": patch, **keys}).chains[0]
        self._renderer = Renderer(chain.patch, chain.strip, chain.light, chain.rate, started=0)
        self._codec, self._size = make_codec(chain.strip), chain.patch.size
        self._driven = np.full(self._size, np.inf)
        self.ratio = lambda: self._renderer.power_ratio

    def load(self, levels, at=0, lost_since=None):
        lost_since = self._driven if lost_since is None else np.repeat(lost_since, 512)
        self._renderer.load(bytes(levels).ljust(self._size, b"\0"), lost_since, at)
        return self

    def wire(self, now=0, override=None):
        return self._codec.decode(self._codec.encode(self._renderer.render(now, override)))

    def pwm(self, now=0, override=None):
        return self.wire(now, override).pwm.T.ravel().tolist()

    def light(self, now=0):
        pwm, codes = self.wire(now)
        return pwm / 255 * codes / 31


def wide(values):
    return np.asarray(values).astype(">u2").tobytes()


def test_with_the_defaults_a_level_is_the_byte_that_goes_out():
    levels = bytes(range(256)) * 3
    assert Chain(256).load(levels).pwm() == list(levels)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"brightness": "50%"}, [100, 50, 0]),
        ({"gamma": 2}, [157, 39, 0]),
        ({"gamma": 2, "brightness": "50%"}, [78, 20, 0]),
        ({"white_point": ["100%", "80%", "50%"]}, [200, 80, 0]),
        ({"dither": True}, [200, 100, 0]),
    ],
)
def test_the_curve(keys, expected):
    assert Chain(**keys).load([200, 100, 0]).pwm() == expected


@pytest.mark.parametrize(("format", "levels"), [("rgb", [255] * 3), ("rgb16", [255] * 6)])
@pytest.mark.parametrize("interpolate", [False, True])
def test_the_master_dims_before_the_curve(format, levels, interpolate):
    chain = Chain(1, format, gamma=2, master={"universe": 1, "channel": 7}, interpolate=interpolate)
    assert chain.load(bytes(levels).ljust(6) + b"\x33", at=1).pwm(1) == [10] * 3  # 255 * 0.2²
    assert chain.load(bytes(levels).ljust(6) + b"\xff", at=2).pwm(2) == [255] * 3


def test_a_master_is_dark_for_four_seconds_unheard_and_holds_when_lost():
    chain = Chain(master={"universe": 2, "channel": 1}, on_loss={"hold": "0s"})
    chain.load([200] * 3, lost_since=[np.inf, np.nan])
    assert (chain.pwm(3.9), chain.pwm(4.1)) == ([0] * 3, [200] * 3)
    chain.load(bytes([200] * 3).ljust(512) + b"\x33", lost_since=[np.inf, 5])
    assert chain.pwm(100) == [40] * 3


def test_hd_keeps_the_steps_of_a_ramp():
    def ramp(dimming):
        return Chain(256, "w", gamma=2.2, dimming=dimming).load(range(256)).light()[0]

    ideal = (np.arange(256) / 255) ** 2.2
    assert len(set(ramp("pwm"))) == 184 and len(set(ramp("hd"))) >= 245
    assert (abs(ramp("hd") - ideal) <= np.maximum(0.005 * ideal, 1 / 7905)).all()


@pytest.mark.parametrize(
    ("chip", "ceiling", "table"),
    [("sk9822", 31, {}), ("sk9822-ec20", 9, {}), ("sk9822", 31, MEASURED)],
)
def test_hd_never_goes_backwards_at_sixteen_bits(chip, ceiling, table):
    chain = Chain(16384, "w16", chip=chip, dimming="hd", light_per_code=table)
    drives = [chain.load(wide(range(n, n + 16384))).wire() for n in range(0, 65536, 16384)]
    pwm, codes = np.hstack([d.pwm[0] for d in drives]), np.hstack([d.codes for d in drives])
    shares = [0, *(int(share[:-1]) / 100 for share in table.values()), 1]
    per_code = np.interp(range(32), [0, *table, 31], shares)
    light = pwm / 255 * per_code[codes] / per_code[ceiling]
    assert codes.max() == ceiling and (light[0], light[-1]) == (0, 1)
    assert np.diff(light).min() > -1e-12
    assert abs(light - np.linspace(0, 1, 65536)).max() < 0.51 / 255


@pytest.mark.parametrize("dimming", ["pwm", "hd"])
def test_dithering_averages_to_the_level_and_leaves_black_and_full_alone(dimming):
    wanted = np.array([0, 65535, 5000, 12345, 40001, 65400])
    chain = Chain(6, "w16", dimming=dimming, dither=True).load(wide(wanted))
    frames = np.array([chain.light(n / 120)[0] for n in range(256)])
    assert (frames[:, :2] == [0, 1]).all()
    assert abs(frames.mean(axis=0) * 65535 - wanted).max() < 1.1


def test_dithered_pixels_do_not_blink_in_step():
    chain = Chain(200, "w16", dither=True).load(wide([257 * 40 + 128] * 200))
    totals = [sum(chain.pwm(n / 120)) for n in range(20)]
    assert max(totals) - min(totals) < 20  # in step it would be 600


@pytest.mark.parametrize("fps", [25, 60, 120, 400])
def test_nothing_near_black_blinks_slower_than_30_hertz(fps):
    chain = Chain(200, "w16", dither=True, fps=fps).load(wide(range(0, 1000, 5)))
    frames = np.array([chain.pwm(n / fps) for n in range(300)])
    for series in frames.T:
        rises = np.flatnonzero(np.diff(series) > 0)
        assert len(rises) != 1 and all(gap / fps <= 1 / 30 for gap in np.diff(rises))


def test_interpolation_glides_settles_and_jumps_for_a_cue():
    chain = Chain(1, "w", interpolate=True)
    assert chain.load([100], at=1).pwm(1)[0] == 100
    chain.load([200], at=1.04)
    assert [chain.pwm(1.04 + n / 100)[0] for n in range(6)] == [100, 125, 150, 175, 200, 200]
    for n in range(5):  # the same look again, and slots that are not ours, leave it a pause
        chain.load([200, n], at=1.1 + n * 0.025).pwm(1.1 + n * 0.025)
    assert chain.load([10], at=1.21).pwm(1.21)[0] == 10


@given(
    st.sampled_from([{}, {"dimming": "hd"}, {"dimming": "hd", "light_per_code": {8: "5%"}}]),
    st.booleans(),
    st.integers(41, 1500),
    st.lists(st.binary(min_size=1, max_size=7), min_size=1, max_size=6),
)
def test_no_frame_exceeds_the_power_limit(keys, dither, milliamperes, looks):
    chain = Chain(40, power_limit=f"{milliamperes}mA", dither=dither, interpolate=True, **keys)
    for number, look in enumerate(looks):
        chain.load((look * 120)[:120], at=number / 20)
        for tick in range(4):
            amperes = chain.light(number / 20 + tick / 80).sum() * 0.020 + 40 * 0.001
            assert amperes <= milliamperes / 1000 + 1e-9


def test_the_limit_keeps_the_hue_does_not_pump_and_lets_go():
    chain, steady = Chain(100, power_limit="2A"), []
    for n in range(100):
        chain.load([240, 120, 60] + [255 * (n % 20 < 2)] * 297, at=n / 50)
        steady.append(chain.pwm(n / 50)[:3])
    assert np.ptp(steady, axis=0).max() <= 1
    assert steady[-1] == pytest.approx(np.array([240, 120, 60]) * 1.9 / 5.97, abs=1.2)
    recovery = [chain.pwm(2 + n / 50)[0] for n in range(100)]
    assert max(b - a for a, b in pairwise(recovery)) < 8
    assert (recovery[-1], chain.ratio()) == (240, 1)


def test_the_limit_holds_on_a_chip_with_a_gain_for_each_colour():
    chain = Chain(100, chip="sk9816", max_current=["19mA", "9.8mA", "1.75mA"], power_limit="1A")
    red, green, blue = chain.load([255] * 300).wire().pwm.sum(axis=1) / 255
    assert 0.98 < 0.25 + red * 0.019 + green * 0.0098 + blue * 0.00175 <= 1


def test_only_the_pixels_of_a_lost_universe_fade():
    patch = [{"universe": n, "pixels": 1, "format": "w"} for n in (1, 2, 3)]
    chain = Chain(4, patch=patch, on_loss={"hold": "2s", "fade": "1s", "to": "#ff0000"})
    levels = bytes([55]) * 1024
    chain.load(levels, lost_since=[np.inf, 10, np.nan])
    for now, lost in [(11.9, [55] * 3), (12.2, [95, 44, 44]), (13, [255, 0, 0]), (99, [255, 0, 0])]:
        assert chain.pwm(now) == [55] * 3 + lost + [0] * 6
    assert chain.load(levels, lost_since=[np.inf, np.inf, np.nan]).pwm(100)[:6] == [55] * 6


def test_a_pattern_keeps_to_the_ceiling_and_the_limit_and_then_gives_way():
    chain = Chain(100, chip="sk9822-ec20", power_limit="1A").load([9] * 300)
    pwm, codes = chain.wire(0, Override("white", 0, 1, level=1))
    assert set(codes) == {9} and 0.98 < 0.1 + pwm.sum() / 255 * 0.018 * 9 / 31 <= 1
    assert chain.pwm(5)[0] < 9 and chain.pwm(7) == [9] * 300


@pytest.mark.parametrize(
    ("pattern", "now", "expected"),
    [
        ("red", 0, [64, 0, 0] * 2),
        ("pixel", 0, [0, 0, 0, 64, 64, 64]),
        ("chase", 0, [64, 64, 64, 0, 0, 0]),
        ("ruler", 0, [64, 64, 64, 64, 0, 64]),
        ("locate", 0.1, [64] * 6),
        ("locate", 0.3, [0] * 6),
    ],
)
def test_patterns(pattern, now, expected):
    assert Chain(2).pwm(now, Override(pattern, 0, 9, pixel=2)) == expected


@pytest.mark.parametrize("configured", ["bgr", "grbw"])
def test_the_colour_order_check_finds_any_strip(configured):
    for real in map("".join, permutations(configured)):
        assert true_order(configured, [real[configured.index(sent)] for sent in "rgb"]) == real
