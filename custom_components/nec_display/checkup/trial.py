"""Try the modes and standby. `security.experiment` guards each step, and puts things back."""

import asyncio
from dataclasses import dataclass, field
from enum import Enum, auto
import re
from typing import NamedTuple

from ..device import NecDevice
from ..policy import Action
from ..policy.options import BOTH, CONTROL, OFF, STARTUP
from ..protocol import TcpEndpoint
from .recorder import LAN_POWER, STANDBY_DEPTH, Phase, Reaction, Recorder, refusal
from .session import CalledOffError

_TRIES_AFTER_START = 10
_START_RETRY = 2.0


class Scope(Enum):
    """How far the owner lets the check go."""

    READ = auto()
    MODES = auto()
    STANDBY = auto()


class Written(NamedTuple):
    """One lock control: the mode sent, and the mode in force if the reply told it."""

    sent: int
    reaction: Reaction
    told: int | None = None

    @property
    def applied(self) -> bool:
        """Return whether the display took the PIN and has the mode."""
        return self.reaction is Reaction.ANSWERS and self.told == self.sent


@dataclass
class Tried:
    """What the trial has seen so far."""

    modes: dict[int, list[Written]] = field(default_factory=dict)
    enable_write: str | None = None
    slept: bool = False
    in_standby: str | None = None
    prompts: dict[int, bool] = field(default_factory=dict)
    start_seconds: list[float] = field(default_factory=list)
    ready_with_backlight: list[bool] = field(default_factory=list)

    def has(self, mode: int) -> bool:
        """Return whether this mode was seen to take."""
        return any(written.applied for written in self.modes.get(mode, ()))


class Trial:
    """The steps, in order."""

    def __init__(self, device: NecDevice, recorder: Recorder, scope: Scope) -> None:
        """Send nothing yet."""
        self._display = device.display
        self._state = device.security.state
        self._experiment = device.check_session
        self._recorder = recorder
        self._scope = scope
        self.tried = Tried()

    async def async_steps(self, found: int) -> None:
        """Go through all that was asked for."""
        # The mode in force proves the PIN, and lifts a prompt that would spoil the next step.
        await self._async_require(found)
        await self._async_require(OFF)
        # Only from "off" can a missing mode that is ignored be told from one that becomes 01.
        for mode in (CONTROL, BOTH, STARTUP):
            self.tried.modes[mode] = await self._async_try(mode)
        await self._async_try_enable_write()
        if self._scope is not Scope.STANDBY:
            return
        if self._may_be_lost_asleep():
            raise CalledOffError("standby_unsafe")
        # It may not come back from its first standby, so that one has all the protection found.
        first = found or STARTUP
        await self._async_restart_in(first)
        if self.tried.has(CONTROL):
            await self._async_restart_in(STARTUP if first == CONTROL else CONTROL)

    async def _async_try_enable_write(self) -> None:
        # Its reply does not tell the mode, so it is only for displays that can be asked.
        if not self._state.observed.traits.has_read:
            return
        await self._async_require(OFF)
        with self._recorder.listening(Phase.MODES, "A CA0C01") as frames:
            await self._experiment.async_write(STARTUP, Action.WRITE_ENABLE)
        observed = self._state.observed
        if frames and not observed.unanswered:
            unanswered = refusal(frames[-1])
            kept = "ignored" if unanswered is Reaction.UNREADABLE else unanswered.value
            self.tried.enable_write = "obeyed" if observed.mode == STARTUP else kept

    def _may_be_lost_asleep(self) -> bool:
        link = self._display.link
        on_lan = isinstance(link.wire.endpoint, TcpEndpoint)
        settings = STANDBY_DEPTH | (LAN_POWER if on_lan else {})
        read = [(self._recorder.value(opcode), kept) for opcode, kept in settings.items()]
        if any(value not in (None, kept) for value, kept in read):
            return True
        # It may be the others' way onto the network, and their locks must not depend on luck.
        promises_to_stay = any(value == kept for value, kept in read)
        return on_lan and len(link.monitor_ids) > 1 and not promises_to_stay

    async def _async_restart_in(self, mode: int) -> None:
        tried, now = self.tried, asyncio.get_running_loop().time
        other = OFF if not tried.has(BOTH) else CONTROL if mode == BOTH else BOTH
        await self._async_require(mode)
        await self._experiment.async_sleep()
        await self._display.wait_until_ready()
        if not tried.slept:
            tried.slept = True
            await self._async_try_asleep(mode, other)
        woken_at = now()
        await self._experiment.async_wake()
        tried.start_seconds.append(now() - woken_at)
        # At the prompt, the PIN lifts it and the mode is ignored: the only sign that it was up.
        for tries in range(_TRIES_AFTER_START):
            if (written := await self._async_write(other, Phase.STARTED)).reaction != Reaction.BUSY:
                if written.reaction is Reaction.ANSWERS:
                    tried.prompts[mode] = not written.applied
                    tried.ready_with_backlight.append(not tries)
                return
            await asyncio.sleep(_START_RETRY)

    async def _async_try_asleep(self, mode: int, other: int) -> None:
        for question in self._recorder.worth_asking_asleep():
            await self._experiment.async_require_go_ahead()
            await self._recorder.async_ask(Phase.STANDBY, (question,))
        if self._recorder.is_nameless_asleep:
            return
        # The mode in force comes first, so that a write with no reply changes nothing.
        written = (await self._async_try(mode, Phase.STANDBY))[-1]
        self.tried.in_standby = written.reaction.value
        if written.applied:
            if not (await self._async_try(other, Phase.STANDBY))[-1].applied:
                self.tried.in_standby = "ignored"
            await self._async_require(mode, Phase.STANDBY)

    async def _async_require(self, mode: int, phase: Phase = Phase.MODES) -> None:
        written = await self._async_try(mode, phase)
        self.tried.modes.setdefault(mode, written)
        if not written[-1].applied:
            raise CalledOffError("mode_refused")

    async def _async_try(self, mode: int, phase: Phase = Phase.MODES) -> list[Written]:
        """Send it a second time if need be, as a passing fault looks like a refusal once."""
        first = await self._async_write(mode, phase)
        return [first] if first.applied else [first, await self._async_write(mode, phase)]

    async def _async_write(self, mode: int, phase: Phase) -> Written:
        with self._recorder.listening(phase, "A C21D") as frames:
            await self._experiment.async_write(mode)
        if not frames:
            raise CalledOffError(self._state.observed.attempt.trouble)
        if not (reply := re.match("B C31D0([01])0([0-7])", frames[-1].reply or "", re.IGNORECASE)):
            return Written(mode, refusal(frames[-1]))
        reaction = Reaction.ANSWERS if reply[1] == "0" else Reaction.ERROR
        return Written(mode, reaction, int(reply[2]) & BOTH)
