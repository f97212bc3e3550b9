"""This machine's IPv4 addresses."""

import array
import fcntl
import socket
import struct
from contextlib import suppress
from ipaddress import ip_address

from ledd.config import HttpSettings

_SIOCGIFCONF = 0x8912
_IFCONF = struct.Struct("iP")  # a table's length and place
_IFREQ = struct.Struct("16s4x4s" + ("16x" if struct.calcsize("P") == 8 else "8x"))  # name, address
_MAX_ADDRESSES = 256
_MAX_URLS = 3


def addresses() -> dict[str, set[str]]:
    """Those of each interface that has any, by its name. Raises OSError."""
    table = array.array("B", bytes(_MAX_ADDRESSES * _IFREQ.size))
    request = _IFCONF.pack(len(table), table.buffer_info()[0])
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        filled, _ = _IFCONF.unpack(fcntl.ioctl(sock, _SIOCGIFCONF, request))
    found: dict[str, set[str]] = {}
    for raw_label, address in _IFREQ.iter_unpack(table[: filled - filled % _IFREQ.size]):
        label = raw_label.partition(b"\0")[0].decode(errors="surrogateescape")
        name = label.partition(":")[0]  # eth0:1 is an alias on eth0
        found.setdefault(name, set()).add(socket.inet_ntoa(address))
    return found


def page_urls(http: HttpSettings) -> list[str]:
    """Where to point a browser. Wi-Fi, which a phone is likeliest to share, comes last."""
    listen = ip_address(http.host)
    if not listen.is_unspecified:
        return [f"{http.url}/"]
    ours: list[str] = []
    with suppress(OSError):
        by_name = sorted(addresses().items(), key=lambda each: each[0].startswith("wl"))
        ours = [each for _, of in by_name for each in sorted(of)]
    hosts = [each for each in ours if listen.version == 4 and not ip_address(each).is_loopback]
    hosts = hosts or [f"{socket.gethostname().partition('.')[0]}.local"]
    return [f"http://{host}:{http.port}/" for host in hosts]


def page_address(http: HttpSettings) -> str:
    """The same in words."""
    local = " (from this machine only)" * ip_address(http.host).is_loopback
    return " or ".join(page_urls(http)[:_MAX_URLS]) + local
