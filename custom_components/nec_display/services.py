"""Register the integration's actions, and handle `nec_display.lock` and `unlock`."""

from functools import partial

import voluptuous as vol

from homeassistant.const import ATTR_CODE
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from .batch import Outcomes, action_response, async_register_for_locks, async_run_on_targets
from .checkup import run as checkup
from .device import NecDevice
from .features import input_names, parameters, schedules, video_wall
from .groups.locking import async_request_members
from .hours import actions
from .policy import Goal
from .security import Outcome
from .targets import Member, find_targets


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register every action."""
    fields: VolDictType = {vol.Optional(ATTR_CODE): cv.string}
    for goal in (Goal.LOCK, Goal.UNLOCK):
        async_register_for_locks(hass, goal.value, fields, _async_lock_or_unlock)
    for module in (actions, checkup, input_names, parameters, schedules, video_wall):
        module.async_setup_services(hass)


async def _async_lock_or_unlock(call: ServiceCall) -> ServiceResponse:
    hass, goal, code = call.hass, Goal(call.service), call.data.get(ATTR_CODE)

    async def request(code: str | None, device: NecDevice) -> Outcome:
        return await device.security.async_request(goal, code, call.context)

    async def request_of_members(members: list[Member]) -> Outcomes:
        return await async_request_members(hass, members, goal, code, request)

    targets = find_targets(hass, call.data, to_lock=True)
    outcomes = await async_run_on_targets(call, targets, partial(request, code), request_of_members)
    return action_response(call, outcomes)
