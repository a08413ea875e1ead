"""Translate text that the frontend shows as it gets it."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_cached_translations

from ..const import DOMAIN

ENGLISH = "en"


def translated(hass: HomeAssistant, language: str, key: str) -> str:
    """Return the text of a key such as `common.each_display`, with its placeholders unfilled."""
    category, full_key = key.partition(".")[0], f"component.{DOMAIN}.{key}"
    # A language that was chosen a moment ago may not be loaded yet. English always is.
    texts = (
        async_get_cached_translations(hass, each, category, DOMAIN) for each in (language, ENGLISH)
    )
    return next((each[full_key] for each in texts if full_key in each), key)
