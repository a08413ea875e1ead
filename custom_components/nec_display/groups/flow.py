"""The config flow step and the options flow that create and change a group."""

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
from ..flows.many import REPORT
from ..hours.form import FIELDS, read_hours
from ..hours.settings import DEFAULTS, has_hours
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

# This field is stored as the target's excluded entities. It is a separate field because only newer
# Home Assistant releases can show exclusions in a target selector.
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

_MAX_NAME_LENGTH = 100


def parse_form(
    hass: HomeAssistant, entered: Mapping[str, Any], changing: NecGroupConfigEntry | None
) -> tuple[str, dict[str, Any]]:
    """Validate the form, and return the entry's title and options."""
    name = " ".join(entered[CONF_NAME].split())
    if len(name) > _MAX_NAME_LENGTH or not tidy(name):
        raise FormError("invalid_group_name", CONF_NAME)
    others = (entry.title for entry in group_entries(hass) if entry is not changing)
    if name.casefold() in map(str.casefold, others):
        raise FormError("group_name_taken", CONF_NAME)

    target = entered.get(CONF_DISPLAYS, {})
    stored: dict[str, Any] = {}
    # `entity_id: all` is stored as an empty target, which means all displays.
    if target.get(ATTR_ENTITY_ID) != ENTITY_MATCH_ALL:
        stored |= _target_to_store(hass, target)
    excluded = _target_to_store(hass, target.get(CONF_EXCLUDE, {}))
    if left_out := _target_to_store(
        hass, {ATTR_ENTITY_ID: entered.get(_LEAVE_OUT, [])}, _LEAVE_OUT
    ):
        excluded.setdefault(ATTR_ENTITY_ID, []).extend(left_out[ATTR_ENTITY_ID])
    if excluded:
        stored[CONF_EXCLUDE] = excluded

    hours = read_hours(hass, entered, changing.entry_id if changing else None)
    options = {CONF_DISPLAYS: stored} | hours
    before = changing.options if changing else NEW_GROUP
    if entered.get(CONF_SKIP_UNLOCKABLE, before.get(CONF_SKIP_UNLOCKABLE)):
        options[CONF_SKIP_UNLOCKABLE] = True
    return name, options


def form_values(hass: HomeAssistant, entry: NecGroupConfigEntry) -> dict[str, Any]:
    """Return the values with which the form is filled in for an existing group."""
    target = _target_to_show(hass, entry.options[CONF_DISPLAYS])
    values = DEFAULTS | {CONF_SKIP_UNLOCKABLE: False, **entry.options}
    excluded = target.get(CONF_EXCLUDE, {})
    # The `leave_out` field takes only locks. If anything else is excluded too, all the excluded
    # entities stay in the target.
    left_out = excluded.get(ATTR_ENTITY_ID, [])
    if left_out and all(each.startswith(f"{Platform.LOCK}.") for each in left_out):
        values[_LEAVE_OUT] = excluded.pop(ATTR_ENTITY_ID)
    if not excluded:
        target.pop(CONF_EXCLUDE, None)
    return values | {CONF_NAME: entry.title, CONF_DISPLAYS: target}


class _GroupForm(ConfigEntryBaseFlow):
    """The group form, which the config flow and the options flow share."""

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
        title, options = parse_form(self.hass, entered, entry)
        # Warn only once. Submitting the form again confirms that the group is to hold all displays.
        is_first_time = not self._has_warned_of_widening
        if entry and is_first_time and _would_widen(self.hass, entry, options):
            self._has_warned_of_widening = True
            raise FormError("displays_deleted", CONF_DISPLAYS)
        return title, options


class GroupFlow(_GroupForm, ConfigFlow):
    """The config flow's `group` step, which Reconfigure leads to as well."""

    async def async_step_group(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for a name, the displays and their opening hours."""
        entry = self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        if user_input is None:
            values = form_values(self.hass, entry) if entry else self._new_values()
            return self._show_group(values)
        try:
            title, options = self._read_group(user_input, entry)
        except FormError as error:
            return self._show_group(user_input, error)
        # The owner has chosen "Set up opening hours", and the times are below the first screen.
        if self.init_data and REPORT in self.init_data and not has_hours(options):
            return self._show_group(user_input, FormError("hours_not_given"))
        if entry:
            return self.async_update_reload_and_abort(entry, title=title, options=options)
        return self.async_create_entry(
            title=title, data={CONF_GROUP: True}, options=options, description="group"
        )

    def _new_values(self) -> dict[str, Any]:
        """Return a new group's defaults.

        The first group usually holds every display, so a name that says so is suggested.
        """
        if group_entries(self.hass):
            return NEW_GROUP
        name = translated(self.hass, self.hass.config.language, "common.all_displays")
        return NEW_GROUP | {CONF_NAME: name}


class GroupOptionsFlow(_GroupForm, OptionsFlow):
    """The options flow, which shows the group form under Configure."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Go to the form."""
        return self._show_group(form_values(self.hass, self.config_entry))

    async def async_step_group(self, user_input: dict[str, Any]) -> ConfigFlowResult:
        """Save the form."""
        entry = self.config_entry
        try:
            title, options = self._read_group(user_input, entry)
        except FormError as error:
            return self._show_group(user_input, error)
        # Reload here, because Home Assistant's automatic reload would miss a change of only the
        # name.
        if self.hass.config_entries.async_update_entry(entry, title=title, options=options):
            self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_create_entry(data=options)


def _would_widen(
    hass: HomeAssistant, entry: NecGroupConfigEntry, options: Mapping[str, Any]
) -> bool:
    """Return whether saving would turn the group into a group of all displays by accident.

    That happens when everything that the group named has been deleted. The form then shows an empty
    target, and an empty target means all displays.
    """
    old, new = entry.options[CONF_DISPLAYS], options[CONF_DISPLAYS]
    old_keys, shown_keys, new_keys = (
        each.keys() - {CONF_EXCLUDE} for each in (old, _target_to_show(hass, old), new)
    )
    return bool(old_keys) and not (shown_keys or new_keys)


def _target_to_store(
    hass: HomeAssistant, target: Mapping[str, Any], field: str = CONF_DISPLAYS
) -> dict[str, list[str]]:
    stored: dict[str, list[str]] = {}
    for key in TARGET_KEYS:
        given = target.get(key, [])
        for item in given if isinstance(given, list) else [given]:
            if not isinstance(item, str) or (stable_id := _stable_id(hass, key, item)) is None:
                raise FormError("not_a_group_member", field)
            stored.setdefault(key, []).append(stable_id)
    return stored


def _target_to_show(hass: HomeAssistant, target: Mapping[str, Any]) -> dict[str, Any]:
    """Return a stored target for the form, without deleted items, which the form would refuse."""
    shown: dict[str, Any] = {}
    for key in TARGET_KEYS:
        if items := [item for item in target.get(key, ()) if _stable_id(hass, key, item)]:
            is_entity = key == ATTR_ENTITY_ID
            shown[key] = (
                er.async_validate_entity_ids(er.async_get(hass), items) if is_entity else items
            )
    if excluded := CONF_EXCLUDE in target and _target_to_show(hass, target[CONF_EXCLUDE]):
        shown[CONF_EXCLUDE] = excluded
    return shown


def _stable_id(hass: HomeAssistant, key: str, item: str) -> str | None:
    """Return an ID that survives a rename, or None if the item cannot be part of a group."""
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
