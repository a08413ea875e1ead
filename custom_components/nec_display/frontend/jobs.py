"""The commands that work on many displays, and send each display's result as soon as it is known.

Each is a subscription. Its messages hold `results` by entry ID, and the last one has `is_over`.
They check the same permissions as the actions. Unlike an action's data, a typed code in a command
never reaches the recorder.
"""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial, wraps
from typing import Any

import voluptuous as vol

from homeassistant.components import websocket_api
from homeassistant.components.websocket_api import ActiveConnection
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError, Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..batch import Outcomes, Work, async_refresh_groups, async_require_control, async_run_on_each
from ..const import DOMAIN
from ..device import NecDevice
from ..features import video_wall
from ..features.schedules import async_copy_job
from ..groups.locking import async_request_like_its_lock, async_request_members
from ..policy import Goal
from ..protocol.tiling import Tile
from ..security import Outcome
from ..targets import Member, displays_in
from .building import Json

type Handler = Callable[[Job, dict[str, Any]], Awaitable[Outcomes]]


class Job:
    """One run of a command: its displays, its caller, and the results that have been sent."""

    def __init__(
        self,
        hass: HomeAssistant,
        members: Sequence[Member],
        context: Context,
        send: Callable[[Json], None],
    ) -> None:
        """Initialize the job."""
        self.hass = hass
        self.members = list(members)
        self.context = context
        self._send = send

    async def async_report(self, work: Work, device: NecDevice) -> Outcome:
        """Do the work on one display, and send its result."""
        outcome = await work(device)
        self._send({"results": {device.config_entry.entry_id: _describe(outcome)}})
        return outcome

    async def async_run(self, handler: Handler, msg: dict[str, Any]) -> None:
        """Run the command, and end with all results or with the error that has stopped it."""
        try:
            outcomes = await handler(self, msg)
        except HomeAssistantError as error:
            outcomes = {member.lock_id: Outcome.failed(error) for member in self.members}
        results = {each.entry.entry_id: _describe(outcomes[each.lock_id]) for each in self.members}
        self._send({"results": results, "is_over": True})


def _job(name: str, fields: VolDictType) -> Callable[[Handler], Any]:
    """Make a command of a handler. The caller must be allowed to control every display's lock."""
    schema: VolDictType = {
        vol.Required("type"): f"{DOMAIN}/{name}",
        vol.Required("displays"): vol.All([str], vol.Length(min=1), vol.Unique()),
        **fields,
    }

    def decorate(handler: Handler) -> Any:
        @websocket_api.websocket_command(schema)
        @websocket_api.async_response
        @wraps(handler)
        async def command(
            hass: HomeAssistant, connection: ActiveConnection, msg: dict[str, Any]
        ) -> None:
            members, context = _members(hass, msg["displays"]), connection.context(msg)
            await async_require_control(hass, context, [member.lock_id for member in members])

            def send(event: Json) -> None:
                if msg["id"] in connection.subscriptions:
                    connection.send_event(msg["id"], event)

            # The work goes on when the browser unsubscribes or its connection is lost.
            connection.subscriptions[msg["id"]] = lambda: None
            connection.send_result(msg["id"])
            await Job(hass, members, context, send).async_run(handler, msg)

        return command

    return decorate


@_job("lock", {vol.Required("lock"): bool, vol.Optional("code"): cv.string})
async def _lock(job: Job, msg: dict[str, Any]) -> Outcomes:
    goal = Goal.LOCK if msg["lock"] else Goal.UNLOCK

    async def request(code: str | None, device: NecDevice) -> Outcome:
        work = partial(async_request_like_its_lock, goal, job.context, code)
        return await job.async_report(work, device)

    outcomes = await async_request_members(job.hass, job.members, goal, msg.get("code"), request)
    async_refresh_groups(job.hass)
    return outcomes


@_job("copy_hours", {vol.Required("group"): cv.entity_id})
async def _copy_hours(job: Job, msg: dict[str, Any]) -> Outcomes:
    copy = await async_copy_job(job.hass, job.context, msg["group"])
    work = partial(job.async_report, partial(copy.async_do, job.context))
    return await async_run_on_each(job.hass, job.members, work)


@_job("set_wall", {vol.Optional("columns"): int, vol.Optional("bezel_compensation"): bool})
async def _set_wall(job: Job, msg: dict[str, Any]) -> Outcomes:
    """Make a wall of the displays, which are in reading order. Without `columns`, undo it."""
    video_wall.require_tileable(job.members)
    tiles: list[Tile | None] = [None] * len(job.members)
    if "columns" in msg:
        size = video_wall.size_of(job.members, msg["columns"], None)
        tiles = [Tile(*size, n + 1, msg.get("bezel_compensation")) for n in range(len(tiles))]
    work = partial(job.async_report, video_wall.placing(job.members, tiles))
    return await async_run_on_each(job.hass, job.members, work)


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the commands."""
    for command in (_lock, _copy_hours, _set_wall):
        websocket_api.async_register_command(hass, command)


def _members(hass: HomeAssistant, entry_ids: list[str]) -> list[Member]:
    members = {member.entry.entry_id: member for member in displays_in(hass, {})}
    if not members.keys() >= set(entry_ids):
        raise ServiceValidationError(translation_domain=DOMAIN, translation_key="display_gone")
    return [members[entry_id] for entry_id in entry_ids]


def _describe(outcome: Outcome) -> Json:
    """Return a result. An error has the fields of Home Assistant's own WebSocket errors."""
    result: Json = {"result": outcome.result, "reason": outcome.reason}
    if isinstance(error := outcome.error, Unauthorized):
        result["error"] = {"code": websocket_api.ERR_UNAUTHORIZED}
    elif error:
        result["error"] = {
            "translation_domain": error.translation_domain,
            "translation_key": error.translation_key,
            "translation_placeholders": error.translation_placeholders,
        }
    return result | {"notes": (outcome.details or {}).get("notes", [])}
