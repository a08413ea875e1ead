"""Read a schedule helper as the blocks in which displays are to be on."""

from datetime import time
from math import ceil, floor
from typing import Any, cast

from homeassistant.const import ATTR_ENTITY_ID, STATE_OFF, STATE_ON
from homeassistant.core import ServiceCall, split_entity_id

from ..protocol.schedule_week import DAY, WEEK, Block, blocks_of
from .schedule_fields import DAY_NAMES, refusal

_HELPERS = "schedule"


async def async_read_helper(
    call: ServiceCall, helper: str, *, invert: bool
) -> tuple[list[Block], list[str]]:
    """Return the blocks, and notes on what a display cannot follow."""
    hass = call.hass
    state = hass.states.get(helper)
    days: Any = None
    if split_entity_id(helper)[0] == _HELPERS and state and state.state in (STATE_ON, STATE_OFF):
        response = await hass.services.async_call(
            _HELPERS,
            "get_schedule",
            {ATTR_ENTITY_ID: helper},
            blocking=True,
            context=call.context,
            return_response=True,
        )
        days = cast(dict[str, Any], response).get(helper)
    if days is None:
        raise refusal(translation_key="not_a_schedule_helper", helper=helper)

    minutes: set[int] = set()
    notes: set[str] = set()
    for number, name in enumerate(DAY_NAMES):
        for block in days.get(name, ()):
            start, end = _minutes(block["from"]), _minutes(block["to"])
            # Outwards, so that 23:59:59 joins the next day and no block vanishes.
            minutes.update(range(number * DAY + floor(start), number * DAY + ceil(end)))
            if start % 1 or end % 1:
                notes.add("seconds_rounded")
            if block.get("data"):
                notes.add("data_ignored")
    if invert:
        minutes = set(range(WEEK)) - minutes
    if not minutes:
        raise refusal(translation_key="helper_never_on", helper=helper)
    if len(minutes) == WEEK:
        notes.add("always_on")
    return blocks_of(minutes), sorted(notes)


def _minutes(at: time) -> float:
    # That is how a helper holds 24:00.
    return DAY if at == time.max else at.hour * 60 + at.minute + at.second / 60
