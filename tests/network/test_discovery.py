"""Multicast, broadcast and discovery, between a desk and a Pi in namespaces of their own."""

import json
import signal
import socket
import struct
import subprocess
import time
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import pytest
import sacn

from tests.support import packets
from tests.support.fleet import fleet
from tests.support.node import PATIENCE, Node, chain, until

DESK, PI, BROADCAST, MAC = "192.0.2.1", "192.0.2.2", "192.0.2.255", "02:00:00:00:00:42"


class Site:
    """Neither end has a default route."""

    def __init__(self, desk, node):
        self.desk, self.node, self.pi = desk, node, node.host
        self.socket = desk.udp("0.0.0.0", 6454)
        self.socket.settimeout(PATIENCE)
        self._sequence = count()

    def plug(self, name="eth0", net="192.0.2"):
        self.desk.cable(name, self.pi, name)
        self.pi.ip(f"link set {name} address {MAC}")
        self.desk.address(name, f"{net}.1")
        self.pi.address(name, f"{net}.2")
        self.desk.ip(f"route replace 224.0.0.0/4 dev {name}")

    def multicast(self, universe, slots, **fields):
        datagram = packets.sacn(universe, slots, next(self._sequence) % 256, **fields)
        self.socket.sendto(datagram, (packets.group(universe), 5568))

    def reaches(self, level):
        self.node.shows([level] * 6, meanwhile=lambda: self.multicast(1, [level] * 6))

    def ask(self, datagram, replies=1, to=BROADCAST):
        self.socket.sendto(datagram, (to, 6454))
        found = []
        while len(found) < replies:
            if (reply := self.socket.recv(1024))[8:10] == b"\0\x21":  # not our own broadcast
                found.append(reply)
        return found

    def groups(self):
        table = self.pi.call(Path("/proc/thread-self/net/igmp").read_text)
        words = [word for word in table.split() if len(word) == 8 and word.endswith("FFEF")]
        return {int.from_bytes(bytes.fromhex(word[:4]), "little") for word in words}


@pytest.fixture
def unplugged(new_host, tmp_path):
    with closing(Node(tmp_path, new_host())) as node:
        site = Site(new_host(), node)
        with site.socket:
            yield site


@pytest.fixture
def site(unplugged):
    unplugged.plug()
    return unplugged


def ports(reply):
    return [reply[18] << 8 | reply[19] << 4 | low for low in reply[190 : 190 + reply[173]]]


def test_hundreds_of_multicast_universes(site):
    site.node.start(chain(300, [{"universe": 1, "channels_per_universe": 3}]))
    for universe in range(1, 301):
        site.multicast(universe, universe.to_bytes(3))
        time.sleep(0.0002)
    site.node.shows(b"".join(universe.to_bytes(3) for universe in range(1, 301)))
    assert site.node.metric("ledd_packets_total", protocol="sacn") == 300


def test_the_sacn_packages_sender_with_multicast_and_sync(site):
    site.node.start()
    sender = site.desk.call(sacn.sACNsender, DESK, universeDiscovery=False, sync_universe=7000)
    sender.manual_flush = True
    sender.activate_output(1)
    sender[1].multicast, sender[1].dmx_data = True, (1, 2, 3, 4, 5, 6)
    site.node.shows(range(1, 7), meanwhile=sender.flush)
    until(lambda: 7000 in site.groups(), meanwhile=sender.flush)
    sender.deactivate_output(1)
    until(lambda: 7000 not in site.groups())


def test_an_interface_that_comes_late_changes_or_is_made_again(unplugged):
    site = unplugged
    site.node.start(inputs={"interfaces": ["eth0"]})
    assert "no_interface" in [each["kind"] for each in site.node.status()["diagnosis"]]
    site.plug()
    site.reaches(1)
    site.pi.ip("address flush dev eth0", "link set eth0 down", "link set eth0 up")
    site.pi.address("eth0", "192.0.2.9")
    site.reaches(2)
    site.desk.ip("link delete eth0")
    site.plug()
    site.reaches(3)
    assert "Traceback" not in site.node.log


def test_only_the_chosen_interfaces_are_heard_and_a_reload_changes_them(site):
    site.plug("eth1", "198.51.100")
    site.node.start(inputs={"interfaces": ["eth0"]})
    site.socket.sendto(packets.art_dmx(0, [99] * 6), ("198.51.100.255", 6454))
    site.socket.sendto(packets.art_dmx(0, [1] * 6), (BROADCAST, 6454))
    site.node.shows([1] * 6)
    assert site.node.metric("ledd_packets_total", protocol="artnet") == 1
    site.node.configure(inputs={"interfaces": ["eth1"]})
    site.node.reload()
    site.reaches(5)


def test_a_silent_group_is_joined_again(site):
    site.node.start()
    with site.desk.call(
        socket.socket, socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(0x800)
    ) as tap:
        tap.settimeout(PATIENCE)
        group = socket.inet_aton(packets.group(1))
        # IGMPv3 records: no sources, and this group. Type 4 joins it.
        began = time.monotonic()
        while b"\4\0\0\0" + group not in tap.recv(2048) or time.monotonic() < began + 3:
            assert time.monotonic() < began + PATIENCE


def test_a_console_one_off_is_found_by_multicast_too(site):
    site.node.start()

    def kinds():
        return [finding["kind"] for finding in site.node.status()["diagnosis"]]

    until(lambda: "off_by_one" in kinds(), meanwhile=lambda: site.multicast(2, [1] * 6))
    until(lambda: site.groups() == {1, 64214}, meanwhile=lambda: site.multicast(1, [1] * 6))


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
    began, replies = time.monotonic(), 0
    for _ in range(500):
        site.socket.sendto(packets.art_poll(), (PI, 6454))
        time.sleep(0.001)
    replies += len(site.ask(packets.art_poll(), to=PI))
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
    line = [
        tool("tshark"),
        "-n",
        "-r",
        tmp_path / "reply.pcap",
        "-Tfields",
        *fields,
        "-e_ws.malformed",
    ]
    read = subprocess.run(line, capture_output=True, text=True, check=True).stdout.rstrip("\n")
    assert dict(zip([*expected, "malformed"], read.split("\t"), strict=True)) == expected | {
        "malformed": ""
    }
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


def test_a_console_far_off_is_found_by_its_list_of_universes(site):
    site.node.start()
    listing = packets.sacn_discovery([41, 42], name="Front of house")

    def announce():
        site.socket.sendto(listing, (packets.group(64214), 5568))

    said = '"Front of house" (192.0.2.1) says that it sends sACN to universes 41-42'
    until(lambda: said in site.node.log, meanwhile=announce)


@pytest.mark.parametrize("first", ["ledd", "neighbour"])
@pytest.mark.parametrize(
    ("address", "options"),
    [("", []), ("::", []), (PI, []), ("", [socket.SO_REUSEPORT])],
    ids=["LedFx", "QLC+", "on the address", "OLA"],
)
def test_a_sender_on_the_same_pi_shares_the_port_and_takes_no_unicast(
    site, first, address, options
):
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    if first == "ledd":
        site.node.start()
    with site.pi.call(socket.socket, family, socket.SOCK_DGRAM) as neighbour:
        for option in (socket.SO_REUSEADDR, *options):
            neighbour.setsockopt(socket.SOL_SOCKET, option, 1)
        neighbour.bind((address, 6454))
        if first == "neighbour":
            site.node.start()
        for level, to in enumerate([PI, BROADCAST], 1):
            site.socket.sendto(packets.art_dmx(0, [level] * 6), (to, 6454))
            site.node.shows([level] * 6)
        ours = f"::ffff:{PI}" if ":" in address else PI
        neighbour.sendto(packets.art_dmx(0, [9] * 6), (ours, 6454))
        site.node.shows([9] * 6)


def test_unicast_levels_and_broadcast_sync_are_read_in_their_order(site):
    site.node.start()
    site.socket.sendto(packets.art_dmx(0, [1] * 6), (PI, 6454))
    site.node.shows([1] * 6)
    site.node.process.send_signal(signal.SIGSTOP)
    for level in range(2, 102):
        site.socket.sendto(packets.art_sync(), (BROADCAST, 6454))
        site.socket.sendto(packets.art_dmx(0, [level] * 6), (PI, 6454))
    site.node.process.send_signal(signal.SIGCONT)
    until(lambda: bytes([100] * 6) in {write.rgb for write in site.node.writes()})


def test_a_broadcast_that_comes_by_two_interfaces_shows_once(site):
    site.plug("wlan0", "198.51.100")
    site.node.start()
    site.node.process.send_signal(signal.SIGSTOP)  # so that no stall of ours comes between them
    for net in ("192.0.2", "198.51.100"):
        with site.desk.udp(DESK) as sock:
            sock.sendto(packets.art_dmx(0, [int(net[2])] * 6), (f"{net}.255", 6454))
    site.node.process.send_signal(signal.SIGCONT)
    until(lambda: site.node.metric("ledd_packets_discarded_total", reason="duplicate") == 1)


def test_eight_nodes_show_one_frame_and_a_restart_disturbs_no_other(new_host, tmp_path):
    new_host()

    def in_step(indexes, since):
        shown = [set(show.shown(index, since)) - {0} for index in indexes]
        return len(set.intersection(*shown)) >= 10

    with fleet(tmp_path, 8) as show:
        until(lambda: in_step(range(8), 0))
        began = time.monotonic()
        show.nodes[0].stop(9)
        show.start(0)
        restarted = time.monotonic()
        until(lambda: in_step(range(8), restarted))
        for index, node in enumerate(show.nodes[1:], 1):
            shown = show.shown(index, began)
            assert None not in shown and list(shown) == sorted(shown) and 0 not in shown
            assert all(at >= show.synced[number] for number, at in shown.items())
            status = node.status()
            assert [u["universe"] for u in status["universes"]] == [2 * index + 1, 2 * index + 2]
            assert status["protocols"]["sacn"]["discarded"]["unpatched"] == 0
