"""The fast clock never jumps while bytes are on their way."""

import asyncio
import os
import socket
import tty

import pytest


def connection():
    with socket.create_server(("127.0.0.1", 0)) as server:
        near = socket.create_connection(server.getsockname())
        near.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return near.detach(), server.accept()[0].detach()


def pty():
    near, far = os.openpty()
    tty.setraw(far)
    return near, far


@pytest.mark.parametrize("wire", [connection, pty])
async def test_bytes_arrive_before_the_next_timer(clock, wire):
    loop, arrived = asyncio.get_running_loop(), bytearray()
    near, far = wire()
    loop.add_reader(far, lambda: arrived.extend(os.read(far, 10)))
    try:
        for sent in range(1, 2001):
            os.write(near, b"x")
            await asyncio.sleep(60)
            assert len(arrived) == sent
    finally:
        loop.remove_reader(far)
        os.close(near)
        os.close(far)
