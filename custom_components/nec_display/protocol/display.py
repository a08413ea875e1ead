"""The client for one display: its requests, its power state, and the waits after power-on."""

import asyncio
from contextlib import suppress
from typing import Any, cast

from . import commands
from .channel import ATTEMPTS, Channel
from .commands import Command
from .errors import (
    UNCLEAR,
    AsleepError,
    BadReplyError,
    BusyError,
    ConnectionLostError,
    NecError,
    NoAnswerError,
    NotAppliedError,
    UnreachableError,
    UnsupportedError,
    WrongDisplayError,
)
from .families import Family, family_of
from .link import Link
from .models import Identity, PowerState, Priority
from .support import CapabilityMap, Support

# Seconds to wait for a display to start. A real M551 took 30 s to answer normally after power-on,
# and the power-on delay setting can add 50 s.
_LONGEST_START = 100.0
# For this many seconds after a display first reports "on", a refusal may mean that it is starting.
_LONGEST_BUSY_START = 50.0
_START_RETRY = 2.0
# Reading the backlight shows that a display has started. Every family has a backlight, and none is
# known to report it while starting.
_READ_BACKLIGHT = commands.get_parameter(0x0010)


class Display(Channel):
    """The display at one monitor ID on a link. Close it after use, or use it in a `with`."""

    def __init__(
        self,
        link: Link,
        monitor_id: int,
        identity: Identity | None = None,
        support: Support | CapabilityMap | None = None,
    ) -> None:
        """Initialize the client. With an identity, any other display at this ID is refused."""
        super().__init__(link, monitor_id, identity, support)
        self.power: PowerState | None = None
        self._on_since = 0.0
        self._start_lock = asyncio.Lock()

    @property
    def family(self) -> Family:
        """Return the display's family, which is `UNKNOWN` until the display has been identified."""
        return family_of(self.identity.model if self.identity else "")

    @property
    def asleep(self) -> bool:
        """Return whether the display last reported any kind of standby."""
        return self.power not in (None, PowerState.ON)

    @property
    def ready(self) -> bool:
        """Return whether no wait after a change of power or input is running."""
        return self._closed or not (self.peer.starting_until or self.peer.hold_until > self._now())

    def take_power_from(self, other: Display) -> None:
        """Start from the power state that an earlier client of this display has seen."""
        self.power, self._on_since = other.power, other._on_since

    async def request[T](
        self,
        command: Command[T],
        priority: Priority = Priority.COMMAND,
        *,
        attempts: int = ATTEMPTS,
        after: Command[Any] | None = None,
    ) -> T:
        """Return a command's value. `after` is sent directly before the command on each attempt."""
        sequence = (command,) if after is None else (after, command)
        while True:
            await self._wait_until_started()
            try:
                return cast(T, await self._attempt(sequence, priority, attempts))
            except (*UNCLEAR, UnreachableError):
                # Try again only if the display was turned on while this request was queued.
                if self._closed or not self.peer.starting_until:
                    raise

    async def read_power(self, priority: Priority = Priority.COMMAND) -> PowerState:
        """Ask for the power state."""
        return self._note_power(await self.request(commands.READ_POWER, priority))

    async def set_power(self, *, on: bool) -> None:
        """Switch power. Requests that follow wait until the display can take them."""
        wanted = PowerState.ON if on else PowerState.OFF
        attempts = ATTEMPTS
        # Read first: a needless switch would cost the 15 s wait.
        while await self.read_power() is not wanted:
            if not attempts:
                raise NotAppliedError("The display did not switch")
            attempts -= 1
            try:
                await self.request(commands.set_power(on=on), attempts=1)
            except BusyError:
                continue
            except NoAnswerError, BadReplyError, ConnectionLostError:
                # Perhaps only the reply was lost.
                self._expect_start(on=on)
                continue
            self._expect_start(on=on)
            self._note_power(wanted)
            return

    async def wait_until_ready(self) -> None:
        """Wait until the display can take requests after a change of power or input."""
        if (wait := self.peer.hold_until - self._now()) > 0:
            await asyncio.sleep(wait)
        await self._wait_until_started()

    async def _wait_until_started(self) -> None:
        """After a power-on, wait until the display answers again or the time limit has passed."""
        if not self.peer.starting_until:
            return
        async with self._start_lock:
            while self._now() < self.peer.starting_until:
                try:
                    await self._attempt((_READ_BACKLIGHT,), Priority.POLL, attempts=1)
                    break
                except UnsupportedError, WrongDisplayError:
                    break
                except NecError:
                    if self._closed:
                        return
                    await asyncio.sleep(_START_RETRY)
            self.peer.note_started()

    async def wait_for_command(self) -> None:
        """Wait until the display can take a command, even if its remote or a timer turned it on.

        `wait_until_ready` only knows about the starts that this client caused. A display that was
        in standby and no longer reports its power state is either starting or without mains power,
        so it is given the time to start.
        """
        await self.wait_until_ready()
        if not self.asleep:
            return
        try:
            await self.read_power()
        except UNCLEAR:
            self._expect_start(on=True)
            await self._wait_until_started()
            await self.read_power()

    async def require_awake(self, priority: Priority = Priority.COMMAND) -> None:
        """Raise AsleepError unless the display reports that it is on."""
        if await self.read_power(priority) is not PowerState.ON:
            raise AsleepError("The display is in standby")

    async def require_started(self, priority: Priority = Priority.COMMAND) -> None:
        """Raise unless the display's answers show that it has finished starting."""
        with suppress(UnsupportedError, BusyError):
            await self.request(_READ_BACKLIGHT, priority)
            return
        await self.require_awake(priority)
        if self._now() - self._on_since < _LONGEST_BUSY_START:
            raise BusyError("The display may still be starting")

    def _expect_start(self, *, on: bool) -> None:
        if on:
            self.peer.expect_start(until=self._now() + _LONGEST_START)

    def _note_power(self, power: PowerState) -> PowerState:
        if power is not self.power:
            self._on_since = self._now()
        self.power = power
        self.peer.note_power(asleep=self.asleep)
        return power
