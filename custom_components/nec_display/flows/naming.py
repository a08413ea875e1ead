"""Give a display the name and area from its row, unless the owner has given it others."""

import re

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import area_registry as ar, device_registry as dr

from ..stored.device import device_of
from ..stored.entry import identity_of


@callback
def async_name_and_place(
    hass: HomeAssistant, entry: ConfigEntry | None, name: str | None, area: str | None
) -> None:
    """Fill in what the display's device lacks."""
    if entry is None or (device := device_of(hass, entry)) is None:
        return
    devices = dr.async_get(hass)
    if name and not device.name_by_user and _has_made_up_title(entry):
        hass.config_entries.async_update_entry(entry, title=name)
        devices.async_update_device(device.id, name=name)
    if area and not device.area_id:
        areas = ar.async_get(hass)
        known = areas.async_get_area_by_name(area) or next(
            iter(areas.async_get_areas_by_alias(area)), None
        )
        devices.async_update_device(device.id, area_id=(known or areas.async_create(area)).id)


def _has_made_up_title(entry: ConfigEntry) -> bool:
    identity = identity_of(entry.data)
    mark = re.escape(identity.serial_number) if identity.serial_number else r"ID \d+"
    return bool(
        re.fullmatch(rf"{re.escape(identity.model)} {mark}( \(\S+( \d+)?\)( \d+)?)?", entry.title)
    )
