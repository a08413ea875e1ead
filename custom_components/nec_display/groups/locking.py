"""Lock or unlock a group's displays.

Among displays that have the same stored PIN, a typed code is tried on one before the rest. The
integration stops accepting a display's codes for a while after several wrong ones, and a display
may have a lock-out of its own. A mistyped code that was sent to all would count against every one.

This module never compares a code with a PIN. Every code is checked, and every wrong code is
counted, by a display's own security manager.
"""

import asyncio
from collections import defaultdict, deque
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er

from ..batch import (
    Outcomes,
    async_refresh_groups,
    async_require_control,
    async_run_on_each,
    raise_for_failures,
)
from ..const import DOMAIN
from ..device import NecDevice
from ..errors import failure
from ..policy import Goal
from ..security import Outcome
from ..security.access import default_code, has_forbidden_default
from ..storage.entry import NecGroupConfigEntry, lock_entity_id, options_of, usable_pin
from ..targets import Member, members_to_lock

# Makes the request of one display, with a code or with None.
type RequestFunction = Callable[[str | None, NecDevice], Awaitable[Outcome]]

_CODE_REFUSALS = ("wrong_code", "invalid_code", "codes_paused")


async def async_request_group(
    hass: HomeAssistant,
    group: NecGroupConfigEntry,
    group_lock: er.RegistryEntry | None,
    goal: Goal,
    *,
    code: str | None,
    context: Context,
) -> None:
    """Lock or unlock a group, and raise if any display fails.

    A pending or superseded request does not count as a failure.
    """
    if not (members := members_to_lock(hass, group)):
        raise ServiceValidationError(translation_domain=DOMAIN, translation_key="no_displays")
    await async_require_control(hass, context, [member.lock_id for member in members])

    async def request(code: str | None, display: NecDevice) -> Outcome:
        if goal is Goal.UNLOCK and has_forbidden_default(
            display.security.state.options, group_lock
        ):
            return Outcome.failed(failure("default_code", group.title))
        return await async_request_like_its_lock(goal, context, code, display)

    # Read the default code here, because Home Assistant drops it if the lock had no code format
    # when the entity was added.
    outcomes = await async_request_members(
        hass, members, goal, code or default_code(group_lock), request
    )
    async_refresh_groups(hass)
    _raise_for_group(hass, outcomes)


async def async_request_like_its_lock(
    goal: Goal, context: Context, code: str | None, display: NecDevice
) -> Outcome:
    """Make a request, and treat a default code as the display's own lock entity would."""
    hass, entry, security = display.hass, display.config_entry, display.security
    lock = er.async_get(hass).async_get(lock_entity_id(hass, entry) or "")
    if goal is Goal.UNLOCK and has_forbidden_default(security.state.options, lock):
        return Outcome.failed(failure("default_code", entry.title))
    if not security.access.stored_pin:
        code = code or default_code(lock)
    return await security.async_request(goal, code, context)


async def async_request_members(
    hass: HomeAssistant,
    members: list[Member],
    goal: Goal,
    code: str | None,
    request: RequestFunction,
) -> Outcomes:
    """Make the request of every member. The work continues even if the caller is cancelled."""
    began = hass.loop.time()

    async def request_unless_superseded(code: str | None, display: NecDevice) -> Outcome:
        # An unlock that has waited for its code to be checked must not undo a later lock.
        if goal is Goal.UNLOCK and display.security.last_non_unlock_at > began:
            return Outcome.failed(failure("superseded", display.name))
        return await request(code, display)

    work = _async_request_members(hass, members, goal, code, request_unless_superseded)
    return await asyncio.shield(hass.async_create_task(work))


async def _async_request_members(
    hass: HomeAssistant,
    members: list[Member],
    goal: Goal,
    code: str | None,
    request: RequestFunction,
) -> Outcomes:
    """Make the requests, and pass the code to the members that need one.

    To unlock, those members go first. If all of them fail and one has refused the code, the members
    that need no code are not unlocked either.
    """
    if not code:
        return await async_run_on_each(hass, members, partial(request, None))
    with_code = [member for member in members if _needs_code(member, goal)]
    without_code = [member for member in members if not _needs_code(member, goal)]
    if goal is Goal.LOCK:
        # A wrong code must not keep a display from locking if that display needs no code.
        first, second = await asyncio.gather(
            async_run_on_each(hass, without_code, partial(request, None)),
            _async_request_with_code(hass, with_code, request, code),
        )
        return first | second
    if not with_code:
        # A code that no member needs is still checked, as a display's own lock would check it.
        return await _async_request_with_code(hass, without_code, request, code)
    outcomes = await _async_request_with_code(hass, with_code, request, code)
    refusal = next((each for each in outcomes.values() if each.reason in _CODE_REFUSALS), None)
    if refusal and all(each.error for each in outcomes.values()):
        return outcomes | {member.lock_id: refusal for member in without_code}
    return outcomes | await async_run_on_each(hass, without_code, partial(request, None))


async def _async_request_with_code(
    hass: HomeAssistant, members: list[Member], request: RequestFunction, code: str
) -> Outcomes:
    by_pin: defaultdict[str | None, list[Member]] = defaultdict(list)
    for member in members:
        pin = usable_pin(member.entry.data)
        by_pin[pin.digits if pin else None].append(member)
    parts = await asyncio.gather(
        *(_async_try_code_on_one_first(hass, each, request, code) for each in by_pin.values())
    )
    return {lock: outcome for part in parts for lock, outcome in part.items()}


async def _async_try_code_on_one_first(
    hass: HomeAssistant, members: list[Member], request: RequestFunction, code: str
) -> Outcomes:
    """Try the code on one of these displays. Unless it is refused, send it to the rest."""
    waiting = deque(sorted(members, key=lambda member: not _is_likely_to_answer(member)))
    outcomes: Outcomes = {}
    while True:
        tester = waiting.popleft()
        outcomes |= await async_run_on_each(hass, [tester], partial(request, code))
        outcome = outcomes[tester.lock_id]
        if outcome.reason in _CODE_REFUSALS:
            return outcomes | {member.lock_id: outcome for member in waiting}
        # After any other error the code is still untested, so test it on the next display, but only
        # if that one is likely to answer. Waiting for silent displays in turn would take minutes.
        if not (outcome.error and waiting and _is_likely_to_answer(waiting[0])):
            break
    return outcomes | await async_run_on_each(hass, list(waiting), partial(request, code))


def _needs_code(member: Member, goal: Goal) -> bool:
    if usable_pin(member.entry.data) is None:
        return True
    return goal is not Goal.LOCK and options_of(member.entry.options).unlock_requires_pin


def _is_likely_to_answer(member: Member) -> bool:
    entry = member.entry
    if entry.state is not ConfigEntryState.LOADED or member.is_disabled:
        return False
    return (
        entry.runtime_data.coordinator.last_update_success and not entry.runtime_data.display.asleep
    )


def _raise_for_group(hass: HomeAssistant, outcomes: Outcomes) -> None:
    first = next(iter(outcomes.values()))
    # If every display failed for the same mistake of the caller's, report that mistake once.
    is_mistake = first.reason in (*_CODE_REFUSALS, "code_required", "default_code")
    if first.error and is_mistake and all(o.reason == first.reason for o in outcomes.values()):
        raise first.error
    raise_for_failures(
        hass,
        {
            lock: replace(each, error=None) if each.reason == "superseded" else each
            for lock, each in outcomes.items()
        },
    )
