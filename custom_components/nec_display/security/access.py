"""Check and count typed codes, and keep the stored PIN up to date.

A code is a PIN that a caller types. After too many wrong codes, codes are paused: they are not
accepted for a while. Fallback PINs are the display's former PINs, which are kept until the display
has accepted the stored PIN.
"""

from typing import TYPE_CHECKING

from homeassistant.const import CONF_PIN, Platform
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.entity_registry import RegistryEntry

from ..const import CONF_FORMER_PINS, CONF_PIN_REFUSED
from ..errors import failure
from ..policy import Goal, Options
from ..protocol import Pin
from ..storage.entry import usable_pin, with_accepted_pin, with_next_pin
from ..texts import parse_pin
from .events import SecurityEvent
from .state import SecurityState

if TYPE_CHECKING:
    from ..device import NecDevice


class Access:
    """The checks on one display's typed codes, and the upkeep of its stored PIN."""

    def __init__(self, device: NecDevice, state: SecurityState) -> None:
        """Work from the PIN and the options in the device's config entry."""
        self._device = device
        self._hass = device.hass
        self._entry = device.config_entry
        self._store = device.store
        self._throttle = device.store.record.throttle
        self._state = state
        self._cached_for_data: object = None
        self._stored_pin: Pin | None = None

    @property
    def stored_pin(self) -> Pin | None:
        """Return the stored PIN, unless there is none or it was refused."""
        # The PIN is cached, because one lock request reads it often. Home Assistant replaces an
        # entry's data and never changes it in place, so comparing identities detects a change.
        if (data := self._entry.data) is not self._cached_for_data:
            self._cached_for_data, self._stored_pin = data, usable_pin(data)
        return self._stored_pin

    def require_stored_pin(self) -> Pin:
        """Return the stored PIN, or raise an error that says why none can be used."""
        self.require_pin_was_given()
        if pin := self.stored_pin:
            return pin
        raise failure("pin_refused", self._device.name)

    def require_pin_was_given(self) -> None:
        """Raise if no PIN is stored. If the stored PIN was refused, start reauthentication."""
        if CONF_PIN not in self._entry.data:
            lacks_security = self._state.observed.lacks_security
            raise failure("no_security" if lacks_security else "no_pin", self._device.name)
        if self.stored_pin is None:
            # The owner may have dismissed the earlier reauthentication flow.
            self._entry.async_start_reauth(self._hass)

    def check_code(self, goal: Goal, code: str | None) -> Pin | bool:
        """Check a caller's code against the stored PIN, and raise if the code is refused.

        Return True if the code matches.

        Return False if there is no code, or if the code is ignored. A lock request ignores its code
        if a usable PIN is stored, and either `unlock_requires_pin` is on or codes are paused.

        Return the code itself, for the display to check, if no usable PIN is stored, or if the code
        differs from the stored PIN and `unlock_requires_pin` is off.
        """
        stored = self.stored_pin
        requires_pin = self._state.options.unlock_requires_pin
        ignored = goal is Goal.LOCK and (requires_pin or self._throttle.minutes_left)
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
        if stored and requires_pin:
            raise self.async_note_wrong_code()
        return typed

    def require_no_pause(self, goal: Goal) -> None:
        """Raise while codes are paused after too many wrong codes, unless the goal is to lock."""
        if goal is not Goal.LOCK and (minutes := self._throttle.minutes_left):
            raise failure("codes_paused", self._device.name, minutes=str(minutes))

    def require_menu_keys_allowed(self) -> None:
        """Raise if the remote's menu keys must not be sent.

        Those keys could try PINs on the screen without being counted, or navigate to a factory
        reset. The display's mode is not considered, because it may be only assumed, and because
        `unlock_requires_pin` forbids a reset even of an unlocked display.
        """
        if self._state.options.unlock_requires_pin:
            raise failure("menu_keys_refused", self._device.name)
        self.require_no_pause(Goal.UNLOCK)

    @callback
    def async_note_right_code(self) -> None:
        """Reset the count of wrong codes."""
        if self._throttle.wrong_codes:
            self._throttle.note_right()
            self._store.async_save_soon()

    @callback
    def async_count_wrong_code(self) -> None:
        """Count a code as wrong, without firing an event.

        This is used alone for a code that a display refused in standby, which may have been right.
        """
        self._throttle.note_wrong()
        self._store.async_save_soon()

    @callback
    def async_note_wrong_code(self) -> HomeAssistantError:
        """Count and announce a wrong code, and return the error for it."""
        self.async_count_wrong_code()
        self._state.event_sender.async_fire(SecurityEvent.WRONG_CODE)
        return failure("wrong_code", self._device.name)

    @callback
    def async_note_pin_accepted(self, pin: Pin) -> None:
        """Forget the fallback PINs, now that the display has accepted this PIN."""
        if CONF_FORMER_PINS in self._entry.data:
            data = with_accepted_pin(self._entry.data, pin)
            self._hass.config_entries.async_update_entry(self._entry, data=data)

    @callback
    def async_fall_back(self, refused: Pin) -> bool:
        """Replace a refused PIN with the next fallback PIN, and return whether there was one."""
        if (data := with_next_pin(self._entry.data, refused)) is None:
            return False
        self._hass.config_entries.async_update_entry(self._entry, data=data)
        return True

    @callback
    def async_note_pin_refused(self) -> None:
        """Mark the stored PIN as refused in the config entry, and start reauthentication."""
        data = {**self._entry.data, CONF_PIN_REFUSED: True}
        self._hass.config_entries.async_update_entry(self._entry, data=data)
        self._entry.async_start_reauth(self._hass)
        self._state.async_refresh_entities()


def default_code(lock: RegistryEntry | None) -> str | None:
    """Return the code that is set in the lock's settings, if any."""
    options = lock.options.get(Platform.LOCK) if lock else None
    return options.get("default_code") if options else None


def has_forbidden_default(options: Options, lock: RegistryEntry | None) -> bool:
    """Return whether the lock has a default code, which would defeat `unlock_requires_pin`."""
    return options.unlock_requires_pin and bool(default_code(lock))
