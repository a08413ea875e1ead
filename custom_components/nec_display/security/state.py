"""Hold a display's desired and observed security state, and show, store and announce changes."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from homeassistant.core import CALLBACK_TYPE, Context, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.signal_type import SignalType

from .. import policy
from ..const import DOMAIN, LOGGER
from ..policy import ChangedBy, DesiredState, ObservedState, Request, Traits, events
from ..protocol import Display, SecureMode, SerialEndpoint
from ..protocol.secure_mode import ENABLE_WRITE, FOUR_MODES
from ..protocol.sources import SECURE_MODE
from ..storage.entry import options_of, usable_pin
from ..storage.writer import SAVE_DELAY
from .events import EventSender, SecurityEvent
from .offers import async_apply_due_preset, async_offer_lock_keys

if TYPE_CHECKING:
    from ..device import NecDevice

_TRAIT_KEYS = (SECURE_MODE.key, ENABLE_WRITE, FOUR_MODES)


class SecurityState:
    """Holds the desired and observed states. Every change to either goes through this class."""

    def __init__(self, device: NecDevice) -> None:
        """Start from the stored state. Its mode counts as assumed until the display reports it."""
        self._device = device
        hass = self._hass = device.hass
        entry = self._entry = device.config_entry
        store = self._store = device.store
        self.event_sender = EventSender(hass, entry)
        self.options = options_of(entry.options)
        self.desired, saved = store.record.desired, store.record.saved_observation
        # A request that a restore has dropped is announced once the event entity exists.
        self._dropped_by_restore: Request | None = None
        if store.is_restored:
            LOGGER.info("The stored state of %s has come from a backup or a copy", entry.title)
            desired, saved = policy.after_restore(self.desired, saved, self.options)
            self._dropped_by_restore = None if desired.mode_request else self.desired.mode_request
            self.desired = desired
        # A family without security counts as having one mode, which is off.
        family_modes = device.family.modes if device.family.has_security else 1
        traits = traits_of(device.display, family_modes)
        observed = events.started(saved, traits, has_usable_pin=usable_pin(entry.data) is not None)
        self.observed = policy.after_start(observed, self.options, is_restored=store.is_restored)
        _pass_traits_to_client(device.display, self.observed.traits)
        # The desired state of a request whose typed code the display is checking. The entities show
        # this state, but it is never stored.
        self.trial: DesiredState | None = None
        # The context of the request that our own changes are credited to.
        self.context: Context | None = None
        self._listeners: list[Callable[[], None]] = []
        self._saving = asyncio.Lock()
        self._save_timer: asyncio.TimerHandle | None = None
        store.async_save_soon(
            desired=self.desired, saved_observation=self.observed.saved_observation
        )

        # All security entities listen to `changed_signal`. Only the lock entity also shows a
        # request's progress (locking or unlocking). A change of progress alone goes to
        # `progress_signal`, so that only that one entity is written.
        self.changed_signal = SignalType[Context | None](f"{DOMAIN}_{entry.entry_id}_changed")
        self.progress_signal = SignalType[Context | None](f"{DOMAIN}_{entry.entry_id}_progress")
        self.view = self._written_view = policy.view(self.desired, self.observed, self.options)
        self._view_context: Context | None = None
        self._written_summary = self._summary
        self._progress_pauses = 0

    @callback
    def async_start(self) -> None:
        """Raise the issue and the event that had to wait until the entities were added."""
        async_offer_lock_keys(self._hass, self._entry, self.observed, self.options)
        if self._dropped_by_restore:
            self.async_announce_lapse(self._dropped_by_restore, "restored")

    @callback
    def async_add_listener(self, listener: Callable[[], None]) -> None:
        """Call the listener after each change of the desired or the observed state."""
        self._listeners.append(listener)

    @callback
    def async_set_desired(self, desired: DesiredState, context: Context | None = None) -> None:
        """Replace the desired state, and credit what follows to the context if there is one."""
        self.context = context or self.context
        self.desired = desired
        # Save after a delay. Most requests are done before then, and so never cost a disk write.
        if self._save_timer is None and desired != self._store.record.desired:
            self._save_timer = self._hass.loop.call_later(SAVE_DELAY, self.async_start_saving)
        self._publish(self.context)

    @callback
    def async_set_trial(self, trial: DesiredState | None, context: Context | None) -> None:
        """Show the desired state that a typed code is being tried for. None ends the trial."""
        self.context = context
        self.trial = trial
        self._publish(context)

    @callback
    def async_set_observed(self, observed: ObservedState) -> None:
        """Replace the observed state with the result of a function in `policy.events`."""
        before, self.observed = self.observed, observed
        if observed.traits != before.traits:
            _pass_traits_to_client(self._device.display, observed.traits)
            async_offer_lock_keys(self._hass, self._entry, observed, self.options)
        context = self.context if self.desired.latest or self.trial else None
        if observed.last_reported_mode not in (None, before.last_reported_mode):
            context = self._handle_new_mode(before) or context
        self._store_observed()
        self._publish(context)
        if observed.attempt.may_have_lifted and not before.attempt.may_have_lifted:
            self.event_sender.async_fire(SecurityEvent.PROMPT_LIFTED)

    @callback
    def async_note_read(self, mode: SecureMode) -> None:
        """Record a mode that came from a read, and not from the reply to a write."""
        # The preset depends on the display's original mode, which a write of ours that got no reply
        # may have changed.
        if self._store.record.preset_due and not self.observed.unanswered:
            async_apply_due_preset(self._hass, self._entry, mode)
            self.options = options_of(self._entry.options)
        self.async_set_observed(events.mode_reported(self.observed, mode))

    @contextmanager
    def without_wrong_pins(self) -> Iterator[None]:
        """Turn the option `read_by_wrong_pin` off inside the `with` block, for polls too."""
        self.options = self.options._replace(read_by_wrong_pin=False)
        try:
            yield
        finally:
            self.options = options_of(self._entry.options)

    # Saving

    async def async_save(self) -> None:
        """Write the record, with the desired state, and return once it is on disk.

        This is the only place where a new desired state enters the record. The write renews the
        restore marker, so a backup that holds an older request can be recognised.
        """
        async with self._saving:
            await self._store.async_save(desired=self.desired)

    async def async_save_if_changed(self) -> None:
        """Save the desired state if the record has another, and wait for a save in progress."""
        if self._save_timer:
            self._save_timer.cancel()
            self._save_timer = None
        if self.desired != self._store.record.desired or self._saving.locked():
            await self.async_save()

    @callback
    def async_start_saving(self) -> None:
        """Run `async_save_if_changed` in a task."""
        self._entry.async_create_task(self._hass, self.async_save_if_changed(), "save")

    def _store_observed(self) -> None:
        store, mode = self._store, self.observed.mode
        before, saved_observation = store.record.saved_observation, self.observed.saved_observation
        if saved_observation != before:
            store.async_save_soon(saved_observation=saved_observation)
            # The display has reported a lower mode than the stored one. Save at once, so that the
            # display is not shown as locked after a crash.
            if mode is not None and (before.mode or 0) & ~mode:
                self._entry.async_create_task(self._hass, store.async_save(), "save")

    # Events

    @callback
    def async_announce_lapse(self, request: Request, reason: str) -> None:
        """Fire the event for a pending request that was dropped."""
        LOGGER.info("Dropped the pending %s of %s: %s", request.goal, self._entry.title, reason)
        self.event_sender.async_fire(
            SecurityEvent.PENDING_LAPSED, request=request.goal.value, reason=reason
        )

    @callback
    def async_announce_keys_freed(self) -> None:
        """Fire the event for keys that somebody has unlocked, with the mode left unchanged."""
        mode = mode_name(self.observed.last_reported_mode)
        self.event_sender.async_fire(
            SecurityEvent.UNLOCKED_AT_DISPLAY, mode=mode, previous_mode=mode
        )

    def _handle_new_mode(self, before: ObservedState) -> Context | None:
        """Announce a mode that was changed at the display. Return its context, if that is known."""
        observed = self.observed
        if self._store.record.preset_due:
            self._store.async_save_soon(preset_due=False)
        # A mode that is read after it was unknown need not be the work of the last request.
        if before.last_reported_mode is None:
            return None
        if observed.changed_by is not ChangedBy.DISPLAY:
            return self.context
        was_locked, is_locked = (
            self.options.is_locked(each.last_reported_mode or 0, each.two_mode)
            for each in (before, observed)
        )
        modes = {
            "mode": mode_name(observed.last_reported_mode),
            "previous_mode": mode_name(before.last_reported_mode),
        }
        change = {**modes, "locked": is_locked, "previously_locked": was_locked}
        self.event_sender.async_fire_changed_at_display(change, context := Context())
        if was_locked and not is_locked:
            self.event_sender.async_fire(SecurityEvent.UNLOCKED_AT_DISPLAY, **modes)
        elif is_locked and not was_locked:
            self._device.hours.async_note_manual_lock(is_pending=False)
        return context

    # Entities

    @callback
    def async_refresh_entities(self) -> None:
        """Write all security entities, after a change of something that is not in the view."""
        self._write_all_entities(None)
        self._call_listeners()

    @callback
    def async_pause_progress(self) -> CALLBACK_TYPE:
        """Stop writing the lock entity's progress (locking or unlocking).

        Return a callback that ends the pause, and writes the progress if it has changed.
        """
        self._progress_pauses += 1
        return self._resume_progress

    def _resume_progress(self) -> None:
        self._progress_pauses -= 1
        self._write_progress()

    @property
    def _summary(self) -> tuple[Any, ...]:
        """Return the values whose change requires all security entities to be written.

        The last value is there because the mode select offers only the modes that the display has.
        """
        view = self.view
        return view.mode, view.locked, view.assumed, self.observed.traits.has_four_modes is False

    def _publish(self, context: Context | None) -> None:
        """Update the view, write the entities that it affects, and call the listeners."""
        view = policy.view(self.trial or self.desired, self.observed, self.options)
        if view != self.view:
            self.view, self._view_context = view, context
        if (summary := self._summary) != self._written_summary:
            self._written_summary = summary
            self._write_all_entities(context)
        else:
            self._write_progress()
        self._call_listeners()

    def _write_all_entities(self, context: Context | None) -> None:
        self._written_view = self.view
        async_dispatcher_send(self._hass, self.changed_signal, context)

    def _write_progress(self) -> None:
        if self.view != self._written_view and not self._progress_pauses:
            self._written_view = self.view
            async_dispatcher_send(self._hass, self.progress_signal, self._view_context)

    def _call_listeners(self) -> None:
        for listener in self._listeners:
            listener()


def mode_name(mode: int | None) -> str:
    """Return the public name of a mode."""
    return SecureMode(mode or 0).name.lower()


def traits_of(display: Display, family_modes: int | None) -> Traits:
    """Return what the client knows now about the display's security commands and its wire."""
    has_read, has_enable_write, has_four_modes = map(display.support.own_answer, _TRAIT_KEYS)
    wire = display.link.wire
    # Another display on the wire need not have a config entry, so any sign of a chain counts.
    shares_wire = (
        isinstance(wire.endpoint, SerialEndpoint)
        or display.peer.monitor_id != 1
        or any(peer.users or peer.heard for peer in wire.peers.values() if peer is not display.peer)
    )
    return Traits(has_read, has_enable_write, has_four_modes, family_modes, shares_wire)


def _pass_traits_to_client(display: Display, traits: Traits) -> None:
    """Tell the client what the policy has found out about the display, or is no longer sure of."""
    for key, has, maximum in (
        (ENABLE_WRITE, traits.has_enable_write, 0),
        (FOUR_MODES, traits.has_four_modes, SecureMode.BOTH.value),
    ):
        if has is None:
            display.support.reopen(key)
        elif has:
            display.support.note_has(key, maximum)
        else:
            display.support.note_lacks(key)
