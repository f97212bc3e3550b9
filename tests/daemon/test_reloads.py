"""Reloads, faults and the service manager."""

import socket
import subprocess
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from tests.support import packets
from tests.support.node import BUS, Node, chain, until

BLACK, GREY = bytes(6), bytes([200] * 6)


def lit(node, *chains, **keys):
    node.start(*chains, **keys).send("sacn", packets.sacn(1, GREY))
    node.shows(GREY)
    return time.monotonic()


def test_a_reload_keeps_the_look_with_no_dark_frame(node):
    began = lit(node)
    node.configure(chain(brightness="50%", clock="2MHz", timing="follow", fps=50))
    node.reload()
    node.shows([100] * 6)
    assert {write.rgb for write in node.writes(since=began)} <= {GREY, bytes([100] * 6)}
    assert node.writes()[-1].hz == 2_000_000 and node.told("RELOADING=1") == 1


def test_pixels_that_leave_the_config_are_blanked(node):
    began = lit(node, chain(), chain(bus=1, on_stop="hold"))
    node.shows(GREY, bus=1)
    node.configure(chain(1), chain(bus=2))
    node.reload()
    node.shows(GREY[:3])
    node.shows(GREY, bus=2)
    assert {w.rgb for w in node.writes(since=began)} - {GREY, GREY[:3]} == {GREY[:3] + BLACK[:3]}
    assert node.showing(bus=1) == BLACK
    assert [each["name"] for each in node.status()["chains"]] == ["c0", "c2"]


def test_a_reload_moves_universes_and_ports(node):
    lit(node)
    old = dict(node.ports)
    node.ports["sacn"], node.ports["http"] = node.host.free_ports(2)
    node.configure(chain(patch=[{"universe": 40}]))
    node.reload()
    node.send("sacn", packets.sacn(40, [7] * 6))
    node.shows([7] * 6)
    assert node.metric("ledd_universe_packets_total", universe="40") == 1
    node.host.udp(port=old["sacn"]).close()


def test_ports_may_change_hands_in_a_reload(node):
    lit(node)
    ports = node.ports
    ports["artnet"], ports["sacn"], ports["ddp"] = ports["sacn"], ports["ddp"], ports["artnet"]
    node.configure()
    node.reload()
    node.send("sacn", packets.sacn(1, [1, 0, 0] * 2, 1))
    node.send("artnet", packets.art_dmx(0, [0, 2, 0] * 2))
    node.send("ddp", packets.ddp(0, [0, 0, 3] * 1000))  # longer than the port's old packets
    node.shows([1, 2, 3] * 2)
    assert node.metric("ledd_packets_discarded_total") == 0


@pytest.mark.parametrize("mistake", ["syntax", "gone", "sacn", "http"])
def test_a_bad_reload_changes_nothing_and_a_good_one_follows(node, mistake):
    began, good = lit(node), dict(node.ports)
    (port,) = node.host.free_ports(1)
    with node.host.udp(port=port), socket.create_server(("127.0.0.1", port)):
        node.ports[mistake] = port
        node.configure(chain(brightness="0%"), chain(bus=1))
        node.ports = good
        if mistake == "syntax":
            node.config.write_text("chains: [")
        elif mistake == "gone":
            node.config.unlink()
        node.reload()
    assert node.metric("ledd_config_last_reload_successful") == 0
    until(lambda: "reload refused" in node.log)
    assert {write.rgb for write in node.writes(since=began)} <= {GREY} and not node.writes(1)
    node.configure(chain(), chain(bus=1))
    node.reload()
    node.shows(GREY, bus=1)
    assert node.metric("ledd_config_last_reload_successful") == 1


def test_a_failed_bus_recovers_with_its_clock_and_spares_the_others(node):
    lit(node, chain(), chain(bus=1))
    node.fault("broken").touch()
    until(lambda: node.metric("ledd_chain_up", chain="c0") == 0)
    node.send("sacn", packets.sacn(1, [7] * 6, 1))
    node.shows([7] * 6, bus=1)
    until(lambda: node.metric("ledd_dropped_frames_total", reason="write_error") > 150)
    node.fault("broken").unlink()
    node.shows([7] * 6)
    assert node.writes()[-1].hz == 4_000_000
    until(lambda: "is up again" in node.log)
    assert node.log.count("is down") == 1


@pytest.mark.parametrize(("state", "remedy"), [("missing", "config.txt"), ("denied", "spi group")])
def test_a_device_that_is_not_there_at_start_is_explained_and_waited_for(node, state, remedy):
    node.fault(state).touch()
    node.start().send("sacn", packets.sacn(1, GREY))
    until(lambda: remedy in node.log)
    assert remedy in node.status()["diagnosis"][0]["remedy"]
    node.fault(state).unlink()
    node.shows(GREY)


def test_the_watchdog_is_fed_for_a_dead_device_but_not_for_a_hung_writer(node):
    node.fault("missing", 1).touch()
    node.start(chain(), chain(bus=1), env={"WATCHDOG_USEC": "400000"})
    until(lambda: node.told("WATCHDOG=1") > 3)
    node.fault("hung").touch()
    until(lambda: node.request("/healthz")[0] == 503)
    fed = node.told("WATCHDOG=1")
    time.sleep(0.4)
    assert node.told("WATCHDOG=1") == fed
    node.fault("hung").unlink()
    until(lambda: node.told("WATCHDOG=1") > fed)


def test_a_second_daemon_is_refused_on_any_chip_select_before_it_writes(node, tmp_path):
    began = lit(node)
    (tmp_path / "second").mkdir()
    with closing(Node(tmp_path / "second")) as second:
        second.configure(chain(bus=1), chain(device=f"/dev/spidev{BUS}.1"))
        refused = second.command("run")
        assert refused.returncode == 1 and "in use by another ledd" in refused.stderr
        assert not second.writes(0) and not second.writes(1)
    assert {write.rgb for write in node.writes(since=began)} <= {GREY}


def test_a_second_daemon_is_refused_on_the_same_port_though_its_bus_is_another(node, tmp_path):
    lit(node)
    (tmp_path / "second").mkdir()
    with closing(Node(tmp_path / "second")) as second:
        second.ports["sacn"] = node.ports["sacn"]
        second.configure(chain(bus=1))
        refused = second.command("run")
        assert refused.returncode == 1 and "in use by another ledd" in refused.stderr
    node.send("sacn", packets.sacn(1, [7] * 6, 1))
    node.shows([7] * 6)


def test_slow_clients_are_bounded_and_shut_nobody_out(node):
    node.start()
    with ExitStack() as stack:
        for _ in range(200):
            client = stack.enter_context(
                socket.create_connection(("127.0.0.1", node.ports["http"]))
            )
            client.sendall(b"GET /metrics HTTP/1.1\r\nHost:")
        until(lambda: node.request("/healthz") and node.metric("process_open_fds") < 120)
        assert node.stop() == 0


def test_a_bad_request_leaves_no_traceback(node):
    node.start()
    with socket.create_connection(("127.0.0.1", node.ports["http"])) as client:
        client.sendall(b"\x1b[2J nonsense\r\n\r\n")
        assert b" 400 " in client.recv(100)
    assert node.stop() == 0 and "Traceback" not in node.log


def test_the_unit_is_well_confined(tool):
    unit = Path(__file__).parents[2] / "systemd" / "ledd.service"
    line = [
        tool("systemd-analyze", "systemd"),
        "security",
        "--offline=true",
        "--threshold=25",
        unit,
    ]
    assert subprocess.run(line, capture_output=True).returncode == 0
