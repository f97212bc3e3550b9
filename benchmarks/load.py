"""The load that the benchmarks put on a node: a console, scrapes and open pages."""

import asyncio
import tempfile
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import aiohttp

from tests.support import packets
from tests.support.node import Node, chain

RATE = 44  # frames a second, as DMX
HD = {"gamma": 2.2, "dimming": "hd", "dither": True, "interpolate": True, "power_limit": "10A"}
SIZES = {"usual": (1, 4), "large": (5, 8), "huge": (6, 32)}  # chains, and universes on each
MODES = {"follow": {"timing": "follow", "fps": 10}, "fixed": {"fps": 60}, "hd": {"fps": 120, **HD}}


def chains(size, mode, **keys):
    """Of SK9822, each on a bus of its own and with 170 pixels to a universe."""
    count, universes = SIZES[size]
    keys = {"clock": "12.5MHz", **MODES[mode], **keys}
    patches = ([{"universe": bus * universes + 1}] for bus in range(count))
    return [chain(170 * universes, patch, bus, **keys) for bus, patch in enumerate(patches)]


@contextmanager
def scratch_node():
    with tempfile.TemporaryDirectory() as folder, closing(Node(Path(folder))) as node:
        yield node


def ticks(seconds, rate=RATE):
    """Frame numbers, each at its time; those that are past are skipped."""
    began = time.monotonic()
    for _ in range(int(seconds * rate)):
        time.sleep((began - time.monotonic()) % (1 / rate))
        if (gone := time.monotonic() - began) > seconds:
            return
        yield round(gone * rate)


class Desk:
    """Sends sACN. Its 256 looks are made beforehand, so that it takes little of the machine."""

    def __init__(self, node, universes, **fields):
        self.frames = 0
        self._node = node
        self._heads = [packets.sacn(u, bytes(510), **fields)[:126] for u in universes]
        self._looks = [bytes((n + 7 * slot) % 256 for slot in range(510)) for n in range(256)]

    def send(self):
        self.frames += 1
        sequence = bytes([self.frames % 256])
        look = self._looks[sequence[0]]
        self._node.send("sacn", *[h[:111] + sequence + h[112:] + look for h in self._heads])


@contextmanager
def audience(node, seconds, pages=2):
    """A scrape each second, and pages that ask for frames as the real one does."""

    async def scrape(session):
        while not leaving.is_set():
            await (await session.get(f"{node.url}/metrics")).read()
            await asyncio.sleep(1)

    async def watch(session):
        async with session.ws_connect(f"{node.url}/api/live") as page:
            await page.send_str("next")
            async for message in page:
                if leaving.is_set():
                    return
                if message.type is aiohttp.WSMsgType.BINARY:
                    await page.send_str("next")

    async def attend():
        async with asyncio.timeout(seconds + 60), aiohttp.ClientSession() as session:
            await asyncio.gather(scrape(session), *(watch(session) for _ in range(pages)))

    leaving = threading.Event()
    thread = threading.Thread(target=lambda: asyncio.run(attend()))
    thread.start()
    try:
        yield
    finally:
        leaving.set()
        thread.join()
