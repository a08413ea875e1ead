"""`nec_display.rename_input` and `reset_input_name`, which the media player carries out."""

import voluptuous as vol

from homeassistant.components.media_player import ATTR_INPUT_SOURCE
from homeassistant.const import ATTR_NAME, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_platform_entity_service
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN

_RESET: VolDictType = {vol.Required(ATTR_INPUT_SOURCE): cv.string}
_RENAME: VolDictType = {**_RESET, vol.Required(ATTR_NAME): cv.string}


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register both actions."""
    for action, schema in (("rename_input", _RENAME), ("reset_input_name", _RESET)):
        async_register_platform_entity_service(
            hass,
            DOMAIN,
            action,
            entity_domain=Platform.MEDIA_PLAYER,
            schema=schema,
            func="async_rename_input",
        )
