"""sACN's groups: joined, left, and joined again."""

import socket
import time

import sacn

from tests.support import packets
from tests.support.node import PATIENCE, chain, until
from tests.support.site import DESK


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


def test_a_console_far_off_is_found_by_its_list_of_universes(site):
    site.node.start()
    listing = packets.sacn_discovery([41, 42], name="Front of house")

    def announce():
        site.socket.sendto(listing, (packets.group(64214), 5568))

    said = '"Front of house" (192.0.2.1) says that it sends sACN to universes 41-42'
    until(lambda: said in site.node.log, meanwhile=announce)
