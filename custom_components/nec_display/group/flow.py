"""The steps that make a group and change it."""

from typing import Any

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigFlow,
    ConfigFlowResult,
    OptionsFlow,
)

from . import form
from .entry import CONF_GROUP


class GroupFlow(ConfigFlow):
    """The config flow's `group` step, which Reconfigure leads to as well."""

    async def async_step_group(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for a name and the displays."""
        entry = self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        if user_input is None:
            return _show(self, form.values_of(self.hass, entry) if entry else None)
        try:
            title, options = form.read(self.hass, user_input, entry)
        except form.GroupFormError as error:
            return _show(self, user_input, error.errors)
        if entry:
            return self.async_update_reload_and_abort(entry, title=title, options=options)
        return self.async_create_entry(title=title, data={CONF_GROUP: True}, options=options)


class GroupOptionsFlow(OptionsFlow):
    """The same form, behind Configure."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Go to the form."""
        return _show(self, form.values_of(self.hass, self.config_entry))

    async def async_step_group(self, user_input: dict[str, Any]) -> ConfigFlowResult:
        """Save the name and the displays."""
        entry = self.config_entry
        try:
            title, options = form.read(self.hass, user_input, entry)
        except form.GroupFormError as error:
            return _show(self, user_input, error.errors)
        # The automatic reload would miss a change of the name alone.
        if self.hass.config_entries.async_update_entry(entry, title=title, options=options):
            self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_create_entry(data=options)


def _show(
    flow: ConfigFlow | OptionsFlow,
    values: dict[str, Any] | None,
    errors: dict[str, str] | None = None,
) -> ConfigFlowResult:
    schema = flow.add_suggested_values_to_schema(form.SCHEMA, values)
    return flow.async_show_form(step_id="group", data_schema=schema, errors=errors)
