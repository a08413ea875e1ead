"""Keep a group's tally up with its displays and with the registries."""

from datetime import datetime
from typing import Any

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import (
    CALLBACK_TYPE,
    Event,
    EventStateChangedData,
    HassJob,
    HomeAssistant,
    callback,
)
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send
from homeassistant.helpers.event import async_call_later
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..station import ANY_PROTECTION
from ..stored.entry import lock_entity_id
from .entry import is_group
from .members import Member, members_to_lock
from .tally import Standing, Status, Tally, standing_of

# Seconds between two counts. Counting at each change would be quadratic in a lock of all.
_REST = 0.5


class Group:
    """Counts at once after a quiet spell, and when it shows more protection than there is."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Follow nothing yet."""
        self._hass = hass
        self._entry = entry
        self.changed_signal = SignalType[()](f"{DOMAIN}_{entry.entry_id}_changed")
        self.members: dict[str, Member] = {}
        self.tally = Tally(())
        self._standings: dict[str, Standing] = {}
        self._outdated = False
        self._cancel_rest: CALLBACK_TYPE | None = None

    @callback
    def async_start(self) -> None:
        """Count, and go on doing so until the entry is unloaded."""
        hass = self._hass
        for stop in (
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_change),
            hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._on_change),
            hass.bus.async_listen(ar.EVENT_AREA_REGISTRY_UPDATED, self._on_change),
            hass.bus.async_listen(EVENT_STATE_CHANGED, self._on_state, self._is_member),
            async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_entry),
            async_dispatcher_connect(hass, ANY_PROTECTION, self._on_protection),
            self._end_rest,
        ):
            self._entry.async_on_unload(stop)
        self.async_refresh()

    @callback
    def async_refresh(self) -> None:
        """Count now."""
        self._end_rest()
        job = HassJob(self._on_rested, cancel_on_shutdown=True)
        self._cancel_rest = async_call_later(self._hass, _REST, job)
        self._outdated = False
        self.members = {each.lock_id: each for each in members_to_lock(self._hass, self._entry)}
        self._standings = {key: self._standing(each) for key, each in self.members.items()}
        if (tally := Tally(self._standings.values())).standings != self.tally.standings:
            self.tally = tally
            async_dispatcher_send(self._hass, self.changed_signal)

    def _standing(self, member: Member) -> Standing:
        standing = standing_of(self._hass, member)
        # A display that is being reloaded is as it was. Nothing tells when that is over.
        if standing.status is Status.NOT_LOADED and member.entry.setup_lock.locked():
            self._outdated = True
            return self._standings.get(member.lock_id, standing)
        return standing

    @callback
    def _is_member(self, change: EventStateChangedData) -> bool:
        return change["entity_id"] in self.members

    @callback
    def _on_state(self, event: Event[EventStateChangedData]) -> None:
        self._on_display_change(event.data["entity_id"])

    @callback
    def _on_protection(self, entry: ConfigEntry) -> None:
        self._on_display_change(lock_entity_id(self._hass, entry) or entry.entry_id)

    def _on_display_change(self, lock_id: str) -> None:
        member = self.members.get(lock_id)
        if member and self.tally.overstates(self._standing(member)):
            self.async_refresh()
        else:
            self._on_change()

    @callback
    def _on_entry(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._on_change()

    @callback
    def _on_change(self, _event: Event[Any] | None = None) -> None:
        if self._cancel_rest:
            self._outdated = True
        else:
            self.async_refresh()

    @callback
    def _on_rested(self, _now: datetime) -> None:
        self._cancel_rest = None
        if self._outdated:
            self.async_refresh()

    def _end_rest(self) -> None:
        if self._cancel_rest:
            self._cancel_rest()
            self._cancel_rest = None


@callback
def async_refresh_groups(hass: HomeAssistant) -> None:
    """Count every group now, so that the step after an action finds them up to date."""
    for entry in filter(is_group, hass.config_entries.async_loaded_entries(DOMAIN)):
        entry.runtime_data.async_refresh()
