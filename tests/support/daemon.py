"""A running node: lit, sabotaged, or asked what is wrong."""

import time

from tests.support import packets

BLACK, GREY, AMBER = bytes(6), bytes([200] * 6), bytes([200, 100, 0] * 2)  # of two pixels


def lit(node, *chains, **keys):
    node.start(*chains, **keys).send("sacn", packets.sacn(1, GREY))
    node.shows(GREY)
    return time.monotonic()


def finding(node, kind):
    found = [each for each in node.status()["diagnosis"] if each["kind"] == kind]
    return " ".join(f"{each['message']} {each['remedy']}" for each in found)


def sabotage(node, code):
    """Runs in the daemon before it starts."""
    (node.folder / "sitecustomize.py").write_text(code)
    node.env["PYTHONPATH"] = f"{node.folder}:{node.env.get('PYTHONPATH', '')}"
