"""Requests to one monitor ID: retries, and making sure that the display there is ours."""

import asyncio
from contextlib import suppress
from typing import Any, Self, cast

from . import commands
from .commands import Command
from .errors import (
    UNCLEAR,
    ConnectionLostError,
    NecError,
    NoAnswerError,
    UncheckedError,
    UnreachableError,
    UnsupportedError,
    WrongDisplayError,
)
from .frames import MONITOR_IDS
from .link import Answer, Link
from .models import Identity, PowerState, Priority
from .peer import Readings
from .support import Support, Words

ATTEMPTS = 3

# A queued request is sent back unsent by each fault of the requests that go ahead of it.
_MOST_OVERTAKINGS = 12
_WHO_IT_IS = (commands.READ_MODEL.text, commands.READ_SERIAL_NUMBER.text)
# In standby a display may answer nothing else, not even who it is.
_STANDBY_UNITS = ((commands.READ_POWER,), (commands.set_power(on=True),))


class Channel:
    """Sends nothing after a break in contact until the display has proved who it is."""

    def __init__(
        self,
        link: Link,
        monitor_id: int,
        identity: Identity | None = None,
        support: Support | Words | None = None,
    ) -> None:
        """Given an identity, talk to no other display that turns up at this ID."""
        if monitor_id not in MONITOR_IDS:
            raise ValueError("A monitor ID is between 1 and 100")
        self.link = link
        self.peer = link.peer(monitor_id)
        self.peer.join()
        self.identity = identity
        self.support = support if isinstance(support, Support) else Support(support)
        self._now = asyncio.get_running_loop().time
        told = identity and self.peer.take_introduction(identity, self._now())
        # It has just been found, and has proved who it is to whoever found it.
        self.is_newcomer = told is not None
        # What it told then, by each source's key.
        self.first_readings: Readings = told or {}
        self._checked_epoch = self.peer.epoch if self.is_newcomer else None
        # How the last check of its identity failed, if it did.
        self._identity_error: type[NecError] | None = None
        self._closed = False

    def close(self) -> None:
        """Withdraw its requests, and stop counting towards the link's load."""
        if not self._closed:
            self._closed = True
            self.peer.leave()
            self.link.withdraw(self)

    def __enter__(self) -> Self:
        """Return the display."""
        return self

    def __exit__(self, *_: object) -> None:
        """Close the display."""
        self.close()

    @property
    def identified(self) -> bool:
        """Return whether it has proved who it is since the last break."""
        return self._checked_epoch == self.peer.epoch

    def lacks(self, key: str) -> bool:
        """Return whether it is known not to support this; False while that is open."""
        return self.support.lacks(key)

    def adopt(self, identity: Identity) -> None:
        """Talk to no other display than the one that has just said this of itself."""
        self.identity = identity
        if self.identified:
            self.peer.note_introduction(identity, self._now(), self.first_readings)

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
            self.peer.note_stranger()
            self._identity_error = WrongDisplayError
            raise WrongDisplayError("Another display answers here")
        self._checked_epoch, self._identity_error = answer.epoch, None

    async def _attempt(
        self, unit: tuple[Command[Any], ...], priority: Priority, attempts: int
    ) -> Any:
        # Interruptions are no fault of the display's, so they are counted apart.
        interruptions, overtakings = ATTEMPTS, _MOST_OVERTAKINGS
        # A stranger is first asked who it is, with nothing to check that against.
        unchecked = self.identity is None and unit[0].text in _WHO_IT_IS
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
                if unchecked:
                    self._checked_epoch = answer.epoch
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
        known = self.support.has(commands.READ_LAN_MAC.text)
        command = commands.READ_LAN_MAC if known else commands.READ_MAC
        try:
            answer = await self._exchange((command,), priority)
        except (*UNCLEAR, UnsupportedError):
            if self.support.has(command.text):
                raise
            answer = await self._exchange((commands.READ_LAN_MAC,), priority)
        return bool(answer.value != self.identity.mac)
