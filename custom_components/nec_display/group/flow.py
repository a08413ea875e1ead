"""The steps that make a group and change it."""

from typing import Any

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigEntryBaseFlow,
    ConfigFlow,
    ConfigFlowResult,
    OptionsFlow,
)
from homeassistant.const import CONF_NAME

from ..flows import FormError
from ..texts import translated
from . import form
from .entry import CONF_DISPLAYS, CONF_GROUP, group_entries


class _GroupForm(ConfigEntryBaseFlow):
    """What the config flow and the options flow share."""

    _has_warned_of_widening = False

    def _show_group(
        self, values: dict[str, Any], error: FormError | None = None
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id="group",
            data_schema=self.add_suggested_values_to_schema(form.SCHEMA, values),
            errors={error.field: error.key} if error else None,
            description_placeholders=error.placeholders if error else None,
        )

    def _read_group(
        self, entered: dict[str, Any], entry: ConfigEntry | None
    ) -> tuple[str, dict[str, Any]]:
        title, options = form.read(self.hass, entered, entry)
        is_first_time = not self._has_warned_of_widening
        if entry and is_first_time and form.would_widen(self.hass, entry, options):
            self._has_warned_of_widening = True
            raise FormError("displays_deleted", CONF_DISPLAYS)
        return title, options


class GroupFlow(_GroupForm, ConfigFlow):
    """The config flow's `group` step, which Reconfigure leads to as well."""

    async def async_step_group(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for a name, the displays and their opening hours."""
        entry = self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        if user_input is None:
            values = form.values_of(self.hass, entry) if entry else self._new_values()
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
            return form.NEW_GROUP
        name = translated(self.hass, self.hass.config.language, "common.all_displays")
        return form.NEW_GROUP | {CONF_NAME: name}


class GroupOptionsFlow(_GroupForm, OptionsFlow):
    """The same form, behind Configure."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Go to the form."""
        return self._show_group(form.values_of(self.hass, self.config_entry))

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
