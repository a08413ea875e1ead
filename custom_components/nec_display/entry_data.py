"""Typed views of what a config entry holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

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

from .const import (
    CONF_FORCE_GAP,
    CONF_KEEP_LOCKED,
    CONF_LOCK_MODE,
    CONF_PIN_REFUSED,
    CONF_SERIAL_NUMBER,
    CONF_UNLOCK_REQUIRES_PIN,
    CONF_UNLOCKED_MODE,
    DOMAIN,
    LOCK_KEY,
)
from .protocol import Endpoint, Identity, Pin, SecureMode, SerialEndpoint, TcpEndpoint


@dataclass(frozen=True)
class Options:
    """The options, with their defaults."""

    lock_mode: SecureMode
    unlocked_mode: SecureMode
    unlock_requires_pin: bool
    keep_locked: bool
    force_gap: bool

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        """Read an entry's options."""
        return cls(
            SecureMode[options.get(CONF_LOCK_MODE, "control").upper()],
            SecureMode[options.get(CONF_UNLOCKED_MODE, "off").upper()],
            options.get(CONF_UNLOCK_REQUIRES_PIN, False),
            options.get(CONF_KEEP_LOCKED, False),
            options.get(CONF_FORCE_GAP, False),
        )

    def is_locked(self, mode: SecureMode) -> bool:
        """Return whether the lock counts as locked in this mode."""
        return mode.exceeds(self.unlocked_mode)


def endpoint_of(data: Mapping[str, Any]) -> Endpoint:
    """Return where the display's wire begins."""
    if CONF_DEVICE in data:
        return SerialEndpoint(data[CONF_DEVICE])
    return TcpEndpoint(data[CONF_HOST], data[CONF_PORT])


def identity_of(data: Mapping[str, Any]) -> Identity:
    """Return who the display was when it was added."""
    return Identity(data[CONF_MODEL], data.get(CONF_SERIAL_NUMBER), data.get(CONF_MAC))


def usable_pin(data: Mapping[str, Any]) -> Pin | None:
    """Return the stored PIN, unless the display has refused it."""
    if CONF_PIN not in data or data.get(CONF_PIN_REFUSED):
        return None
    return Pin(data[CONF_PIN])


def entity_unique_id(entry: ConfigEntry, key: str) -> str:
    """Return the unique ID of one of the display's entities."""
    return f"{entry.unique_id}_{key}"


def lock_entity_id(hass: HomeAssistant, entry: ConfigEntry) -> str | None:
    """Return the entity ID of the display's lock, if it has been registered."""
    unique_id = entity_unique_id(entry, LOCK_KEY)
    return er.async_get(hass).async_get_entity_id(Platform.LOCK, DOMAIN, unique_id)
