"""The installed `ledd` command, through a pipe and in a terminal."""

import os
import pty
import subprocess
from contextlib import suppress

from tests.support.node import LEDD, PATIENCE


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
