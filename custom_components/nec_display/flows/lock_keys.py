"""The repair flow that turns on the `lock_keys` option, which also locks the keys and remote."""

from typing import Any

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant

from ..const import CONF_LOCK_KEYS
from ..policy import Goal
from ..security.offers import OFFERED
from ..storage.entry import NecConfigEntry, display_entries
from ..storage.registry import name_of
from .forms import CONF_DISPLAYS, choice_of_displays


class LockKeysFlow(RepairsFlow):
    """A repair flow that warns of the risk of `lock_keys`, and asks which displays get it."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> Any:
        """Go to the form."""
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: dict[str, Any] | None = None) -> Any:
        """Show the warning and the displays, and change the options of those chosen."""
        entries = self.hass.config_entries
        if user_input and user_input[CONF_DISPLAYS]:
            for entry in filter(None, map(entries.async_get_entry, user_input[CONF_DISPLAYS])):
                entries.async_update_entry(entry, options={**entry.options, CONF_LOCK_KEYS: True})
                self.hass.async_create_task(_async_apply(self.hass, entry))
            return self.async_create_entry(data={})
        names = sorted(
            (name_of(self.hass, entry), entry.entry_id)
            for entry in display_entries(self.hass)
            if entry.entry_id in self.hass.data.get(OFFERED, ())
        )
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema(choice_of_displays({key: name for name, key in names})),
            errors={CONF_DISPLAYS: "nothing_picked"} if user_input else None,
        )


async def _async_apply(hass: HomeAssistant, entry: NecConfigEntry) -> None:
    """Reload the entry, and lock the display again if it is locked.

    The option acts on a lock request. Without one, Home Assistant would call the issue repaired
    while the buttons stay free until the next closing.
    """
    await hass.config_entries.async_reload(entry.entry_id)
    if entry.state is not ConfigEntryState.LOADED:
        return
    security = entry.runtime_data.security
    view = security.state.view
    if view.locked and view.target_locked is None:
        await security.async_request(Goal.LOCK, None, None, by_hand=False)
