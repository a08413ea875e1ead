"""Get a write through a poor link, and do nothing twice that was done."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any

from .channel import ATTEMPTS
from .commands import Command
from .display import Display
from .errors import (
    UNCLEAR,
    AsleepError,
    BadReplyError,
    BusyError,
    ConnectionLostError,
    NoAnswerError,
    UnconfirmedError,
    UnsupportedError,
)
from .models import PowerState, Priority, Reading
from .sources import Source

# After one of these, the display may or may not have done what it was asked.
UNANSWERED = (NoAnswerError, BadReplyError, ConnectionLostError)

# A real M551 was busy for the last 15 s of its start, and inputs can take 8 s more.
_LONGEST_BUSY = 30.0
_BUSY_RETRY = 2.0


async def read[T](
    display: Display, source: Source[T], priority: Priority = Priority.COMMAND
) -> Reading[T]:
    """Read a value that a write depends on."""
    return await retry_while_busy(display, partial(source.read, display, priority))


async def write[T](
    display: Display,
    command: Command[Any],
    source: Source[T],
    is_applied: Callable[[T], bool],
    *,
    read_back: Priority = Priority.COMMAND,
) -> Reading[T]:
    """Send a write, and return what the display holds afterwards, since a reply only echoes.

    With no reply, it is sent again only if reading back shows that it did not take.
    """
    attempts = ATTEMPTS
    while True:
        try:
            echo = await retry_while_busy(display, partial(send_once, display, command))
        except UNANSWERED as error:
            attempts -= 1
            if display.peer.dead:
                raise
            reading = await read(display, source, read_back)
            if reading.momentary:
                raise UnconfirmedError("The display did not confirm it") from error
            if is_applied(reading.value):
                return reading
            if not attempts:
                raise
        else:
            if isinstance(echo, Reading) and echo.momentary:
                return echo
            return await read(display, source, read_back)


async def send_once[T](display: Display, command: Command[T]) -> T:
    """Send one frame, after any wait that is running."""
    await display.wait_until_ready()
    return await display.request_once(command)


async def retry_while_busy[T](display: Display, ask: Callable[[], Awaitable[T]]) -> T:
    """Outlast a busy spell, and raise AsleepError for a refusal that standby accounts for."""
    now = asyncio.get_running_loop().time
    give_up: float | None = None
    while True:
        try:
            return await ask()
        except (*UNCLEAR, UnsupportedError) as error:
            if await _says_it_sleeps(display):
                raise AsleepError("The display is in standby") from error
            give_up = give_up or now() + _LONGEST_BUSY
            if not isinstance(error, BusyError) or now() >= give_up:
                raise
        await asyncio.sleep(_BUSY_RETRY)


async def _says_it_sleeps(display: Display) -> bool:
    if not display.peer.dead:
        with suppress(*UNCLEAR):
            return await display.read_power() is not PowerState.ON
    return False
