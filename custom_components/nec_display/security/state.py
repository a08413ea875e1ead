"""Hold a display's wish and knowledge, and show, store and announce each change."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_MODEL
from homeassistant.core import Context, HomeAssistant, callback

from .. import policy
from ..const import LOGGER
from ..policy import ChangedBy, DesiredState, ObservedState, Request, events
from ..protocol import Display, SecureMode
from ..storage.entry import options_of, usable_pin
from ..storage.store import RecordStore
from ..storage.writer import SAVE_DELAY
from . import traits
from .events import EventSender, SecurityEvent
from .herald import Herald
from .offers import async_offer_lock_keys, async_preset_late


class SecurityState:
    """The only owner of both. It decides nothing."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        display: Display,
        store: RecordStore,
        on_locked_at_display: Callable[[], None],
    ) -> None:
        """Start from what is stored, as an assumption."""
        self._on_locked_at_display = on_locked_at_display
        self._hass = hass
        self._entry = entry
        self._display = display
        self._store = store
        self.event_sender = EventSender(hass, entry)
        self.options = options_of(entry.options)
        self.desired, memory = store.record.desired, store.record.memory
        # A dropped request is announced once there is an entity to do that.
        self._not_restored: Request | None = None
        if store.is_restored:
            LOGGER.info("The stored state of %s has come from a backup or a copy", entry.title)
            desired, memory = policy.after_restore(self.desired, memory, self.options)
            self._not_restored = None if desired.setting else self.desired.setting
            self.desired = desired
        seen = traits.of(display, traits.modes_of(entry.data[CONF_MODEL]))
        observed = events.started(memory, seen, pin_stands=usable_pin(entry.data) is not None)
        self.observed = policy.after_start(observed, self.options, is_restored=store.is_restored)
        traits.keep(display, self.observed.traits)
        # What a typed code is being tried for. It is shown, but not stored.
        self.trial: DesiredState | None = None
        # Whose doing our own changes are.
        self.context: Context | None = None
        self.view = policy.view(self.desired, self.observed, self.options)
        self.herald = Herald(hass, entry, self.view, self.observed.traits)
        self.changed_signal = self.herald.changed_signal
        self._listeners: list[Callable[[], None]] = []
        self._saving = asyncio.Lock()
        self._wish_timer: asyncio.TimerHandle | None = None
        store.record.desired, store.record.memory = self.desired, self.observed.memory
        store.async_save_soon()

    @property
    def write_failed(self) -> bool:
        """Return whether a restart would lose the wish."""
        return self._store.write_failed

    @callback
    def async_start(self) -> None:
        """Say what set-up had to keep to itself."""
        async_offer_lock_keys(self._hass, self._entry, self.observed, self.options)
        if self._not_restored:
            self.async_announce_lapse(self._not_restored, "restored")

    @callback
    def async_add_listener(self, listener: Callable[[], None]) -> None:
        """Call the listener after each change of the wish or the knowledge."""
        self._listeners.append(listener)

    @callback
    def async_set_desired(self, desired: DesiredState, context: Context | None = None) -> None:
        """Replace the wish, and credit what follows to the context if there is one."""
        self.context = context or self.context
        self.desired = desired
        # Most wishes are met before then, and never cost a write.
        if self._wish_timer is None and desired != self._store.record.desired:
            self._wish_timer = self._hass.loop.call_later(
                SAVE_DELAY, self.async_start_saving_desired
            )
        self._publish(self.context)

    async def async_save(self) -> None:
        """Save the record with the wish in it.

        It takes a new wish only here, so that each one outdates the backups of the last.
        """
        async with self._saving:
            self._store.record.desired = self.desired
            await self._store.async_save()

    async def async_save_desired(self) -> None:
        """Return once a crash could neither lose the wish nor revive an old one."""
        if self._wish_timer:
            self._wish_timer.cancel()
            self._wish_timer = None
        if self.desired != self._store.record.desired or self._saving.locked():
            await self.async_save()

    @callback
    def async_start_saving_desired(self) -> None:
        """Do the same without waiting."""
        self._entry.async_create_task(self._hass, self.async_save_desired(), "save")

    @callback
    def async_set_trial(self, trial: DesiredState | None, context: Context | None) -> None:
        """Show what a typed code is being tried for, or that it no longer is."""
        self.context = context
        self.trial = trial
        self._publish(context)

    @contextmanager
    def without_wrong_pins(self) -> Iterator[None]:
        """Do without `read_by_wrong_pin` meanwhile, in polls too."""
        self.options = self.options._replace(read_by_wrong_pin=False)
        try:
            yield
        finally:
            self.options = options_of(self._entry.options)

    @callback
    def async_note(self, observed: ObservedState) -> None:
        """Replace the knowledge with what one of the policy's events has made of it."""
        before, self.observed = self.observed, observed
        if observed.traits != before.traits:
            traits.keep(self._display, observed.traits)
            async_offer_lock_keys(self._hass, self._entry, observed, self.options)
        context = self.context if self.desired.latest or self.trial else None
        if observed.last_reported_mode not in (None, before.last_reported_mode):
            context = self._note_new_word(before)
        self._remember()
        self._publish(context)
        if observed.attempt.may_have_lifted and not before.attempt.may_have_lifted:
            self.event_sender.async_fire(SecurityEvent.PROMPT_LIFTED)

    @callback
    def async_note_read(self, mode: SecureMode) -> None:
        """Take a mode that was read, and no write has had a say in."""
        if self._store.record.preset_due and not self.observed.unanswered:
            async_preset_late(self._hass, self._entry, mode)
            self.options = options_of(self._entry.options)
        self.async_note(events.told(self.observed, mode))

    @callback
    def async_announce_lapse(self, request: Request, reason: str) -> None:
        """Say that a pending request was dropped."""
        LOGGER.info("Dropped the pending %s of %s: %s", request.goal, self._entry.title, reason)
        self.event_sender.async_fire(
            SecurityEvent.PENDING_LAPSED, request=request.goal.value, reason=reason
        )

    @callback
    def async_announce_keys_freed(self) -> None:
        """Say that somebody at the display has freed the keys, which leaves the mode as it is."""
        mode = mode_name(self.observed.last_reported_mode)
        self.event_sender.async_fire(
            SecurityEvent.UNLOCKED_AT_DISPLAY, mode=mode, previous_mode=mode
        )

    @callback
    def async_refresh_entities(self) -> None:
        """Write the entities, for something that the view does not hold."""
        self.herald.async_write_all()
        self._call_listeners()

    def _note_new_word(self, before: ObservedState) -> Context | None:
        """Return whose doing it is."""
        observed, record = self.observed, self._store.record
        record.preset_due = False
        if before.last_reported_mode is None or observed.changed_by is not ChangedBy.DISPLAY:
            return self.context
        was_locked, is_locked = (
            self.options.is_locked(each.last_reported_mode or 0, each.two_mode)
            for each in (before, observed)
        )
        modes = {
            "mode": mode_name(observed.last_reported_mode),
            "previous_mode": mode_name(before.last_reported_mode),
        }
        self.event_sender.async_fire_changed_at_display(modes, context := Context())
        if was_locked and not is_locked:
            self.event_sender.async_fire(SecurityEvent.UNLOCKED_AT_DISPLAY, **modes)
        elif is_locked and not was_locked:
            self._on_locked_at_display()
        return context

    def _remember(self) -> None:
        store, mode = self._store, self.observed.mode
        before, store.record.memory = store.record.memory, self.observed.memory
        if store.record.memory != before:
            store.async_save_soon()
            # A crash must not bring back a lock that the display has just said is gone.
            if mode is not None and (before.mode or 0) & ~mode:
                self._entry.async_create_task(self._hass, store.async_save(), "save")

    def _publish(self, context: Context | None) -> None:
        self.view = policy.view(self.trial or self.desired, self.observed, self.options)
        self.herald.async_show(self.view, self.observed.traits, context)
        self._call_listeners()

    def _call_listeners(self) -> None:
        for listener in self._listeners:
            listener()


def mode_name(mode: int | None) -> str:
    """Return the public name of a mode that is known."""
    return SecureMode(mode or 0).name.lower()
