"""One display: asking it with retries, making sure it is ours, and its power."""

import asyncio
from contextlib import suppress
from typing import Any, Self, cast

from . import commands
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
    UncheckedError,
    UnreachableError,
    UnsupportedError,
    WrongDisplayError,
)
from .frames import MONITOR_IDS
from .link import Answer, Link
from .models import Identity, PowerState, Priority

ATTEMPTS = 3

# A real M551 was deaf for 30 s after power-on, and the power-on delay can add 50 s.
_LONGEST_START = 100.0
_LONGEST_BUSY_START = 50.0
_START_RETRY = 2.0
# A queued request is sent back unsent by each fault of the requests that go ahead of it.
_MOST_OVERTAKINGS = 12
# Every family has a backlight, and none is known to report it while it starts.
_SIGN_OF_LIFE = commands.get_parameter(0x0010)
# In standby a display may answer nothing else, not even who it is.
_STANDBY_UNITS = ((commands.READ_POWER,), (commands.set_power(on=True),))

# The top of the range for each thing the display has, None for each that it lacks.
type Support = dict[str, int | None]


class Display:
    """A monitor ID on a link. Close it, or use it in a `with`, to give up its place."""

    def __init__(
        self,
        link: Link,
        monitor_id: int,
        identity: Identity | None = None,
        support: Support | None = None,
    ) -> None:
        """Given an identity, talk to no other display that turns up at this ID."""
        if monitor_id not in MONITOR_IDS:
            raise ValueError("A monitor ID is between 1 and 100")
        self.link = link
        self.peer = link.peer(monitor_id)
        self.peer.users += 1
        self.identity = identity
        self.support: Support = {} if support is None else support
        self.power: PowerState | None = None
        self._now = asyncio.get_running_loop().time
        self._checked_epoch: int | None = None
        # How the last check of its identity failed, if it did.
        self._identity_error: type[NecError] | None = None
        self._on_since = 0.0
        self._closed = False
        self._start_watch = asyncio.Lock()

    def close(self) -> None:
        """Withdraw its requests, and stop counting towards the link's load."""
        if not self._closed:
            self._closed = True
            self.peer.users -= 1
            self.link.withdraw(self)

    def __enter__(self) -> Self:
        """Return the display."""
        return self

    def __exit__(self, *_: object) -> None:
        """Close the display."""
        self.close()

    @property
    def asleep(self) -> bool:
        """Return whether it last reported any kind of standby."""
        return self.power not in (None, PowerState.ON)

    @property
    def identified(self) -> bool:
        """Return whether it has proved who it is since the last break."""
        return self._checked_epoch == self.peer.epoch

    @property
    def ready(self) -> bool:
        """Return whether no wait after a change of power or input is running."""
        return self._closed or not (self.peer.starting_until or self.peer.hold_until > self._now())

    def take_power_from(self, other: Display) -> None:
        """Start from the power state that an earlier client of this display has seen."""
        self.power, self._on_since = other.power, other._on_since

    def lacks(self, key: str) -> bool:
        """Return whether it is known not to support this; False while that is open."""
        return self.support.get(key, 0) is None

    async def request[T](
        self,
        command: Command[T],
        priority: Priority = Priority.COMMAND,
        *,
        attempts: int = ATTEMPTS,
        after: Command[Any] | None = None,
    ) -> T:
        """Return a command's value. `after` is sent directly before it each time."""
        unit = (command,) if after is None else (after, command)
        while True:
            await self._wait_until_started()
            try:
                return cast(T, await self._attempt(unit, priority, attempts))
            except (*UNCLEAR, UnreachableError):
                # It was turned on while this request stood in the queue.
                if self._closed or not self.peer.starting_until:
                    raise

    async def request_once[T](self, command: Command[T]) -> T:
        """Return a command's value, sending it no second time whatever happens."""
        for _ in range(ATTEMPTS):
            if not self.identified:
                await self.check_identity()
            with suppress(UncheckedError):
                answer = await self._exchange((command,), Priority.COMMAND, self._checked_epoch)
                return cast(T, answer.value)
        raise ConnectionLostError("The connection keeps ending")

    async def check_identity(self, priority: Priority = Priority.COMMAND) -> None:
        """Raise WrongDisplayError unless the expected display answers."""
        command, expected = self._proof_of_identity()
        try:
            answer = await self._exchange((command,), priority)
            is_other = answer.value != expected or await self._has_other_mac(priority)
        except UNCLEAR:
            self._identity_error = self._identity_error or NoAnswerError
            raise
        if self.identity and is_other:
            # Also stops what is already queued for the display that was here.
            self.peer.epoch += 1
            self.peer.needs_gap = True
            self._identity_error = WrongDisplayError
            raise WrongDisplayError("Another display answers here")
        self._checked_epoch, self._identity_error = answer.epoch, None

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
        """Sit out the wait after a change of power or input."""
        if (wait := self.peer.hold_until - self._now()) > 0:
            await asyncio.sleep(wait)
        await self._wait_until_started()

    async def _wait_until_started(self) -> None:
        """After we turned it on, return once it answers again or has had its time."""
        if not self.peer.starting_until:
            return
        async with self._start_watch:
            while self._now() < self.peer.starting_until:
                try:
                    await self._attempt((_SIGN_OF_LIFE,), Priority.POLL, 1)
                    break
                except UnsupportedError, WrongDisplayError:
                    break
                except NecError:
                    if self._closed:
                        return
                    await asyncio.sleep(_START_RETRY)
            self.peer.starting_until = 0

    async def wait_for_command(self) -> None:
        """As `wait_until_ready`, and sit out a start by its remote or its timer too.

        A sleeping display that stops telling its power is starting, or off at the wall.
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
        """Raise AsleepError unless it says that it is on."""
        if await self.read_power(priority) is not PowerState.ON:
            raise AsleepError("The display is in standby")

    async def require_started(self, priority: Priority = Priority.COMMAND) -> None:
        """Raise unless it answers as only a display that has finished starting does."""
        with suppress(UnsupportedError, BusyError):
            await self.request(_SIGN_OF_LIFE, priority)
            return
        await self.require_awake(priority)
        if self._now() - self._on_since < _LONGEST_BUSY_START:
            raise BusyError("The display may still be starting")

    async def _attempt(
        self, unit: tuple[Command[Any], ...], priority: Priority, attempts: int
    ) -> Any:
        # Interruptions are no fault of the display's, so they are counted apart.
        interruptions, overtakings = ATTEMPTS, _MOST_OVERTAKINGS
        # A stranger's model is the first question, with nothing to check it against.
        unchecked = self.identity is None and unit[0].text == commands.READ_MODEL.text
        while True:
            try:
                if unit in _STANDBY_UNITS and (power := await self._sleeps_unproved(priority)):
                    is_read = unit[0] is commands.READ_POWER
                    return power if is_read else (await self._exchange(unit, priority)).value
                if not (unchecked or self.identified):
                    await self.check_identity(priority)
                epoch = None if unchecked else self._checked_epoch
                answer = await self._exchange(unit, priority, epoch)
            except UNCLEAR:
                attempts -= 1
                if attempts <= 0 or self.peer.dead:
                    raise
            except (UncheckedError, ConnectionLostError) as error:
                interruptions -= isinstance(error, ConnectionLostError)
                overtakings -= isinstance(error, UncheckedError)
                if not (interruptions and overtakings):
                    raise ConnectionLostError("The connection keeps ending") from None
            else:
                return answer.value

    async def _sleeps_unproved(self, priority: Priority) -> PowerState | None:
        """Return the power state of a display that will not say who it is, if that is standby."""
        if self.identified or self._identity_error is not NoAnswerError:
            return None
        # Turn and turn about with the identity, so that a dead display costs no more.
        self._identity_error = None
        power: PowerState = (await self._exchange((commands.READ_POWER,), priority)).value
        if power is PowerState.ON:
            return None
        self._identity_error = NoAnswerError
        return power

    async def _exchange(
        self, unit: tuple[Command[Any], ...], priority: Priority, epoch: int | None = None
    ) -> Answer:
        if self._closed:
            raise UnreachableError("The display was closed")
        return await self.link.exchange(
            self.peer, *unit, priority=priority, epoch=epoch, owner=self
        )

    def _proof_of_identity(self) -> tuple[Command[Any], str | None]:
        identity = self.identity
        if identity and identity.serial_number:
            return commands.READ_SERIAL_NUMBER, identity.serial_number
        return commands.READ_MODEL, identity.model if identity else None

    async def _has_other_mac(self, priority: Priority) -> bool:
        if not (self.identity and self.identity.needs_mac):
            return False
        known = self.support.get(commands.READ_LAN_MAC.text) is not None
        command = commands.READ_LAN_MAC if known else commands.READ_MAC
        try:
            answer = await self._exchange((command,), priority)
        except (*UNCLEAR, UnsupportedError):
            if self.support.get(command.text) is not None:
                raise
            answer = await self._exchange((commands.READ_LAN_MAC,), priority)
        return bool(answer.value != self.identity.mac)

    def _expect_start(self, *, on: bool) -> None:
        if on:
            self.peer.starting_until = self._now() + _LONGEST_START

    def _note_power(self, power: PowerState) -> PowerState:
        if power is not self.power:
            self._on_since = self._now()
        self.power = power
        self.peer.asleep = self.asleep
        return power
