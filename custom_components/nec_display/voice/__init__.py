"""Lock and unlock a display by its name."""

from homeassistant.core import HomeAssistant


async def async_setup_voice(hass: HomeAssistant) -> None:
    """Attach the sentences."""
