"""Tell a new display from one that has an entry, also where serial numbers do not."""

from dataclasses import replace
from typing import Any

from homeassistant.const import CONF_HOST, CONF_MAC
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_MONITOR_ID, CONF_SERIAL_SHARED
from ..polling.links import async_get_pool
from ..protocol import Identity, Pin
from ..storage.entry import NecConfigEntry, display_entries, endpoint_of, identity_of, place_of
from . import FormError
from .addresses import Spellings
from .probe import Found, OtherMonitorIdError, async_probe


async def async_find(
    hass: HomeAssistant, place: dict[str, Any], pin: Pin | None, expected: Identity | None = None
) -> Found:
    """Learn what a new entry needs. A display that has one already is sent no PIN."""
    async with async_probe(hass, place, expected, with_mac=True) as probe:
        if await async_entry_of(hass, probe.found) is None:
            await probe.async_check_pin(pin)
            await probe.async_read_firmware()
        return probe.found


async def async_find_on_chain(
    hass: HomeAssistant, place: dict[str, Any], pin: Pin | None, model: str | None = None
) -> Found:
    """As `async_find`, less all that can wait: on a chain every exchange is paid for in turn."""
    async with async_probe(hass, place, model=model) as probe:
        identity = probe.found.identity
        if identity.serial_number and _namesakes(hass, identity):
            await probe.async_read_mac()
        if await async_entry_of(hass, probe.found) is None:
            probe.found.pin = pin
            if not await probe.async_seems_blind():
                await probe.async_check_pin(pin)
        return probe.found


async def async_find_at_any_id(
    hass: HomeAssistant, place: dict[str, Any], pin: Pin | None
) -> Found:
    """As `async_find`, but take up the ID of a lone display that has another."""
    try:
        return await async_find(hass, place, pin)
    except OtherMonitorIdError as other:
        return await async_find(hass, place | {CONF_MONITOR_ID: other.monitor_id}, pin)


async def async_entry_of(hass: HomeAssistant, found: Found) -> NecConfigEntry | None:
    """Return the entry that this display already has, by whatever address."""
    identity = found.identity
    for entry in display_entries(hass) if identity.mac else ():
        if entry.data.get(CONF_MAC) == identity.mac and identity_of(entry.data).matches(identity):
            return entry
    if not (alike := _namesakes(hass, identity)):
        return None
    for entry in alike:
        if identity_of(entry.data).matches(identity) and await async_is_at(hass, entry, found):
            return entry
    # A serial number that is blank, or that two displays have, is no sign of being the same.
    if identity.serial_number and len(alike) == 1 and await _async_is_same(hass, alike[0], found):
        return alike[0]
    # Others from the same list may have been added meanwhile.
    return None if alike == _namesakes(hass, identity) else await async_entry_of(hass, found)


async def async_is_at(hass: HomeAssistant, entry: NecConfigEntry, found: Found) -> bool:
    """Return whether the entry has the display's wire, however spelled, and its monitor ID."""
    if entry.data[CONF_MONITOR_ID] != found.place[CONF_MONITOR_ID]:
        return False
    if CONF_HOST in entry.data and CONF_HOST in found.place:
        return await Spellings(hass, [entry]).async_usual(found.place) == place_of(entry.data)
    pool = async_get_pool(hass)
    async with pool.hold(endpoint_of(found.place)) as link:
        return not await pool.async_has_moved(endpoint_of(entry.data), link)


@callback
def async_note_namesakes(hass: HomeAssistant, found: Found) -> None:
    """Make displays that have one serial number prove who they are by their MACs too."""
    if not (found.identity.serial_number and (alike := _namesakes(hass, found.identity))):
        return
    found.identity = replace(found.identity, serial_is_shared=True)
    for entry in alike:
        data = {**entry.data, CONF_SERIAL_SHARED: True}
        if hass.config_entries.async_update_entry(entry, data=data):
            hass.config_entries.async_schedule_reload(entry.entry_id)


def _namesakes(hass: HomeAssistant, identity: Identity) -> list[NecConfigEntry]:
    return [
        entry
        for entry in display_entries(hass)
        if (known := identity_of(entry.data)).model == identity.model
        and known.serial_number == identity.serial_number
    ]


async def _async_is_same(hass: HomeAssistant, entry: NecConfigEntry, found: Found) -> bool:
    """Return whether an entry at another place, with this serial number, is this display's."""
    if entry.data.get(CONF_MAC) and found.identity.mac:
        return False
    try:
        known = identity_of(entry.data)
        async with async_probe(hass, place_of(entry.data), known, with_mac=True) as probe:
            mac = probe.found.identity.mac
    except FormError:
        # It has moved from there.
        return True
    if mac and found.identity.mac:
        hass.config_entries.async_update_entry(entry, data={**entry.data, CONF_MAC: mac})
        return mac == found.identity.mac
    # Both answer. One display has one monitor ID, one LAN port and one serial port.
    same_id = entry.data[CONF_MONITOR_ID] == found.place[CONF_MONITOR_ID]
    return bool(same_id and (CONF_HOST in entry.data) != (CONF_HOST in found.place))
