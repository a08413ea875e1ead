"""`nec_display.check_display`, which reports how a real display answers."""

import voluptuous as vol

from homeassistant.const import ATTR_CODE, ATTR_DEVICE_ID
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service

from ..checkup import Scope, async_check
from ..const import DOMAIN
from .parameters import station_of

_TRY_MODES = "try_modes"
_TRY_STANDBY = "try_standby"

_SCHEMA = vol.Schema(
    {
        # A device given as the target arrives as a list of one.
        vol.Required(ATTR_DEVICE_ID): vol.All(cv.ensure_list, [cv.string], vol.Length(1, 1)),
        vol.Optional(_TRY_MODES, default=False): cv.boolean,
        vol.Optional(_TRY_STANDBY, default=False): cv.boolean,
        vol.Optional(ATTR_CODE): cv.string,
    }
)


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the action, for administrators only."""
    async_register_admin_service(
        hass, DOMAIN, "check_display", _async_check, _SCHEMA, SupportsResponse.OPTIONAL
    )


async def _async_check(call: ServiceCall) -> ServiceResponse:
    scope = Scope.MODES if call.data[_TRY_MODES] else Scope.READ
    if call.data[_TRY_STANDBY]:
        scope = Scope.STANDBY
    report = await async_check(station_of(call), scope, call.data.get(ATTR_CODE), call.context)
    # The frames would bury the findings on screen. The diagnostics have them.
    return {key: value for key, value in report.items() if key != "frames"}
