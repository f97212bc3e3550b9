"""The HTTP server under clients that misbehave."""

import socket
from contextlib import ExitStack

from tests.support.node import until


def test_slow_clients_are_bounded_and_shut_nobody_out(node):
    node.start()
    with ExitStack() as stack:
        for _ in range(200):
            client = stack.enter_context(
                socket.create_connection(("127.0.0.1", node.ports["http"]))
            )
            client.sendall(b"GET /metrics HTTP/1.1\r\nHost:")
        until(lambda: node.request("/healthz") and node.metric("process_open_fds") < 120)
        assert node.stop() == 0


def test_a_bad_request_leaves_no_traceback(node):
    node.start()
    with socket.create_connection(("127.0.0.1", node.ports["http"])) as client:
        client.sendall(b"\x1b[2J nonsense\r\n\r\n")
        assert b" 400 " in client.recv(100)
    assert node.stop() == 0 and "Traceback" not in node.log
