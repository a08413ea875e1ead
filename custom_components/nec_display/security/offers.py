"""Suggest or preset options once it is known what kind of display an entry has."""

from homeassistant.const import CONF_MODEL
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_UNLOCKED_MODE, DOMAIN
from ..policy import ObservedState, Options
from ..storage.entry import NecConfigEntry, preset_options
from ..storage.issues import Issue, async_set_issue

BUTTONS_FREE = "buttons_free"
# The IDs of the entries that the `buttons_free` issue is about.
OFFERED: HassKey[set[str]] = HassKey(f"{DOMAIN}_{BUTTONS_FREE}")


@callback
def async_offer_lock_keys(
    hass: HomeAssistant, entry: NecConfigEntry, observed: ObservedState, options: Options
) -> None:
    """Suggest the option `lock_keys` in a repair issue, or withdraw the suggestion.

    The option is for a two-mode display, which asks for the PIN only at power-on and so leaves its
    buttons free.
    """
    if not observed.two_mode or options.lock_keys:
        async_withdraw_offer(hass, entry)
        return
    hass.data.setdefault(OFFERED, set()).add(entry.entry_id)
    ir.async_create_issue(
        hass,
        DOMAIN,
        BUTTONS_FREE,
        is_fixable=True,
        severity=ir.IssueSeverity.WARNING,
        translation_key=BUTTONS_FREE,
    )


def is_offer_open(hass: HomeAssistant, entry: NecConfigEntry) -> bool:
    """Return whether `lock_keys` is offered for the display, and the owner has not ignored that."""
    issue = ir.async_get(hass).async_get_issue(DOMAIN, BUTTONS_FREE)
    is_offered = entry.entry_id in hass.data.get(OFFERED, ())
    return is_offered and issue is not None and issue.dismissed_version is None


@callback
def async_withdraw_offer(hass: HomeAssistant, entry: NecConfigEntry) -> None:
    """Remove the display from the issue that offers `lock_keys`.

    The issue is deleted only with its last display, because deleting it also forgets that the owner
    has ignored it.
    """
    offered = hass.data.get(OFFERED, set())
    if offered == {entry.entry_id}:
        ir.async_delete_issue(hass, DOMAIN, BUTTONS_FREE)
    offered.discard(entry.entry_id)


@callback
def async_apply_due_preset(hass: HomeAssistant, entry: NecConfigEntry, mode: int) -> None:
    """Preset the options with which unlocking keeps a new display's start-up lock on.

    The config flow normally does that. It is done here if the flow could not read the mode.
    """
    preset = preset_options(entry.data[CONF_MODEL], mode)
    if preset and CONF_UNLOCKED_MODE not in entry.options:
        hass.config_entries.async_update_entry(entry, options={**entry.options, **preset})
        async_set_issue(hass, entry, Issue.STARTUP_KEPT, present=True)
