"""`nec_display.get_parameter` and `set_parameter`, for op codes that have no entity."""

from contextlib import nullcontext
import re

import voluptuous as vol

from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service
from homeassistant.util.json import JsonObjectType

from ..const import DOMAIN, LOGGER
from ..errors import failure, translated_errors
from ..protocol import Parameter, Priority, Reading, key_locks
from ..protocol.families import opcodes
from ..targets import device_of_call
from ..texts import tidy

_OPCODE = "opcode"
_VALUE = "value"

_GET_SCHEMA = vol.Schema(
    {
        # A device given as the target arrives as a list of one.
        vol.Required(ATTR_DEVICE_ID): vol.All(cv.ensure_list, [cv.string], vol.Length(1, 1)),
        vol.Required(_OPCODE): vol.Any(str, int, float),
    }
)
_SET_SCHEMA = _GET_SCHEMA.extend(
    {vol.Required(_VALUE): vol.All(vol.Coerce(int), vol.Range(0, 0xFFFF))}
)
# The spellings in NEC's manuals and SDK: 10B6, 0x10B6, 10h B6h, VCP-10-B6.
_SPELLING = re.compile("(?:0x|vcp-)?([0-9a-f]{2})h?[ -]?([0-9a-f]{2})h?", re.IGNORECASE)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register both actions, for administrators only."""
    async_register_admin_service(
        hass, DOMAIN, "get_parameter", _async_get, _GET_SCHEMA, SupportsResponse.ONLY
    )
    async_register_admin_service(
        hass, DOMAIN, "set_parameter", _async_set, _SET_SCHEMA, SupportsResponse.OPTIONAL
    )


async def _async_get(call: ServiceCall) -> ServiceResponse:
    device, parameter = device_of_call(call), _parameter(call)
    with translated_errors(device.name):
        reading = await parameter.read(device.display, Priority.COMMAND)
    return _response(parameter, reading)


async def _async_set(call: ServiceCall) -> ServiceResponse:
    device, parameter = device_of_call(call), _parameter(call)
    name, value, security = device.name, call.data[_VALUE], device.security
    for lock in key_locks.same_lock(parameter):
        security.require_may_write(lock)
    may_unlock = opcodes.may_clear_mode(parameter.opcode, value)
    async with security.resetting() if may_unlock else nullcontext():
        reading = await device.controls.async_set_any(parameter, value)
    response = _response(parameter, reading)
    if opcodes.may_cut_link(parameter.opcode, value):
        # The display still answers now, but some of these settings take effect only in standby or
        # at the next start.
        LOGGER.warning(
            "%s may go out of reach now that %s is set to %d", name, parameter.key, value
        )
        response["may_cut_link"] = True
    if call.return_response:
        return response
    if reading.value != value and not reading.momentary:
        raise failure("not_applied", name)
    return None


def _response(parameter: Parameter, reading: Reading[int]) -> JsonObjectType:
    return {_OPCODE: parameter.key, _VALUE: reading.value, "maximum": reading.maximum}


def _parameter(call: ServiceCall) -> Parameter:
    opcode = call.data[_OPCODE]
    # Only text is accepted. YAML reads 0010 as octal and 1076 as decimal, so a number does not tell
    # which op code was meant.
    if isinstance(opcode, str) and (match := _SPELLING.fullmatch(tidy(opcode))):
        return Parameter(int(match[1] + match[2], 16))
    raise ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key="invalid_opcode",
        translation_placeholders={_OPCODE: str(opcode)},
    )
