"""The real command, fed over real sockets."""

import signal

import pytest
import sacn
from stupidArtnet import StupidArtnet

from tests.support import packets
from tests.support.daemon import AMBER, BLACK
from tests.support.node import chain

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
