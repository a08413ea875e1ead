"""Tell a display's entities of a change, with no more state writes than it takes."""

from collections.abc import Callable
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..policy import Traits, View


class Herald:
    """Only the lock shows a request's progress: where it is heading, and what is still guarded."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, view: View, traits: Traits) -> None:
        """Take this to be what the entities show."""
        self._hass = hass
        self.changed_signal = SignalType[Context | None](f"{DOMAIN}_{entry.entry_id}_changed")
        self.progress_signal = SignalType[Context | None](f"{DOMAIN}_{entry.entry_id}_progress")
        self._view = self._told = view
        self._common = _common(view, traits)
        self._context: Context | None = None
        self._holds = 0

    @callback
    def async_show(self, view: View, traits: Traits, context: Context | None) -> None:
        """Write the entities for which this is news."""
        if view != self._view:
            self._view, self._context = view, context
        if (common := _common(view, traits)) != self._common:
            self._common = common
            self.async_write_all(context)
        else:
            self._tell_progress()

    @callback
    def async_write_all(self, context: Context | None = None) -> None:
        """Write every entity."""
        self._told = self._view
        async_dispatcher_send(self._hass, self.changed_signal, context)

    @callback
    def async_hold_progress(self) -> Callable[[], None]:
        """Make one state of all progress until the function that is returned is called."""
        self._holds += 1
        return self._release

    def _release(self) -> None:
        self._holds -= 1
        self._tell_progress()

    def _tell_progress(self) -> None:
        if self._view != self._told and not self._holds:
            self._told = self._view
            async_dispatcher_send(self._hass, self.progress_signal, self._context)


def _common(view: View, traits: Traits) -> tuple[Any, ...]:
    """Return what is more than progress. The select offers no mode that the display lacks."""
    return view.mode, view.locked, view.assumed, traits.has_four_modes is False
