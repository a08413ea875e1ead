"""A Home Assistant with a frontend, and tabs that are connected to it."""

import pytest

from homeassistant.components import frontend
from homeassistant.setup import async_setup_component

from .tabs import Tab
from custom_components.nec_display.const import DOMAIN


@pytest.fixture
async def dashboard(site, hass):
    """Set up the integration and the WebSocket API. `frontend` is only marked as loaded."""
    assert await async_setup_component(hass, "websocket_api", {})
    hass.config.components.add("frontend")
    hass.data[frontend.DATA_EXTRA_MODULE_URL] = set()
    assert await async_setup_component(hass, DOMAIN, {})


@pytest.fixture
async def admin(dashboard, hass, hass_admin_user):
    tab = Tab(hass, hass_admin_user)
    yield tab
    tab.close()


@pytest.fixture
async def guest(dashboard, hass, hass_read_only_user):
    """Return the tab of a user who may see everything and control nothing, until `permit`."""
    tab = Tab(hass, hass_read_only_user)
    yield tab
    tab.close()
