"""Steady streams and whole bursts skip the parser, and end as if they had not."""

from collections import Counter
from random import Random

import pytest

from tests.support import packets
from tests.support.core import Core, one_a_universe, settings


@pytest.mark.parametrize("seed", range(60))
def test_whole_frames_in_a_burst_show_as_their_packets_would(seed):
    """Two chains share a universe, and a backup desk comes and goes."""
    wall = [{"universe": universe, "pixels": 1} for universe in (1, 2, 3)]
    configs = [
        settings({"pixels": 3, "patch": wall}, {"pixels": 2, "patch": wall[start:][:2]})
        for start in (0, 1)
    ]

    def looks(core):
        random, numbers, priorities, seen = Random(seed), Counter(), {"a": 100, "b": 50}, []
        for step in range(150):
            if step % 50 == 0:
                core.apply(random.choice(configs))
            if random.random() < 0.05:
                priorities[random.choice("ab")] = random.choice([50, 100])
            name = random.choice("aaab" if step % 100 < 70 else "a")
            universes = random.choice([[1, 2, 3]] * 6 + [[3, 1, 2], [2], [1, 2, 3] * 2, [1, 1, 3]])
            burst, size = [], random.choice([3] * 20 + [2])
            for universe in universes:
                numbers[name, universe] += 1
                fields = {"name": name, "priority": priorities[name]}
                slots, number = random.randbytes(size), numbers[name, universe] % 256
                burst.append(packets.sacn(universe, slots, number, **fields))
            core.burst("sacn", burst)
            core.wait(random.choice([0.04, 0.04, 0.2]))
            seen.append([each[-1] for each in core.shown.values()])
        return seen, [universe.packets for universe in core.receiver.universes.values()]

    short, long = Core(), Core()
    long.sifts = False
    assert looks(short) == looks(long)


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
def test_a_steady_stream_is_not_parsed_again(monkeypatch, protocol):
    core = Core()
    send = getattr(core, protocol)
    send([1] * 3, sequence=1)
    core.wait(0.1)
    monkeypatch.setattr(f"ledd.protocols.{protocol}.parse", None)
    send([2] * 3, sequence=2)
    assert core.look == [2] * 3


def streams_of(core):
    kept = "sequence", "levels", "heard", "counted", "changed", "arrivals"
    return [
        (universe.packets, stream.source.heard, *(repr(getattr(stream, key)) for key in kept))
        for universe in core.receiver.universes.values()
        for stream in universe.streams
    ]


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
@pytest.mark.parametrize("seed", range(30))
def test_bursts_that_are_cut_anywhere_leave_the_streams_as_their_packets_would(protocol, seed):
    """With echoes, late packets, sync, a second protocol, and a look at them now and then."""
    build = packets.sacn if protocol == "sacn" else lambda u, *rest: packets.art_dmx(u - 1, *rest)
    others = [
        lambda core: core.ddp(b"abc", push=True),
        lambda core: core.artnet_sync(),
        lambda core: core.configure(one_a_universe(5)),
        lambda core: core.wait(3),
    ]

    def run(core):
        random, number, seen = Random(seed), 0, []
        counts = protocol == "sacn" or seed % 3
        for _ in range(200):
            number = (number + random.choice([1] * 20 + [0, -2, 7])) % 256 * bool(counts)
            frame = [build(u, bytes([random.choice([0, 0, 9])] * 4), number) for u in range(1, 6)]
            cut = random.choice([0, 0, 1, 2, 4])
            for burst in filter(None, (frame[:cut], frame[cut:])):
                seen.append([each for each in core.burst(protocol, burst) if each])
            if random.random() < 0.03:
                random.choice(others)(core)
            core.wait(random.choice([0.04] * 9 + [0.001]))
            seen.append(streams_of(core) if random.random() < 0.1 else None)
        return seen, core.look, core.events

    short, long = Core(one_a_universe(5)), Core(one_a_universe(5))
    long.sifts = False
    assert run(short) == run(long)


def test_a_steady_burst_is_taken_whole(monkeypatch):
    core = Core(one_a_universe(3))
    core.burst("sacn", [packets.sacn(u, [1] * 3, 1) for u in (1, 2, 3)])
    core.wait(0.1)
    monkeypatch.setattr("ledd.sources._steady.Steady.sift", None)
    core.burst("sacn", [packets.sacn(u, [2] * 3, 2) for u in (1, 2)])
    core.burst("sacn", [packets.sacn(3, [3] * 3, 2)])
    assert core.look == [2] * 6 + [3] * 3
