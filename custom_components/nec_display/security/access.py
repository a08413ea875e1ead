"""Who may change the secure mode, and with which PIN."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_PIN
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError

from ..const import CONF_PIN_REFUSED
from ..entry_data import Options, usable_pin
from ..errors import failure
from ..protocol import Pin, SecureMode
from ..storage import Record
from ..text import parse_pin
from .request import Goal, Request
from .state import ModeState, SecurityEvent


class Access:
    """Checks codes, and guards the stored PIN."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, record: Record, state: ModeState
    ) -> None:
        """Work from the entry's PIN and options."""
        self._hass = hass
        self._entry = entry
        self._throttle = record.throttle
        self._state = state
        self._options = Options.of(entry.options)

    @property
    def stored_pin(self) -> Pin | None:
        """Return the stored PIN, unless there is none or it was refused."""
        return usable_pin(self._entry.data)

    def require_stored_pin(self) -> Pin:
        """Return the stored PIN, or say why there is none."""
        if pin := self.stored_pin:
            return pin
        if CONF_PIN not in self._entry.data:
            raise failure("no_pin", self._entry.title)
        # The earlier request for a new PIN may have been dismissed.
        self._entry.async_start_reauth(self._hass)
        raise failure("pin_refused", self._entry.title)

    def check_code(self, request: Request, code: str | None) -> Pin | None:
        """Return a code that only the display can judge, or None to use the stored PIN."""
        stored = self.stored_pin
        guarded = self._options.unlock_requires_pin
        ignored = request.goal is Goal.LOCK and (guarded or self._throttle.minutes_left)
        if not code or (stored and ignored):
            return None
        try:
            typed = parse_pin(code)
        except ValueError:
            raise failure("invalid_code", self._entry.title) from None
        self.require_no_pause(request)
        if stored and typed.matches(stored):
            self._throttle.note_right()
            request.authorised = True
            return None
        if stored and guarded:
            raise self.async_note_wrong_code()
        request.authorised = True
        return typed

    def require_no_pause(self, request: Request) -> None:
        """Refuse a typed code during a pause, except for locking."""
        if request.goal is not Goal.LOCK and (minutes := self._throttle.minutes_left):
            raise failure("codes_paused", self._entry.title, minutes=str(minutes))

    def lacks_code(self, request: Request, protection: SecureMode) -> bool:
        """Return whether the request would take protection away without the code."""
        if not self._options.unlock_requires_pin:
            return False
        if request.authorised or request.goal.only_adds:
            return False
        target = request.goal.target(protection, self._options)
        return request.goal is Goal.UNLOCK or protection.exceeds(target)

    @callback
    def async_note_wrong_code(self) -> HomeAssistantError:
        """Count and announce a wrong code, and return the error for it."""
        self._throttle.note_wrong()
        self._state.async_publish()
        self._state.async_fire(SecurityEvent.WRONG_CODE)
        return failure("wrong_code", self._entry.title)

    @callback
    def async_note_pin_refused(self) -> None:
        """Retire the stored PIN, across restarts too, and ask for a new one."""
        data = {**self._entry.data, CONF_PIN_REFUSED: True}
        self._hass.config_entries.async_update_entry(self._entry, data=data)
        self._entry.async_start_reauth(self._hass)
        self._state.async_publish()
