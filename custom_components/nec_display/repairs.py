"""The repairs platform, which provides the flows for issues that can be fixed."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow
from homeassistant.core import HomeAssistant

from .flows.lock_keys import LockKeysFlow
from .flows.wrong_display import WrongDisplayFlow
from .storage.issues import Issue


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any] | None
) -> RepairsFlow:
    """Return the fix flow for the issue about a wrong display, or the one about `lock_keys`."""
    return WrongDisplayFlow() if issue_id == Issue.WRONG_DISPLAY else LockKeysFlow()
