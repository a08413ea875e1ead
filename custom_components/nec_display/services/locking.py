"""`nec_display.lock` and `unlock`, which reach unavailable displays too."""

import voluptuous as vol

from homeassistant.const import ATTR_CODE
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers import config_validation as cv

from ..coordinator import NecCoordinator
from ..policy import Goal
from ..security import Outcome
from .targets import async_register_for_locks


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register both actions."""
    for goal in (Goal.LOCK, Goal.UNLOCK):
        async_register_for_locks(
            hass, goal.value, {vol.Optional(ATTR_CODE): cv.string}, _async_request
        )


async def _async_request(call: ServiceCall, coordinator: NecCoordinator) -> Outcome:
    return await coordinator.security.async_request(
        Goal(call.service), call.data.get(ATTR_CODE), call.context
    )
