"""asyncio's own event loop, with less to do between a datagram's arrival and its reader.

After a frame's sleep the caches are cold, and each Python call on that way costs microseconds.
"""

import asyncio
import os
import select
import time
from collections.abc import Callable
from selectors import EVENT_READ, EVENT_WRITE, EpollSelector, SelectorKey
from typing import Any

_EVENTS = {select.EPOLLIN: EVENT_READ, select.EPOLLOUT: EVENT_WRITE}
_MAX_EVENTS = 32  # at a time; epoll takes the rest in turn


class _Selector(EpollSelector):
    def __init__(self) -> None:
        super().__init__()
        self._epoll = select.epoll.fromfd(os.dup(self.fileno()))
        self._keys: dict[int, SelectorKey] = {}
        self.hurried: dict[int, Callable[[], bool]] = {}
        self.on_error: Callable[[Exception], None] = lambda error: None

    def register(self, fileobj: Any, events: int, data: Any = None) -> SelectorKey:
        key = super().register(fileobj, events, data)
        self._keys[key.fd] = key
        return key

    def modify(self, fileobj: Any, events: int, data: Any = None) -> SelectorKey:
        self.unregister(fileobj)
        return self.register(fileobj, events, data)

    def unregister(self, fileobj: Any) -> SelectorKey:
        fd = super().unregister(fileobj).fd
        self.hurried.pop(fd, None)
        return self._keys.pop(fd)

    def select(self, timeout: float | None = None) -> list[tuple[SelectorKey, int]]:
        """Goes on waiting for as long as hurried readers do all that there is to do."""
        until = None if timeout is None else time.monotonic() + timeout
        while True:
            events = self._epoll.poll(timeout, _MAX_EVENTS)
            ready, done = [], not events
            for fd, event in events:
                if (read := self.hurried.get(fd)) is not None:
                    try:
                        done |= read()
                    except Exception as error:
                        self.on_error(error)
                        done = True
                elif key := self._keys.get(fd):  # an error or a hang-up is for both directions
                    ready.append((key, _EVENTS.get(event, key.events)))
            if done or ready or (until is not None and (timeout := until - time.monotonic()) <= 0):
                return ready

    def close(self) -> None:
        self._epoll.close()
        super().close()


class Loop(asyncio.SelectorEventLoop):
    time = staticmethod(time.monotonic)

    def __init__(self) -> None:
        selector = _Selector()
        super().__init__(selector)
        self.hurried = selector.hurried
        selector.on_error = lambda error: self.call_exception_handler(
            {"message": "Exception in a reader", "exception": error}
        )


def add_hurried_reader(descriptor: int, read: Callable[[], bool]) -> None:
    """As `add_reader`, but our own loop calls it straight from its wait.

    `read` returns whether it may have set a timer or scheduled a call, which ends that wait.
    """
    loop = asyncio.get_running_loop()
    loop.add_reader(descriptor, read)
    if isinstance(loop, Loop):
        loop.hurried[descriptor] = read
