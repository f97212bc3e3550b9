"""Waking the writers that follow the console, at the least cost in switches between threads."""

import os
import select
from collections import deque


class Bell:
    """An eventfd, because ringing one gives up the interpreter's lock. A real-time writer takes
    the core at once, and would otherwise find the lock held and have to give the core back.
    """

    GRAIN = 0.001  # s; `wait` may return this much early

    def __init__(self) -> None:
        self.awaited = False
        self._event = os.fdopen(os.eventfd(0), "wb", buffering=0)  # closes with the bell
        self._fileno = self._event.fileno()
        self._poll = select.epoll()
        self._poll.register(self._fileno, select.EPOLLIN | select.EPOLLET)  # so: never read

    def ring(self) -> None:
        os.eventfd_write(self._fileno, 1)

    def wait(self, seconds: float) -> None:
        self.awaited = True
        self._poll.poll(seconds - self.GRAIN, 1)
        self.awaited = False


class Relay:
    """Wakes writers one at a time, each as the one before goes to its bus.

    Only one thread runs Python at once, so waking them together only makes them take turns.
    """

    def __init__(self) -> None:
        self.queue: deque[Bell] = deque()

    def pass_on(self) -> None:
        """A writer that is busy is rung too, but cannot be counted on to pass the turn on."""
        while self.queue:
            try:
                bell = self.queue.popleft()
            except IndexError:  # another thread was first
                return
            awaited = bell.awaited
            bell.ring()
            if awaited:
                return
