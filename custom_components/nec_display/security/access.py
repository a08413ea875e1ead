"""Who may change the secure mode, and with which PIN."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_PIN
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError

from ..const import CONF_FORMER_PINS, CONF_PIN_REFUSED
from ..errors import failure
from ..policy import Goal
from ..protocol import Pin
from ..stored import pins
from ..stored.entry import usable_pin
from ..stored.store import RecordStore
from ..texts import parse_pin
from .announcer import SecurityEvent
from .state import ProtectionState


class Access:
    """Checks codes, and guards the stored PIN."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, store: RecordStore, state: ProtectionState
    ) -> None:
        """Work from the entry's PIN and options."""
        self._hass = hass
        self._entry = entry
        self._store = store
        self._throttle = store.record.throttle
        self._state = state

    @property
    def stored_pin(self) -> Pin | None:
        """Return the stored PIN, unless there is none or it was refused."""
        return usable_pin(self._entry.data)

    def require_stored_pin(self) -> Pin:
        """Return the stored PIN, or say why there is none."""
        self.require_pin_was_given()
        if pin := self.stored_pin:
            return pin
        raise failure("pin_refused", self._entry.title)

    def require_pin_was_given(self) -> None:
        """Refuse if no PIN is stored, and ask again for a new one if it was refused."""
        if CONF_PIN not in self._entry.data:
            lacks_security = self._state.known.lacks_security
            raise failure("no_security" if lacks_security else "no_pin", self._entry.title)
        if self.stored_pin is None:
            # The earlier request for a new PIN may have been dismissed.
            self._entry.async_start_reauth(self._hass)

    def check_code(self, goal: Goal, code: str | None) -> Pin | bool:
        """Return a code that only the display can judge, or else whether the right one came."""
        stored = self.stored_pin
        guarded = self._state.options.unlock_requires_pin
        ignored = goal is Goal.LOCK and (guarded or self._throttle.minutes_left)
        if not code or (stored and ignored):
            return False
        try:
            typed = parse_pin(code)
        except ValueError:
            raise failure("invalid_code", self._entry.title) from None
        self.require_no_pause(goal)
        if stored and typed.matches(stored):
            self.async_note_right_code()
            return True
        if stored and guarded:
            raise self.async_note_wrong_code()
        return typed

    def require_no_pause(self, goal: Goal) -> None:
        """Refuse a typed code during a pause, except for locking."""
        if goal is not Goal.LOCK and (minutes := self._throttle.minutes_left):
            raise failure("codes_paused", self._entry.title, minutes=str(minutes))

    def require_may_work_menu(self) -> None:
        """Refuse keys that could try PINs on the screen uncounted, or walk to a reset.

        The mode is no guide: it may be assumed, and a reset is refused in any mode.
        """
        if self._state.options.unlock_requires_pin:
            raise failure("menu_keys_refused", self._entry.title)
        self.require_no_pause(Goal.UNLOCK)

    @callback
    def async_note_right_code(self) -> None:
        """End the count of wrong codes."""
        if self._throttle.wrong_codes:
            self._throttle.note_right()
            self._store.async_save_soon()

    @callback
    def async_note_unproven_code(self) -> None:
        """Count a code that got an error, even if standby may account for that."""
        self._throttle.note_wrong()
        self._store.async_save_soon()

    @callback
    def async_note_wrong_code(self) -> HomeAssistantError:
        """Count and announce a wrong code, and return the error for it."""
        self.async_note_unproven_code()
        self._state.announcer.async_fire(SecurityEvent.WRONG_CODE)
        return failure("wrong_code", self._entry.title)

    @callback
    def async_note_pin_taken(self, pin: Pin) -> None:
        """Forget the PINs that the display had before this one."""
        if CONF_FORMER_PINS in self._entry.data:
            data = pins.taken(self._entry.data, pin)
            self._hass.config_entries.async_update_entry(self._entry, data=data)

    @callback
    def async_fall_back(self, refused: Pin) -> bool:
        """Return whether another PIN is stored in place of one that was only offered."""
        if (data := pins.after_refusal(self._entry.data, refused)) is None:
            return False
        self._hass.config_entries.async_update_entry(self._entry, data=data)
        return True

    @callback
    def async_note_pin_refused(self) -> None:
        """Retire the stored PIN, across restarts too, and ask for a new one."""
        data = {**self._entry.data, CONF_PIN_REFUSED: True}
        self._hass.config_entries.async_update_entry(self._entry, data=data)
        self._entry.async_start_reauth(self._hass)
        self._state.async_refresh_entities()
