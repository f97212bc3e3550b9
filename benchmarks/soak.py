"""A long show with faults, reloads and source changes. Fails on a crash or on growing memory."""

import argparse
import random
import signal
import sys
from collections import Counter

from benchmarks.load import HD, RATE, Desk, audience, scratch_node, ticks
from tests.support import packets
from tests.support.node import chain

ROUND = 30  # s, in which every mishap happens once
MAX_GROWTH = 2  # MiB after the first minute


def chains(variant):
    """The first three stay, and the second has the failing bus. The fourth comes and goes."""
    return [
        chain(680, [{"universe": 1}], 0, clock="8MHz", brightness=f"{100 - 20 * variant}%", **HD),
        chain(680, [{"universe": 5}], 1, timing="follow", fps=10, on_loss={"hold": "1s"}),
        chain(300, [{"universe": 9}], 2, chip="sk9816", fps=60),
        *[chain(340, [{"universe": 11}], 3, device="virtual")] * variant,
    ]


class Show:
    def __init__(self, node):
        self._node = node
        self._random = random.Random(1)
        self._main = Desk(node, range(1, 13), name="main", priority=120)
        self._backup = Desk(node, range(1, 13), name="backup")
        self._done = None
        self.mishaps = Counter()

    def frame(self, number):
        lap, second = divmod(number // RATE, ROUND)
        node, level = self._node, bytes([number % 256])
        if not 4 <= second < 8:  # the main desk falls silent, and the backup takes over
            self._main.send()
        self._backup.send()
        if 10 <= second < 13:
            node.send("artnet", packets.art_dmx(0, level * 510), packets.art_sync())
            node.send("ddp", packets.ddp(0, level * 1440))
        if 14 <= second < 16:
            for _ in range(20):
                stranger = f"stranger {self._random.random()}"
                node.send("sacn", packets.sacn(self._random.randint(1, 500), level, name=stranger))
                node.send("artnet", self._random.randbytes(self._random.randrange(600)))
        if self._done != (lap, second):
            self._done = lap, second
            node.told("")  # the service manager reads its socket
            self._once(lap, second)

    def _once(self, lap, second):
        node = self._node
        match second:
            case 18:
                node.fault("broken", 1).touch()
                self.mishaps["device faults"] += 1
            case 20:
                node.fault("broken", 1).unlink(missing_ok=True)
            case 22:
                node.config.write_text("chains: [")
                node.process.send_signal(signal.SIGHUP)
                self.mishaps["bad reloads"] += 1
            case 24:
                node.configure(*chains((lap + 1) % 2))
                node.process.send_signal(signal.SIGHUP)
                self.mishaps["reloads"] += 1
            case 27:
                ends = {"name": "main", "options": packets.TERMINATED}
                sequence = (self._main.frames + 1) % 256
                node.send("sacn", *(packets.sacn(u, b"", sequence, **ends) for u in range(1, 13)))
                self.mishaps["terminations"] += 1


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=20)
    minutes = max(parser.parse_args().minutes, 2)
    with scratch_node() as node:
        (node.folder / "unrecorded").touch()
        show, memory = Show(node.start(*chains(0))), []
        with audience(node, 60 * minutes):
            for minute in range(1, minutes + 1):
                for number in ticks(60):
                    show.frame(number + (minute - 1) * 60 * RATE)
                if node.process.poll() is not None:
                    sys.exit(f"ledd has died:\n{node.log[-2000:]}")
                memory.append(node.resident_mib())
                print(f"minute {minute}: {memory[-1]:.2f} MiB", flush=True)
        print(", ".join(f"{count} {what}" for what, count in show.mishaps.items()))
        for each in node.status()["chains"][:3]:
            print(f"{each['name']}: {each['frames']} frames written, lost {each['dropped']}")
        growth, status = max(memory) - memory[0], node.stop()
        print(f"growth after the first minute: {growth:.2f} MiB; exit status {status}")
        if "Traceback" in node.log or status or growth >= MAX_GROWTH:
            sys.exit(f"the soak has failed; the log ends:\n{node.log[-2000:]}")


if __name__ == "__main__":
    main()
