"""How the PINs in an entry's data change. A PIN that may still work is never thrown away."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_PIN

from ..const import CONF_FORMER_PINS, CONF_PIN_INHERITED, CONF_PIN_REFUSED
from ..protocol import Pin
from .entry import without

PIN_KEYS = (CONF_PIN, CONF_PIN_REFUSED, CONF_PIN_INHERITED, CONF_FORMER_PINS)

type Data = Mapping[str, Any]


def own(data: Data) -> list[str]:
    """Return the PINs that this display may have, or had last; the likeliest first."""
    if CONF_PIN not in data or data.get(CONF_PIN_INHERITED):
        return []
    return [data[CONF_PIN], *data.get(CONF_FORMER_PINS, ())]


def given(data: Data, pin: Pin | None) -> dict[str, Any]:
    """Store what the owner says this display's PIN is, or forget it."""
    return without(data, PIN_KEYS) | ({CONF_PIN: pin.digits} if pin else {})


def offered(data: Data, pin: Pin) -> dict[str, Any]:
    """Put first the new PIN of a display that had the same old one."""
    standing = own(data)[1:] if data.get(CONF_PIN_REFUSED) else own(data)
    return _in_order(data, [pin.digits, *(digits for digits in standing if digits != pin.digits)])


def taken(data: Data, pin: Pin) -> Data:
    """Note that the display has accepted a PIN."""
    return without(data, (CONF_FORMER_PINS,)) if data.get(CONF_PIN) == pin.digits else data


def after_refusal(data: Data, pin: Pin) -> dict[str, Any] | None:
    """Return the data with the next PIN to try, or None if there is none."""
    rest = [digits for digits in own(data) if digits != pin.digits]
    return _in_order(data, rest) if rest else None


def inherited(data: Data) -> dict[str, Any]:
    """Keep the PIN from a display that takes the entry over, until the owner gives one."""
    marks = {CONF_PIN_REFUSED: True, CONF_PIN_INHERITED: True} if CONF_PIN in data else {}
    return without(data, (CONF_FORMER_PINS,)) | marks


def _in_order(data: Data, pins: list[str]) -> dict[str, Any]:
    first, *former = pins
    return given(data, Pin(first)) | ({CONF_FORMER_PINS: former} if former else {})
