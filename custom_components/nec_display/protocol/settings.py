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

_OUT_OF_REACH = (*writing.UNANSWERED, UnreachableError, WrongDisplayError)


async def write_value(display: Display, source: Source[int], *accepted: int) -> Reading[int]:
    """Write the first value in `accepted`. Reading back any of them counts as success."""
    if isinstance(source, Parameter):
        if source.opcode in opcodes.MOMENTARY:
            return await _write_momentary(display, source, accepted[0])
        command = commands.set_parameter(source.opcode, accepted[0])
        return await writing.write(display, command, source, accepted.__contains__)
    assert source is POWER_SAVE_MODE
    return await writing.write(
        display, commands.write_power_save(accepted[0]), source, accepted.__contains__
    )


async def write_parameter(display: Display, parameter: Parameter, value: int) -> Reading[int]:
    """Set any op code, and return the value read back.

    A momentary op code, which triggers an action, is sent only once and its echo is returned.
    LinkCutError is raised if the display stops answering after a write that can cut the link.
    """
    if not opcodes.may_cut_link(parameter.opcode, value):
        return await write_value(display, parameter, value)
    # Check that the display answers now, so that later silence can be blamed on the write.
    await writing.retry_while_busy(display, display.require_awake)
    try:
        try:
            reading = await write_value(display, parameter, value)
        except UnconfirmedError:
            await writing.retry_while_busy(display, display.read_power)
            raise
        await writing.retry_while_busy(display, display.read_power)
    except _OUT_OF_REACH as error:
        raise LinkCutError("The display is out of reach since the write") from error
    return reading


async def _write_momentary(display: Display, parameter: Parameter, value: int) -> Reading[int]:
    # The command is sent only once, and a display that is in standby or starting would miss it.
    await writing.retry_while_busy(display, display.require_awake)
    try:
        return await writing.send_once(display, commands.set_parameter(parameter.opcode, value))
    except writing.UNANSWERED as error:
        raise UnconfirmedError("The display did not confirm it") from error


async def find_input(display: Display) -> Parameter:
    """Return the op code for the input, after probing for the newer op code if needed."""
    if MAIN_INPUT.key not in display.support:
        await writing.retry_while_busy(
            display, partial(MAIN_INPUT.learn, display, Priority.COMMAND)
        )
    return inputs.source_of(display)


async def write_input(display: Display, code: int, *others: int) -> Reading[int]:
    """Select an input, trying the other codes if the first fails. Return the current input.

    Some models select HDMI 1 with the code 04, and others use 04 for DVI 2. Where 04 may mean HDMI
    1, it is tried in place of `others`. Once 04 has worked, it is the only code sent. If it selects
    DVI 2 instead, the display is switched back to its earlier input.
    """
    source, accepted = await find_input(display), (code, *others)
    # Read first: a needless change would cost the 10 s wait.
    if (before := await writing.read(display, source)).value in accepted:
        return before

    async def choose(chosen: int) -> Reading[int]:
        setter = INPUT if chosen in values.ONLY_BY_OLD_INPUT else source
        # A display may take a write of 1106 although it refuses to read that op code.
        if chosen in display.family.inputs_only_by_1106:
            setter = MAIN_INPUT
        command = commands.set_parameter(setter.opcode, chosen)
        return await writing.write(display, command, source, (chosen, *accepted).__contains__)

    tries = list(accepted)
    may_use_old_hdmi = code == values.HDMI_1 and inputs.may_set_old_hdmi(display)
    if may_use_old_hdmi:
        known = display.support.has(inputs.SETS_OLD_HDMI)
        tries = [values.OLD_HDMI] if known else [code, values.OLD_HDMI]
    for chosen in tries[:-1]:
        with suppress(UnsupportedError):
            if (reading := await choose(chosen)).value in accepted:
                return reading
    reading = await choose(tries[-1])
    if may_use_old_hdmi and reading.value == code:
        display.support.note_has(inputs.SETS_OLD_HDMI)
    elif may_use_old_hdmi and reading.value == values.OLD_HDMI:
        # On this unknown model, code 04 selects DVI 2 and not HDMI. Go back to the earlier input.
        display.support.note_lacks(inputs.SETS_OLD_HDMI)
        return await choose(before.value)
    return reading


async def write_lock_record(display: Display, record: LockSettings) -> Reading[LockSettings]:
    """Write the combined key and IR lock setting of newer displays."""
    command = commands.write_lock_settings(record)

    def is_applied(held: LockSettings) -> bool:
        targets = (LockTarget.KEYS, LockTarget.REMOTE)
        return all(held.level_of(target) is record.level_of(target) for target in targets)

    return await writing.write(display, command, LOCK_SETTINGS, is_applied)


async def write_lock_level(
    display: Display, target: LockTarget, level: LockLevel
) -> Reading[LockSettings]:
    """Lock or unlock either the keys or the remote, and leave the other as it is."""
    current = (await writing.read(display, LOCK_SETTINGS)).value
    other = LockTarget.REMOTE if target is LockTarget.KEYS else LockTarget.KEYS
    other_level = current.level_of(other)
    if other_level is level:
        steps = [(LockTarget.BOTH, level)]
    elif other_level is LockLevel.UNLOCKED:
        steps = [(target, level)]
    elif level is LockLevel.UNLOCKED:
        # The manuals do not say whether unlocking one also unlocks the other, so the other's lock
        # is written again.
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
    # During the repeated hour at the end of summer time, leave a correct clock alone. If the clock
    # were set then, the display could turn it back a second time.
    if not (now.fold and clock.is_right(shown, running())):
        await clock.write_time(display, running, flag=summer_time)
