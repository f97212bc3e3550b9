"""Commands in the background, and the installed `ledd` through a pipe and in a terminal."""

import os
import pty
import subprocess
from contextlib import contextmanager, suppress

from tests.support.node import LEDD, PATIENCE


@contextmanager
def running(line, **keywords):
    """Killed on the way out, where Popen would make a failed test wait for ever."""
    with subprocess.Popen(line, **keywords) as process:
        try:
            yield process
        finally:
            process.kill()


def ledd(*words, **keywords):
    return subprocess.run(
        [LEDD, *words], capture_output=True, text=True, timeout=PATIENCE, **keywords
    )


def in_a_terminal(*words):
    ours, theirs = pty.openpty()
    env = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "COLUMNS": "140", "LANG": "C.UTF-8"}
    with subprocess.Popen([LEDD, *words], stdout=theirs, env=env):
        os.close(theirs)
        screen = b""
        with suppress(OSError):  # the terminal has closed
            while chunk := os.read(ours, 65536):
                screen += chunk
    os.close(ours)
    return screen.decode()
