"""What the node answers to ArtPoll, ArtAddress and DDP's queries."""

import json
import socket
import struct
import subprocess
import time
from contextlib import suppress

import pytest

from tests.support import packets
from tests.support.node import PATIENCE, chain, until
from tests.support.site import BROADCAST, MAC, PI


def ports(reply):
    return [reply[18] << 8 | reply[19] << 4 | low for low in reply[190 : 190 + reply[173]]]


@pytest.mark.parametrize("size", [14, 16, 22])
def test_a_poll_finds_every_patched_port_address(site, size):
    site.node.start(chain(170 * 8, [{"universe": 14}], fps=30))
    replies = site.ask(packets.art_poll(size), 3)
    assert [ports(reply) for reply in replies] == [[13, 14, 15], [16, 17, 18, 19], [20]]
    assert [reply[211] for reply in replies] == [1, 2, 3]


def test_a_targeted_poll_is_answered_only_for_its_range(site):
    site.node.start(chain(170 * 8, [{"universe": 14}], fps=30))
    site.socket.sendto(packets.art_poll(22, bottom=0, top=12), (PI, 6454))
    assert ports(site.ask(packets.art_poll(22, bottom=20, top=900))[0]) == [20]


def test_a_reply_has_the_address_of_the_interface_that_was_polled(site):
    site.plug("eth1", "198.51.100")
    site.node.start()
    for net in ("192.0.2", "198.51.100"):
        (reply,) = site.ask(packets.art_poll(), to=f"{net}.255")
        assert socket.inet_ntoa(reply[10:14]) == f"{net}.2"


def test_replies_are_limited_in_rate(site):
    site.node.start()
    began = time.monotonic()
    for _ in range(500):
        site.socket.sendto(packets.art_poll(), (PI, 6454))
        time.sleep(0.001)
    replies = len(site.ask(packets.art_poll(), to=PI))
    site.socket.settimeout(0.5)
    with suppress(TimeoutError):
        while site.socket.recv(1024):
            replies += 1
    assert replies <= 10 * (time.monotonic() - began)


def test_wireshark_reads_our_reply(site, tool, tmp_path):
    keys = {"on_loss": {"hold": "60s"}, "fps": 60}
    inputs = {"artnet": {"universe_1": "1:2:3", "merge": "ltp"}}
    site.node.start(chain(340, **keys), name="Stage left, by the long wall", inputs=inputs)
    for physical in (0, 1):
        site.socket.sendto(packets.art_dmx(0x123, b"ab", physical=physical), (PI, 6454))
    (reply,) = site.ask(packets.art_poll())
    udp = struct.pack(">4H", 6454, 6454, 8 + len(reply), 0) + reply
    ip = struct.pack(">BxH4xBB2x4s4s", 0x45, 20 + len(udp), 64, 17, reply[10:14], bytes(4)) + udp
    head = struct.pack("IHH8xII8xII", 0xA1B2C3D4, 2, 4, 65535, 101, len(ip), len(ip))  # raw IP
    (tmp_path / "reply.pcap").write_bytes(head + ip)
    expected = {
        "ip_address": PI,
        "port_nr": "6454",
        "netswitch": "0x01",
        "subswitch": "0x02",
        "oem": "0x00ff",
        "esta_man": "0x7ff0",
        "status": "0xd0",
        "short_name": "Stage left, by th",
        "long_name": "Stage left, by the long wall",
        "node_report": "#0001 [0001] ledd is running",
        "num_ports": "2",
        "port_types_1": "0x80",
        "port_types_2": "0x80",
        "port_types_3": "0x00",
        "good_output_1": "0x8a",
        "good_output_2": "0x02",
        "swout_1": "0x03",
        "swout_2": "0x04",
        "style": "0x00",
        "mac": MAC,
        "bind_ip_address": PI,
        "bind_index": "0x01",
        "status2": "0x08",
    }
    fields = [f"-eartnet.poll_reply.{name}" for name in expected]
    line = [tool("tshark"), "-nr", tmp_path / "reply.pcap", "-Tfields", *fields, "-e_ws.malformed"]
    read = subprocess.run(line, capture_output=True, text=True, check=True).stdout.rstrip("\n")
    *values, malformed = read.split("	")
    assert dict(zip(expected, values, strict=True)) == expected and not malformed
    assert (len(reply), reply[217] >> 6, int.from_bytes(reply[226:228])) == (239, 1, 60)


def test_locate_flashes_the_chain_and_rewrites_nothing(site):
    site.node.start(chain(), chain(patch=[{"universe": 40}], bus=1), name="mine")
    reply = site.ask(packets.art_address(0x04), to=PI)[0]
    assert (reply[23] >> 6, ports(reply), reply[26:31]) == (1, [0], b"mine\0")
    until(lambda: bytes([64] * 6) in {write.rgb for write in site.node.writes()})
    first, other = (each["override"] for each in site.node.status()["chains"])
    assert first["seconds_left"] <= 30 and other is None
    assert site.ask(packets.art_address(0x02), to=PI)[0][23] >> 6 == 3
    assert site.node.status()["chains"][0]["override"] is None


def test_cancel_merge(site):
    site.desk.address("eth0", "192.0.2.3")
    site.node.start()
    with site.desk.udp("192.0.2.3") as rival:
        rival.sendto(packets.art_dmx(0, [200] * 6), (PI, 6454))
        site.socket.sendto(packets.art_dmx(0, [10] * 6), (PI, 6454))
        site.ask(packets.art_address(0x01), to=PI)
        site.socket.sendto(packets.art_dmx(0, [11] * 6), (PI, 6454))
        rival.sendto(packets.art_dmx(0, [200] * 6), (PI, 6454))
    site.node.shows([11] * 6)
    until(lambda: site.node.metric("ledd_packets_discarded_total", reason="merge_cancelled") == 1)


def test_xlights_finds_the_node(site):
    site.node.start(name='The "bar"')
    site.socket.sendto(packets.ddp(0, push=False, flags=0x42, destination=251), (BROADCAST, 4048))
    reply = site.socket.recv(1024)
    status = json.loads(reply[10:])["status"]
    assert (reply[0], reply[3], int.from_bytes(reply[8:10])) == (0x45, 251, len(reply) - 10)
    assert (status["man"], status["mod"], status["mac"]) == ("ledd", 'The "bar"', MAC)


def test_a_ddp_query_that_cannot_be_served_gets_an_empty_reply(site):
    site.node.start()
    for id in (251, 250, 1):
        site.socket.sendto(packets.ddp(0, push=False, flags=0x42, destination=id), (PI, 4048))
    replies = {reply[3]: (reply, peer) for reply, peer in map(site.socket.recvfrom, [1024] * 3)}
    for id in (250, 1):
        assert replies[id] == (bytes([0x45, 0, 0, id]) + bytes(6), (PI, 4048))


def test_a_poller_that_asks_is_told_of_changes_until_it_polls_without_asking(site):
    site.node.start()
    assert site.ask(packets.art_poll(flags=0x02), to=PI)[0][182] == 0
    for physical, good_output in enumerate([0x80, 0x88]):  # outputting, and then merging too
        site.socket.sendto(packets.art_dmx(0, b"ab", physical=physical), (PI, 6454))
        assert site.socket.recv(1024)[182] == good_output
    site.socket.settimeout(1.5)
    with pytest.raises(TimeoutError):  # nothing has changed
        site.socket.recv(1024)
    site.socket.settimeout(PATIENCE)
    site.ask(packets.art_poll(), to=PI)
    site.node.configure(name="renamed")
    site.node.reload()
    site.socket.settimeout(1.5)
    with pytest.raises(TimeoutError):
        site.socket.recv(1024)


def test_a_following_chain_advertises_what_its_wire_carries(site):
    site.node.start(chain(170, timing="follow", fps=10))
    rate = int.from_bytes(site.ask(packets.art_poll())[0][226:228])
    assert rate == pytest.approx(4e6 / (64 + 32 * 170), rel=0.02)
