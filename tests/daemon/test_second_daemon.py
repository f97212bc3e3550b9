"""Two daemons never share a bus or a port."""

from contextlib import closing

from tests.support import packets
from tests.support.daemon import GREY, lit
from tests.support.node import BUS, Node, chain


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
