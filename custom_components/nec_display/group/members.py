"""Which displays a group holds.

Home Assistant's own expansion of a target leaves out what is hidden or disabled, and a group
that did so could show as locked with such a display open.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import (
    ATTR_AREA_ID,
    ATTR_DEVICE_ID,
    ATTR_ENTITY_ID,
    ATTR_FLOOR_ID,
    ATTR_LABEL_ID,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
    floor_registry as fr,
    label_registry as lr,
)

from ..station import NecConfigEntry
from ..stored.entry import display_entries, lock_entity_id
from .entry import CONF_DISPLAYS, CONF_EXCLUDE, CONF_SKIP_UNLOCKABLE, group_entries

TARGET_KEYS = (ATTR_ENTITY_ID, ATTR_DEVICE_ID, ATTR_AREA_ID, ATTR_FLOOR_ID, ATTR_LABEL_ID)

type _Target = Mapping[str, list[str]]


class Member(NamedTuple):
    """A display. One that has never been set up has no lock."""

    entry: NecConfigEntry
    lock: er.RegistryEntry | None
    name: str
    area_id: str | None

    @property
    def lock_id(self) -> str:
        """Return what an answer lists it under."""
        return self.lock.entity_id if self.lock else self.entry.entry_id

    @property
    def is_disabled(self) -> bool:
        """Return whether the owner has disabled its lock, which a group must then leave alone."""
        return bool(self.lock and self.lock.disabled)

    @property
    def lacks_security(self) -> bool:
        """Return whether it is known that the display cannot be locked."""
        is_loaded = self.entry.state is ConfigEntryState.LOADED
        return is_loaded and self.entry.runtime_data.security.state.known.lacks_security


def members_of(hass: HomeAssistant, group: ConfigEntry) -> list[Member]:
    """Return the group's displays as the registries stand now, in the order of their IDs."""
    return displays_in(hass, group.options[CONF_DISPLAYS], frozenset({group.entry_id}))


def members_to_lock(hass: HomeAssistant, group: ConfigEntry) -> list[Member]:
    """Return the displays that the group's lock stands for."""
    members = members_of(hass, group)
    if group.options.get(CONF_SKIP_UNLOCKABLE):
        return [member for member in members if not member.lacks_security]
    return members


def left_out_of(hass: HomeAssistant, group: ConfigEntry) -> set[str]:
    """Return the entry IDs of the displays that the owner has left out of a group."""
    excluded = group.options[CONF_DISPLAYS].get(CONF_EXCLUDE)
    return {member.entry.entry_id for member in displays_in(hass, excluded)} if excluded else set()


def deleted_parts(hass: HomeAssistant, group: ConfigEntry) -> set[str]:
    """Return the deleted areas, floors and labels that a group, or a group inside it, names."""
    groups = {entry.entry_id: entry.options[CONF_DISPLAYS] for entry in group_entries(hass)}
    waiting, deleted = [groups.pop(group.entry_id)], set[str]()
    while waiting:
        target = waiting.pop()
        for key, find in (
            (ATTR_AREA_ID, ar.async_get(hass).async_get_area),
            (ATTR_FLOOR_ID, fr.async_get(hass).async_get_floor),
            (ATTR_LABEL_ID, lr.async_get(hass).async_get_label),
        ):
            deleted.update(part for part in target.get(key, ()) if find(part) is None)
        waiting += [groups.pop(inner) for inner in groups.keys() & _named_entries(hass, target)]
    return deleted


def displays_in(
    hass: HomeAssistant, target: Mapping[str, Any], within: frozenset[str] = frozenset()
) -> list[Member]:
    """Return a target's displays, which are all if it is empty. `within` breaks circles."""
    displays = {entry.entry_id: _member(hass, entry) for entry in display_entries(hass)}
    groups = {entry.entry_id: entry.options[CONF_DISPLAYS] for entry in group_entries(hass)}

    def held_by(target: Mapping[str, Any], seen: set[str]) -> set[str]:
        held = set(displays)
        if target.keys() - {CONF_EXCLUDE}:
            named, areas = set(_named_entries(hass, target)), set(_areas(hass, target))
            held = {key for key, one in displays.items() if key in named or one.area_id in areas}
            # A group is taken in only where it is named: the area it stands in is not its own.
            for inner in (groups.keys() & named) - seen:
                held |= held_by(groups[inner], seen | {inner})
        return held - held_by(target[CONF_EXCLUDE], seen) if CONF_EXCLUDE in target else held

    members = (displays[entry_id] for entry_id in held_by(target, set(within)))
    return sorted(members, key=lambda member: member.lock_id)


def _member(hass: HomeAssistant, entry: ConfigEntry) -> Member:
    lock = er.async_get(hass).async_get(lock_entity_id(hass, entry) or "")
    device = dr.async_get(hass).async_get(lock.device_id or "") if lock else None
    if lock is None or device is None:
        return Member(entry, lock, entry.title, None)
    name = device.name_by_user or device.name or entry.title
    return Member(entry, lock, name, lock.area_id or device.area_id)


def _named_entries(hass: HomeAssistant, target: _Target) -> Iterator[str | None]:
    """Yield the entry of each entity and device that is named or has one of the labels."""
    entities, devices = er.async_get(hass), dr.async_get(hass)
    named = [entities.async_get(entity_id) for entity_id in target.get(ATTR_ENTITY_ID, ())]
    device_ids = list(target.get(ATTR_DEVICE_ID, ()))
    for label in target.get(ATTR_LABEL_ID, ()):
        named += er.async_entries_for_label(entities, label)
        device_ids += (device.id for device in dr.async_entries_for_label(devices, label))
    for device_id in device_ids:
        named += er.async_entries_for_device(entities, device_id, include_disabled_entities=True)
    return (entity.config_entry_id for entity in named if entity)


def _areas(hass: HomeAssistant, target: _Target) -> Iterator[str]:
    registry = ar.async_get(hass)
    yield from target.get(ATTR_AREA_ID, ())
    for floor_id in target.get(ATTR_FLOOR_ID, ()):
        yield from (area.id for area in ar.async_entries_for_floor(registry, floor_id))
    for label in target.get(ATTR_LABEL_ID, ()):
        yield from (area.id for area in ar.async_entries_for_label(registry, label))
