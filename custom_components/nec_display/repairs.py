"""The repair that turns `lock_keys` on."""

from typing import Any

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)

from .const import CONF_LOCK_KEYS
from .security.offers import OFFERED

_DISPLAYS = "displays"


class LockKeysFlow(RepairsFlow):
    """Asks for which of the two-mode displays the owner takes the risk."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> Any:
        """Go to the form."""
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: dict[str, Any] | None = None) -> Any:
        """Show the warning and the displays, and change the options of those chosen."""
        entries = self.hass.config_entries
        if user_input and user_input[_DISPLAYS]:
            for entry in filter(None, map(entries.async_get_entry, user_input[_DISPLAYS])):
                entries.async_update_entry(entry, options={**entry.options, CONF_LOCK_KEYS: True})
                entries.async_schedule_reload(entry.entry_id)
            return self.async_create_entry(data={})
        registry = dr.async_get(self.hass)
        options = [
            SelectOptionDict(value=entry_id, label=str(device.name_by_user or device.name))
            for entry_id in self.hass.data.get(OFFERED, ())
            for device in dr.async_entries_for_config_entry(registry, entry_id)
        ]
        config = SelectSelectorConfig(
            options=options, multiple=True, sort=True, mode=SelectSelectorMode.LIST
        )
        everything = [option["value"] for option in options]
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema(
                {vol.Required(_DISPLAYS, default=everything): SelectSelector(config)}
            ),
            errors={_DISPLAYS: "nothing_picked"} if user_input else None,
        )


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any] | None
) -> RepairsFlow:
    """Return the flow for the one issue that can be fixed."""
    return LockKeysFlow()
