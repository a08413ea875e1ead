"""A chain on a pseudo-terminal."""

import asyncio
from contextlib import suppress
import os
from pathlib import Path
import tty
from typing import Self

from .chain import Chain


class SerialPort:
    """A pty that behaves as a USB adapter with a by-id link. Use `async with`."""

    def __init__(self, chain: Chain, link: Path) -> None:
        """Store the chain and `link`, which points to the pty while the adapter is plugged in."""
        self.chain = chain
        self.device = str(link)
        self._link = link
        self._ends: tuple[int, int] | None = None

    async def start(self) -> None:
        """Plug the adapter in."""
        # Our copy of the far end keeps the pty alive between the controller's opens.
        near, far = self._ends = os.openpty()
        tty.setraw(far)
        os.set_blocking(near, False)
        self._link.symlink_to(os.ttyname(far))
        asyncio.get_running_loop().add_reader(near, self._read, near, bytearray())

    async def stop(self) -> None:
        """Unplug the adapter."""
        self.chain.stop()
        if ends := self._ends:
            self._ends = None
            asyncio.get_running_loop().remove_reader(ends[0])
            self._link.unlink()
            for end in ends:
                os.close(end)

    def write(self, data: bytes) -> None:
        """Send bytes; like a UART, lose what nobody reads."""
        if self._ends:
            with suppress(BlockingIOError):
                os.write(self._ends[0], data)

    def abort(self) -> None:
        """Do nothing: a serial line has no connection to drop."""

    def _read(self, near: int, buffer: bytearray) -> None:
        with suppress(BlockingIOError):
            buffer += os.read(near, 4096)
            self.chain.receive(buffer, self)

    async def __aenter__(self) -> Self:
        """Start."""
        await self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        """Stop."""
        await self.stop()
