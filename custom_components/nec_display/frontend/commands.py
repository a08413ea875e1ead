"""The commands for one display's card, the inventory, the history and the video walls."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import voluptuous as vol

from homeassistant.components import websocket_api
from homeassistant.components.websocket_api import ActiveConnection
from homeassistant.config_entries import SOURCE_REAUTH, ConfigEntryState
from homeassistant.const import CONF_PIN
from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.helpers.importlib import async_import_module
from homeassistant.helpers.typing import VolDictType

from ..batch import async_require_control
from ..checkup.run import async_check
from ..checkup.trial import Scope
from ..const import DOMAIN
from ..device import NecDevice
from ..errors import failure
from ..features.remote_keys import KeyTiming
from ..features.schedules import ScheduleJob
from ..flows.forms import CONF_APPLY_TO_OTHERS
from ..targets import Member, displays_in
from .building import may, may_see
from .display import describe_details, describe_timers, may_press_keys
from .inventory import describe_inventory
from .walls import async_read_places

type Message = dict[str, Any]

_DISPLAY: VolDictType = {vol.Required("display"): str}
_ONE_PRESS = KeyTiming(repeats=1, delay=0, hold=0)
_LONGEST_HISTORY_DAYS = 366


def _schema(name: str, fields: VolDictType | None = None) -> VolDictType:
    return {vol.Required("type"): f"{DOMAIN}/{name}", **(fields or {})}


@websocket_api.websocket_command(_schema("subscribe_display", _DISPLAY))
@callback
def _subscribe_display(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    entry = _member(hass, connection, msg).entry

    def describe() -> object:
        is_loaded = entry.state is ConfigEntryState.LOADED
        return describe_details(connection.user, entry.runtime_data) if is_loaded else None

    _send_whenever_changed(hass, connection, msg, describe, seconds=1)


@websocket_api.require_admin
@websocket_api.websocket_command(_schema("subscribe_inventory"))
@callback
def _subscribe_inventory(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    _send_whenever_changed(hass, connection, msg, lambda: describe_inventory(hass), seconds=5)


@websocket_api.websocket_command(_schema("press_key", {**_DISPLAY, vol.Required("key"): str}))
@websocket_api.async_response
async def _press_key(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    device = _device(_member(hass, connection, msg))
    if not may_press_keys(connection.user, device):
        raise Unauthorized(context=connection.context(msg))
    await device.remote_keys.async_send([msg["key"]], _ONE_PRESS)
    connection.send_result(msg["id"])


@websocket_api.websocket_command(_schema("timers", _DISPLAY))
@websocket_api.async_response
async def _timers(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    member, context = _member(hass, connection, msg), connection.context(msg)
    await async_require_control(hass, context, [member.lock_id])
    outcome = await ScheduleJob().async_do(context, _device(member))
    if outcome.error:
        # A display that sleeps or has no timers is nothing to log, as a raised error would be.
        connection.send_result(msg["id"], {"problem": outcome.reason})
    else:
        connection.send_result(msg["id"], describe_timers(outcome.details or {}))


@websocket_api.require_admin
@websocket_api.websocket_command(
    _schema(
        "check",
        {
            **_DISPLAY,
            vol.Required("scope"): vol.In([scope.name.lower() for scope in Scope]),
            vol.Optional("code"): cv.string,
        },
    )
)
@websocket_api.async_response
async def _check(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    """Run a check to its end. `subscribe_display` sends its progress and its verdict."""
    device, scope = _device(_member(hass, connection, msg)), Scope[msg["scope"].upper()]
    await async_check(device, scope, msg.get("code"), connection.context(msg))
    connection.send_result(msg["id"])


@websocket_api.require_admin
@websocket_api.websocket_command(
    _schema(
        "store_pin",
        {**_DISPLAY, vol.Required(CONF_PIN): cv.string, vol.Required(CONF_APPLY_TO_OTHERS): bool},
    )
)
@websocket_api.async_response
async def _store_pin(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    """Submit a PIN to the display's reauthentication flow, and return the key of its message."""
    entry, flows = _member(hass, connection, msg).entry, hass.config_entries.flow
    waiting = next(iter(entry.async_get_active_flows(hass, {SOURCE_REAUTH})), None)
    flow = waiting or await flows.async_init(
        DOMAIN, context={"source": SOURCE_REAUTH, "entry_id": entry.entry_id}, data=entry.data
    )
    entered = {key: msg[key] for key in (CONF_PIN, CONF_APPLY_TO_OTHERS)}
    result = await flows.async_configure(flow["flow_id"], entered)
    if result["type"] is FlowResultType.ABORT:
        connection.send_result(msg["id"], {"is_saved": True, "text": f"abort.{result['reason']}"})
        return
    if not waiting:
        flows.async_abort(flow["flow_id"])
    (error,) = (result["errors"] or {}).values()
    placeholders = result["description_placeholders"]
    connection.send_result(
        msg["id"], {"is_saved": False, "text": f"error.{error}", "placeholders": placeholders}
    )


@websocket_api.websocket_command(
    _schema("history", {vol.Required("days"): vol.All(int, vol.Range(1, _LONGEST_HISTORY_DAYS))})
)
@websocket_api.async_response
async def _history(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    """Return the history, or None if this Home Assistant keeps no logbook."""
    lines = None
    if "logbook" in hass.config.components:
        # The module is imported only now, because it loads the recorder's database library.
        history = await async_import_module(hass, f"{__package__}.history")
        lines = await history.async_describe_history(hass, connection.user, msg["days"])
    connection.send_result(msg["id"], lines)


@websocket_api.websocket_command(_schema("read_walls"))
@websocket_api.async_response
async def _read_walls(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    """Read the displays' places. `subscribe` sends the walls as they are found.

    As with the actions, only a user who may control a display can have it asked.
    """
    members = (each for each in displays_in(hass, {}) if may(connection.user, each.lock_id))
    await async_read_places(hass, members)
    connection.send_result(msg["id"])


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the commands."""
    for command in (
        _subscribe_display,
        _subscribe_inventory,
        _press_key,
        _timers,
        _check,
        _store_pin,
        _history,
        _read_walls,
    ):
        websocket_api.async_register_command(hass, command)


def _member(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> Member:
    """Return the display that a message names. One that the user may not see does not exist."""
    for member in displays_in(hass, {}):
        if member.entry.entry_id == msg["display"] and may_see(connection.user, member):
            return member
    raise ServiceValidationError(translation_domain=DOMAIN, translation_key="display_gone")


def _device(member: Member) -> NecDevice:
    if member.entry.state is not ConfigEntryState.LOADED:
        raise failure("not_loaded", member.name)
    return member.entry.runtime_data


def _send_whenever_changed(
    hass: HomeAssistant,
    connection: ActiveConnection,
    msg: Message,
    describe: Callable[[], object],
    *,
    seconds: int,
) -> None:
    """Start a subscription that looks at a value at intervals, and sends it if it has changed."""
    sent = describe()

    @callback
    def update(_now: object) -> None:
        nonlocal sent
        if (value := describe()) != sent:
            sent = value
            connection.send_event(msg["id"], value)

    interval = timedelta(seconds=seconds)
    connection.subscriptions[msg["id"]] = async_track_time_interval(hass, update, interval)
    connection.send_result(msg["id"])
    connection.send_event(msg["id"], sent)
