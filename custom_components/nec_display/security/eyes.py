"""Keep the knowledge up with what polls and everyday commands see of a display."""

import asyncio
from secrets import randbelow

from homeassistant.core import callback

from ..policy import Keys, events
from ..protocol import Display, Pin, Priority, SecureMode, SecureModeControl
from . import traits
from .access import Access
from .keys import KeyLocks
from .state import SecurityState

# A start keeps a display deaf for 30 s, so polls at the usual interval cannot miss one.
_LONGEST_UNWATCHED = 45.0


class Eyes:
    """Reads the mode, and spots the gaps in which a display may have restarted."""

    def __init__(
        self, display: Display, state: SecurityState, access: Access, keys: KeyLocks
    ) -> None:
        """Start having seen nothing."""
        self._display = display
        self._control = SecureModeControl(display)
        self._state = state
        self._access = access
        self._keys = keys
        self._now = asyncio.get_running_loop().time
        self._wrong_pin: Pin | None = None
        self._epoch = display.peer.epoch
        self._heard_at = self._now()
        self._told_at = float("-inf")
        self._told_epoch = 0

    def has_read_within(self, seconds: float) -> bool:
        """Return whether it told its mode this lately, with no break in contact since."""
        unbroken = self._told_epoch == self._display.peer.epoch
        return unbroken and self._now() - self._told_at <= seconds

    async def async_read_mode(self, priority: Priority, attempts: int) -> bool:
        """Read the mode by the means that there are, and return whether there were any."""
        mode = await self._control.read(priority, attempts)
        self.async_look()
        if mode is None and not self._state.observed.is_mode_unreadable(self._state.options):
            mode = await self._async_read_by_wrong_pin(priority, attempts)
        if mode is not None:
            self._state.async_note_read(mode)
            self._note_told()
        return mode is not None

    @callback
    def async_look(self) -> None:
        """Take over what the client and the entry know. This sends nothing."""
        observed = self._state.observed
        if (seen := traits.of(self._display, observed.traits.family_modes)) != observed.traits:
            observed = events.traits_learned(observed, seen)
        observed = events.power_seen(observed, asleep=self._display.asleep)
        if observed.pin_stands and self._access.stored_pin is None:
            observed = events.pin_changed(observed)
        if observed.keys.are_locked and self._keys.seem_freed:
            observed = events.keys_changed(observed, Keys.FREED)
        if observed != self._state.observed:
            self._state.async_note(observed)

    async def async_read_keys(self) -> None:
        """Read the key locks that stand in for a control lock, as the mode is read."""
        state = self._state
        if state.observed.keys.are_locked and not state.observed.asleep:
            await self._keys.async_poll()
            # One of our own steps may have had its say meanwhile.
            if state.observed.keys.are_locked and self._keys.seem_freed:
                self.async_look()
                state.async_announce_keys_freed()

    @callback
    def async_mind_the_gap(self) -> None:
        """Note if contact has been broken, or thin, since the display was last heard."""
        broken = self._display.peer.epoch != self._epoch
        if broken or self._now() - self._heard_at > _LONGEST_UNWATCHED:
            self._state.async_note(events.unwatched(self._state.observed))

    @callback
    def async_note_heard(self) -> None:
        """Note that a poll was answered."""
        self.async_mind_the_gap()
        self._epoch, self._heard_at = self._display.peer.epoch, self._now()

    @callback
    def async_note_written(self) -> None:
        """Note that a write was answered, which leaves no prompt and tells the mode."""
        self._epoch, self._heard_at = self._display.peer.epoch, self._now()
        self._note_told()

    def _note_told(self) -> None:
        self._told_at, self._told_epoch = self._now(), self._display.peer.epoch

    async def _async_read_by_wrong_pin(self, priority: Priority, attempts: int) -> SecureMode:
        stored, observed = self._access.require_stored_pin(), self._state.observed
        # Random, so that it neither gives the PIN away nor is a likely next one.
        while self._wrong_pin is None or self._wrong_pin.matches(stored):
            self._wrong_pin = Pin(f"{randbelow(10_000):04d}")
        # Should it be right after all, it must not open the display.
        four_modes = observed.traits.has_four_modes or (
            observed.family_has_control_lock and not observed.two_mode
        )
        mode = SecureMode(
            (SecureMode.BOTH if four_modes else SecureMode.STARTUP) | observed.other_bits
        )
        reply = await self._control.ask_with(mode, self._wrong_pin, priority, attempts)
        if reply.accepted:
            self._access.async_note_pin_refused()
            self.async_look()
        return reply.mode
