"""`nec_display.close_up` and `open_up`: each display remembers what a closing did to it.

An automation cannot know after a restart whether it missed a closing or an opening, nor
which displays somebody else had locked or turned off.
"""

import voluptuous as vol

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN, PLAYER_KEY
from ..errors import failure
from ..policy import Goal
from ..protocol import PowerState
from ..security import Outcome, Result
from ..station import Station
from ..stored.entry import entity_unique_id
from ..stored.record import Closing
from .targets import async_register_for_locks

_TAG = "tag"
_ONLY_IF_MISSED = "only_if_missed"
_SWITCH_POWER = "switch_power"
_UNLOCK = "unlock"

_FIELDS: VolDictType = {
    vol.Required(_TAG): vol.All(cv.string, vol.Length(1, 255)),
    vol.Optional(_ONLY_IF_MISSED, default=False): cv.boolean,
    vol.Optional(_SWITCH_POWER, default=False): cv.boolean,
}
_NO_CHANGE = Outcome(Result.SKIPPED, "no_change")


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register both actions."""
    async_register_for_locks(hass, "close_up", _FIELDS, _async_close_up)
    opening: VolDictType = {**_FIELDS, vol.Optional(_UNLOCK, default=True): cv.boolean}
    async_register_for_locks(hass, "open_up", opening, _async_open_up)


async def _async_close_up(call: ServiceCall, station: Station) -> Outcome:
    security, record = station.security, station.store.record
    # With no closing on record, the night so far was somebody else's work, such as that of the
    # blueprint from before an upgrade. What it turned off has to come on again.
    unseen = Closing(turned_off=call.data[_ONLY_IF_MISSED] and call.data[_SWITCH_POWER])
    closing = record.closings.get(call.data[_TAG], unseen)
    if closing.in_force and call.data[_ONLY_IF_MISSED]:
        return _NO_CHANGE
    view = security.state.view
    is_locked = view.locked if view.heading_for_locked is None else view.heading_for_locked
    record.locked_by_hand &= bool(is_locked) and not closing.locked
    closing = _remember(call, station, closing._replace(locked=not record.locked_by_hand))

    outcome = await security.async_request(Goal.LOCK, None, call.context, by_hand=False)
    # A display whose lock is not done stays on, as it might not take the lock in standby.
    is_on = station.coordinator.last_update_success and station.display.power is not PowerState.OFF
    if call.data[_SWITCH_POWER] and outcome.result is Result.DONE and is_on:
        closing = _remember(call, station, closing._replace(turned_off=True))
        outcome = await _async_switch(call, station, on=False) or outcome
    # What has failed is tried again at the next chance.
    _remember(call, station, closing._replace(in_force=outcome.result is not Result.FAILED))
    return outcome


async def _async_open_up(call: ServiceCall, station: Station) -> Outcome:
    record = station.store.record
    # At an automation's first opening, the night before was somebody else's work.
    unseen = Closing() if call.data[_ONLY_IF_MISSED] else Closing(True, True, True)
    closing = record.closings.get(call.data[_TAG], unseen)
    if not (closing.in_force or closing.locked):
        return _NO_CHANGE

    # Power first: a display that starts after its unlock may come up with a prompt.
    trouble = None
    if call.data[_SWITCH_POWER] and closing.turned_off:
        trouble = await _async_switch(call, station, on=True)
    if not call.data[_UNLOCK]:
        outcome = Outcome(Result.DONE)
    elif closing.locked or not station.security.state.view.locked:
        record.locked_by_hand = False
        outcome = await station.security.async_request(Goal.UNLOCK, None, call.context)
    else:
        outcome = Outcome(Result.SKIPPED, "locked_by_hand")
    # A display that would not turn on is still ours to turn on, at the next opening.
    _remember(call, station, Closing(turned_off=trouble is not None))
    return trouble if trouble and outcome.reason is None else outcome


def _remember(call: ServiceCall, station: Station, closing: Closing) -> Closing:
    station.store.record.closings[call.data[_TAG]] = closing
    station.store.async_save_soon()
    return closing


async def _async_switch(call: ServiceCall, station: Station, *, on: bool) -> Outcome | None:
    """Return the failure, if there is one."""
    entry = station.config_entry
    try:
        if not await async_may_switch(call, entity_unique_id(entry, PLAYER_KEY)):
            raise failure("power_not_permitted", entry.title)
        await station.controls.async_set_power(on=on)
    except HomeAssistantError as error:
        return Outcome(Result.FAILED, "power_not_switched", error)
    return None


async def async_may_switch(call: ServiceCall, unique_id: str) -> bool:
    """Power is the media player's, so a user needs that permission as well as the lock's."""
    if not call.context.user_id:
        return True
    user = await call.hass.auth.async_get_user(call.context.user_id)
    player = er.async_get(call.hass).async_get_entity_id(Platform.MEDIA_PLAYER, DOMAIN, unique_id)
    return bool(user and player and user.permissions.check_entity(player, POLICY_CONTROL))
