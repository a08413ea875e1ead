"""Tell a group's phones when one of its displays overheats or reports a fault."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import partial

from homeassistant.components.notify import NotifyEntityFeature
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_ENTITY_ID, ATTR_SUPPORTED_FEATURES, STATE_UNAVAILABLE, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER
from ..hours.settings import CONF_NOTIFY
from ..storage.entry import NecGroupConfigEntry
from ..targets import Member, members_of
from ..texts import translated

# Faults that appear within one interval are sent in one message.
_INTERVAL = timedelta(seconds=30)
# The faults that each phone has been told of, by the phone and the display's entry ID. All groups
# share this, so a phone that two groups notify gets one message.
_TOLD: HassKey[dict[tuple[str, str], set[str]]] = HassKey(f"{DOMAIN}_told_faults")
_FAULT_TEXTS = "entity.binary_sensor.problem.state_attributes.problems.state"


@callback
def async_watch_faults(hass: HomeAssistant, group: NecGroupConfigEntry) -> None:
    """Look for new faults until the group is unloaded, whether or not it has opening hours."""
    if group.options.get(CONF_NOTIFY):
        check = partial(_check, hass, group)
        group.async_on_unload(
            async_track_time_interval(hass, check, _INTERVAL, cancel_on_shutdown=True)
        )


def describe_faults(hass: HomeAssistant, language: str, faults: Iterable[str]) -> str:
    """Return the faults in words. One that no manual lists is given by its code."""

    def describe(fault: str) -> str:
        if (code := fault.removeprefix("unknown_")) != fault:
            return translated(hass, language, "common.unknown_fault").format(code=code.upper())
        return translated(hass, language, f"{_FAULT_TEXTS}.{fault}")

    return ", ".join(map(describe, faults))


async def async_notify(hass: HomeAssistant, phone: str, title: str, message: str) -> bool:
    """Send a message to a notify entity, and return whether that worked."""
    state = hass.states.get(phone)
    features = state.attributes.get(ATTR_SUPPORTED_FEATURES, 0) if state else 0
    # Some notify entities drop the title, and the message alone does not say what it is about.
    if features & NotifyEntityFeature.TITLE:
        data = {ATTR_ENTITY_ID: phone, "title": title, "message": message}
    else:
        data = {ATTR_ENTITY_ID: phone, "message": f"{title}\n{message}"}
    try:
        await hass.services.async_call(Platform.NOTIFY, "send_message", data, blocking=True)
    except HomeAssistantError as error:
        LOGGER.warning("Could not send %s the notification '%s': %s", phone, title, error)
        return False
    return True


@callback
def _check(hass: HomeAssistant, group: NecGroupConfigEntry, _now: datetime) -> None:
    told = hass.data.setdefault(_TOLD, {})
    # A display that does not answer is left out, so its fault is not sent again when it returns.
    reported = [
        (member, faults)
        for member in members_of(hass, group)
        if member.entry.state is ConfigEntryState.LOADED
        and (faults := member.entry.runtime_data.faults) is not None
    ]
    for phone in group.options.get(CONF_NOTIFY, ()):
        # Home Assistant would skip such an entity without an error, and the message would be lost.
        if (state := hass.states.get(phone)) is None or state.state == STATE_UNAVAILABLE:
            continue
        news = []
        for member, faults in reported:
            key = (phone, member.entry.entry_id)
            if set(faults) - told.get(key, set()):
                news.append((member, faults))
            told[key] = set(faults)
        if news:
            group.async_create_background_task(hass, _async_send(hass, phone, news), "notify")


async def _async_send(
    hass: HomeAssistant, phone: str, news: list[tuple[Member, list[str]]]
) -> None:
    language = hass.config.language
    lines = (f"- {each.name}: {describe_faults(hass, language, faults)}" for each, faults in news)
    title = translated(hass, language, "common.faults_title")
    is_sent = False
    try:
        is_sent = await async_notify(hass, phone, title, "\n".join(lines))
    finally:
        # Forgetting the faults makes the next check send them again. That is also needed when a
        # reload of the group cancels this task.
        for member, _ in () if is_sent else news:
            hass.data[_TOLD].pop((phone, member.entry.entry_id), None)
