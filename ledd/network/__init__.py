"""Sockets, multicast, interfaces and discovery replies."""

from ledd.network._loop import Loop, add_hurried_reader
from ledd.network._network import Network
from ledd.network._ports import try_ports

__all__ = ["Loop", "Network", "add_hurried_reader", "try_ports"]
