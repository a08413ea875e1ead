"""`nec_display.lock` and `unlock`, which reach unavailable displays too."""

from functools import partial

import voluptuous as vol

from homeassistant.const import ATTR_CODE
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..group.codes import async_ask_all
from ..group.many import Outcomes
from ..group.members import Member
from ..policy import Goal
from ..security import Outcome
from ..station import Station
from .targets import answer, async_register_for_locks, async_run_on, find_targets


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register both actions."""
    for goal in (Goal.LOCK, Goal.UNLOCK):
        fields: VolDictType = {vol.Optional(ATTR_CODE): cv.string}
        async_register_for_locks(hass, goal.value, fields, _async_handle)


async def _async_handle(call: ServiceCall) -> ServiceResponse:
    targets = find_targets(call.hass, call.data, to_lock=True)
    return answer(call, await async_run_on(call, targets, _async_one, _async_members))


async def _async_one(call: ServiceCall, station: Station) -> Outcome:
    return await _async_ask(call, call.data.get(ATTR_CODE), station)


async def _async_members(call: ServiceCall, members: list[Member]) -> Outcomes:
    goal, code = Goal(call.service), call.data.get(ATTR_CODE)
    return await async_ask_all(call.hass, members, goal, code, partial(_async_ask, call))


async def _async_ask(call: ServiceCall, code: str | None, station: Station) -> Outcome:
    return await station.security.async_request(Goal(call.service), code, call.context)
