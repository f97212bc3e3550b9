"""The daemon's event loop does all that asyncio's does."""

import asyncio
import os
import socket

from ledd.network._loop import Loop, add_hurried_reader


def test_it_reads_and_writes_one_socket_at_once_and_sees_the_other_end_go():
    async def echo(sock):
        reader, writer = await asyncio.open_connection(sock=sock)
        while data := await reader.read(65536):
            writer.write(data)
            await writer.drain()
        writer.close()

    async def exchange(sent):
        ours, theirs = socket.socketpair()
        echoing = asyncio.create_task(echo(theirs))
        reader, writer = await asyncio.open_connection(sock=ours)
        writer.write(sent)  # far more than the kernel takes at once
        writer.write_eof()
        received = await asyncio.wait_for(reader.read(), 30)
        writer.close()
        await echoing
        return received

    sent = os.urandom(4_000_000)
    with asyncio.Runner(loop_factory=Loop) as runner:
        assert runner.run(exchange(sent)) == sent


def test_a_hurried_reader_holds_up_no_timer_and_may_set_one_or_fail():
    async def run():
        loop, errors, rang = asyncio.get_running_loop(), [], asyncio.Event()
        loop.set_exception_handler(lambda _, context: errors.append(context["exception"]))
        ours, theirs = socket.socketpair(type=socket.SOCK_DGRAM)

        def read():
            word = ours.recv(9)
            if word == b"again":  # so the socket is never quiet
                theirs.send(word)
            if word == b"fail":
                raise KeyError
            return word == b"timer" and bool(loop.call_later(0.01, rang.set))

        with ours, theirs:
            add_hurried_reader(ours.fileno(), read)
            for word in (b"fail", b"again"):
                theirs.send(word)
            await asyncio.sleep(0.05)
            theirs.send(b"timer")
            await asyncio.wait_for(rang.wait(), 30)
            loop.remove_reader(ours)
        return errors

    with asyncio.Runner(loop_factory=Loop) as runner:
        assert list(map(type, runner.run(run()))) == [KeyError]
