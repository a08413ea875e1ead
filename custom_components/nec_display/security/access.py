"""Check typed codes, and decide who may change the security mode with which PIN."""

from typing import TYPE_CHECKING

from homeassistant.const import CONF_PIN, Platform
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.entity_registry import RegistryEntry

from ..const import CONF_FORMER_PINS, CONF_PIN_REFUSED
from ..errors import failure
from ..policy import Goal, Options
from ..protocol import Pin
from ..storage.entry import after_refusal, taken, usable_pin
from ..texts import parse_pin
from .events import SecurityEvent
from .state import SecurityState

if TYPE_CHECKING:
    from ..device import NecDevice


class Access:
    """Checks codes, and guards the stored PIN."""

    def __init__(self, device: NecDevice, state: SecurityState) -> None:
        """Work from the PIN and the options in the device's config entry."""
        self._device = device
        self._hass = device.hass
        self._entry = device.config_entry
        self._store = device.store
        self._throttle = device.store.record.throttle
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
        raise failure("pin_refused", self._device.name)

    def require_pin_was_given(self) -> None:
        """Refuse if no PIN is stored, and ask again for a new one if it was refused."""
        if CONF_PIN not in self._entry.data:
            lacks_security = self._state.observed.lacks_security
            raise failure("no_security" if lacks_security else "no_pin", self._device.name)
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
            raise failure("invalid_code", self._device.name) from None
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
            raise failure("codes_paused", self._device.name, minutes=str(minutes))

    def require_may_work_menu(self) -> None:
        """Refuse keys that could try PINs on the screen uncounted, or walk to a reset.

        The mode is no guide: it may be assumed, and a reset is refused in any mode.
        """
        if self._state.options.unlock_requires_pin:
            raise failure("menu_keys_refused", self._device.name)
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
        self._state.event_sender.async_fire(SecurityEvent.WRONG_CODE)
        return failure("wrong_code", self._device.name)

    @callback
    def async_note_pin_taken(self, pin: Pin) -> None:
        """Forget the PINs that the display had before this one."""
        if CONF_FORMER_PINS in self._entry.data:
            data = taken(self._entry.data, pin)
            self._hass.config_entries.async_update_entry(self._entry, data=data)

    @callback
    def async_fall_back(self, refused: Pin) -> bool:
        """Return whether another PIN is stored in place of one that was only offered."""
        if (data := after_refusal(self._entry.data, refused)) is None:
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


def default_code(lock: RegistryEntry | None) -> str | None:
    """Return the code that is set in the lock's settings, if any."""
    options = lock.options.get(Platform.LOCK) if lock else None
    return options.get("default_code") if options else None


def has_forbidden_default(options: Options, lock: RegistryEntry | None) -> bool:
    """Return whether this lock would give anyone the PIN that the options ask for."""
    return options.unlock_requires_pin and bool(default_code(lock))
