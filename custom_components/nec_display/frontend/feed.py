"""The subscription that keeps the cards up to date with the displays, the groups and the walls."""

from datetime import timedelta
from typing import Any

import voluptuous as vol

from homeassistant.components import websocket_api
from homeassistant.components.websocket_api import ActiveConnection
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntryState
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import CALLBACK_TYPE, Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er, issue_registry as ir
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_time_interval

from ..const import DOMAIN, LOGGER
from ..device import ANY_PROTECTION
from ..storage.entry import NecConfigEntry
from ..storage.walls import WALLS_CHANGED
from ..targets import Member, displays_in
from .building import Attention, Json, describe_display, describe_groups, may_see
from .walls import describe_walls

# Seconds for which changes are collected into one message.
_COOLDOWN = 0.1
# How often everything is described again, for the changes that no event announces: a hold that
# changes no state, a fault whose sensor is disabled, or the user's permissions.
_FULL_UPDATE_INTERVAL = timedelta(seconds=15)


@callback
def async_register(hass: HomeAssistant, version: str) -> None:
    """Register the subscription. `version` is the content hash of the JavaScript modules."""

    @websocket_api.websocket_command({vol.Required("type"): f"{DOMAIN}/subscribe"})
    @callback
    def subscribe(hass: HomeAssistant, connection: ActiveConnection, msg: dict[str, Any]) -> None:
        feed = Feed(hass, connection, msg["id"])
        connection.subscriptions[msg["id"]] = feed.async_stop
        connection.send_result(msg["id"])
        feed.async_start({"version": version, "attention_order": list(Attention)})

    websocket_api.async_register_command(hass, subscribe)


class Feed:
    """Sends one browser everything at first, and after that only what has changed.

    A message's `displays` has the changed rows by entry ID, with None for a display that is gone.
    """

    def __init__(self, hass: HomeAssistant, connection: ActiveConnection, msg_id: int) -> None:
        """Initialize the feed."""
        self._hass = hass
        self._connection = connection
        self._msg_id = msg_id
        self._members: dict[str, Member] = {}
        self._is_closed: dict[str, bool] = {}
        self._sent_rows: dict[str, Json] = {}
        self._sent_lists: dict[str, list[Json]] = {}
        # The IDs of the displays that may have changed, or None if anything may have.
        self._changed: set[str] | None = None
        self._debouncer = Debouncer(
            hass, LOGGER, cooldown=_COOLDOWN, immediate=False, function=self._send_changes
        )
        self._stops: list[CALLBACK_TYPE] = []

    @callback
    def async_start(self, constants: Json) -> None:
        """Send the first message, which includes the constants, and follow changes."""
        hass = self._hass
        self._stops = [
            hass.bus.async_listen(EVENT_STATE_CHANGED, self._on_state),
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_anything),
            hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._on_anything),
            hass.bus.async_listen(ir.EVENT_REPAIRS_ISSUE_REGISTRY_UPDATED, self._on_issue),
            async_dispatcher_connect(hass, ANY_PROTECTION, self._on_protection),
            async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_anything),
            async_dispatcher_connect(hass, WALLS_CHANGED, self._on_anything),
            async_track_time_interval(hass, self._on_anything, _FULL_UPDATE_INTERVAL),
            self._debouncer.async_shutdown,
        ]
        self._connection.send_event(self._msg_id, constants | self._take_changes())

    @callback
    def async_stop(self) -> None:
        """Stop following changes."""
        while self._stops:
            self._stops.pop()()

    @callback
    def _on_state(self, event: Event[EventStateChangedData]) -> None:
        entity = er.async_get(self._hass).async_get(event.data["entity_id"])
        if entity is None or entity.platform != DOMAIN:
            return
        if entity.config_entry_id in self._members:
            self._note_change(entity.config_entry_id)
        # A group's other entities only repeat what its displays' rows already say.
        elif entity.domain in ("binary_sensor", "switch"):
            self._on_anything()

    @callback
    def _on_issue(self, event: Event[ir.EventIssueRegistryUpdatedData]) -> None:
        if event.data["domain"] == DOMAIN:
            self._on_anything()

    @callback
    def _on_protection(self, entry: NecConfigEntry) -> None:
        self._note_change(entry.entry_id)

    def _note_change(self, entry_id: str) -> None:
        if self._changed is not None:
            self._changed.add(entry_id)
        self._debouncer.async_schedule_call()

    @callback
    def _on_anything(self, *_: object) -> None:
        self._changed = None
        self._debouncer.async_schedule_call()

    @callback
    def _send_changes(self) -> None:
        if changes := self._take_changes():
            self._connection.send_event(self._msg_id, changes)

    def _take_changes(self) -> Json:
        hass, user = self._hass, self._connection.user
        entry_ids, self._changed = self._changed, set()
        changes: Json = {}
        if entry_ids is None:
            members = (each for each in displays_in(hass, {}) if may_see(user, each))
            self._members = {member.entry.entry_id: member for member in members}
            entry_ids = self._members.keys() | self._sent_rows.keys()
            groups, self._is_closed = describe_groups(hass, user)
            lists = {"groups": groups, "walls": describe_walls(hass, self._members)}
            changes = {key: new for key, new in lists.items() if new != self._sent_lists.get(key)}
            self._sent_lists = lists
        rows = {entry_id: self._row(entry_id) for entry_id in entry_ids}
        if rows := {key: row for key, row in rows.items() if row != self._sent_rows.get(key)}:
            changes["displays"] = rows
            self._sent_rows = {key: row for key, row in (self._sent_rows | rows).items() if row}
        return changes

    def _row(self, entry_id: str) -> Json | None:
        if (member := self._members.get(entry_id)) is None:
            return None
        # A display keeps its row while it reloads, as after a change of its options. No event marks
        # the end of a reload that fails, so the row is looked at again.
        is_reloading = (
            member.entry.state is not ConfigEntryState.LOADED and member.entry.setup_lock.locked()
        )
        if is_reloading and entry_id in self._sent_rows:
            self._hass.loop.call_soon(self._note_change, entry_id)
            return self._sent_rows[entry_id]
        is_closed = self._is_closed.get(entry_id)
        return describe_display(self._hass, self._connection.user, member, is_closed=is_closed)
