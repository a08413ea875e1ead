"""The actions that read and change the schedules stored in a display."""

import asyncio
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from weakref import WeakValueDictionary

import voluptuous as vol

from homeassistant.core import (
    Context,
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
from homeassistant.util.json import JsonObjectType, JsonValueType

from ..batch import (
    action_response,
    async_may_switch_power,
    async_register_for_locks,
    async_run_on_targets,
)
from ..const import LOGGER
from ..device import NecDevice
from ..errors import failure, translated_errors
from ..protocol import Link, NecError, Priority, Reading, UnsupportedError, clock, writing
from ..protocol.schedule_changes import Table, never_turns_off, steps, with_added, with_only
from ..protocol.schedule_forms import Form, Timer
from ..protocol.schedule_slots import MOST_SLOTS, Slots, read_slots
from ..protocol.schedule_week import Block, paired, timers_for
from ..protocol.sources import CLOCK
from ..security import Outcome, Result
from ..storage.registry import name_of
from ..targets import find_targets
from .schedule_input import (
    DATE,
    DAYS,
    ENABLED,
    SLOT,
    SOURCE,
    TURN_OFF,
    TURN_ON,
    describe_slot,
    refusal,
    slot_of,
    slots_of,
    timers_of,
)
from .schedule_source import async_read_week

# The log text for each note that a response can hold.
_NOTES = {
    "always_on": "the hours have no gap, so no timer switches it",
    "clock_set": "its clock was wrong and has been set",
    "clock_wrong": "its clock is wrong",
    "data_ignored": "the additional data of the helper's blocks was left out",
    "exceptions_ignored": "they do not follow the entities that close the group",
    "never_turns_off": "they turn it on and never off",
    "seconds_rounded": "seconds were rounded to minutes",
}
# The displays of one wire are handled one at a time, so that a request to lock a display never
# queues behind the schedule writes of all of them.
_wire_locks: WeakValueDictionary[Link, asyncio.Lock] = WeakValueDictionary()

_SLOTS, _HELPER, _INVERT, _KEEP_SLOTS = "slots", "schedule", "invert", "keep_slots"

# Fields of type `object` are validated in `schedule_input.py`, whose messages are translated.
_SOURCE: VolDictType = {vol.Optional(SOURCE): cv.string}
_CHOOSE_SLOTS: VolDictType = {vol.Optional(_SLOTS): object}
_SET: VolDictType = {
    vol.Optional(TURN_ON): object,
    vol.Optional(TURN_OFF): object,
    vol.Optional(DAYS): object,
    vol.Optional(DATE): object,
    vol.Optional(SLOT): object,
    vol.Optional(ENABLED, default=True): cv.boolean,
    **_SOURCE,
}
_COPY: VolDictType = {
    vol.Required(_HELPER): cv.entity_id,
    vol.Optional(_INVERT, default=False): cv.boolean,
    vol.Optional(_KEEP_SLOTS): object,
    **_SOURCE,
}


@dataclass(frozen=True)
class PlanContext:
    """What a plan needs to know about one display: its name, slot format and present timers."""

    name: str
    form: Form
    held: Table
    # The code of the input that the call names, or 0.
    input: int


# A plan returns the timers that a display's slots should hold after the action.
type Plan = Callable[[PlanContext], Table]


@dataclass(frozen=True)
class ScheduleJob:
    """The work of one action, the same for each display. A job with no plan only reads."""

    plan: Plan | None = None
    sets_clock: bool = False
    notes: Sequence[str] = ()
    # The name of the input that the display is to show when a timer turns it on.
    source: str | None = None

    async def async_do(self, context: Context, device: NecDevice) -> Outcome:
        """Run the job on one display. A successful outcome has the slots in its details."""
        entry, display = device.config_entry, device.display
        try:
            # A schedule switches the power, so changing one needs permission for the media player.
            if self.plan and not await async_may_switch_power(device, context):
                raise failure("power_not_permitted", name_of(device.hass, entry))
            codes = _input_codes(self.source, device)
            with translated_errors(name_of(device.hass, entry)):
                await display.wait_for_command()
                wire_lock = _wire_locks.setdefault(display.link, asyncio.Lock())
                async with wire_lock:
                    return Outcome(Result.DONE, details=await self._async_run(device, codes))
        except HomeAssistantError as error:
            return Outcome.failed(error)

    async def _async_run(self, device: NecDevice, codes: list[int]) -> JsonObjectType:
        name, inputs = device.name, device.inputs
        if (slots := await read_slots(device.display)) is None:
            raise failure("no_schedules", name)
        usable = (each for each in codes if not each or inputs.can_be_scheduled(each))
        if (code := next(filter(slots.form.has_input, usable), None)) is None:
            raise failure("source_not_in_schedule", name, source=inputs.name_of(codes[0]))
        held = slots.timers
        wanted = self.plan(PlanContext(name, slots.form, held, code)) if self.plan else held

        shown, notes = await self._async_check_clock(device)
        if writes := steps(held, wanted):
            await _async_write(device, slots, writes)
        notes += [*self.notes, *["never_turns_off"] * never_turns_off(wanted)]
        if writes and notes:
            text = "; ".join(_NOTES[note] for note in notes)
            LOGGER.warning("The schedules of %s were changed, and %s", name, text)

        def listed(table: Table) -> list[JsonValueType]:
            return [describe_slot(slot, timer, inputs) for slot, timer in enumerate(table) if timer]

        details: JsonObjectType = {
            "slots": len(held),
            "schedules": listed(slots.timers),
            "clock": shown,
            "notes": [*notes],
        }
        if self.plan:
            gone = [None if _is_in(timer, wanted) else timer for timer in held]
            details |= {"changed": bool(writes), "removed": listed(gone)}
        return details

    async def _async_check_clock(self, device: NecDevice) -> tuple[str | None, list[str]]:
        """Return the display's time and notes on it. With `sets_clock`, correct a wrong clock."""
        display = device.display
        shown, flag = (await writing.read(display, CLOCK)).value
        notes = [] if clock.is_right(shown, dt_util.now()) else ["clock_wrong"]
        if notes and self.sets_clock:
            if await clock.has_time_server(display, Priority.COMMAND):
                raise failure("clock_has_time_server", device.name)
            write = partial(clock.write_time, display, dt_util.now, flag=flag)
            try:
                shown, _ = (await device.controls.async_write(CLOCK, write)).value
            except UnsupportedError as error:
                raise failure("clock_not_set", device.name) from error
            notes = ["clock_set"]
        return shown.isoformat(timespec="minutes") if shown else None, notes


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the six actions."""
    register = partial(async_register_for_locks, hass)

    register("get_schedules", {}, partial(_async_run_job, ScheduleJob()), SupportsResponse.ONLY)
    register("set_schedule", _SET, _async_set)
    register("enable_schedules", _CHOOSE_SLOTS, partial(_async_switch, True))
    register("disable_schedules", _CHOOSE_SLOTS, partial(_async_switch, False))
    register("clear_schedules", _CHOOSE_SLOTS, _async_clear)
    register("copy_schedule", _COPY, _async_copy)


async def async_copy_job(
    hass: HomeAssistant,
    context: Context,
    entity_id: str,
    *,
    invert: bool = False,
    keep: Collection[int] = (),
) -> ScheduleJob:
    """Return the job that copies the hours of a schedule helper or a group into a display."""
    blocks, notes = await async_read_week(hass, context, entity_id, invert=invert)
    return ScheduleJob(partial(plan_copy, blocks, keep), sets_clock=True, notes=notes)


def plan_set(timers: list[Timer], slot: int | None, context: PlanContext) -> Table:
    """Put an on time, an off time or both in free slots, or in `slot` and the one after it."""
    if context.form.pairs and any(timer.date for timer in timers):
        raise failure("no_dated_schedules", context.name)
    timers = _with_input(paired(timers) if context.form.pairs else timers, context)
    held = context.held
    if slot is None:
        if (table := with_added(held, timers)) is None:
            raise _too_few(context, len(timers), held.count(None))
        return table
    _require_slots([slot], context)
    if len(timers) > 1 and not _may_take_next(held, slot):
        raise failure("next_slot_taken", context.name, slot=str(slot + 1))
    return [*held[:slot], *timers, *held[slot + len(timers) :]]


def plan_enable(slots: Collection[int] | None, enabled: bool, context: PlanContext) -> Table:
    """Enable or disable these slots, or all."""
    _require_slots(slots or (), context)
    if enabled and (empty := [slot for slot in slots or () if context.held[slot] is None]):
        raise failure("slot_empty", context.name, slot=str(min(empty) + 1))
    return [
        replace(timer, enabled=enabled) if timer and (slots is None or slot in slots) else timer
        for slot, timer in enumerate(context.held)
    ]


def plan_clear(slots: Collection[int] | None, context: PlanContext) -> Table:
    """Empty these slots, or all."""
    _require_slots(slots or (), context)
    return [None if slots is None or n in slots else timer for n, timer in enumerate(context.held)]


def plan_copy(blocks: list[Block], keep: Collection[int], context: PlanContext) -> Table:
    """Replace the slots not in `keep` with timers for these blocks. Raise unless all fit."""
    timers = _with_input(timers_for(blocks, pairs=context.form.pairs), context)
    if (table := with_only(context.held, timers, keep)) is None:
        raise _too_few(context, len(timers), sum(n not in keep for n in range(len(context.held))))
    return table


async def _async_write(
    device: NecDevice, slots: Slots, writes: list[tuple[int, Timer | None]]
) -> None:
    """Write the slots in one turn of `Controls`, which then has the display save its settings.

    `Controls` needs one source and its reading, and records that source as supported. Slot 0 is
    given, whichever slots are written, because its key stands for the display's schedule commands.
    """

    async def write() -> Reading[bytes]:
        try:
            for slot, timer in writes:
                await slots.write(slot, timer)
        except NecError as error:
            if len(writes) == 1:
                raise
            # This is logged too, because a caller that asks for the response gets no exception.
            LOGGER.warning("%s may hold only a part of its schedules: %s", device.name, error)
            raise failure("schedule_incomplete", device.name) from error
        return Reading(slots.records[0])

    await device.controls.async_write(slots.source(0), write)


def _input_codes(source: str | None, device: NecDevice) -> list[int]:
    """Return the codes of the input with this name, or [0], which keeps the last input."""
    if source is None:
        return [0]
    inputs, name = device.inputs, device.name
    if not (codes := inputs.codes_of(source)):
        raise failure("unknown_source", name, source=source, sources=", ".join(inputs.names))
    return codes


def _is_in(timer: Timer | None, table: Table) -> bool:
    """Return whether the table has the timer, enabled or not. An empty slot counts as present."""
    return timer is None or timer in table or replace(timer, enabled=not timer.enabled) in table


def _with_input(timers: list[Timer], context: PlanContext) -> list[Timer]:
    return [replace(timer, input=context.input) if timer.on else timer for timer in timers]


def _may_take_next(held: Table, slot: int) -> bool:
    """Return whether the next slot is empty, or holds the off time for this slot's on time."""
    if slot + 1 == len(held):
        return False
    first, second = held[slot : slot + 2]
    return second is None or bool(first and not first.off and second.off and not second.on)


def _require_slots(slots: Collection[int], context: PlanContext) -> None:
    if (last := max(slots, default=0)) >= len(context.held):
        raise failure(
            "no_such_slot", context.name, slot=str(last + 1), slots=str(len(context.held))
        )


def _too_few(context: PlanContext, needed: int, free: int) -> Exception:
    return failure("too_few_slots", context.name, needed=str(needed), free=str(free))


async def _async_run_job(job: ScheduleJob, call: ServiceCall) -> ServiceResponse:
    targets = find_targets(call.hass, call.data, by_player=True)
    work = partial(replace(job, source=call.data.get(SOURCE)).async_do, call.context)
    return action_response(call, await async_run_on_targets(call, targets, work))


async def _async_set(call: ServiceCall) -> ServiceResponse:
    slot = slot_of(call.data[SLOT]) if SLOT in call.data else None
    job = ScheduleJob(partial(plan_set, timers_of(call.data), slot), sets_clock=True)
    return await _async_run_job(job, call)


async def _async_switch(enabled: bool, call: ServiceCall) -> ServiceResponse:
    return await _async_run_job(
        ScheduleJob(partial(plan_enable, _chosen_slots(call), enabled)), call
    )


async def _async_clear(call: ServiceCall) -> ServiceResponse:
    return await _async_run_job(ScheduleJob(partial(plan_clear, _chosen_slots(call))), call)


async def _async_copy(call: ServiceCall) -> ServiceResponse:
    keep = slots_of(call.data.get(_KEEP_SLOTS))
    job = await async_copy_job(
        call.hass, call.context, call.data[_HELPER], invert=call.data[_INVERT], keep=keep
    )
    return await _async_run_job(job, call)


def _chosen_slots(call: ServiceCall) -> set[int] | None:
    """Return the slots that the call names, or None for all if the field is left out.

    An empty list is refused, so that it cannot select every slot by accident.
    """
    if _SLOTS not in call.data:
        return None
    if slots := slots_of(call.data[_SLOTS]):
        return slots
    raise refusal(translation_key="slot_missing", most=MOST_SLOTS)
