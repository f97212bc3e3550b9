"""How far apart eight nodes show a frame after its sync packet. Needs root, for namespaces."""

import tempfile
import time
from pathlib import Path

import numpy as np

from tests.support.fleet import fleet

NODES, SECONDS = 8, 10


def main():
    with tempfile.TemporaryDirectory() as folder, fleet(Path(folder), NODES) as show:
        time.sleep(1)
        began = time.monotonic()
        time.sleep(SECONDS + 0.5)
        show.stopping.set()
        shown = [show.shown(index, began) for index in range(NODES)]
    sent = {number: at for number, at in show.synced.items() if began < at < began + SECONDS}
    everywhere = [number for number in sent if all(number in each for each in shown)]
    delays = 1e3 * np.array([[each[n] - sent[n] for each in shown] for n in everywhere])
    print(f"{len(everywhere)} of {len(sent)} frames were shown whole on all {NODES} nodes")
    for name, values in (
        ("sync to first node", delays.min(axis=1)),
        ("skew", np.ptp(delays, axis=1)),
    ):
        median, high = np.percentile(values, [50, 99])
        print(f"{name}: median {median:.2f} ms, 99th percentile {high:.2f} ms")


if __name__ == "__main__":
    main()
