"""A desk and a Pi, in namespaces of their own."""

from itertools import count
from pathlib import Path

from tests.support import packets
from tests.support.node import PATIENCE

DESK, PI, BROADCAST, MAC = "192.0.2.1", "192.0.2.2", "192.0.2.255", "02:00:00:00:00:42"


class Site:
    """Neither end has a default route."""

    def __init__(self, desk, node):
        self.desk, self.node, self.pi = desk, node, node.host
        self.socket = desk.udp("0.0.0.0", 6454)
        self.socket.settimeout(PATIENCE)
        self._sequence = count()

    def plug(self, name="eth0", net="192.0.2"):
        self.desk.cable(name, self.pi, name)
        self.pi.ip(f"link set {name} address {MAC}")
        self.desk.address(name, f"{net}.1")
        self.pi.address(name, f"{net}.2")
        self.desk.ip(f"route replace 224.0.0.0/4 dev {name}")

    def multicast(self, universe, slots, **fields):
        datagram = packets.sacn(universe, slots, next(self._sequence) % 256, **fields)
        self.socket.sendto(datagram, (packets.group(universe), 5568))

    def reaches(self, level):
        self.node.shows([level] * 6, meanwhile=lambda: self.multicast(1, [level] * 6))

    def ask(self, datagram, replies=1, to=BROADCAST):
        self.socket.sendto(datagram, (to, 6454))
        found = []
        while len(found) < replies:
            if (reply := self.socket.recv(1024))[8:10] == b"\0\x21":  # not our own broadcast
                found.append(reply)
        return found

    def groups(self):
        table = self.pi.call(Path("/proc/thread-self/net/igmp").read_text)
        words = [word for word in table.split() if len(word) == 8 and word.endswith("FFEF")]
        return {int.from_bytes(bytes.fromhex(word[:4]), "little") for word in words}
