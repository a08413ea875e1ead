"""The fields for opening hours in a group's form, and their validation."""

from collections.abc import Mapping
from math import ceil
from typing import Any

import voluptuous as vol

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN, WEEKDAYS, Platform, UnitOfTime
from homeassistant.core import HomeAssistant, split_entity_id
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.selector import (
    BooleanSelector,
    EntitySelector,
    NumberSelector,
    NumberSelectorMode,
    SelectSelector,
    SelectSelectorMode,
    TimeSelector,
)
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN
from ..flows import FormError
from .entities import OPEN
from .group_hours import is_on_or_armed
from .settings import (
    CONF_CLOSED_WHEN,
    CONF_CLOSES_AT,
    CONF_NOTIFY,
    CONF_OPEN_DAYS,
    CONF_OPEN_WHEN,
    CONF_OPENS_AT,
    CONF_RELOCK_AFTER,
    CONF_SWITCH_POWER,
    CONF_UNLOCK_AT_OPENING,
    DEFAULTS,
    has_hours,
    settings_of,
)

FIELDS: VolDictType = {
    vol.Optional(CONF_OPEN_DAYS): SelectSelector(
        {
            "options": list(WEEKDAYS),
            "multiple": True,
            "mode": SelectSelectorMode.LIST,
            "translation_key": "days",
        }
    ),
    vol.Optional(CONF_OPENS_AT): TimeSelector(),
    vol.Optional(CONF_CLOSES_AT): TimeSelector(),
    vol.Optional(CONF_OPEN_WHEN): EntitySelector(),
    vol.Optional(CONF_CLOSED_WHEN): EntitySelector({"multiple": True}),
    vol.Optional(CONF_SWITCH_POWER): BooleanSelector(),
    vol.Optional(CONF_UNLOCK_AT_OPENING): BooleanSelector(),
    vol.Optional(CONF_RELOCK_AFTER): NumberSelector(
        {
            "min": 0,
            "max": 24 * 60,
            "mode": NumberSelectorMode.BOX,
            "unit_of_measurement": UnitOfTime.MINUTES,
        }
    ),
    vol.Optional(CONF_NOTIFY): EntitySelector({"domain": Platform.NOTIFY, "multiple": True}),
}

# An entity that is unavailable or unknown is accepted only if it is in one of these domains.
_ON_OFF_DOMAINS = {"binary_sensor", "calendar", "group", "input_boolean", "schedule", "switch"}


def read_hours(
    hass: HomeAssistant, entered: Mapping[str, Any], entry_id: str | None
) -> dict[str, Any]:
    """Return the options to store for the group with this entry ID. Defaults are left out."""
    options = _read_week(entered) | _read_entities(hass, entered, entry_id)
    if CONF_OPENS_AT in options and CONF_OPEN_WHEN in options:
        raise FormError("hours_given_twice", CONF_OPEN_WHEN)
    for key in (CONF_SWITCH_POWER, CONF_UNLOCK_AT_OPENING):
        options[key] = entered.get(key, DEFAULTS[key])
    # A new group cannot have power switching without hours. An existing group may keep that option
    # while its hours are removed for a time.
    if options[CONF_SWITCH_POWER] and not (entry_id or has_hours(options)):
        raise FormError("hours_missing", CONF_OPENS_AT)
    # Round up, because half a minute would otherwise become 0, which means "never".
    options[CONF_RELOCK_AFTER] = ceil(entered.get(CONF_RELOCK_AFTER, DEFAULTS[CONF_RELOCK_AFTER]))
    return {key: value for key, value in options.items() if value != DEFAULTS.get(key)}


def _read_week(entered: Mapping[str, Any]) -> dict[str, Any]:
    days = [day for day in WEEKDAYS if day in entered.get(CONF_OPEN_DAYS, WEEKDAYS)]
    keys = (CONF_OPENS_AT, CONF_CLOSES_AT)
    times = {key: cv.time(entered[key]).isoformat() for key in keys if key in entered}
    if not times:
        if 0 < len(days) < len(WEEKDAYS):
            raise FormError("days_without_times", CONF_OPEN_DAYS)
        return {}
    for key in keys:
        if key not in times:
            raise FormError("time_missing", key)
    if times[CONF_OPENS_AT] == times[CONF_CLOSES_AT]:
        raise FormError("times_equal", CONF_CLOSES_AT)
    if not days:
        raise FormError("no_open_days", CONF_OPEN_DAYS)
    return {CONF_OPEN_DAYS: days, **times}


def _read_entities(
    hass: HomeAssistant, entered: Mapping[str, Any], entry_id: str | None
) -> dict[str, Any]:
    open_when = entered.get(CONF_OPEN_WHEN)
    closed_when = entered.get(CONF_CLOSED_WHEN, [])
    if open_when:
        _check_input(hass, open_when, CONF_OPEN_WHEN, entry_id)
    for entity_id in closed_when:
        _check_input(hass, entity_id, CONF_CLOSED_WHEN, entry_id)
    if open_when and open_when in closed_when:
        raise FormError("opens_and_closes", CONF_CLOSED_WHEN, entity=open_when)
    notify_entities = er.async_validate_entity_ids(er.async_get(hass), entered.get(CONF_NOTIFY, []))
    options = {
        CONF_OPEN_WHEN: open_when,
        CONF_CLOSED_WHEN: closed_when,
        CONF_NOTIFY: notify_entities,
    }
    return {key: value for key, value in options.items() if value}


def _check_input(hass: HomeAssistant, entity_id: str, field: str, entry_id: str | None) -> None:
    state, registered = hass.states.get(entity_id), er.async_get(hass).async_get(entity_id)
    # The registry also finds an entity by its UUID, but the hours need the entity ID.
    if state is None and (registered is None or registered.entity_id != entity_id):
        raise FormError("entity_not_found", field, entity=entity_id)
    if entry_id in _groups_that_decide(hass, entity_id):
        raise FormError("hours_depend_on_themselves", field, entity=entity_id)
    domain = split_entity_id(entity_id)[0]
    if domain == Platform.ALARM_CONTROL_PANEL:
        if field == CONF_OPEN_WHEN:
            raise FormError("alarm_cannot_open", field, entity=entity_id)
    elif is_on_or_armed(state) is None:
        has_no_state = state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN)
        if not (has_no_state and domain in _ON_OFF_DOMAINS):
            raise FormError("not_on_or_off", field, entity=entity_id)


def _groups_that_decide(hass: HomeAssistant, entity_id: str) -> set[str]:
    """Return the entry IDs of the groups whose hours decide this entity's state.

    A group's Open sensor depends on that group. If that group follows another group's Open sensor,
    the first sensor depends on the other group too, and so on.
    """
    groups, waiting = set[str](), [entity_id]
    while waiting:
        entity = er.async_get(hass).async_get(waiting.pop())
        if not (entity and entity.platform == DOMAIN and entity.translation_key == OPEN.key):
            continue
        entry = hass.config_entries.async_get_known_entry(str(entity.config_entry_id))
        if entry.entry_id not in groups:
            groups.add(entry.entry_id)
            waiting += settings_of(entry.options).input_entities
    return groups
