"""What all steps of the config flow share."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlow, ConfigFlowResult
from homeassistant.const import CONF_PIN
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_MONITOR_ID
from ..stored.store import FIRST_RECORDS
from . import FormError
from .probe import Found, OtherMonitorIdError


class BaseFlow(ConfigFlow):
    """Shows forms without losing what was entered, and makes entries."""

    def show(
        self,
        step_id: str,
        fields: VolDictType,
        entered: Mapping[str, Any] | None,
        error: FormError | None,
        **placeholders: str,
    ) -> ConfigFlowResult:
        """Show a form, with its error if it has one."""
        values = dict(entered or {})
        if isinstance(error, OtherMonitorIdError):
            values[CONF_MONITOR_ID] = error.monitor_id
        if error and error.field == CONF_PIN:
            values.pop(CONF_PIN, None)
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), values),
            errors={error.field: error.key} if error else None,
            description_placeholders=placeholders | (error.placeholders if error else {}),
        )

    async def async_create(self, found: Found) -> ConfigFlowResult:
        """Make the display's entry, unless it has one."""
        await self.async_set_unique_id(found.unique_id, raise_on_progress=False)
        if found.existing_entry(self.hass):
            return self.async_abort(reason="already_configured")
        self.hass.data.setdefault(FIRST_RECORDS, {})[found.unique_id] = found.record
        return self.async_create_entry(
            title=found.title,
            data=found.data,
            options=found.options,
            description=_remark(found),
        )


def _remark(found: Found) -> str | None:
    if found.options:
        return "startup_kept"
    return "pin_unchecked" if found.pin_unchecked else None
