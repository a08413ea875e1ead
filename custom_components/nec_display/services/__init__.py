"""The integration's actions."""

from homeassistant.core import HomeAssistant, callback

from . import after_hours, check, input_names, locking, parameters, schedules, wall


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register every action."""
    locking.async_register(hass)
    after_hours.async_register(hass)
    parameters.async_register(hass)
    check.async_register(hass)
    wall.async_register(hass)
    schedules.async_register(hass)
    input_names.async_register(hass)
