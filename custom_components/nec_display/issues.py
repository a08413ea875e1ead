"""The repair issues that a display can have."""

from enum import StrEnum

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .text import escape_markdown


class Issue(StrEnum):
    """Their translation keys."""

    LOCK_PENDING = "lock_pending"
    WRONG_DISPLAY = "wrong_display"
    STORAGE_DAMAGED = "storage_damaged"
    STARTUP_KEPT = "startup_kept"


@callback
def async_set_issue(
    hass: HomeAssistant, entry: ConfigEntry, issue: Issue, *, present: bool
) -> None:
    """Raise or clear an issue."""
    issue_id = f"{issue}_{entry.entry_id}"
    if not present:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        is_fixable=False,
        severity=ir.IssueSeverity.WARNING
        if issue is Issue.STARTUP_KEPT
        else ir.IssueSeverity.ERROR,
        translation_key=issue,
        # Titles are shown as text, and descriptions as Markdown.
        translation_placeholders={
            "name": entry.title,
            "display": escape_markdown(entry.title),
        },
    )
