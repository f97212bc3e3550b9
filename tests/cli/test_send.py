"""`ledd send`."""

import pytest

from tests.support.commands import ledd
from tests.support.node import chain


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
@pytest.mark.parametrize(("look", "pixel"), [("#0a141e", [10, 20, 30]), ("Green", [0, 64, 0])])
def test_a_look_reaches_the_strip_by_each_protocol(node, protocol, look, pixel):
    node.start(chain(500, [{"universe": 3}]))
    where = ["--to", f"127.0.0.1:{node.ports[protocol]}", "--universe", "3"]
    where += ["--protocol", {"sacn": "E1.31", "artnet": "Art-Net"}.get(protocol, protocol)]
    assert ledd("send", look, *where, "--pixels", "500", "--for", "0.1s").returncode == 0
    node.shows(pixel * 500)
