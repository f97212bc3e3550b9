"""A node with shows, and a clock for playing and recording without waiting."""

import json
from itertools import count

from tests.support import fseq, packets
from tests.support.node import KEY, SETUP, until


def flat(level, pixels=2):
    return bytes([level] * 3 * pixels)


def still(level, frames=40):
    return fseq.v2([flat(level)] * frames)


def store(node, **files):
    (folder := node.folder / "shows").mkdir(exist_ok=True)
    for name, data in files.items():
        (folder / ".new").write_bytes(data)
        (folder / ".new").replace(folder / f"{name}.fseq")
    return folder


def files_in(folder):
    return sorted(path.name for path in folder.iterdir())


def start(node, *chains, **keys):
    return node.start(*chains, http=SETUP, shows={"folder": "shows", "fade": "0s"} | keys)


def ask(node, method, route, body=None, **headers):
    """The status, and the answer as JSON if it is that."""
    body = json.dumps(body) if isinstance(body, dict) else body
    answer = node.exchange(f"/api/{route}", method, body, KEY | headers)
    is_json = answer.getheader("Content-Type", "").startswith("application/json")
    return answer.status, json.loads(answer.text) if is_json else answer.text


def recorded_for(node, seconds, meanwhile=None):
    """Waits until the recording is this much longer."""
    began = node.status()["recording"]["seconds"]
    until(lambda: node.status()["recording"]["seconds"] >= began + seconds, meanwhile=meanwhile)


class Desk:
    def __init__(self, node, universe=1, **fields):
        self._node, self._universe, self._fields, self._numbers = node, universe, fields, count()

    def send(self, levels, **fields):
        sequence, fields = next(self._numbers) % 256, self._fields | fields
        self._node.send("sacn", packets.sacn(self._universe, bytes(levels), sequence, **fields))

    def lights(self, levels, look=None):
        self._node.shows(levels if look is None else look, meanwhile=lambda: self.send(levels))

    def leave(self):
        self.send(b"", options=packets.TERMINATED)


class Clock:
    """Stands in for the metronome. Each tick is heard `lag` late, as real ones are."""

    def __init__(self, monkeypatch, lag=0.0):
        self.now, self._lag, self._ticks = 0.0, lag, 0
        for user in ("_playback", "_sampler"):
            monkeypatch.setattr(f"ledd.shows.{user}.Metronome", self._start)

    def _start(self, step_ms, tick):
        self._step, self._tick = step_ms / 1000, tick
        return self

    def stop(self):
        self._tick = None

    def run(self, seconds):
        end = self.now + seconds
        while self._tick and (due := (self._ticks + 1) * self._step + self._lag) <= end:
            self.now = max(self.now, due)
            steps = max(int(self.now / self._step) - self._ticks, 1)
            self._ticks += steps
            self._tick(steps)
        self.now = end
