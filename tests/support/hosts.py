"""Hosts on a private network: each is a network namespace with no way out, held by a thread."""

import ctypes
import os
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

_CLONE_NEWNET = 0x40000000


class Loopback:
    """This machine, for what stays on 127.0.0.1."""

    def call(self, function, *args, **keywords):
        return function(*args, **keywords)

    def free_ports(self, count):
        sockets = []
        while len(sockets) < 2 * count:  # each free for both TCP and UDP
            sockets.append(tcp := self.call(socket.create_server, ("127.0.0.1", 0)))
            try:
                sockets.append(self.udp("127.0.0.1", tcp.getsockname()[1]))
            except OSError:
                sockets.pop().close()
        ports = [each.getsockname()[1] for each in sockets[::2]]
        for each in sockets:
            each.close()
        return ports

    def udp(self, address="127.0.0.1", port=0):
        sock = self.call(socket.socket, socket.AF_INET, socket.SOCK_DGRAM)
        try:
            sock.bind((address, port))
        except OSError:
            sock.close()
            raise
        return sock


class Host(Loopback):
    """Raises OSError without the right to make a namespace."""

    def __init__(self):
        self._thread = ThreadPoolExecutor(1)
        self.id = self.call(self._leave_the_network)
        self.ip("link set lo up")

    @staticmethod
    def _leave_the_network():
        if ctypes.CDLL(None, use_errno=True).unshare(_CLONE_NEWNET):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        return threading.get_native_id()

    def call(self, function, *args, **keywords):
        """Sockets and processes that the function makes stay in the namespace."""
        return self._thread.submit(function, *args, **keywords).result()

    def udp(self, address="127.0.0.1", port=0):
        sock = super().udp(address, port)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        return sock

    def ip(self, *commands):
        for command in commands:
            self.call(subprocess.run, ["ip", *command.split()], check=True)

    def cable(self, name, other, other_name):
        self.ip(f"link add {name} type veth peer name {other_name} netns {other.id}")
        self.ip(f"link set {name} up")
        other.ip(f"link set {other_name} up")

    def address(self, name, address):
        self.ip(f"address add {address}/24 broadcast + dev {name}")

    def close(self):
        self._thread.shutdown()
