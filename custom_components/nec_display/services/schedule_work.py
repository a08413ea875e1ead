"""Read one display's slots, change them by a plan, and say what it holds afterwards."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from weakref import WeakValueDictionary

from homeassistant.core import ServiceCall
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util
from homeassistant.util.json import JsonObjectType, JsonValueType

from ..const import LOGGER, PLAYER_KEY
from ..errors import failure, translated_errors
from ..protocol import Link, NecError, Reading, UnsupportedError, clock, writing
from ..protocol.schedule_changes import Table, never_turns_off, steps
from ..protocol.schedule_forms import Form, Timer
from ..protocol.schedule_slots import Slots, read_slots
from ..protocol.sources import CLOCK
from ..security import Outcome, Result
from ..station import Station
from ..stored.device import name_of
from ..stored.entry import entity_unique_id
from .after_hours import async_may_switch
from .schedule_fields import SOURCE, described

_NOTES = {
    "always_on": "the helper is always on, so no timer switches it",
    "clock_set": "its clock was wrong and has been set",
    "clock_wrong": "its clock is wrong",
    "data_ignored": "the additional data of the helper's blocks was left out",
    "never_turns_off": "they turn it on and never off",
    "seconds_rounded": "the helper's seconds were rounded to minutes",
}
# One display of a wire at a time, so that a lock never queues behind all of their writes.
_turns: WeakValueDictionary[Link, asyncio.Lock] = WeakValueDictionary()


@dataclass(frozen=True)
class Found:
    """What a plan starts from."""

    name: str
    form: Form
    held: Table
    # The code of the input that the call names, or 0.
    input: int


type Plan = Callable[[Found], Table]


@dataclass(frozen=True)
class Job:
    """One action's work, which is the same for each display. With no plan it only reads."""

    plan: Plan | None = None
    sets_clock: bool = False
    notes: Sequence[str] = ()

    async def async_do(self, call: ServiceCall, station: Station) -> Outcome:
        """Return the outcome, with the display's slots if it is done."""
        entry, display = station.config_entry, station.display
        try:
            # A schedule switches power, which is the media player's.
            if self.plan and not await async_may_switch(call, entity_unique_id(entry, PLAYER_KEY)):
                raise failure("power_not_permitted", name_of(station.hass, entry))
            codes = _input_codes(call, station)
            with translated_errors(name_of(station.hass, entry)):
                await display.wait_for_command()
                turn = _turns.setdefault(display.link, asyncio.Lock())
                async with turn:
                    return Outcome(Result.DONE, details=await self._async_run(station, codes))
        except HomeAssistantError as error:
            return Outcome.failed(error)

    async def _async_run(self, station: Station, codes: list[int]) -> JsonObjectType:
        name, inputs = station.name, station.inputs
        if (slots := await read_slots(station.display)) is None:
            raise failure("no_schedules", name)
        if (code := next(filter(slots.form.has_input, codes), None)) is None:
            raise failure("source_not_in_schedule", name, source=inputs.name_of(codes[0]))
        held = slots.timers
        wanted = self.plan(Found(name, slots.form, held, code)) if self.plan else held

        shown, notes = await self._async_check_clock(station)
        if writes := steps(held, wanted):
            await _async_write(station, slots, writes)
        notes += [*self.notes, *["never_turns_off"] * never_turns_off(wanted)]
        if writes and notes:
            said = "; ".join(_NOTES[note] for note in notes)
            LOGGER.warning("The schedules of %s were changed, and %s", name, said)

        def listed(table: Table) -> list[JsonValueType]:
            return [described(slot, timer, inputs) for slot, timer in enumerate(table) if timer]

        told: JsonObjectType = {
            "slots": len(held),
            "schedules": listed(slots.timers),
            "clock": shown,
            "notes": [*notes],
        }
        if self.plan:
            gone = [None if _is_in(timer, wanted) else timer for timer in held]
            told |= {"changed": bool(writes), "removed": listed(gone)}
        return told

    async def _async_check_clock(self, station: Station) -> tuple[str | None, list[str]]:
        display = station.display
        shown, flag = (await writing.read(display, CLOCK)).value
        notes = [] if clock.is_right(shown, dt_util.now()) else ["clock_wrong"]
        if notes and self.sets_clock:
            write = partial(clock.write_time, display, dt_util.now, flag=flag)
            try:
                shown, _ = (await station.controls.async_write(CLOCK, write)).value
            except UnsupportedError as error:
                raise failure("clock_not_set", station.name) from error
            notes = ["clock_set"]
        return shown.isoformat(timespec="minutes") if shown else None, notes


async def _async_write(
    station: Station, slots: Slots, writes: list[tuple[int, Timer | None]]
) -> None:
    async def write() -> Reading[bytes]:
        for slot, timer in writes:
            await slots.write(slot, timer)
        return Reading(slots.records[0])

    name = station.name
    try:
        await station.controls.async_write(slots.source(0), write)
    except NecError as error:
        if len(writes) == 1:
            raise
        # Also in the log, since a caller that asks for the response gets no error.
        LOGGER.warning("%s may hold only a part of its schedules: %s", name, error)
        raise failure("schedule_incomplete", name) from error


def _input_codes(call: ServiceCall, station: Station) -> list[int]:
    if (source := call.data.get(SOURCE)) is None:
        return [0]
    inputs, name = station.inputs, station.name
    if not (codes := inputs.codes_of(source)):
        raise failure("unknown_source", name, source=source, sources=", ".join(inputs.names))
    return codes


def _is_in(timer: Timer | None, table: Table) -> bool:
    return timer is None or timer in table or replace(timer, enabled=not timer.enabled) in table
