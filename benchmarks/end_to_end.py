"""The real daemon on virtual chains, fed over loopback. It measures itself."""

import argparse
import time
from contextlib import nullcontext

from benchmarks.load import HD, Desk, audience, scratch_node, ticks
from tests.support.node import chain

SIZES = {"usual": (1, 4), "large": (5, 8), "huge": (6, 32)}  # chains, and universes on each
MODES = {"follow": {"timing": "follow", "fps": 10}, "fixed": {"fps": 60}, "hd": {"fps": 120, **HD}}
CASES = [
    ("usual", "follow", False),
    ("large", "follow", False),
    ("huge", "follow", False),
    ("large", "fixed", False),
    ("large", "fixed", True),
    ("large", "hd", False),
    ("large", "hd", True),
]


def totals(node):
    chains = node.status()["chains"]
    return {
        "time": time.monotonic(),
        "cpu": node.cpu_seconds(),
        "frames": sum(each["frames"] for each in chains) / len(chains),
        "dropped": sum(sum(each["dropped"].values()) for each in chains),
        "latency": sum(each["latency"]["total"] for each in chains),
        "shown": sum(sum(each["latency"]["counts"]) for each in chains),
    }


def measure(size, mode, watched, seconds):
    count, universes = SIZES[size]
    keys = {"device": "virtual", "clock": "12.5MHz", **MODES[mode]}
    chains = [
        chain(170 * universes, [{"universe": n * universes + 1}], n, **keys) for n in range(count)
    ]
    with scratch_node() as node:
        began = time.monotonic()
        node.start(*chains)
        ready = time.monotonic() - began
        desk = Desk(node, range(1, count * universes + 1))
        with audience(node, seconds) if watched else nullcontext():
            readings = []
            for span in (1, seconds):  # the first warms up
                for _ in ticks(span):
                    desk.send()
                readings.append(totals(node))
        used = {key: readings[1][key] - readings[0][key] for key in readings[0]}
        return (
            f"{170 * count * universes:>6} {mode:<7}{'yes' if watched else 'no':<8}"
            f"{used['frames'] / used['time']:6.1f}{used['dropped']:9}"
            f"{1e3 * used['latency'] / max(used['shown'], 1):12.2f}"
            f"{100 * used['cpu'] / used['time']:7.1f}{node.resident_mib():6.0f}{ready:9.2f}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5)
    seconds = parser.parse_args().seconds
    print("pixels mode   watched    fps  dropped  latency ms  CPU %   MiB  ready s")
    for case in CASES:
        print(measure(*case, seconds), flush=True)


if __name__ == "__main__":
    main()
