"""Many nodes under one console."""

import time

from tests.support.fleet import fleet
from tests.support.node import until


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
