"""The actions for a display's own schedules."""

from collections.abc import Callable, Coroutine
from functools import partial

import voluptuous as vol

from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN
from ..protocol.schedule_slots import MOST_SLOTS
from . import schedule_fields as fields, schedule_plans as plans
from .schedule_helper import async_read_helper
from .schedule_work import Job
from .targets import async_work_on_targets

_SLOTS, _HELPER, _INVERT, _KEEP_SLOTS = "slots", "schedule", "invert", "keep_slots"

# What is left open here is checked in `schedule_fields`, whose messages are translated.
_SOURCE: VolDictType = {vol.Optional(fields.SOURCE): cv.string}
_WHICH: VolDictType = {vol.Optional(_SLOTS): object}
_SET: VolDictType = {
    vol.Optional(fields.TURN_ON): object,
    vol.Optional(fields.TURN_OFF): object,
    vol.Optional(fields.DAYS): object,
    vol.Optional(fields.DATE): object,
    vol.Optional(fields.SLOT): object,
    vol.Optional(fields.ENABLED, default=True): cv.boolean,
    **_SOURCE,
}
_COPY: VolDictType = {
    vol.Required(_HELPER): cv.entity_id,
    vol.Optional(_INVERT, default=False): cv.boolean,
    vol.Optional(_KEEP_SLOTS): object,
    **_SOURCE,
}


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the six actions."""

    def register(
        name: str,
        handler: Callable[[ServiceCall], Coroutine[None, None, ServiceResponse]],
        own: VolDictType,
        response: SupportsResponse = SupportsResponse.OPTIONAL,
    ) -> None:
        schema = cv.make_entity_service_schema(own)
        hass.services.async_register(DOMAIN, name, handler, schema, response)

    register("get_schedules", partial(_async_do, Job()), {}, SupportsResponse.ONLY)
    register("set_schedule", _async_set, _SET)
    register("enable_schedules", partial(_async_switch, True), _WHICH)
    register("disable_schedules", partial(_async_switch, False), _WHICH)
    register("clear_schedules", _async_clear, _WHICH)
    register("copy_schedule", _async_copy, _COPY)


async def _async_do(job: Job, call: ServiceCall) -> ServiceResponse:
    return await async_work_on_targets(call, job.async_do, by_player=True)


async def _async_set(call: ServiceCall) -> ServiceResponse:
    slot = fields.slot_of(call.data[fields.SLOT]) if fields.SLOT in call.data else None
    job = Job(partial(plans.setting, fields.timers_of(call.data), slot), sets_clock=True)
    return await _async_do(job, call)


async def _async_switch(enabled: bool, call: ServiceCall) -> ServiceResponse:
    return await _async_do(Job(partial(plans.switching, _chosen(call), enabled)), call)


async def _async_clear(call: ServiceCall) -> ServiceResponse:
    return await _async_do(Job(partial(plans.clearing, _chosen(call))), call)


async def _async_copy(call: ServiceCall) -> ServiceResponse:
    keep = fields.slots_of(call.data.get(_KEEP_SLOTS))
    blocks, notes = await async_read_helper(call, call.data[_HELPER], invert=call.data[_INVERT])
    job = Job(partial(plans.copying, blocks, keep), sets_clock=True, notes=notes)
    return await _async_do(job, call)


def _chosen(call: ServiceCall) -> set[int] | None:
    """Return None for all. A list that has come out empty must not mean that."""
    if _SLOTS not in call.data:
        return None
    if slots := fields.slots_of(call.data[_SLOTS]):
        return slots
    raise fields.refusal(translation_key="slot_missing", most=MOST_SLOTS)
