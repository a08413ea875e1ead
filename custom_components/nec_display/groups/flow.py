"""The form that makes a group and changes it."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntryBaseFlow,
    ConfigFlow,
    ConfigFlowResult,
    OptionsFlow,
)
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
from homeassistant.helpers.selector import (
    BooleanSelector,
    EntitySelector,
    TargetSelector,
    TextSelector,
)

from ..const import DOMAIN
from ..flows import FormError
from ..hours.form import FIELDS, read_hours
from ..hours.settings import DEFAULTS
from ..storage.entry import (
    CONF_DISPLAYS,
    CONF_EXCLUDE,
    CONF_GROUP,
    CONF_SKIP_UNLOCKABLE,
    NecGroupConfigEntry,
    group_entries,
)
from ..targets import TARGET_KEYS
from ..texts import tidy, translated

# Stored as the target's excluded entities, which only newer releases can show in a target.
_LEAVE_OUT = "leave_out"

SCHEMA = vol.Schema(
    {
        vol.Required(CONF_NAME): TextSelector(),
        vol.Optional(CONF_DISPLAYS): TargetSelector(
            {"entity": {"integration": DOMAIN, "domain": Platform.LOCK}}
        ),
        vol.Optional(_LEAVE_OUT): EntitySelector(
            {"integration": DOMAIN, "domain": Platform.LOCK, "multiple": True}
        ),
        vol.Optional(CONF_SKIP_UNLOCKABLE): BooleanSelector(),
    }
).extend(FIELDS)
NEW_GROUP = DEFAULTS | {CONF_SKIP_UNLOCKABLE: True}

_LONGEST_NAME = 100


def read(
    hass: HomeAssistant, entered: Mapping[str, Any], changing: NecGroupConfigEntry | None
) -> tuple[str, dict[str, Any]]:
    """Return the entry's title and options."""
    name = " ".join(entered[CONF_NAME].split())
    if len(name) > _LONGEST_NAME or not tidy(name):
        raise FormError("invalid_group_name", CONF_NAME)
    others = (entry.title for entry in group_entries(hass) if entry is not changing)
    if name.casefold() in map(str.casefold, others):
        raise FormError("group_name_taken", CONF_NAME)

    target = entered.get(CONF_DISPLAYS, {})
    stored: dict[str, Any] = {}
    if target.get(ATTR_ENTITY_ID) != ENTITY_MATCH_ALL:
        stored |= _to_store(hass, target)
    excluded = _to_store(hass, target.get(CONF_EXCLUDE, {}))
    if left_out := _to_store(hass, {ATTR_ENTITY_ID: entered.get(_LEAVE_OUT, [])}, _LEAVE_OUT):
        excluded.setdefault(ATTR_ENTITY_ID, []).extend(left_out[ATTR_ENTITY_ID])
    if excluded:
        stored[CONF_EXCLUDE] = excluded

    hours = read_hours(hass, entered, changing.entry_id if changing else None)
    options = {CONF_DISPLAYS: stored} | hours
    before = changing.options if changing else NEW_GROUP
    if entered.get(CONF_SKIP_UNLOCKABLE, before.get(CONF_SKIP_UNLOCKABLE)):
        options[CONF_SKIP_UNLOCKABLE] = True
    return name, options


def would_widen(
    hass: HomeAssistant, entry: NecGroupConfigEntry, options: Mapping[str, Any]
) -> bool:
    """Return whether a group would hold all displays only because its own were deleted."""
    old, new = entry.options[CONF_DISPLAYS], options[CONF_DISPLAYS]
    had, shows, has = (each.keys() - {CONF_EXCLUDE} for each in (old, _to_show(hass, old), new))
    return bool(had) and not (shows or has)


def values_of(hass: HomeAssistant, entry: NecGroupConfigEntry) -> dict[str, Any]:
    """Return what the form shows of a group."""
    target = _to_show(hass, entry.options[CONF_DISPLAYS])
    values = DEFAULTS | {CONF_SKIP_UNLOCKABLE: False, **entry.options}
    excluded = target.get(CONF_EXCLUDE, {})
    # The field takes only locks, so any other excluded entity stays in the target.
    left_out = excluded.get(ATTR_ENTITY_ID, [])
    if left_out and all(each.startswith(f"{Platform.LOCK}.") for each in left_out):
        values[_LEAVE_OUT] = excluded.pop(ATTR_ENTITY_ID)
    if not excluded:
        target.pop(CONF_EXCLUDE, None)
    return values | {CONF_NAME: entry.title, CONF_DISPLAYS: target}


def _to_store(
    hass: HomeAssistant, target: Mapping[str, Any], field: str = CONF_DISPLAYS
) -> dict[str, list[str]]:
    stored: dict[str, list[str]] = {}
    for key in TARGET_KEYS:
        given = target.get(key, [])
        for item in given if isinstance(given, list) else [given]:
            if not isinstance(item, str) or (lasting := _lasting_id(hass, key, item)) is None:
                raise FormError("not_a_group_member", field)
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


class _GroupForm(ConfigEntryBaseFlow):
    """What the config flow and the options flow share."""

    _has_warned_of_widening = False

    def _show_group(
        self, values: dict[str, Any], error: FormError | None = None
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id="group",
            data_schema=self.add_suggested_values_to_schema(SCHEMA, values),
            errors={error.field: error.key} if error else None,
            description_placeholders=error.placeholders if error else None,
        )

    def _read_group(
        self, entered: dict[str, Any], entry: NecGroupConfigEntry | None
    ) -> tuple[str, dict[str, Any]]:
        title, options = read(self.hass, entered, entry)
        is_first_time = not self._has_warned_of_widening
        if entry and is_first_time and would_widen(self.hass, entry, options):
            self._has_warned_of_widening = True
            raise FormError("displays_deleted", CONF_DISPLAYS)
        return title, options


class GroupFlow(_GroupForm, ConfigFlow):
    """The config flow's `group` step, which Reconfigure leads to as well."""

    async def async_step_group(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for a name, the displays and their opening hours."""
        entry = self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        if user_input is None:
            values = values_of(self.hass, entry) if entry else self._new_values()
            return self._show_group(values)
        try:
            title, options = self._read_group(user_input, entry)
        except FormError as error:
            return self._show_group(user_input, error)
        if entry:
            return self.async_update_reload_and_abort(entry, title=title, options=options)
        return self.async_create_entry(title=title, data={CONF_GROUP: True}, options=options)

    def _new_values(self) -> dict[str, Any]:
        """Suggest a name for the first group, which usually holds every display."""
        if group_entries(self.hass):
            return NEW_GROUP
        name = translated(self.hass, self.hass.config.language, "common.all_displays")
        return NEW_GROUP | {CONF_NAME: name}


class GroupOptionsFlow(_GroupForm, OptionsFlow):
    """The same form, behind Configure."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Go to the form."""
        return self._show_group(values_of(self.hass, self.config_entry))

    async def async_step_group(self, user_input: dict[str, Any]) -> ConfigFlowResult:
        """Save the form."""
        entry = self.config_entry
        try:
            title, options = self._read_group(user_input, entry)
        except FormError as error:
            return self._show_group(user_input, error)
        # The automatic reload would miss a change of the name alone.
        if self.hass.config_entries.async_update_entry(entry, title=title, options=options):
            self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_create_entry(data=options)
