"""Register the integration's actions, and handle `nec_display.lock` and `unlock`."""

from functools import partial

import voluptuous as vol

from homeassistant.const import ATTR_CODE
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from .checkup import run as checkup
from .device import NecDevice
from .features import input_names, parameters, schedules, video_wall
from .groups.locking import async_ask_all
from .hours import actions
from .policy import Goal
from .security import Outcome
from .targets import Member, Outcomes, answer, async_register_for_locks, async_run_on, find_targets


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register every action."""
    fields: VolDictType = {vol.Optional(ATTR_CODE): cv.string}
    for goal in (Goal.LOCK, Goal.UNLOCK):
        async_register_for_locks(hass, goal.value, fields, _async_handle)
    for module in (actions, checkup, input_names, parameters, schedules, video_wall):
        module.async_setup_services(hass)


async def _async_handle(call: ServiceCall) -> ServiceResponse:
    targets = find_targets(call.hass, call.data, to_lock=True)
    return answer(call, await async_run_on(call, targets, _async_one, _async_members))


async def _async_one(call: ServiceCall, device: NecDevice) -> Outcome:
    return await _async_ask(call, call.data.get(ATTR_CODE), device)


async def _async_members(call: ServiceCall, members: list[Member]) -> Outcomes:
    goal, code = Goal(call.service), call.data.get(ATTR_CODE)
    return await async_ask_all(call.hass, members, goal, code, partial(_async_ask, call))


async def _async_ask(call: ServiceCall, code: str | None, device: NecDevice) -> Outcome:
    return await device.security.async_request(Goal(call.service), code, call.context)
