"""A group's form: reading what was entered, and showing what is stored."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    ATTR_AREA_ID,
    ATTR_DEVICE_ID,
    ATTR_ENTITY_ID,
    ATTR_FLOOR_ID,
    CONF_NAME,
    ENTITY_MATCH_ALL,
    Platform,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
    floor_registry as fr,
    label_registry as lr,
)
from homeassistant.helpers.selector import TargetSelector, TextSelector

from ..const import DOMAIN
from ..texts import tidy
from .entry import CONF_DISPLAYS, CONF_EXCLUDE, group_entries
from .members import TARGET_KEYS

SCHEMA = vol.Schema(
    {
        vol.Required(CONF_NAME): TextSelector(),
        vol.Optional(CONF_DISPLAYS): TargetSelector(
            {"entity": {"integration": DOMAIN, "domain": Platform.LOCK}}
        ),
    }
)

_LONGEST_NAME = 100


class GroupFormError(Exception):
    """A translation key, and the field that it is about."""

    def __init__(self, key: str, field: str) -> None:
        """Keep them as a form wants them."""
        super().__init__(key)
        self.errors = {field: key}


def read(
    hass: HomeAssistant, entered: Mapping[str, Any], changing: ConfigEntry | None
) -> tuple[str, dict[str, Any]]:
    """Return the entry's title and options."""
    name = " ".join(entered[CONF_NAME].split())
    if len(name) > _LONGEST_NAME or not tidy(name):
        raise GroupFormError("invalid_group_name", CONF_NAME)
    others = (entry.title for entry in group_entries(hass) if entry is not changing)
    if name.casefold() in map(str.casefold, others):
        raise GroupFormError("group_name_taken", CONF_NAME)

    target = entered.get(CONF_DISPLAYS, {})
    stored: dict[str, Any] = {}
    if target.get(ATTR_ENTITY_ID) != ENTITY_MATCH_ALL:
        stored |= _to_store(hass, target)
    if excluded := _to_store(hass, target.get(CONF_EXCLUDE, {})):
        stored[CONF_EXCLUDE] = excluded
    return name, {CONF_DISPLAYS: stored}


def values_of(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    """Return what the form shows of a group."""
    return {CONF_NAME: entry.title, CONF_DISPLAYS: _to_show(hass, entry.options[CONF_DISPLAYS])}


def _to_store(hass: HomeAssistant, target: Mapping[str, Any]) -> dict[str, list[str]]:
    stored: dict[str, list[str]] = {}
    for key in TARGET_KEYS:
        given = target.get(key, [])
        for item in given if isinstance(given, list) else [given]:
            if not isinstance(item, str) or (lasting := _lasting_id(hass, key, item)) is None:
                raise GroupFormError("not_a_group_member", CONF_DISPLAYS)
            stored.setdefault(key, []).append(lasting)
    return stored


def _to_show(hass: HomeAssistant, target: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out what has been deleted, which the form would refuse."""
    shown: dict[str, Any] = {}
    for key in TARGET_KEYS:
        if items := [item for item in target.get(key, ()) if _lasting_id(hass, key, item)]:
            is_entity = key == ATTR_ENTITY_ID
            shown[key] = (
                er.async_validate_entity_ids(er.async_get(hass), items) if is_entity else items
            )
    if excluded := CONF_EXCLUDE in target and _to_show(hass, target[CONF_EXCLUDE]):
        shown[CONF_EXCLUDE] = excluded
    return shown


def _lasting_id(hass: HomeAssistant, key: str, item: str) -> str | None:
    """Return an ID that outlasts a renaming, or None for what cannot hold a display."""
    entities = er.async_get(hass)
    if key == ATTR_ENTITY_ID:
        entity = entities.async_get(item)
        return entity.id if entity and entity.platform == DOMAIN else None
    found: object
    if key == ATTR_DEVICE_ID:
        device = dr.async_get(hass).async_get(item)
        found = device and any(identifier[0] == DOMAIN for identifier in device.identifiers)
    elif key == ATTR_AREA_ID:
        found = ar.async_get(hass).async_get_area(item)
    elif key == ATTR_FLOOR_ID:
        found = fr.async_get(hass).async_get_floor(item)
    else:
        found = lr.async_get(hass).async_get_label(item)
    return item if found else None
