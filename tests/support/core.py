"""The pure core, driven with a clock of our own."""

from pathlib import Path

import yaml

from ledd.config import parse
from ledd.protocols import artnet, ddp, sacn
from ledd.universes import ChainSpec, Receiver
from tests.support import packets


def settings(*chains, **keys):
    plain = {"device": "virtual", "chip": "sk9822", "pixels": 1}
    document = keys | {"chains": [plain | chain for chain in chains or [{}]]}
    return parse(yaml.safe_dump(document), Path("ledd.yaml"))


class Core:
    """`frames` holds each look of the first chain, as the bytes of its pixels."""

    def __init__(self, *chains, **keys):
        self.now = 100.0
        self.frames = []
        self.events = []
        self.receiver = Receiver(self.events.append)
        self._sequences = {}
        self.configure(*chains, **keys)
        self.frames.clear()

    def configure(self, *chains, **keys):
        made = settings(*chains, **keys)
        patch = made.chains[0].patch

        def deliver(frame):
            self.last = frame
            self.frames.append(bytes((frame.levels + b"\0")[slot] for slot in patch.index.T.flat))

        specs = [ChainSpec(c.patch.universes, c.patch.reads, lambda _: None) for c in made.chains]
        specs[0] = specs[0]._replace(deliver=deliver)
        self.receiver.configure(made.inputs.rules, specs, self.now)

    @property
    def look(self):
        return list(self.frames[-1]) if self.frames else None

    def wait(self, seconds, *senders, every=0.025):
        """Let time pass, calling the senders at that interval and the core when it asks."""
        end, receiver = self.now + seconds, self.receiver
        next_send = self.now if senders else end + 1
        while (due := min(receiver.frame_deadline or end + 1, receiver.deadline, next_send)) <= end:
            self.now = max(due, self.now)
            if due == next_send:
                next_send += every
                for send in senders:
                    send()
            elif due == receiver.deadline:
                receiver.expire(self.now)
            else:
                receiver.flush(self.now)
        self.now = end

    def _next(self, key):
        self._sequences[key] = (self._sequences.get(key, 0) + 1) % 256
        return self._sequences[key]

    def sacn(self, slots, universe=1, *, sequence=None, address="192.0.2.1", **fields):
        if sequence is None:
            sequence = self._next((universe, fields.get("name"), address))
        packet = sacn.parse(packets.sacn(universe, slots, sequence, **fields))
        return self.receiver.sacn_data(packet, address, self.now)

    def sacn_sync(self, sync, sequence=None, **fields):
        sequence = self._next("sync") if sequence is None else sequence
        packet = sacn.parse(packets.sacn_sync(sync, sequence, **fields))
        return self.receiver.sacn_sync(packet, "192.0.2.1", self.now)

    def artnet(self, slots, universe=1, *, sequence=0, address="192.0.2.1", **fields):
        packet = artnet.parse(packets.art_dmx(universe - 1, slots, sequence, **fields))
        return self.receiver.artnet_dmx(packet, address, self.now)

    def artnet_sync(self, address="192.0.2.1"):
        self.receiver.artnet_sync(address, self.now)

    def ddp(self, data=b"", offset=0, *, address="192.0.2.1", **fields):
        packet = ddp.parse(packets.ddp(offset, data, **fields))
        return self.receiver.ddp_data(packet, address, self.now)
