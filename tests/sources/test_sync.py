"""Levels wait for their own source's sync, and only while it keeps coming."""

from functools import partial

import pytest

from ledd.sources import Discard
from tests.support.four_universes import CHAIN, burst, four, levels
from tests.support.packets import FORCE_SYNC


@pytest.fixture(params=["sacn", "artnet", "ddp"])
def synced(request):
    """A core, a way to send it a frame, a way to sync, and how long that keeps data waiting."""
    core = four()
    return core, *{
        "sacn": (partial(burst, core, core.sacn, sync=7), partial(core.sacn_sync, 7), 2.5),
        "artnet": (partial(burst, core, core.artnet), core.artnet_sync, 4),
        "ddp": (lambda n: core.ddp([n] * 12, push=False), partial(core.ddp, kind=0x80), 2.5),
    }[request.param]


def test_data_waits_only_once_a_sync_has_come_and_runs_on_when_they_stop(synced):
    core, send, sync, patience = synced
    send(1)
    core.wait(0.011)
    assert levels(core) == [1]
    sync()
    send(2)
    core.wait(1)
    assert levels(core) == [1]
    sync()
    assert levels(core) == [1, 2]
    core.wait(patience - 0.1, partial(send, 3))
    assert levels(core) == [1, 2]
    core.wait(0.2)
    assert levels(core) == [1, 2, 3]


def test_the_last_frame_before_silence_shows_though_its_sync_never_came(synced):
    core, send, sync, _ = synced
    sync()
    send(5)
    core.wait(20)
    assert set(levels(core)) == {5}


def test_sync_can_be_turned_off_and_on_by_a_reload(synced, request):
    core, send, sync, _ = synced
    sync()
    send(1)
    core.configure(CHAIN, inputs={request.node.callspec.id: {"sync": False}})
    assert levels(core)[-1] == 1 and not core.receiver.sync_addresses()
    core.wait(0.025)
    sync()
    send(2)
    assert levels(core)[-1] == 2
    core.configure(CHAIN)
    core.wait(0.025)
    sync()
    send(3)
    core.wait(0.1)
    assert levels(core)[-1] == 2


@pytest.mark.parametrize("options", [0, FORCE_SYNC])
def test_the_force_sync_bit_freezes_nothing(options):
    core = four()
    core.sacn_sync(7)
    core.wait(2.6, partial(burst, core, core.sacn, 4, sync=7, options=options))
    assert set(levels(core)) == {4}


def test_only_the_sources_own_sync_counts():
    core = four()
    core.sacn_sync(7, 10)
    burst(core, core.sacn, 1, sync=7)
    core.sacn_sync(8)
    core.sacn_sync(7, name="another")
    core.artnet_sync()
    assert core.sacn_sync(7, 9) is Discard.OUT_OF_ORDER and not core.frames
    burst(core, core.sacn, 2, sync=0)
    assert levels(core) == [2]


def test_a_port_that_merges_ignores_artsync():
    core = four()
    core.artnet_sync()
    burst(core, core.artnet, 1, address="192.0.2.2")
    burst(core, core.artnet, 2)
    assert levels(core) == [1, 2]


def test_a_crowd_of_sync_packets_does_not_shut_out_a_real_source():
    core = four()
    core.wait(0.1, partial(burst, core, core.sacn, 1, sync=7))
    for n in range(1000):
        core.sacn_sync(9, name=str(n))
    core.sacn_sync(7)
    burst(core, core.sacn, 2, sync=7)
    core.wait(0.1)
    assert set(levels(core)) == {1}
