"""Keep a display's device registry entry and config entry up to date with what it reports."""

from homeassistant.const import CONF_MAC
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN, LOGGER
from .entry import AnyNecConfigEntry, NecConfigEntry, identity_of
from .record import Record


def identifiers(entry: NecConfigEntry) -> set[tuple[str, str]]:
    """Return the display's identifiers in the device registry."""
    return {(DOMAIN, str(entry.unique_id))}


def registry_entry_of(hass: HomeAssistant, entry: AnyNecConfigEntry) -> dr.DeviceEntry | None:
    """Return the display's device, if it has been registered."""
    return next(iter(dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)), None)


def name_of(hass: HomeAssistant, entry: AnyNecConfigEntry) -> str:
    """Return the name that the owner knows the display by."""
    device = registry_entry_of(hass, entry)
    return (device and device.name_by_user) or entry.title


@callback
def async_register_device(hass: HomeAssistant, entry: NecConfigEntry, record: Record) -> None:
    """Create or update the device from what is stored."""
    identity = identity_of(entry.data)
    dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers=identifiers(entry),
        connections={(dr.CONNECTION_NETWORK_MAC, identity.mac)} if identity.mac else set(),
        manufacturer="NEC",
        model=identity.model,
        name=entry.title,
        serial_number=identity.serial_number,
        sw_version=record.firmware,
    )


@callback
def async_note_details(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    record: Record,
    firmware: str | None,
    mac: str | None,
) -> None:
    """Store a new firmware version or MAC address.

    New firmware may support other commands, so the stored capabilities are then cleared.
    """
    new_firmware = firmware not in (None, record.firmware)
    new_mac = mac not in (None, entry.data.get(CONF_MAC))
    if new_firmware:
        if record.firmware is not None:
            LOGGER.info("%s has new firmware; asking again what it supports", entry.title)
            record.support.clear()
        record.firmware = firmware
    if new_mac:
        hass.config_entries.async_update_entry(entry, data={**entry.data, CONF_MAC: mac})
    if new_firmware or new_mac:
        async_register_device(hass, entry, record)
