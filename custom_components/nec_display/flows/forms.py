"""The fields of the forms, and functions that read the entered values."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PIN, CONF_PORT
from homeassistant.helpers.selector import (
    BooleanSelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    SerialPortSelector,
    TextSelector,
    TextSelectorConfig,
    TextSelectorType,
)
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_MONITOR_ID
from ..protocol import DEFAULT_PORT, MONITOR_IDS, Pin
from ..texts import parse_pin, tidy
from . import FormError
from .addresses import LONGEST_ADDRESS, parse_endpoint
from .inventory import CONF_HOSTS

CONF_FIRST_ID = "first_id"
CONF_LAST_ID = "last_id"
CONF_FORGET_PIN = "forget_pin"
CONF_APPLY_TO_OTHERS = "apply_to_others"
CONF_DISPLAYS = "displays"
CONF_GO_BACK = "go_back"


def _whole_number(highest: int) -> vol.All[int]:
    config = NumberSelectorConfig(min=1, max=highest, mode=NumberSelectorMode.BOX)
    return vol.All(NumberSelector(config), vol.Coerce(int))


_ID = _whole_number(MONITOR_IDS[-1])
_SECRET = TextSelector(TextSelectorConfig(type=TextSelectorType.PASSWORD, autocomplete="off"))

PORT: VolDictType = {vol.Required(CONF_PORT, default=DEFAULT_PORT): _whole_number(0xFFFF)}
NETWORK: VolDictType = {vol.Required(CONF_HOST): TextSelector(), **PORT}
SERIAL: VolDictType = {vol.Required(CONF_DEVICE): SerialPortSelector()}
HOSTS: VolDictType = {vol.Required(CONF_HOSTS): TextSelector(TextSelectorConfig(multiline=True))}
MONITOR_ID: VolDictType = {vol.Required(CONF_MONITOR_ID, default=1): _ID}
ID_RANGE: VolDictType = {
    vol.Required(CONF_FIRST_ID, default=MONITOR_IDS[0]): _ID,
    vol.Required(CONF_LAST_ID, default=MONITOR_IDS[-1]): _ID,
}
PIN: VolDictType = {vol.Optional(CONF_PIN): _SECRET}
NEW_PIN: VolDictType = {vol.Required(CONF_PIN): _SECRET}
FORGET_PIN: VolDictType = {vol.Optional(CONF_FORGET_PIN): BooleanSelector()}
APPLY_TO_OTHERS: VolDictType = {vol.Required(CONF_APPLY_TO_OTHERS, default=True): BooleanSelector()}
GO_BACK: VolDictType = {vol.Optional(CONF_GO_BACK): BooleanSelector()}


def choice_of_displays(labels: Mapping[str, str]) -> VolDictType:
    """Return a field with a checkbox for each display, all ticked."""
    options = [SelectOptionDict(value=value, label=label) for value, label in labels.items()]
    config = SelectSelectorConfig(options=options, multiple=True, mode=SelectSelectorMode.LIST)
    return {vol.Required(CONF_DISPLAYS, default=list(labels)): SelectSelector(config)}


def read_pin(entered: Mapping[str, Any], *, required: bool = False) -> Pin | None:
    """Return the PIN, or None if the field was left empty."""
    text = entered.get(CONF_PIN, "")
    if not (required or tidy(text)):
        return None
    try:
        return parse_pin(text)
    except ValueError:
        raise FormError("invalid_pin", CONF_PIN) from None


def read_wire(entered: Mapping[str, Any]) -> dict[str, Any]:
    """Return the entered host and port, or serial device, as entry data."""
    if CONF_DEVICE in entered:
        if len(entered[CONF_DEVICE]) > LONGEST_ADDRESS:
            raise FormError("device_too_long", CONF_DEVICE)
        return {CONF_DEVICE: entered[CONF_DEVICE].strip()}
    endpoint = parse_endpoint(entered[CONF_HOST], entered[CONF_PORT])
    return {CONF_HOST: endpoint.host, CONF_PORT: endpoint.port}
