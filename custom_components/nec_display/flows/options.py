"""The options flow of a display."""

from collections.abc import Iterable
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult, OptionsFlowWithReload
from homeassistant.const import CONF_MODEL, CONF_PIN, Platform
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import (
    BooleanSelector,
    DeviceSelector,
    DeviceSelectorConfig,
    SelectSelector,
    SelectSelectorConfig,
)
from homeassistant.helpers.typing import VolDictType

from ..const import (
    CONF_FORCE_GAP,
    CONF_KEEP_CLOCK,
    CONF_KEEP_LOCKED,
    CONF_LOCK_KEYS,
    CONF_LOCK_MODE,
    CONF_READ_BY_WRONG_PIN,
    CONF_UNLOCK_REQUIRES_PIN,
    CONF_UNLOCKED_MODE,
    CONF_WAKE_TO_LOCK,
    DOMAIN,
)
from ..protocol import SecureMode, families
from ..storage.entry import NecConfigEntry, display_entries, options_of
from ..storage.registry import name_of, registry_entry_of
from .applicable import applicable_options

CONF_APPLY_TO = "apply_to"
CONF_APPLY_TO_ALL = "apply_to_all"

_NEED_STORED_PIN = (
    CONF_UNLOCK_REQUIRES_PIN,
    CONF_KEEP_LOCKED,
    CONF_WAKE_TO_LOCK,
    CONF_READ_BY_WRONG_PIN,
)
# The options in each section of the form. The sections are not stored.
_SECTIONS = {
    "locking": (CONF_LOCK_MODE, CONF_UNLOCKED_MODE, CONF_UNLOCK_REQUIRES_PIN, CONF_KEEP_LOCKED),
    "risky": (CONF_LOCK_KEYS, CONF_WAKE_TO_LOCK, CONF_READ_BY_WRONG_PIN),
    "upkeep": (CONF_KEEP_CLOCK, CONF_FORCE_GAP),
}
# The last section, in which other displays are chosen.
_OTHERS = "others"
_MODES = {CONF_LOCK_MODE: ["control", "startup", "both"], CONF_UNLOCKED_MODE: ["off", "startup"]}
_DEFAULTS: dict[str, Any] = {
    key: _MODES[key][0] if key in _MODES else False for keys in _SECTIONS.values() for key in keys
}
# Filtering by media player leaves out the groups, which have none.
_DISPLAYS = DeviceSelectorConfig(
    entity={"integration": DOMAIN, "domain": Platform.MEDIA_PLAYER}, multiple=True
)
_OTHERS_SCHEMA = vol.Schema(
    {
        vol.Optional(CONF_APPLY_TO): DeviceSelector(_DISPLAYS),
        vol.Optional(CONF_APPLY_TO_ALL): BooleanSelector(),
    }
)


# Other displays, each with the options that it is to get.
type _Plans = list[tuple[NecConfigEntry, dict[str, Any]]]


class NecOptionsFlow(OptionsFlowWithReload):
    """The flow that edits one display's options, and can copy them to other displays."""

    # The options that the first form has, with the values that it first showed.
    _before: dict[str, Any]
    # What was entered in the first form, without its sections.
    _entered: dict[str, Any]
    # The options that the second form has. They are for the other displays only.
    _for_others: list[str]

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the options, and save them only if they are valid for every chosen display."""
        if user_input is None:
            self._before = _offered(self.config_entry)
            return self._show_init(self._before)
        self._entered = {key: value for part in user_input.values() for key, value in part.items()}
        if conflict := _conflict(self.config_entry, self._own_options(), by_family=False):
            return self._show_init(self._entered, conflict, is_own=True)
        if (others := self._others()) is None:
            return self._show_init(self._entered, "not_a_display")
        plans = self._plan(others, {})
        if refusal := self._refusal(plans):
            return self._show_init(self._entered, *refusal)

        theirs = {key for other in others for key in _offered(other)}
        self._for_others = [key for key in _DEFAULTS if key in theirs and key not in self._before]
        return await self.async_step_for_others() if self._for_others else self._save(plans)

    async def async_step_for_others(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the options that apply to some of the chosen displays, but not to this one."""
        if user_input is None:
            return self._show_for_others(_DEFAULTS)
        # The displays are looked up again, because one may have been deleted in the meantime.
        if (others := self._others()) is None:
            return self._show_init(self._entered, "not_a_display")
        plans = self._plan(others, user_input)
        if refusal := self._refusal(plans):
            return self._show_for_others(user_input, *refusal)
        return self._save(plans)

    def _own_options(self) -> dict[str, Any]:
        """Return this display's new options. Those that the form left out keep their values."""
        entered = {key: self._entered[key] for key in self._before}
        return _DEFAULTS | self.config_entry.options | entered

    def _others(self) -> list[NecConfigEntry] | None:
        """Return the other displays that were chosen, or None if a chosen device is no display."""
        entries = display_entries(self.hass)
        if not self._entered.get(CONF_APPLY_TO_ALL):
            by_device = {
                dev.id: each for each in entries if (dev := registry_entry_of(self.hass, each))
            }
            device_ids = dict.fromkeys(self._entered.get(CONF_APPLY_TO, ()))
            if not device_ids.keys() <= by_device.keys():
                return None
            entries = [by_device[device_id] for device_id in device_ids]
        return [entry for entry in entries if entry is not self.config_entry]

    def _plan(self, others: list[NecConfigEntry], for_others: dict[str, Any]) -> _Plans:
        """Return the other displays' options, with the entered ones that apply to each copied in.

        An option that the user changed in a form is always copied. An unchanged option is copied
        only if that switches nothing off and removes no lock from a mode.
        """
        entered, before = self._entered | for_others, _DEFAULTS | self._before
        plans: _Plans = []
        for other in others:
            copied = {
                key: entered[key]
                for key, now in _offered(other).items()
                if key in entered and (entered[key] != before[key] or _adds_to(entered[key], now))
            }
            plans.append((other, dict(other.options) | copied))
        return plans

    def _refusal(self, plans: _Plans) -> tuple[str, str] | None:
        """Return an error key and the names of the displays, if a plan cannot work."""
        names_by_error: dict[str, list[str]] = {}
        for other, options in plans:
            if conflict := _conflict(other, options, by_family=True):
                names_by_error.setdefault(f"others_{conflict}", []).append(
                    name_of(self.hass, other)
                )
        # The form has room for one error, so only the first kind of conflict is shown.
        return next(((error, ", ".join(names)) for error, names in names_by_error.items()), None)

    def _save(self, plans: _Plans) -> ConfigFlowResult:
        for other, options in plans:
            if self.hass.config_entries.async_update_entry(other, options=options):
                self.hass.config_entries.async_schedule_reload(other.entry_id)
        return self.async_create_entry(data=self._own_options())

    def _show_init(
        self,
        values: dict[str, Any],
        error: str | None = None,
        displays: str = "",
        *,
        is_own: bool = False,
    ) -> ConfigFlowResult:
        """Show the first form. An error is about the other displays, unless `is_own` is set."""
        sections: VolDictType = {}
        for name, all_keys in _SECTIONS.items():
            if keys := [key for key in all_keys if key in self._before]:
                # The first section is open, and so is any in which an option is in use.
                is_open = not sections or any(values[key] != _DEFAULTS[key] for key in keys)
                sections[vol.Required(name)] = section(
                    _schema(keys, values), {"collapsed": not is_open}
                )
        if (error and not is_own) or len(display_entries(self.hass)) > 1:
            fields = self.add_suggested_values_to_schema(_OTHERS_SCHEMA, values)
            is_open = bool(values.get(CONF_APPLY_TO) or values.get(CONF_APPLY_TO_ALL))
            sections[vol.Required(_OTHERS)] = section(fields, {"collapsed": not is_open})
        # The frontend shows an error above a section, but not on a field inside it. It does not
        # scroll to the error either, so an error at the top is repeated below the first section.
        places = ["base", *map(str, list(sections)[1:2])] if is_own else [_OTHERS]
        # The frontend shows titles and errors as plain text, so the names need no escaping.
        name = name_of(self.hass, self.config_entry)
        return self.async_show_form(
            step_id="init",
            data_schema=vol.Schema(sections),
            errors=dict.fromkeys(places, error) if error else None,
            description_placeholders={"name": name, "displays": displays},
        )

    def _show_for_others(
        self, values: dict[str, Any], error: str | None = None, displays: str = ""
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id="for_others",
            data_schema=_schema(self._for_others, values),
            errors={"base": error} if error else None,
            description_placeholders={"displays": displays},
        )


def _offered(entry: NecConfigEntry) -> dict[str, Any]:
    """Return the options that a display's form has, with their present values.

    An option that is not at its default is offered even if it cannot apply, so it can be reset.
    """
    applicable, values = applicable_options(entry), _DEFAULTS | entry.options
    return {
        key: values[key]
        for key, default in _DEFAULTS.items()
        if key in applicable or values[key] != default
    }


def _schema(keys: Iterable[str], values: dict[str, Any]) -> vol.Schema:
    return vol.Schema({vol.Required(key, default=values[key]): _field(key) for key in keys})


def _field(key: str) -> BooleanSelector | SelectSelector:
    if key in _MODES:
        return SelectSelector(SelectSelectorConfig(options=_MODES[key], translation_key="mode"))
    return BooleanSelector()


def _adds_to(ours: str | bool, theirs: str | bool) -> bool:
    """Return whether `ours` turns a flag on, or is a mode with every lock of `theirs` and more."""
    if isinstance(ours, str) and isinstance(theirs, str):
        return ours != theirs and not SecureMode[theirs.upper()].exceeds(SecureMode[ours.upper()])
    return bool(ours and not theirs)


def _conflict(entry: NecConfigEntry, chosen: dict[str, Any], *, by_family: bool) -> str | None:
    """Return the error key if the options cannot work for this display."""
    options = options_of(chosen)
    # `lock_mode` must add a lock to `unlocked_mode`. A two-mode display ignores `lock_mode`, and
    # has its own check below.
    if not options.is_locked(options.lock_mode, two_mode=False):
        return "modes_alike"
    if options.unlocked_mode == SecureMode.STARTUP and _has_two_modes(entry, by_family):
        return "two_mode_conflict"
    if CONF_PIN not in entry.data and any(chosen.get(key) for key in _NEED_STORED_PIN):
        return "needs_stored_pin"
    return None


def _has_two_modes(entry: NecConfigEntry, by_family: bool) -> bool:
    """Return whether the display has only two security modes.

    The two modes are off and the start-up lock. What the display has been seen to do decides. Until
    that is known, the family's manual decides if `by_family` is set. It is set only when options
    are copied to other displays, so a display's own form accepts what an earlier release stored.
    """
    has_four_modes: bool | None = None
    if entry.state is ConfigEntryState.LOADED:
        has_four_modes = entry.runtime_data.security.state.observed.traits.has_four_modes
    if has_four_modes is None:
        return by_family and families.family_of(entry.data[CONF_MODEL]).modes == 2
    return not has_four_modes
