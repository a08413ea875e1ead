"""The options flow."""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult, OptionsFlowWithReload
from homeassistant.const import CONF_PIN
from homeassistant.helpers.selector import BooleanSelector, SelectSelector, SelectSelectorConfig

from ..const import (
    CONF_FORCE_GAP,
    CONF_KEEP_LOCKED,
    CONF_LOCK_KEYS,
    CONF_LOCK_MODE,
    CONF_READ_BY_WRONG_PIN,
    CONF_UNLOCK_REQUIRES_PIN,
    CONF_UNLOCKED_MODE,
    CONF_WAKE_TO_LOCK,
)
from ..protocol import SecureMode
from ..stored.entry import options_of

_NEED_STORED_PIN = (
    CONF_UNLOCK_REQUIRES_PIN,
    CONF_KEEP_LOCKED,
    CONF_WAKE_TO_LOCK,
    CONF_READ_BY_WRONG_PIN,
)
_FLAGS = (
    CONF_UNLOCK_REQUIRES_PIN,
    CONF_KEEP_LOCKED,
    CONF_LOCK_KEYS,
    CONF_WAKE_TO_LOCK,
    CONF_READ_BY_WRONG_PIN,
    CONF_FORCE_GAP,
)


def _modes(*modes: str) -> SelectSelector:
    return SelectSelector(SelectSelectorConfig(options=list(modes), translation_key="mode"))


class NecOptionsFlow(OptionsFlowWithReload):
    """What locking and unlocking mean for one display."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the options, and save them if they make sense together."""
        errors = {} if user_input is None else self._conflicts(user_input)
        if user_input is not None and not errors:
            return self.async_create_entry(data=user_input)
        shown = user_input or self.config_entry.options
        fields = (
            (CONF_LOCK_MODE, "control", _modes("control", "startup", "both")),
            (CONF_UNLOCKED_MODE, "off", _modes("off", "startup")),
            *((flag, False, BooleanSelector()) for flag in _FLAGS),
        )
        schema = {
            vol.Required(key, default=shown.get(key, usual)): field for key, usual, field in fields
        }
        return self.async_show_form(step_id="init", data_schema=vol.Schema(schema), errors=errors)

    def _conflicts(self, entered: dict[str, Any]) -> dict[str, str]:
        entry = self.config_entry
        options = options_of(entered)
        if not options.is_locked(options.lock_mode, two_mode=False):
            return {"base": "modes_alike"}
        if (
            options.unlocked_mode == SecureMode.STARTUP
            and entry.state is ConfigEntryState.LOADED
            and entry.runtime_data.security.state.known.traits.has_four_modes is False
        ):
            return {"base": "two_mode_conflict"}
        if CONF_PIN not in entry.data and any(entered[key] for key in _NEED_STORED_PIN):
            return {"base": "needs_stored_pin"}
        return {}
