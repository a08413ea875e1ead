"""Change a setting and read it back, since a reply only echoes."""

from collections.abc import Awaitable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from . import commands
from .display import Display
from .errors import UNCLEAR, LockConflictError, NotAppliedError, UnsupportedError
from .models import LockLevel, LockSettings, LockTarget, Priority, Reading
from .sources import CLOCK, INPUT, INPUTS, LOCK_SETTINGS, Parameter

# A P461 reports HDMI with the usual code, but is set with an older one.
_HDMI = 0x11
_OLD_HDMI = 0x04
_SETS_OLD_HDMI = "old_hdmi"
_CLOCK_TOLERANCE = timedelta(minutes=2)


async def write_parameter(display: Display, parameter: Parameter, value: int) -> Reading[int]:
    """Set an op code, and return what the display holds afterwards."""
    command = commands.set_parameter(parameter.opcode, value)
    await _explain_refusal(display, display.request(command))
    return await parameter.read(display, Priority.COMMAND)


async def write_input(display: Display, code: int) -> Reading[int]:
    """Choose an input, and return the one that is showing afterwards."""
    # Read first: a needless change would cost the 10 s wait.
    if (current := await INPUT.read(display, Priority.COMMAND)).value == code:
        return current
    # Where there is a list of inputs, the older code may mean another one.
    if code != _HDMI or display.support.get(INPUTS.key) is not None:
        return await write_parameter(display, INPUT, code)
    if _SETS_OLD_HDMI not in display.support:
        with suppress(UnsupportedError):
            if (reading := await write_parameter(display, INPUT, code)).value == code:
                return reading
    reading = await write_parameter(display, INPUT, _OLD_HDMI)
    if reading.value == code:
        display.support[_SETS_OLD_HDMI] = 0
    return reading


async def write_lock_level(
    display: Display, target: LockTarget, level: LockLevel
) -> Reading[LockSettings]:
    """Lock or free the keys or the remote, and leave the other as it is."""
    read = LOCK_SETTINGS.read(display, Priority.COMMAND)
    current = (await _explain_refusal(display, read)).value
    other = LockTarget.REMOTE if target is LockTarget.KEYS else LockTarget.KEYS
    other_level = current.level_of(other)
    if other_level is level:
        steps = [(LockTarget.BOTH, level)]
    elif other_level is LockLevel.UNLOCKED:
        steps = [(target, level)]
    elif level is LockLevel.UNLOCKED:
        # The manuals leave open whether a write replaces the other's lock.
        steps = [(target, level), (other, other_level)]
    else:
        raise LockConflictError("Keys and remote share one lock setting")
    for step_target, step_level in steps:
        settings = replace(current, target=step_target, level=step_level)
        await display.request(commands.write_lock_settings(settings))
    return await LOCK_SETTINGS.read(display, Priority.COMMAND)


async def write_clock(display: Display, now: datetime) -> None:
    """Set the clock to a local time, leaving the summer time setting as it is."""
    read = CLOCK.read(display, Priority.COMMAND)
    _, summer_time = (await _explain_refusal(display, read)).value
    await display.request(commands.set_clock(now, summer_time=summer_time))
    shown, _ = (await CLOCK.read(display, Priority.COMMAND)).value
    if shown is None or abs(shown - now.replace(tzinfo=None)) > _CLOCK_TOLERANCE:
        raise NotAppliedError("The display kept another time")


async def _explain_refusal[T](display: Display, request: Awaitable[T]) -> T:
    """Raise AsleepError in place of a refusal that standby accounts for."""
    try:
        return await request
    except (*UNCLEAR, UnsupportedError):
        if not display.peer.dead:
            await display.require_awake()
        raise
