"""Hand entries to other displays. Unique IDs stay, and with them entities and history."""

from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.util import dt as dt_util

from .. import policy
from ..const import CONF_UNLOCKED_MODE
from ..policy import Goal, Keys, Memory, Request, Wish
from ..protocol import families
from ..stored import pins
from ..stored.device import device_of
from ..stored.entry import IDENTITY_KEYS, options_of, without
from ..stored.record import Record
from ..stored.store import RecordStore
from .found import Found
from .recognise import async_note_namesakes


class Sighting(NamedTuple):
    """The display that answers at an entry's place, and the entry that it has, if any."""

    entry: ConfigEntry
    found: Found
    owner: ConfigEntry | None


async def async_adopt(hass: HomeAssistant, sightings: list[Sighting]) -> None:
    """Give each entry the display at its place. The caller sets them up again.

    A display that comes from another entry brings its PIN and its saved keys along, and
    that entry must be among these.
    """
    records: dict[str, Record] = {}
    stores = [RecordStore(hass, sighting.entry) for sighting in sightings]
    for (entry, _, _), store in zip(sightings, stores, strict=True):
        await hass.config_entries.async_unload(entry.entry_id)
        await store.async_load()
        records[entry.entry_id] = store.record
    for (entry, found, owner), store in zip(sightings, stores, strict=True):
        own_record = records[owner.entry_id] if owner else Record()
        store.record = _record(entry, store.record, found, own_record)
        await store.async_save()
        await store.async_close()

    were = {entry.entry_id: entry.data for entry, _, _ in sightings}
    for entry, found, owner in sightings:
        if owner:
            keys = (*IDENTITY_KEYS, *pins.PIN_KEYS)
            brought = {key: value for key, value in were[owner.entry_id].items() if key in keys}
            data = without(entry.data, keys) | brought
        else:
            async_note_namesakes(hass, found)
            data = without(entry.data, IDENTITY_KEYS) | found.data
            data = pins.given(data, found.pin) if found.pin else pins.inherited(data)
        hass.config_entries.async_update_entry(entry, data=data, options=_options(entry, found))
        # Or the old display's MAC would lead to this device when it turns up elsewhere.
        for device in filter(None, [device_of(hass, entry)]):
            dr.async_get(hass).async_update_device(device.id, new_connections=set())


def _options(entry: ConfigEntry, found: Found) -> dict[str, Any]:
    """Keep all but the one option with which a two-mode display could never count as locked."""
    options = dict(entry.options)
    if families.family_of(found.identity.model).modes == 2 and CONF_UNLOCKED_MODE in options:
        options[CONF_UNLOCKED_MODE] = "off"
    return options


def _record(entry: ConfigEntry, old: Record, found: Found, own: Record) -> Record:
    """Keep what is wanted of the place, and nothing that was known of the old display."""
    options = options_of(entry.options)
    wish, _ = policy.after_restore(old.wish, Memory(), options)
    if options.keep_locked and old.memory.locked_by_us and not old.wish.latest:
        wish = Wish(adding=Request(Goal.LOCK, dt_util.utcnow(), deferred=True))
    return Record(
        support=found.record.support,
        memory=Memory(keys=Keys.SAVED if own.keys_before else Keys.UNTOUCHED),
        keys_before=own.keys_before,
        wish=wish,
        throttle=old.throttle,
        own_keys=own.own_keys,
        hours=old.hours._replace(assumed=False, left_on_for=None),
        preset_due=True,
        revision=old.revision,
    )
