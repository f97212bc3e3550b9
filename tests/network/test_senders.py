"""Which senders are let in, and what the log says of them."""

import time

from tests.support import packets
from tests.support.daemon import AMBER, BLACK
from tests.support.node import until


def test_allow_keeps_out_other_senders(node):
    node.start(inputs={"allow": ["127.0.0.2"]})
    node.send("sacn", packets.sacn(1, [255] * 6))
    with node.host.udp("127.0.0.2") as friend:
        friend.sendto(packets.sacn(1, AMBER), ("127.0.0.1", node.ports["sacn"]))
    node.shows(AMBER)
    assert node.metric("ledd_packets_discarded_total", reason="not_allowed") == 1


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
