"""When a chain is written, and what becomes of the frames that do not fit."""

import time

from tests.support import packets
from tests.support.daemon import BLACK
from tests.support.node import chain, until


def test_a_virtual_chain_takes_the_wires_time(node):
    node.start(chain(1024, device="virtual", clock="1MHz", fps="max"))
    times = node.status()["chains"][0]["write_time"]
    assert times["total"] / sum(times["counts"]) >= (64 + 32 * 1024) / 1e6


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
