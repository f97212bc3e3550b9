"""The page, the status, the metrics and the controls, on one port."""

from ledd.web._node import Node
from ledd.web._server import Server

__all__ = ["Node", "Server"]
