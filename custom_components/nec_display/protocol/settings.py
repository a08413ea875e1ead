"""Change a setting, and return what the display holds afterwards."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial

from . import clock, commands, inputs, writing
from .display import Display
from .errors import (
    LinkCutError,
    LockConflictError,
    UnconfirmedError,
    UnreachableError,
    UnsupportedError,
    WrongDisplayError,
)
from .families import opcodes, values
from .models import LockLevel, LockSettings, LockTarget, Priority, Reading
from .sources import CLOCK, INPUT, LOCK_SETTINGS, MAIN_INPUT, POWER_SAVE_MODE, Parameter, Source

_GONE = (*writing.UNANSWERED, UnreachableError, WrongDisplayError)


async def write_value(display: Display, source: Source[int], *right: int) -> Reading[int]:
    """Write the first of these values, which may read back as any of them."""
    if isinstance(source, Parameter):
        command = commands.set_parameter(source.opcode, right[0])
        return await writing.write(display, command, source, right.__contains__)
    assert source is POWER_SAVE_MODE
    return await writing.write(
        display, commands.write_power_save(right[0]), source, right.__contains__
    )


async def write_parameter(display: Display, parameter: Parameter, value: int) -> Reading[int]:
    """Set any op code. One that acts once is sent once, and its echo is returned."""
    write = _act if parameter.opcode in opcodes.MOMENTARY else write_value
    if not opcodes.may_cut_link(parameter.opcode, value):
        return await write(display, parameter, value)
    # Silence afterwards is the write's doing only if there was none before.
    await writing.retry_while_busy(display, display.require_awake)
    try:
        try:
            reading = await write(display, parameter, value)
        except UnconfirmedError:
            await writing.retry_while_busy(display, display.read_power)
            raise
        await writing.retry_while_busy(display, display.read_power)
    except _GONE as error:
        raise LinkCutError("The display is out of reach since the write") from error
    return reading


async def _act(display: Display, parameter: Parameter, value: int) -> Reading[int]:
    # A display that sleeps or starts would waste the one frame.
    await writing.retry_while_busy(display, display.require_awake)
    try:
        echo = await writing.send_once(display, commands.set_parameter(parameter.opcode, value))
    except writing.UNANSWERED as error:
        raise UnconfirmedError("The display did not confirm it") from error
    return replace(echo, momentary=True)


async def find_input(display: Display) -> Parameter:
    """Return the op code that tells the input, asking for the better one if that is open."""
    if MAIN_INPUT.key not in display.support:
        await writing.retry_while_busy(
            display, partial(MAIN_INPUT.learn, display, Priority.COMMAND)
        )
    return inputs.source_of(display)


async def write_input(display: Display, code: int, *others: int) -> Reading[int]:
    """Choose an input, by other codes if the first does not take. Return the one that shows."""
    source, right = await find_input(display), (code, *others)
    # Read first: a needless change would cost the 10 s wait.
    if (before := await writing.read(display, source)).value in right:
        return before

    async def choose(chosen: int) -> Reading[int]:
        setter = INPUT if chosen in values.ONLY_BY_OLD_INPUT else source
        command = commands.set_parameter(setter.opcode, chosen)
        return await writing.write(display, command, source, (chosen, *right).__contains__)

    tries = list(right)
    guesses = code == values.HDMI_1 and inputs.may_set_old_hdmi(display)
    if guesses:
        known = display.support.has(inputs.SETS_OLD_HDMI)
        tries = [values.OLD_HDMI] if known else [code, values.OLD_HDMI]
    for chosen in tries[:-1]:
        with suppress(UnsupportedError):
            if (reading := await choose(chosen)).value in right:
                return reading
    reading = await choose(tries[-1])
    if guesses and reading.value == code:
        display.support.note_has(inputs.SETS_OLD_HDMI)
    elif guesses and reading.value == values.OLD_HDMI:
        # A model that we do not know, on which it is DVI 2 after all.
        display.support.note_lacks(inputs.SETS_OLD_HDMI)
        return await choose(before.value)
    return reading


async def write_lock_record(display: Display, record: LockSettings) -> Reading[LockSettings]:
    """Write the one record that newer displays keep for keys and remote."""
    command = commands.write_lock_settings(record)

    def is_applied(held: LockSettings) -> bool:
        halves = (LockTarget.KEYS, LockTarget.REMOTE)
        return all(held.level_of(half) is record.level_of(half) for half in halves)

    return await writing.write(display, command, LOCK_SETTINGS, is_applied)


async def write_lock_level(
    display: Display, target: LockTarget, level: LockLevel
) -> Reading[LockSettings]:
    """Lock or free the keys or the remote, and leave the other as it is."""
    current = (await writing.read(display, LOCK_SETTINGS)).value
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
        record = replace(current, target=step_target, level=step_level)
        reading = await write_lock_record(display, record)
    return reading


async def write_clock(display: Display, now: datetime) -> None:
    """Set the clock to a local time, leaving the summer time setting as it is."""
    running = clock.running_from(now)
    shown, summer_time = (await writing.read(display, CLOCK)).value
    # Set in the hour that comes twice, a display that has gone back could go back again.
    if not (now.fold and clock.is_right(shown, running())):
        await clock.write_time(display, running, flag=summer_time)
