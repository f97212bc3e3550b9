"""/metrics of the real command."""

import signal

import pytest

from tests.support import packets
from tests.support.daemon import AMBER, BLACK
from tests.support.node import chain, until


def test_a_virtual_chain_is_read_back_from_its_bytes(node):
    node.start(chain(100, device="virtual", chip="sk9816"))
    node.send("sacn", packets.sacn(1, b"\xff\0\0" * 100))
    amperes = pytest.approx(100 * (0.019 + 0.0025))
    until(lambda: node.metric("ledd_estimated_current_amperes") == amperes)


def test_every_series_is_there_from_the_start_and_the_network_adds_none(node):
    def series():
        return {(sample.name, *sample.labels.items()) for sample in node.samples()}

    node.start()
    before = series()
    assert node.metric("ledd_packets_discarded_total") == node.metric("ledd_packets_total") == 0
    assert node.metric("ledd_config_last_reload_successful") == node.metric("ledd_build_info") == 1
    assert node.metric("ledd_target_refresh_rate_hertz", chain="c0") == 120
    assert node.metric("ledd_dropped_frames_total", reason="write_error") == 0
    assert node.request("/healthz") == (200, "ok\n")
    node.send("sacn", b"", b"junk", packets.sacn(9, AMBER), packets.sacn(1, AMBER, options=0x80))
    node.send("sacn", packets.sacn(1, AMBER, 5), packets.sacn(1, BLACK, 4))
    node.shows(AMBER)
    until(lambda: node.metric("ledd_packets_total", protocol="sacn") == 6)
    for reason, count in {"malformed": 2, "unpatched": 1, "preview": 1, "out_of_order": 1}.items():
        assert node.metric("ledd_packets_discarded_total", reason=reason) == count
    assert node.metric("ledd_universe_packets_total", universe="1") == 3
    until(lambda: node.metric("ledd_frame_latency_seconds_count") >= 1)
    assert series() == before


def test_the_kernels_drops_are_exported(node):
    node.start().process.send_signal(signal.SIGSTOP)
    node.send("sacn", *[packets.sacn(1, bytes(512))] * 20_000)
    node.process.send_signal(signal.SIGCONT)
    until(lambda: node.metric("ledd_socket_drops_total", protocol="sacn") > 0)
    assert node.metric("ledd_socket_drops_total", protocol="artnet") == 0
