"""Parse the schedule actions' fields, and describe slots for responses."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
import re
from typing import Any

from homeassistant.const import WEEKDAYS
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.util import dt as dt_util
from homeassistant.util.json import JsonObjectType

from ..const import DOMAIN
from ..protocol.families import values
from ..protocol.inputs import Inputs
from ..protocol.schedule_forms import EVERY_DAY, Repeat, Timer
from ..protocol.schedule_slots import MOST_SLOTS
from ..protocol.schedule_week import DAY, time_of

TURN_ON, TURN_OFF, DAYS, DATE = "turn_on", "turn_off", "days", "date"
SOURCE, ENABLED, SLOT = "source", "enabled", "slot"

_TIME = re.compile(r"(?:([01]?[0-9]|2[0-3]):([0-5][0-9])|24:00)(?::00)?")
_TIME_WITH_SECONDS = re.compile(r"(?:[01]?[0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]")
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_NUMBERS = {name: n for names in (WEEKDAYS, DAY_NAMES) for n, name in enumerate(names)}
# A display's years end with 2099, and a timer's off time can fall on the day after its date.
_LAST_YEAR = 2098


def refusal(*, translation_key: str, **placeholders: object) -> ServiceValidationError:
    """Return the error for invalid input, which is raised before any display is contacted."""
    texts = {key: str(value).strip() or '""' for key, value in placeholders.items()}
    return ServiceValidationError(
        translation_domain=DOMAIN, translation_key=translation_key, translation_placeholders=texts
    )


def slot_of(given: object) -> int:
    """Convert a slot number, which counts from 1 as in the display's menu, to an index."""
    if not (text := str(given).strip()):
        raise refusal(translation_key="slot_missing", most=MOST_SLOTS)
    # The number selector gives 1.0.
    match = re.fullmatch(r"([0-9]{1,2})(\.0)?", text)
    if not (match and 1 <= int(match[1]) <= MOST_SLOTS):
        raise refusal(translation_key="invalid_slot", value=given, most=MOST_SLOTS)
    return int(match[1]) - 1


def slots_of(given: object) -> set[int]:
    """Return the indexes of one slot or several."""
    return set(map(slot_of, _as_list(given)))


def timers_of(data: Mapping[str, Any]) -> list[Timer]:
    """Return one timer for the action's on time and one for its off time, where given."""
    on, off = (_parse_minute(data[key]) if key in data else None for key in (TURN_ON, TURN_OFF))
    if on is None and off is None:
        raise refusal(translation_key="schedule_needs_time")
    if on is None and SOURCE in data:
        raise refusal(translation_key="source_needs_turn_on")
    if DAYS in data and DATE in data:
        raise refusal(translation_key="days_and_date")
    if on is not None and off is not None:
        if (on - off) % DAY == 0:
            raise refusal(translation_key="equal_times")
        # An off time that is earlier than the on time falls on the next day.
        off = on + (off - on) % DAY

    if DATE in data:
        base = Timer(repeat=Repeat.DATE, date=_parse_date(data[DATE]), enabled=data[ENABLED])
    else:
        base = Timer(
            days=_parse_days(data[DAYS]) if DAYS in data else EVERY_DAY, enabled=data[ENABLED]
        )
    ons = [] if on is None else [replace(_shifted_by_days(base, on // DAY), on=time_of(on))]
    offs = [] if off is None else [replace(_shifted_by_days(base, off // DAY), off=time_of(off))]
    return ons + offs


def describe_slot(slot: int, timer: Timer, inputs: Inputs) -> JsonObjectType:
    """Describe a slot for a response, with the field names that `set_schedule` takes."""
    fields: JsonObjectType = {SLOT: slot + 1, ENABLED: timer.enabled}
    times = ((TURN_ON, timer.on), (TURN_OFF, timer.off), timer.other or ("", None))
    fields |= {key: f"{at:%H:%M}" for key, at in times if at}
    fields["repeat"] = timer.repeat.value
    if timer.repeat in (Repeat.WEEKLY, Repeat.ONCE):
        fields[DAYS] = [day for bit, day in enumerate(WEEKDAYS) if timer.days >> bit & 1]
    if timer.date:
        fields[DATE] = timer.date.isoformat()
    if timer.input:
        fields[SOURCE] = inputs.name_of(timer.input)
    if mode := timer.picture_mode:
        fields["picture_mode"] = values.PICTURE_MODES.get(mode, f"{mode:02X}")
    return fields


def _as_list(given: object) -> list[object]:
    return list(given.split(",") if isinstance(given, str) else cv.ensure_list(given))


def _parse_minute(given: object) -> int:
    """Return a time as minutes since midnight. 24:00 is the end of the day."""
    if not (match := _TIME.fullmatch(text := str(given).strip())):
        if _TIME_WITH_SECONDS.fullmatch(text):
            raise refusal(translation_key="time_has_seconds", value=text)
        raise refusal(translation_key="invalid_time", value=given)
    return int(match[1]) * 60 + int(match[2]) if match[1] else DAY


def _parse_days(given: object) -> int:
    numbers = {_DAY_NUMBERS.get(str(day).strip().lower(), -1) for day in _as_list(given)}
    if not numbers or -1 in numbers:
        raise refusal(translation_key="invalid_days", value=given)
    return sum(1 << number for number in numbers)


def _parse_date(given: object) -> date:
    with suppress(ValueError):
        day = date.fromisoformat(str(given).strip())
        if dt_util.now().date() <= day and day.year <= _LAST_YEAR:
            return day
    raise refusal(translation_key="invalid_date", value=given)


def _shifted_by_days(timer: Timer, days: int) -> Timer:
    """Return the timer with its weekdays or its date moved this many days later."""
    mask = (timer.days << days | timer.days >> 7 - days) & EVERY_DAY
    return replace(timer, days=mask, date=timer.date and timer.date + timedelta(days=days))
