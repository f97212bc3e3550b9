"""The real command, fed over real sockets."""

import signal
import time

import pytest
import sacn
from stupidArtnet import StupidArtnet

from tests.support import packets
from tests.support.node import chain, until

BLACK, AMBER = bytes(6), bytes([200, 100, 0] * 2)
RAMP = bytes(n % 251 for n in range(1200))


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_a_chain_is_blanked_before_ready_and_at_stop(node, how):
    node.start()
    assert (node.writes()[0].rgb, node.writes()[0].hz) == (BLACK, 4_000_000)
    node.send("sacn", packets.sacn(1, AMBER))
    node.shows(AMBER)
    assert node.stop(how) == 0 and node.showing() == BLACK


def test_on_stop_hold_leaves_the_look(node):
    node.start(chain(on_stop="hold")).send("sacn", packets.sacn(1, AMBER))
    node.shows(AMBER)
    assert node.stop() == 0 and node.showing() == AMBER


def test_the_sacn_package_reaches_two_chains(node):
    node.start(chain(400), chain(2, [{"universe": 2, "channel": 4}], bus=1, timing="follow"))
    for n in range(3):
        made = sacn.DataPacket((7,) * 16, "peer", n + 1, tuple(RAMP[510 * n :][:510]))
        node.send("sacn", bytes(made.getBytes()))
    node.shows(RAMP)
    node.shows(RAMP[513:519], bus=1)


def test_stupidartnet_reaches_a_chain(node):
    node.start(chain(400), inputs={"artnet": {"universe_1": "0:1:0"}})
    for n in range(3):
        desk = StupidArtnet("127.0.0.1", 16 + n, 510, port=node.ports["artnet"])
        desk.set(bytearray(RAMP[510 * n :][:510].ljust(510)))
        desk.show()
        desk.close()
    node.shows(RAMP)


def test_ddp_reaches_two_chains_in_the_order_of_the_file(node):
    node.start(chain(398, [{"universe": 5}]), chain(bus=1))
    node.send("ddp", packets.ddp(0, RAMP[:700], push=False), packets.ddp(700, RAMP[700:]))
    node.shows(RAMP[:-6])
    node.shows(RAMP[-6:], bus=1)


def test_a_virtual_chain_is_read_back_from_its_bytes(node):
    node.start(chain(100, device="virtual", chip="sk9816"))
    node.send("sacn", packets.sacn(1, b"\xff\0\0" * 100))
    amperes = pytest.approx(100 * (0.019 + 0.0025))
    until(lambda: node.metric("ledd_estimated_current_amperes") == amperes)


def test_a_virtual_chain_takes_the_wires_time(node):
    node.start(chain(1024, device="virtual", clock="1MHz", fps="max"))
    times = node.status()["chains"][0]["write_time"]
    assert times["total"] / sum(times["counts"]) >= (64 + 32 * 1024) / 1e6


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


def test_frames_that_come_faster_than_the_output_are_superseded(node):
    node.start(chain(fps=1))
    node.send("sacn", *(packets.sacn(1, [n] * 6, n) for n in range(1, 51)))
    node.shows([50] * 6)
    shown = len({write.rgb for write in node.writes()} - {BLACK})
    until(lambda: node.metric("ledd_dropped_frames_total", reason="superseded") == 50 - shown)


def test_following_writes_more_frames_than_its_least_rate(node):
    node.start(chain(fps=1, timing="follow"))
    began = time.monotonic()
    for level in range(1, 21):
        node.send("sacn", packets.sacn(1, [level] * 6, level))
        node.shows([level] * 6)
    assert len(node.writes(since=began)) > time.monotonic() - began + 1


def test_a_stalled_bus_drops_ticks_and_never_exceeds_its_rate(node):
    began = time.monotonic()
    node.start(chain(fps=100))
    node.fault("stalled").touch()
    until(lambda: node.metric("ledd_dropped_frames_total", reason="late") >= 30)
    node.fault("stalled").unlink()
    late = node.metric("ledd_dropped_frames_total", reason="late")
    until(lambda: len(node.writes()) > 50)
    assert len(node.writes()) + late <= 100 * (time.monotonic() - began) + 2


def test_allow_keeps_out_other_senders(node):
    node.start(inputs={"allow": ["127.0.0.2"]})
    node.send("sacn", packets.sacn(1, [255] * 6))
    with node.host.udp("127.0.0.2") as friend:
        friend.sendto(packets.sacn(1, AMBER), ("127.0.0.1", node.ports["sacn"]))
    node.shows(AMBER)
    assert node.metric("ledd_packets_discarded_total", reason="not_allowed") == 1


def test_the_kernels_drops_are_exported(node):
    node.start().process.send_signal(signal.SIGSTOP)
    node.send("sacn", *[packets.sacn(1, bytes(512))] * 20_000)
    node.process.send_signal(signal.SIGCONT)
    until(lambda: node.metric("ledd_socket_drops_total", protocol="sacn") > 0)
    assert node.metric("ledd_socket_drops_total", protocol="artnet") == 0


def test_the_log_names_sources_safely_and_is_bounded(node):
    node.start()
    node.send("sacn", packets.sacn(1, AMBER, name="Desk\x1b[2J\nfake"))
    until(lambda: "found on universe 1 (Art-Net 0:0:0)" in node.log)
    assert '"Desk\ufffd[2J\ufffdfake"' in node.log
    for n in range(2000):
        ends = packets.sacn(1, b"", 1, name=str(n), options=packets.TERMINATED)
        node.send("sacn", packets.sacn(1, BLACK, name=str(n)), ends)
        time.sleep(0.0002)
    assert node.stop() == 0 and len(node.log.splitlines()) < 100
