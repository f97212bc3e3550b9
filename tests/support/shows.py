"""A node with shows, and a clock for playing and recording without waiting."""

import asyncio
import heapq
import json
from itertools import count

from tests.support import fseq, packets
from tests.support.node import SETUP, TOKEN, until

KEY = {"Authorization": f"Bearer {TOKEN}"}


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


def finding(node, kind):
    return next((each for each in node.status()["diagnosis"] if each["kind"] == kind), None)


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
    """Stands in for the event loop. Each timer rings `lag` late, as real ones do."""

    def __init__(self, monkeypatch, lag=0.0):
        self.now, self.lag = 1000.0, lag
        self._timers, self._order = [], count()
        monkeypatch.setattr(asyncio, "get_running_loop", lambda: self)

    def time(self):
        return self.now

    def call_soon(self, call):
        return self.call_at(self.now, call)

    def call_at(self, when, call):
        heapq.heappush(self._timers, (when + self.lag, next(self._order), timer := _Timer(call)))
        return timer

    def run(self, seconds):
        end = self.now + seconds
        while self._timers and self._timers[0][0] <= end:
            when, _, timer = heapq.heappop(self._timers)
            self.now = max(self.now, when)
            timer.call()
        self.now = end


class _Timer:
    def __init__(self, call):
        self.call = call

    def cancel(self):
        self.call = lambda: None
