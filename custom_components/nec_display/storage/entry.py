"""Read and change the data and options of a display's or a group's config entry."""

from collections.abc import Container, Mapping
from typing import TYPE_CHECKING, Any, TypeIs

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    CONF_DEVICE,
    CONF_HOST,
    CONF_MAC,
    CONF_MODEL,
    CONF_PIN,
    CONF_PORT,
    Platform,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..const import (
    CONF_FORMER_PINS,
    CONF_KEEP_LOCKED,
    CONF_LOCK_KEYS,
    CONF_LOCK_MODE,
    CONF_MONITOR_ID,
    CONF_PIN_INHERITED,
    CONF_PIN_REFUSED,
    CONF_READ_BY_WRONG_PIN,
    CONF_SERIAL_NUMBER,
    CONF_SERIAL_SHARED,
    CONF_UNLOCK_REQUIRES_PIN,
    CONF_UNLOCKED_MODE,
    CONF_WAKE_TO_LOCK,
    DOMAIN,
    LOCK_KEY,
    PLAYER_KEY,
)
from ..policy import Options
from ..protocol import Endpoint, Identity, Pin, SecureMode, SerialEndpoint, TcpEndpoint, families

if TYPE_CHECKING:
    from ..device import NecDevice
    from ..groups.state import GroupTracker

type NecConfigEntry = ConfigEntry[NecDevice]
type NecGroupConfigEntry = ConfigEntry[GroupTracker]
type AnyNecConfigEntry = NecConfigEntry | NecGroupConfigEntry
type Data = Mapping[str, Any]

CONF_GROUP = "group"
CONF_DISPLAYS = "displays"
CONF_EXCLUDE = "exclude"
CONF_SKIP_UNLOCKABLE = "skip_unlockable"

GROUP_LOCK_KEY = "group_lock"

PLACE_KEYS = (CONF_HOST, CONF_PORT, CONF_DEVICE, CONF_MONITOR_ID)
IDENTITY_KEYS = (CONF_MODEL, CONF_SERIAL_NUMBER, CONF_MAC, CONF_SERIAL_SHARED)
PIN_KEYS = (CONF_PIN, CONF_PIN_REFUSED, CONF_PIN_INHERITED, CONF_FORMER_PINS)


def options_of(options: Mapping[str, Any]) -> Options:
    """Read the options that concern protection, with their defaults."""
    return Options(
        lock_mode=SecureMode[options.get(CONF_LOCK_MODE, "control").upper()].value,
        unlocked_mode=SecureMode[options.get(CONF_UNLOCKED_MODE, "off").upper()].value,
        unlock_requires_pin=options.get(CONF_UNLOCK_REQUIRES_PIN, False),
        keep_locked=options.get(CONF_KEEP_LOCKED, False),
        lock_keys=options.get(CONF_LOCK_KEYS, False),
        wake_to_lock=options.get(CONF_WAKE_TO_LOCK, False),
        read_by_wrong_pin=options.get(CONF_READ_BY_WRONG_PIN, False),
    )


def preset_options(model: str, mode: int) -> dict[str, str]:
    """Return the options with which unlocking keeps a new display's start-up lock on.

    The start-up lock asks for the PIN at power-on. The result is empty if that lock is off in
    `mode`, or if it may be the display's only lock.
    """
    has_control_lock = mode > SecureMode.STARTUP or families.family_of(model).modes in (4, 8)
    return {CONF_UNLOCKED_MODE: "startup"} if mode & SecureMode.STARTUP and has_control_lock else {}


def display_entries(hass: HomeAssistant) -> list[NecConfigEntry]:
    """Return the entries that are displays, loaded or not."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    return [entry for entry in entries if CONF_MODEL in entry.data]


def endpoint_of(data: Mapping[str, Any]) -> Endpoint:
    """Return the serial port or the TCP address through which the display is reached."""
    if CONF_DEVICE in data:
        return SerialEndpoint(data[CONF_DEVICE])
    return TcpEndpoint(data[CONF_HOST], data[CONF_PORT])


def place_of(data: Mapping[str, Any]) -> dict[str, Any]:
    """Return the data that says where the display is: its endpoint and its monitor ID."""
    return {key: data[key] for key in PLACE_KEYS if key in data}


def without(data: Mapping[str, Any], keys: Container[str]) -> dict[str, Any]:
    """Return a copy of the data without these keys."""
    return {key: value for key, value in data.items() if key not in keys}


def identity_of(data: Mapping[str, Any]) -> Identity:
    """Return the identity of the display that the entry belongs to."""
    serial, is_shared = data.get(CONF_SERIAL_NUMBER), data.get(CONF_SERIAL_SHARED, False)
    return Identity(data[CONF_MODEL], serial, data.get(CONF_MAC), is_shared)


def usable_pin(data: Mapping[str, Any]) -> Pin | None:
    """Return the stored PIN, unless the display has refused it."""
    if CONF_PIN not in data or data.get(CONF_PIN_REFUSED):
        return None
    return Pin(data[CONF_PIN])


def entity_unique_id(entry: AnyNecConfigEntry, key: str) -> str:
    """Return the unique ID of one of the display's entities."""
    return f"{entry.unique_id}_{key}"


def entity_id_of(
    hass: HomeAssistant, entry: AnyNecConfigEntry, platform: Platform, key: str
) -> str | None:
    """Return the ID of one of a display's or a group's entities, if it has been registered."""
    unique_id = group_unique_id(entry, key) if is_group(entry) else entity_unique_id(entry, key)
    return er.async_get(hass).async_get_entity_id(platform, DOMAIN, unique_id)


def player_entity_id(hass: HomeAssistant, entry: AnyNecConfigEntry) -> str | None:
    """Return the entity ID of the display's media player, if it has been registered."""
    return entity_id_of(hass, entry, Platform.MEDIA_PLAYER, PLAYER_KEY)


def lock_entity_id(hass: HomeAssistant, entry: NecConfigEntry) -> str | None:
    """Return the entity ID of the display's lock, if it has been registered."""
    return entity_id_of(hass, entry, Platform.LOCK, LOCK_KEY)


def is_group(entry: AnyNecConfigEntry) -> TypeIs[NecGroupConfigEntry]:
    """Return whether one of our entries is a group."""
    return CONF_GROUP in entry.data


def group_entries(hass: HomeAssistant) -> list[NecGroupConfigEntry]:
    """Return the entries that are groups, loaded or not."""
    return [entry for entry in hass.config_entries.async_entries(DOMAIN) if is_group(entry)]


def group_unique_id(entry: NecGroupConfigEntry, key: str) -> str:
    """Return the unique ID of one of the group's entities."""
    return f"{entry.entry_id}_{key}"


def group_lock_id(hass: HomeAssistant, entry: NecGroupConfigEntry) -> str | None:
    """Return the entity ID of the group's lock, if it has been registered."""
    return entity_id_of(hass, entry, Platform.LOCK, GROUP_LOCK_KEY)


def candidate_pins(data: Data) -> list[str]:
    """Return the stored PIN, followed by the former PINs that are kept as fallbacks.

    The list is empty if the stored PIN belonged to a display that this one has replaced.
    """
    if CONF_PIN not in data or data.get(CONF_PIN_INHERITED):
        return []
    return [data[CONF_PIN], *data.get(CONF_FORMER_PINS, ())]


def with_pin(data: Data, pin: Pin | None) -> dict[str, Any]:
    """Return the data with the PIN that the owner has entered, or with no PIN for None."""
    return without(data, PIN_KEYS) | ({CONF_PIN: pin.digits} if pin else {})


def with_offered_pin(data: Data, pin: Pin) -> dict[str, Any]:
    """Return the data with a PIN to try first, and the display's own PINs as fallbacks.

    This is for when the owner changes the PIN of another display that had the same PIN as this one.
    This display has probably been given the new PIN too.
    """
    fallbacks = candidate_pins(data)[1:] if data.get(CONF_PIN_REFUSED) else candidate_pins(data)
    return _with_pins(data, [pin.digits, *(digits for digits in fallbacks if digits != pin.digits)])


def with_accepted_pin(data: Data, pin: Pin) -> Data:
    """Return the data without the fallback PINs, if the accepted `pin` is the stored PIN."""
    return without(data, (CONF_FORMER_PINS,)) if data.get(CONF_PIN) == pin.digits else data


def with_next_pin(data: Data, pin: Pin) -> dict[str, Any] | None:
    """Return the data with a fallback in place of the refused `pin`, or None if none is left."""
    rest = [digits for digits in candidate_pins(data) if digits != pin.digits]
    return _with_pins(data, rest) if rest else None


def with_inherited_pin(data: Data) -> dict[str, Any]:
    """Return the data for a replacement display, with the old display's PIN marked unusable.

    The replacement is sent no PIN until the owner enters one.
    """
    marks = {CONF_PIN_REFUSED: True, CONF_PIN_INHERITED: True} if CONF_PIN in data else {}
    return without(data, (CONF_FORMER_PINS,)) | marks


def _with_pins(data: Data, pins: list[str]) -> dict[str, Any]:
    first, *former = pins
    return with_pin(data, Pin(first)) | ({CONF_FORMER_PINS: former} if former else {})
