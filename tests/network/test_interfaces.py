"""Interfaces that come and go, and ports that are shared."""

import signal
import socket

import pytest

from tests.support import packets
from tests.support.node import until
from tests.support.site import BROADCAST, DESK, PI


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
