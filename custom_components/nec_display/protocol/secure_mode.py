"""Read and write NEC's SECURE MODE setting, which decides when a display asks for its PIN.

NEC has three commands for it. "Lock control" (C21D) sets the mode and reports the mode in force.
"Security enable read" (CA0C02) and "security enable write" (CA0C01) exist only on some displays. A
two-mode display has only the modes 00 (off) and 01 (start-up lock, which it calls "enable").
"""

from collections.abc import Callable
from contextlib import suppress

from . import commands
from .channel import ATTEMPTS
from .display import Display
from .errors import (
    UNCLEAR,
    NecError,
    NotAppliedError,
    PinRefusedAsleepError,
    UnsupportedError,
    WrongPinError,
)
from .models import LockReply, Pin, Priority, SecureMode
from .sources import SECURE_MODE

# Capability keys, as used in `Support`. The maximum stored for `FOUR_MODES` is the mode `BOTH`.
FOUR_MODES = "four_modes"
ENABLE_WRITE = "CA0C01"


class SecureModeControl:
    """The security commands of one display."""

    def __init__(
        self, display: Display, on_report: Callable[[SecureMode], None] | None = None
    ) -> None:
        """Call `on_report` each time that the display states its mode."""
        self._display = display
        self._on_report = on_report
        self._reported: SecureMode | None = None
        # The families that can report their mode are also those that need no gap between packets.
        display.peer.note_gap(needed=not self.readable)

    @property
    def readable(self) -> bool:
        """Return whether the display is known to support reading its mode."""
        return self._display.support.has(SECURE_MODE.key)

    @property
    def unreadable(self) -> bool:
        """Return whether the display is known not to support reading its mode."""
        return self._display.lacks(SECURE_MODE.key)

    @property
    def two_mode(self) -> bool:
        """Return whether the display is known to have only "off" and "enable"."""
        return self._display.lacks(FOUR_MODES)

    async def read(
        self, priority: Priority = Priority.COMMAND, attempts: int = ATTEMPTS
    ) -> SecureMode | None:
        """Return the mode in force, or None if this display's mode cannot be read."""
        display = self._display
        if self.readable:
            reading = await SECURE_MODE.read(display, priority, self._limit(attempts))
            # Drop the 600 ms gap between packets only after a successful read. Another display may
            # have taken this monitor ID, and may need the gap.
            display.peer.note_gap(needed=False)
            return self._note(reading.value)
        display.peer.note_gap(needed=True)
        if self.unreadable:
            return None
        # Ask twice, unless the family's manual has no read command. If a lost reply were taken for
        # "unsupported", the mode would no longer be read.
        tries = self._limit(2) if display.family.may_tell_mode else 1
        learned = await SECURE_MODE.learn(display, priority, tries)
        display.peer.note_gap(needed=learned is None)
        return None if learned is None else self._note(learned.value)

    def forget_doubt(self) -> None:
        """Reset `Peer.mode_in_doubt`, which says that an unanswered write may have set the mode."""
        self._display.peer.clear_doubt()

    async def send(self, mode: SecureMode, pin: Pin) -> LockReply:
        """Send lock control in exactly one frame, and return the reply even if it is a refusal."""
        reply = await self._display.request_once(commands.lock_control(mode, pin))
        self._note(reply.mode)
        return reply

    async def send_enable(self, mode: SecureMode, pin: Pin) -> None:
        """Send security enable write in exactly one frame. It may store the PIN."""
        await self._display.request_once(commands.write_security_enable(mode, pin))

    async def ask_with(
        self, mode: SecureMode, wrong_pin: Pin, priority: Priority, attempts: int
    ) -> LockReply:
        """Send a wrong PIN, to get the mode from the error reply. This may cause a lock-out."""
        command = commands.lock_control(mode, wrong_pin)
        reply = await self._display.request(command, priority, attempts=self._limit(attempts))
        self._note(reply.mode)
        return reply

    async def enter_pin(self, mode: SecureMode, pin: Pin) -> SecureMode:
        """Send lock control, and return the mode in force.

        If `mode` is already in force, this only checks the PIN and lifts any PIN prompt.
        """
        reply = await self._display.request(
            commands.lock_control(mode, pin), attempts=self._limit(ATTEMPTS)
        )
        self._note(reply.mode)
        if reply.accepted:
            return reply.mode
        with suppress(NecError):
            await self._display.read_power()
        if self._display.asleep:
            raise PinRefusedAsleepError("The display is in standby")
        raise WrongPinError("The display refused the PIN")

    async def write(self, mode: SecureMode, pin: Pin, *, or_enable: bool = False) -> SecureMode:
        """Set the mode with lock control, and return it once the display confirms it.

        With `or_enable`, a two-mode display gets the start-up lock in place of a mode that it
        lacks. An administrator lock that the display last reported is kept.
        """
        mode = self._keeping_administrator_lock(mode)
        if mode <= SecureMode.STARTUP or self._display.support.has(FOUR_MODES):
            return await self._set(mode, pin)
        if self.two_mode:
            if not or_enable:
                raise UnsupportedError("The display has only two modes")
            return await self._set(SecureMode.STARTUP, pin)
        try:
            return await self._set(mode, pin)
        except (*UNCLEAR, WrongPinError, NotAppliedError) as error:
            if self._display.support.has(FOUR_MODES):
                raise
            if isinstance(error, UNCLEAR):
                if self._display.asleep or self._display.peer.dead:
                    raise
                await self._display.require_awake()
                await self._display.require_started()
        return await self._write_after_refusal(mode, pin, or_enable=or_enable)

    async def write_enable(
        self, mode: SecureMode, pin: Pin, *, or_enable: bool = False
    ) -> SecureMode:
        """Set the mode with security enable write if the display has that, else use `write`."""
        if self._display.lacks(ENABLE_WRITE) or (current := await self.read()) is None:
            return await self.write(mode, pin, or_enable=or_enable)
        mode = self._keeping_administrator_lock(mode)
        if self.two_mode and or_enable:
            mode = min(mode, SecureMode.STARTUP)
        # The command may store the PIN, so lock control has to accept it first.
        await self.enter_pin(current, pin)
        # An error status shows that the display knows the command. BE or silence may mean that it
        # does not, which is concluded below only if lock control then sets the same mode.
        may_lack_command = False
        try:
            await self._display.request(commands.write_security_enable(mode, pin))
        except UnsupportedError:
            pass
        except UNCLEAR:
            await self._display.require_awake()
            may_lack_command = True
        if await self.read() is mode:
            self._display.support.note_has(ENABLE_WRITE)
            return mode
        result = await self.write(mode, pin, or_enable=or_enable)
        if may_lack_command and result is mode and self._display.support.is_open(ENABLE_WRITE):
            self._display.support.note_lacks(ENABLE_WRITE)
        return result

    async def _write_after_refusal(
        self, mode: SecureMode, pin: Pin, *, or_enable: bool
    ) -> SecureMode:
        """Find out why a mode was refused, by setting a mode that the display must have.

        An unsupported mode, a wrong PIN and a temporary fault all look alike at first.
        """
        sure_mode = SecureMode.STARTUP if or_enable else self._reported
        if sure_mode is None:
            raise UnsupportedError("The display refused the mode")
        await self._set(sure_mode, pin)
        try:
            return await self._set(mode, pin)
        except WrongPinError, NotAppliedError:
            pass
        except UNCLEAR:
            # This write shows that the display still answers, and leaves it in a known mode.
            await self._set(sure_mode, pin)
        # A two-mode display takes the start-up lock and refuses this mode. If `sure_mode` was
        # "off", only the refusal has been seen.
        if sure_mode is SecureMode.STARTUP and self._display.support.is_open(FOUR_MODES):
            self._display.support.note_lacks(FOUR_MODES)
        if not or_enable:
            raise UnsupportedError("The display refused the mode")
        return sure_mode

    async def _set(self, mode: SecureMode, pin: Pin) -> SecureMode:
        # Send up to twice, because at the PIN prompt the first command only lifts the prompt.
        for _ in range(2):
            if await self.enter_pin(mode, pin) is mode:
                return mode
        raise NotAppliedError("The display took the PIN but not the mode")

    def _keeping_administrator_lock(self, mode: SecureMode) -> SecureMode:
        return SecureMode(mode | (self._reported or 0) & SecureMode.ADMINISTRATOR)

    def _note(self, mode: SecureMode) -> SecureMode:
        self._reported = mode
        self._display.peer.clear_doubt()
        if mode > SecureMode.STARTUP:
            self._display.support.note_has(FOUR_MODES, SecureMode.BOTH.value)
        if self._on_report:
            self._on_report(mode)
        return mode

    def _limit(self, attempts: int) -> int:
        """Allow one attempt in standby, where a display may not take security commands."""
        return 1 if self._display.asleep else attempts
