"""Who a source is, when its packets come by more than one way."""

from functools import partial
from itertools import count

import pytest

from ledd.sources import Discard
from tests.support.core import Core, one_a_universe
from tests.support.packets import TERMINATED

A, B = "192.0.2.1", "192.0.2.2"
CABLE, AIR = 1, 2


def sources(core):
    return [len(universe.live()) for universe in core.receiver.universes.values()]


def reds(core):
    return [frame[0] for frame in core.frames]


def play(core, cues):
    """Each cue is a time and what to call."""
    began = core.now
    for at, send in sorted(cues, key=lambda cue: cue[0]):
        core.wait(max(began + at - core.now, 0))
        send()


def fade(core, protocol, numbers, lag=0, universes=(1,), counts=True, **way):
    """Frame n is at level n, and is sent at 40 a second."""
    for n in numbers:
        for u in universes:
            if protocol == "ddp":
                send = partial(core.ddp, [n] * 3, 3 * (u - 1), **way)
            else:
                send = partial(getattr(core, protocol), [n] * 3, u, sequence=n * counts, **way)
            yield n / 40 + lag, send


@pytest.mark.parametrize("lag", [0, 0.003, 0.11, -0.003, -0.11])
@pytest.mark.parametrize("joins", [1, 20])
@pytest.mark.parametrize("survivor", [A, B])
def test_a_desk_on_two_network_ports_is_one_source_and_either_may_fail(lag, joins, survivor):
    core = Core(one_a_universe(2))
    ends = {A: 60, B: 60, survivor: 80}
    both = partial(fade, core, "sacn", universes=(1, 2))
    play(core, [*both(range(1, ends[A]), address=A), *both(range(joins, ends[B]), lag, address=B)])
    assert sources(core) == [1, 1] and reds(core) == sorted(reds(core))
    assert set(reds(core)) >= set(range(65, 80))
    for universe in (1, 2):
        core.sacn([0] * 3, universe, sequence=80, address=survivor)
    assert core.look == [0] * 6


def test_a_packet_that_one_port_loses_comes_by_the_other():
    core = Core()
    lossy = [n for n in range(1, 40) if n % 5]
    play(core, [*fade(core, "sacn", lossy), *fade(core, "sacn", range(1, 40), 0.001, address=B)])
    assert reds(core) == list(range(1, 40))


def test_the_sync_packets_copy_does_not_cut_the_next_frame():
    core = Core(one_a_universe(2))
    for level in range(1, 6):
        for universe in (1, 2):
            for address in (A, B):
                core.sacn([level] * 3, universe, sequence=level, sync=7, address=address)
            if universe == 1 and level > 1:
                assert core.sacn_sync(7, level - 1, address=B) is Discard.DUPLICATE
        core.sacn_sync(7, level)
        core.wait(0.025)
    assert core.frames == [bytes([level] * 6) for level in range(1, 6)]


@pytest.mark.parametrize("offset", [0, 1, 5, -5, 100])
@pytest.mark.parametrize("dark_at_first", [True, False])
def test_two_players_with_one_cid_stay_two(offset, dark_at_first):
    core, numbers = Core(), count(10)

    def both(a, b):
        number = next(numbers)
        core.sacn(a, sequence=number % 256, address=A)
        core.sacn(b, sequence=(number + offset) % 256, address=B)

    core.wait(2 * dark_at_first, partial(both, [0, 0, 0], [0, 0, 0]))
    core.wait(2, partial(both, [9, 0, 0], [0, 9, 0]))
    core.frames.clear()
    core.wait(1, partial(both, [9, 0, 0], [0, 9, 0]))
    assert set(core.frames) == {bytes([9, 9, 0])} and sources(core) == [2]


@pytest.mark.parametrize("lag", [0.0001, 0.11, 0.24])
@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_a_late_copy_on_a_second_interface_is_not_shown(protocol, lag):
    core = Core()
    each = partial(fade, core, protocol, range(1, 60), counts=False)
    play(core, [*each(interface=CABLE), *each(lag, interface=AIR)])
    assert reds(core) == list(range(1, 60))


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_the_second_interface_is_heard_after_a_quarter_of_a_second(protocol):
    core = Core()
    each = partial(fade, core, protocol)
    play(core, [*each(range(1, 11), interface=CABLE), *each(range(1, 30), 0.001, interface=AIR)])
    assert reds(core) == [*range(1, 11), *range(20, 30)]


def test_a_universe_that_comes_by_the_second_interface_alone_shows():
    core = Core(one_a_universe(2))
    each = partial(fade, core, "artnet", range(1, 30))
    play(core, [*each(universes=[1], interface=CABLE), *each(universes=[2], interface=AIR)])
    assert core.look == [29] * 6


def test_sync_and_goodbyes_on_the_second_interface_are_copies_too():
    core = Core()
    core.artnet([1] * 3)
    assert core.artnet_sync(interface=AIR) is Discard.DUPLICATE
    core.sacn([5] * 3, sync=7)
    assert core.sacn_sync(7, interface=AIR) is Discard.DUPLICATE
    core.sacn([], options=TERMINATED)
    core.wait(0.11)
    assert core.sacn([5] * 3, sequence=1, interface=AIR) is Discard.DUPLICATE
