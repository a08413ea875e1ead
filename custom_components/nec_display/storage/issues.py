"""Raise repair issues. There is one issue of each kind, which lists the affected displays."""

from enum import StrEnum
from itertools import islice

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..texts import escape_markdown
from .entry import AnyNecConfigEntry, NecConfigEntry
from .registry import name_of

# The most displays that an issue names. This also limits the cost of each update of the issue.
_MOST_LISTED = 100


class Issue(StrEnum):
    """The kinds of issue. Each value is both the issue's ID and its translation key."""

    LOCK_PENDING = "lock_pending"
    WRONG_DISPLAY = "wrong_display"
    STORAGE_DAMAGED = "storage_damaged"
    STARTUP_KEPT = "startup_kept"
    NOT_SAVED = "not_saved"


# For each issue, the Markdown line that names each affected display, by entry ID.
_LINES: HassKey[dict[Issue, dict[str, str]]] = HassKey(f"{DOMAIN}_issues")


def entries_with(hass: HomeAssistant, issue: Issue) -> list[NecConfigEntry]:
    """Return the displays that an issue is about."""
    return list(map(hass.config_entries.async_get_known_entry, _lines(hass, issue)))


@callback
def async_set_issue(
    hass: HomeAssistant, entry: AnyNecConfigEntry, issue: Issue, *, present: bool
) -> None:
    """Add a display to an issue, or remove it."""
    lines = _lines(hass, issue)
    if present:
        is_new = entry.entry_id not in lines
        lines[entry.entry_id] = f"- {escape_markdown(name_of(hass, entry))}"
        _publish(hass, issue, lines)
        # An issue that was ignored for one display must be shown again for the next display.
        if is_new and len(lines) > 1:
            ir.async_ignore_issue(hass, DOMAIN, issue, ignore=False)
    elif lines.pop(entry.entry_id, None):
        _publish(hass, issue, lines)


def _lines(hass: HomeAssistant, issue: Issue) -> dict[str, str]:
    return hass.data.setdefault(_LINES, {}).setdefault(issue, {})


def _publish(hass: HomeAssistant, issue: Issue, lines: dict[str, str]) -> None:
    if not lines:
        ir.async_delete_issue(hass, DOMAIN, issue)
        return
    listed = "\n".join(islice(lines.values(), _MOST_LISTED))
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue,
        is_fixable=issue is Issue.WRONG_DISPLAY,
        severity=ir.IssueSeverity.WARNING
        if issue is Issue.STARTUP_KEPT
        else ir.IssueSeverity.ERROR,
        translation_key=issue,
        translation_placeholders={
            "count": str(len(lines)),
            "displays": listed + ("\n- …" if len(lines) > _MOST_LISTED else ""),
        },
    )
