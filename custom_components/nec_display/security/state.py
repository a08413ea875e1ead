"""What is known of a display's secure mode, how surely, and who changed it."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN, EVENT_CHANGED_AT_DISPLAY
from ..entry_data import Options, lock_entity_id
from ..protocol import Display, SecureMode
from ..storage import RecordStore

_BY_HOME_ASSISTANT = "home_assistant"
_BY_DISPLAY = "display"
_MISSED_READS_UNTIL_UNKNOWN = 2


class SecurityEvent(StrEnum):
    """The event entity's event types."""

    UNLOCKED_AT_DISPLAY = "unlocked_at_display"
    WRONG_CODE = "wrong_code"
    PENDING_APPLIED = "pending_applied"
    PENDING_LAPSED = "pending_lapsed"


class ModeState:
    """Takes a mode only from the display, and drops it when it cannot be trusted."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, display: Display, store: RecordStore
    ) -> None:
        """Start from the stored mode, as an assumption."""
        self._hass = hass
        self._entry = entry
        self._display = display
        self._store = store
        self._options = Options.of(entry.options)
        self.changed_signal = SignalType[()](f"{DOMAIN}_{entry.entry_id}_changed")
        self.event_signal = SignalType[SecurityEvent, dict[str, str]](
            f"{DOMAIN}_{entry.entry_id}_event"
        )
        self.mode = self._last_reported = store.record.mode
        # Whose doing the next change of state is.
        self.context: Context | None = None
        # How old a polled mode may be and still spare a lock its read, in seconds.
        self.fresh_for = 0.0
        self._confirmed_at: float | None = None
        self._confirmed_epoch = 0
        self._missed_reads = 0
        self._lowering = False
        # Modes that we asked for and may yet see, and for whom we asked.
        self._expected: dict[SecureMode, Context] = {}
        self._writing = False

    @property
    def confirmed(self) -> bool:
        """Return whether the mode is the display's latest word, with no write under way."""
        return self._confirmed_at is not None and not self._writing

    @property
    def assumed(self) -> bool:
        """Return whether the mode is an older word, which no write is about to settle."""
        return self.mode is not None and not (self.confirmed or self._writing)

    @property
    def is_fresh(self) -> bool:
        """Return whether it was confirmed lately, with no break in contact since."""
        return (
            self._confirmed_at is not None
            and self._hass.loop.time() - self._confirmed_at <= self.fresh_for
            and self._confirmed_epoch == self._display.peer.epoch
        )

    @callback
    def async_note_report(self, mode: SecureMode) -> None:
        """Take the display's word."""
        previous, self._last_reported = self._last_reported, mode
        news = mode is not self.mode or not self.confirmed
        self.mode = mode
        self._confirmed_at = self._hass.loop.time()
        self._confirmed_epoch = self._display.peer.epoch
        self._missed_reads = 0
        if mode is not previous:
            if mode in self._expected:
                self._store.record.changed_by = _BY_HOME_ASSISTANT
                self.context = self._expected[mode]
            elif previous is not None:
                self._note_change_at_display(previous, mode)
        if not self._writing:
            self._expected = {}
            if news:
                self.async_publish()

    @callback
    def async_note_no_report(self, *, expected_one: bool) -> None:
        """Make the mode an assumption, or unknown if an awake display keeps it from us."""
        self._confirmed_at = None
        self._missed_reads = self._missed_reads + 1 if expected_one else 0
        if self._missed_reads >= _MISSED_READS_UNTIL_UNKNOWN:
            self.mode = None

    @contextmanager
    def writing(self, context: Context, *modes: SecureMode) -> Iterator[bool]:
        """Surround a write of one of these modes; yield whether it lowers the mode.

        Until the display has answered a lowering write, the stored mode is unknown,
        so that neither a lost reply nor a crash leaves an open display shown as locked.
        """
        self._lowering = self.mode is not None and self.mode.exceeds(modes[0])
        self._expected |= dict.fromkeys(modes, context)
        self._writing = True
        self._confirmed_at = None
        if self._lowering:
            self.async_publish()
        try:
            yield self._lowering
        finally:
            if not self._display.peer.mode_in_doubt:
                self._expected = {}
            else:
                self._confirmed_at = None
                if self._lowering:
                    self.mode = None
            self._writing = self._lowering = False
            self._sync_record()

    @callback
    def async_publish(self, context: Context | None = None) -> None:
        """Show and save what has changed."""
        self.context = self.context or context
        self._sync_record()
        self._store.async_save_soon()
        async_dispatcher_send(self._hass, self.changed_signal)
        self.context = None

    @callback
    def async_fire(self, event: SecurityEvent, **details: str) -> None:
        """Fire the event entity."""
        async_dispatcher_send(self._hass, self.event_signal, event, details)

    def _sync_record(self) -> None:
        self._store.record.mode = None if self._lowering else self.mode

    def _note_change_at_display(self, previous: SecureMode, mode: SecureMode) -> None:
        self._store.record.changed_by = _BY_DISPLAY
        self.context = Context()
        modes = {"mode": mode.name.lower(), "previous_mode": previous.name.lower()}
        lock = lock_entity_id(self._hass, self._entry)
        self._hass.bus.async_fire(
            EVENT_CHANGED_AT_DISPLAY, {ATTR_ENTITY_ID: lock, **modes}, context=self.context
        )
        if self._options.is_locked(previous) and not self._options.is_locked(mode):
            self.async_fire(SecurityEvent.UNLOCKED_AT_DISPLAY, **modes)
