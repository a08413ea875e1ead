"""Read the weekly hours that `copy_schedule` copies, from a schedule helper or from a group."""

from datetime import time
from math import ceil, floor
from typing import Any, cast

from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.const import ATTR_ENTITY_ID, STATE_OFF, STATE_ON
from homeassistant.core import Context, HomeAssistant, split_entity_id
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import entity_registry as er

from ..batch import async_permitted
from ..hours.settings import HoursSettings, settings_of
from ..protocol.schedule_week import DAY, WEEK, Block, blocks_of
from ..storage.entry import NecGroupConfigEntry, group_entries
from .schedule_input import DAY_NAMES, refusal

# Minutes between a group's closing and the display's off time. A display in standby may take no
# lock, so the lock must land first, even on a long chain and with a clock that is a little fast.
OFF_AFTER_CLOSING = 5

_SCHEDULE_DOMAIN = "schedule"

# A period in minutes since 00:00 on Monday. Seconds are fractions.
type _Span = tuple[float, float]


async def async_read_week(
    hass: HomeAssistant, context: Context, entity_id: str, *, invert: bool = False
) -> tuple[list[Block], list[str]]:
    """Return the blocks in which a display is to be on, and notes on what it cannot follow.

    The entity is a schedule helper, or any entity of a group.
    """
    if (group := _group_of(hass, entity_id)) is None:
        spans, notes = await _async_read_helper(hass, context, entity_id)
    elif not await async_permitted(hass, context, [entity_id], POLICY_READ):
        raise Unauthorized(context=context, entity_id=entity_id, permission=POLICY_READ)
    elif invert:
        raise refusal(translation_key="group_not_inverted", name=group.title)
    else:
        spans, notes = await _async_read_group(hass, context, group)

    # Round outwards, so that 23:59:59 joins the next day and no short block vanishes.
    minutes = {each % WEEK for start, end in spans for each in range(floor(start), ceil(end))}
    if any(start % 1 or end % 1 for start, end in spans):
        notes.add("seconds_rounded")
    if invert:
        minutes = set(range(WEEK)) - minutes
    if not minutes:
        raise refusal(translation_key="helper_never_on", helper=entity_id)
    if len(minutes) == WEEK:
        notes.add("always_on")
    return blocks_of(minutes), sorted(notes)


def has_weekly_hours(settings: HoursSettings) -> bool:
    """Return whether a group's hours are the same every week, so that timers can follow them."""
    return bool(settings.week) or _is_helper(settings.open_when)


def _is_helper(entity_id: str | None) -> bool:
    return entity_id is not None and split_entity_id(entity_id)[0] == _SCHEDULE_DOMAIN


def _group_of(hass: HomeAssistant, entity_id: str) -> NecGroupConfigEntry | None:
    entity = er.async_get(hass).async_get(entity_id)
    groups = {entry.entry_id: entry for entry in group_entries(hass)}
    return groups.get(entity.config_entry_id or "") if entity else None


async def _async_read_group(
    hass: HomeAssistant, context: Context, group: NecGroupConfigEntry
) -> tuple[list[_Span], set[str]]:
    settings, notes = settings_of(group.options), set[str]()
    if not has_weekly_hours(settings):
        raise refusal(translation_key="group_has_no_week", name=group.title)
    if week := settings.week:
        opens = _minute_of_day(week.opens_at)
        closes = _minute_of_day(week.closes_at) + DAY * (week.closes_at < week.opens_at)
        spans = [(day * DAY + opens, day * DAY + closes) for day in week.days]
    else:
        spans, notes = await _async_read_helper(hass, context, str(settings.open_when))
    if settings.closed_when:
        notes.add("exceptions_ignored")
    return [(start, end + OFF_AFTER_CLOSING) for start, end in spans], notes


async def _async_read_helper(
    hass: HomeAssistant, context: Context, helper: str
) -> tuple[list[_Span], set[str]]:
    state = hass.states.get(helper)
    days: Any = None
    if _is_helper(helper) and state and state.state in (STATE_ON, STATE_OFF):
        response = await hass.services.async_call(
            _SCHEDULE_DOMAIN,
            "get_schedule",
            {ATTR_ENTITY_ID: helper},
            blocking=True,
            context=context,
            return_response=True,
        )
        days = cast(dict[str, Any], response).get(helper)
    if days is None:
        raise refusal(translation_key="not_a_schedule_helper", helper=helper)
    blocks = [(n * DAY, block) for n, name in enumerate(DAY_NAMES) for block in days.get(name, ())]
    spans = [
        (day + _minute_of_day(block["from"]), day + _minute_of_day(block["to"]))
        for day, block in blocks
    ]
    return spans, {"data_ignored" for _, block in blocks if block.get("data")}


def _minute_of_day(at: time) -> float:
    # A schedule helper holds 24:00 as `time.max`.
    return DAY if at == time.max else at.hour * 60 + at.minute + at.second / 60
