"""Properties of the whole pure core, under a seeded jumble of everything that can happen."""

from collections import Counter
from functools import partial
from random import Random

import pytest

from tests.support import packets
from tests.support.core import Core, one_a_universe, settings
from tests.support.packets import PREVIEW, TERMINATED

ADDRESSES = "192.0.2.1", "192.0.2.2", "192.0.2.3"
PATCHES = [[{"universe": 1}], [{"universe": 2}], [{"universe": 1, "pixels": 1}, {"universe": 2}]]
CONFIGS = [
    settings(*({"pixels": 2, "patch": PATCHES[n]} for n in chains), inputs=inputs)
    for chains in ([0], [1], [2], [2, 0], [1, 2])
    for inputs in ({}, {"artnet": {"merge": "ltp"}}, {"sacn": {"sync": False}})
]


def night(core, seed):
    """Returns what became of each packet. Senders mostly keep to their ways, as real ones do."""
    random, outcomes, numbers = Random(seed), [], {}
    pick = random.choice
    ways = {
        "name": "ab",
        "priority": [0, 100, 150],
        "sync": [0, 7],
        "code": [0, 0, 0xDD],
        "options": [0, 0, 0, TERMINATED, PREVIEW],
        "address": ADDRESSES,
        "interface": [1, 1, 2],
        "physical": [0, 1],
        "size": [0, 2, 6, 6],
        "step": [1, 1, 1, 0, -3, 100],
    }
    way = {key: choices[0] for key, choices in ways.items()} | {"size": 6}

    def change():
        key = pick(list(ways))
        way[key] = pick(ways[key])

    def send(sender, *keys, addresses=None):
        universe, slots = pick([1, 2]), bytes([pick([0, 100, 200])]) * way["size"]
        number = numbers[sender, universe] = (
            numbers.get((sender, universe), 0) + way["step"]
        ) % 256
        fields = {key: way[key] for key in ("address", "interface", *keys)}
        for address in addresses or [way["address"]]:
            fields["address"] = address
            outcomes.append(sender(slots, universe, sequence=number, **fields))

    sacn_keys = "name", "priority", "sync", "code", "options"
    happenings = [
        *[partial(send, core.sacn, *sacn_keys)] * 6,
        *[partial(send, core.artnet, "physical")] * 4,
        *[change] * 3,
        *[lambda: core.wait(pick([0.001, 0.005, 0.02, 0.02, 0.3, 2.5]))] * 3,
        lambda: core.ddp(random.randbytes(4), pick([0, 3]), push=pick([True, False])),
        lambda: core.sacn_sync(7, name=pick("ab")),
        core.artnet_sync,
        lambda: core.receiver.artnet.cancel_merge(core.receiver.universes, core.now),
    ]
    if seed % 2:
        happenings.append(partial(send, core.sacn, *sacn_keys, addresses=ADDRESSES[:2]))
    for step in range(400):
        core.apply(pick(CONFIGS)) if step % 80 == 0 else pick(happenings)()
    return outcomes


@pytest.mark.parametrize("seed", range(100))
def test_afterwards_a_lone_desk_has_the_chain_and_nothing_is_left_behind(seed):
    core = Core()
    night(core, seed)
    core.configure({"pixels": 2, "patch": PATCHES[2]})
    core.wait(11, *(partial(core.sacn, [u] * 3, u, name="last", priority=0) for u in (1, 2)))
    assert core.look == [1, 1, 1, 2, 2, 2]
    assert [len(universe.streams) for universe in core.receiver.universes.values()] == [1, 1]
    core.wait(5)
    assert not (core.last.lost_since == float("inf")).any()


@pytest.mark.parametrize("seed", range(100))
def test_the_short_path_does_what_the_long_one_would(seed):
    short, long = Core(), Core()
    long.sifts = False
    assert night(short, seed) == night(long, seed)
    assert (short.shown, short.times, short.events) == (long.shown, long.times, long.events)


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
