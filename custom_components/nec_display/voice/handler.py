"""Carry out a spoken request within exposure and permissions, and word the reply."""

import asyncio
from collections.abc import Coroutine, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.components.lock import LockState
from homeassistant.const import ATTR_ASSUMED_STATE, ATTR_ENTITY_ID, STATE_UNAVAILABLE, Platform
from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..batch import async_permitted
from ..const import DOMAIN, LOGGER
from ..groups.state import GroupState, member_state_of
from ..storage.entry import NecGroupConfigEntry
from ..targets import members_of, members_to_lock
from .directory import Display, async_is_exposed
from .language import POWER_ASKS, Ask, Language

_FAILURES = {
    "cannot_lock",
    "cannot_unlock",
    "partly_locked",
    "partly_unlocked",
    "cannot_switch",
    "say_lock",
    "several",
    "no_display",
    "not_understood",
}


class Share(NamedTuple):
    """How many of a group's displays an answer is about, and the name of the first."""

    some: int
    total: int
    first: str


@dataclass(frozen=True)
class Answer:
    """An outcome, which is a key of each language's replies."""

    outcome: str
    name: str = ""
    reason: str | None = None
    # For a question that has an answer.
    yes: bool | None = None
    # For a group. The reason is then that of the first display.
    share: Share | None = None
    # Beside those that failed, some have the request pending.
    others_wait: bool = False

    @property
    def failed(self) -> bool:
        """Return whether the request was neither carried out nor accepted, in whole or in part."""
        return self.outcome in _FAILURES

    def spoken_in(self, language: Language) -> str:
        """Return the reply."""
        reply = language.replies[self.outcome].format(name=self.name)
        if self.yes is not None:
            reply = language.replies["yes" if self.yes else "no"].format(answer=reply)
        parts = [reply]
        if self.share:
            share = language.replies["one_of" if self.share.some == 1 else "some_of"]
            parts.append(share.format(**self.share._asdict()))
        if self.reason:
            parts.append(language.reasons.get(self.reason, language.reasons["other"]))
        if self.others_wait:
            parts.append(language.replies["others_wait"])
        return (" " if language.spaced else "").join(parts)


# Seconds that a speaker is kept waiting. The request goes on after that.
_PATIENCE = 5

_REFUSALS = {
    Ask.LOCK: "cannot_lock",
    Ask.UNLOCK: "cannot_unlock",
    Ask.IS_LOCKED: "unknown",
    Ask.IS_UNLOCKED: "unknown",
    Ask.TURN_ON: "cannot_switch",
    Ask.TURN_OFF: "cannot_switch",
}
_QUESTIONS = {Ask.IS_LOCKED: LockState.LOCKED, Ask.IS_UNLOCKED: LockState.UNLOCKED}


@dataclass(frozen=True)
class Speaker:
    """Who asks, and from where."""

    assistant: str
    context: Context
    device_id: str | None
    satellite_id: str | None

    def area_id(self, hass: HomeAssistant) -> str | None:
        """Return the area of the satellite, or else of its device."""
        satellite = er.async_get(hass).async_get(self.satellite_id or "")
        if satellite and satellite.area_id:
            return satellite.area_id
        device = dr.async_get(hass).async_get(self.device_id or "")
        return device.area_id if device else None


async def async_handle_request(
    hass: HomeAssistant, ask: Ask, named: list[Display], speaker: Speaker
) -> Answer:
    """Act on the one display that is meant. With any doubt about which, do nothing."""
    if not named:
        return Answer("no_display")
    if ask in POWER_ASKS:
        if all(each.group for each in named):
            return Answer("say_lock", named[0].title)
        named = [each for each in named if not each.group]
    entity_ids = {d: d.player_id if ask in POWER_ASKS else d.lock_id for d in named}
    meant = [d for d in named if async_is_exposed(hass, speaker.assistant, entity_ids[d])]
    if not meant:
        return Answer(_REFUSALS[ask], named[0].title, "not_exposed")
    if len(meant) > 1:
        here = speaker.area_id(hass)
        meant = [display for display in meant if here and display.area_id == here]
    if len(meant) != 1:
        return Answer("several")

    display = meant[0]
    policy = POLICY_READ if ask in _QUESTIONS else POLICY_CONTROL
    if not await async_permitted(hass, speaker.context, [entity_ids[display]], policy):
        return Answer(_REFUSALS[ask], display.title, "not_allowed")
    if ask in _QUESTIONS:
        return _tell_state(hass, display, _QUESTIONS[ask])
    if ask in POWER_ASKS:
        work, meanwhile = _async_switch(hass, ask, display, speaker.context), "switching"
    else:
        work, meanwhile = _async_secure(hass, ask, display, speaker.context), f"{ask}ing"
    return await _async_wait_briefly(hass, work) or Answer(meanwhile, display.title)


def _tell_state(hass: HomeAssistant, display: Display, asked: LockState) -> Answer:
    if display.group:
        return tell_state(hass, display.group, display.title, asked)
    state = hass.states.get(display.lock_id)
    if state and state.state in (LockState.LOCKING, LockState.UNLOCKING):
        return Answer(state.state, display.title, yes=False if asked is LockState.LOCKED else None)
    if state is None or state.state not in (LockState.LOCKED, LockState.UNLOCKED):
        return Answer("unknown", display.title)
    prefix = "assumed_" if state.attributes.get(ATTR_ASSUMED_STATE) else ""
    return Answer(prefix + state.state, display.title, yes=state.state == asked)


async def _async_secure(
    hass: HomeAssistant, ask: Ask, display: Display, context: Context
) -> Answer:
    # Unlike the lock's own actions, ours reach an unavailable display and add no default code.
    target = {ATTR_ENTITY_ID: display.lock_id}
    try:
        response: Any = await hass.services.async_call(
            DOMAIN, ask.value, target, blocking=True, context=context, return_response=True
        )
    except Unauthorized:
        return Answer(_REFUSALS[ask], display.title, "not_allowed")
    except HomeAssistantError as error:
        return Answer(_REFUSALS[ask], display.title, error.translation_key or "other")
    if display.group:
        return tell_outcome(hass, display.group, display.title, ask, response["displays"])
    outcome = response["displays"][display.lock_id]
    if outcome["result"] == "done":
        return Answer(f"assumed_{ask}ed" if outcome.get("assumed") else f"{ask}ed", display.title)
    said = f"{ask}ing" if outcome["result"] == "pending" else _REFUSALS[ask]
    return Answer(said, display.title, outcome["reason"])


async def _async_switch(
    hass: HomeAssistant, ask: Ask, display: Display, context: Context
) -> Answer:
    # The action would skip an unavailable player, and still succeed.
    if (state := hass.states.get(display.player_id)) is None or state.state == STATE_UNAVAILABLE:
        return Answer(_REFUSALS[ask], display.title, "unreachable")
    target = {ATTR_ENTITY_ID: display.player_id}
    try:
        await hass.services.async_call(
            Platform.MEDIA_PLAYER, ask.value, target, blocking=True, context=context
        )
    except HomeAssistantError as error:
        return Answer(_REFUSALS[ask], display.title, error.translation_key or "other")
    return Answer("on" if ask is Ask.TURN_ON else "off", display.title)


async def _async_wait_briefly(
    hass: HomeAssistant, work: Coroutine[Any, Any, Answer]
) -> Answer | None:
    task = hass.async_create_background_task(work, f"{DOMAIN} voice request")
    if (await asyncio.wait([task], timeout=_PATIENCE))[0]:
        return task.result()
    task.add_done_callback(_log_late_failure)
    return None


def _log_late_failure(task: asyncio.Task[Answer]) -> None:
    if not task.cancelled() and (answer := task.result()).failed:
        LOGGER.warning("A spoken request for %s failed later: %s", answer.name, answer.reason)


def tell_state(
    hass: HomeAssistant, group: NecGroupConfigEntry, title: str, asked: LockState
) -> Answer:
    """Answer whether the group is locked, or unlocked."""
    state = GroupState(member_state_of(hass, member) for member in members_to_lock(hass, group))
    if not state.members:
        return Answer("unknown", title, "no_displays")
    if state.is_uniform:
        prefix = "assumed_" if state.assumed else ""
        return Answer(prefix + state.state, title, yes=state.state is asked)
    share = Share(len(state.not_locked), len(state.members), state.not_locked[0].name)
    if state.may_be_locked:
        return Answer("unknown", title, share=share)
    # Neither yes nor no is true of whether it is unlocked.
    yes = False if asked is LockState.LOCKED else None
    return Answer("not_all_locked", title, yes=yes, share=share)


def tell_outcome(
    hass: HomeAssistant,
    group: NecGroupConfigEntry,
    title: str,
    ask: Ask,
    outcomes: Mapping[str, Any],
) -> Answer:
    """Report the worst that an action's response holds, and that the rest was done or waits."""
    results = {outcome["result"] for outcome in outcomes.values()}
    refusal = f"partly_{ask}ed" if "done" in results else f"cannot_{ask}"
    others_wait = {"failed", "pending"} <= results
    for result, said in (("failed", refusal), ("pending", f"{ask}ing")):
        if locks := [lock for lock, outcome in outcomes.items() if outcome["result"] == result]:
            names = {member.lock_id: member.name for member in members_of(hass, group)}
            share = Share(len(locks), len(outcomes), names.get(locks[0], locks[0]))
            reason = outcomes[locks[0]]["reason"]
            return Answer(said, title, reason, share=share, others_wait=others_wait)
    assumed = any(outcome["assumed"] for outcome in outcomes.values())
    return Answer(f"assumed_{ask}ed" if assumed else f"{ask}ed", title)
