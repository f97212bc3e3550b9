"""Sockets, multicast, interfaces and discovery replies."""

from ledd.network._endpoint import RECEIVE_BUFFER
from ledd.network._network import Network, try_ports

__all__ = ["RECEIVE_BUFFER", "Network", "try_ports"]
