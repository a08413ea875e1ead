"""Lock or unlock a group's displays.

One display judges a typed code for all that share its PIN. A mistyped code that was sent to
all would count towards a pause on each, and might trip whatever lock-out they have.
No code is compared with a PIN here: every guess is judged, and counted, by a display's own rules.
"""

import asyncio
from collections import defaultdict, deque
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.entity_registry import RegistryEntry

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
from ..storage.entry import NecGroupConfigEntry, options_of, usable_pin
from ..targets import Member, members_to_lock


async def async_request_group(
    hass: HomeAssistant,
    group: NecGroupConfigEntry,
    group_lock: RegistryEntry | None,
    goal: Goal,
    *,
    code: str | None,
    context: Context,
) -> None:
    """Ask every display, and raise if any has failed. Pending or replaced is no failure."""
    if not (members := members_to_lock(hass, group)):
        raise ServiceValidationError(translation_domain=DOMAIN, translation_key="no_displays")
    await async_require_control(hass, context, [member.lock_id for member in members])
    locks = {member.entry.entry_id: member.lock for member in members}

    async def ask(code: str | None, display: NecDevice) -> Outcome:
        entry, security = display.config_entry, display.security
        own_lock = locks[entry.entry_id]
        for lock, name in ((group_lock, group.title), (own_lock, entry.title)):
            if goal is Goal.UNLOCK and has_forbidden_default(security.state.options, lock):
                return Outcome.failed(failure("default_code", name))
        if not security.access.stored_pin:
            code = code or default_code(own_lock)
        return await security.async_request(goal, code, context)

    # Home Assistant drops a default code if the lock took no code when it was added.
    outcomes = await async_ask_all(hass, members, goal, code or default_code(group_lock), ask)
    async_refresh_groups(hass)
    _raise_for(hass, outcomes)


def _raise_for(hass: HomeAssistant, outcomes: Outcomes) -> None:
    first = next(iter(outcomes.values()))
    # One mistake of the caller's is told once.
    is_mistake = first.reason in (*REFUSALS, "code_required", "default_code")
    if first.error and is_mistake and all(o.reason == first.reason for o in outcomes.values()):
        raise first.error
    raise_for_failures(
        hass,
        {
            lock: replace(each, error=None) if each.reason == "superseded" else each
            for lock, each in outcomes.items()
        },
    )


type Ask = Callable[[str | None, NecDevice], Awaitable[Outcome]]

REFUSALS = ("wrong_code", "invalid_code", "codes_paused")


async def async_ask_all(
    hass: HomeAssistant, members: list[Member], goal: Goal, code: str | None, ask: Ask
) -> Outcomes:
    """Make the request of every member. It goes on even if the caller is cancelled."""
    began = hass.loop.time()

    async def ask_unless_overtaken(code: str | None, display: NecDevice) -> Outcome:
        # An unlock that has waited for its code to be judged must not undo a later lock.
        if goal is Goal.UNLOCK and display.security.asked_at > began:
            return Outcome.failed(failure("superseded", display.name))
        return await ask(code, display)

    work = _async_ask_all(hass, members, goal, code, ask_unless_overtaken)
    return await asyncio.shield(hass.async_create_task(work))


async def _async_ask_all(
    hass: HomeAssistant, members: list[Member], goal: Goal, code: str | None, ask: Ask
) -> Outcomes:
    """Give the code only to the members that take one."""
    if not code:
        return await async_run_on_each(hass, members, partial(ask, None))
    taking = [member for member in members if _takes_code(member, goal)]
    free = [member for member in members if not _takes_code(member, goal)]
    if goal is Goal.LOCK:
        # A mistake must not keep a display from locking that has no use for the code.
        first, second = await asyncio.gather(
            async_run_on_each(hass, free, partial(ask, None)),
            _async_with_code(hass, taking, ask, code),
        )
        return first | second
    if not taking:
        # A code that nobody asked for is still checked, as a display's own lock does.
        return await _async_with_code(hass, free, ask, code)
    outcomes = await _async_with_code(hass, taking, ask, code)
    refusal = next((each for each in outcomes.values() if each.reason in REFUSALS), None)
    if refusal and all(each.error for each in outcomes.values()):
        return outcomes | {member.lock_id: refusal for member in free}
    return outcomes | await async_run_on_each(hass, free, partial(ask, None))


async def _async_with_code(
    hass: HomeAssistant, members: list[Member], ask: Ask, code: str
) -> Outcomes:
    by_pin: defaultdict[str | None, list[Member]] = defaultdict(list)
    for member in members:
        pin = usable_pin(member.entry.data)
        by_pin[pin.digits if pin else None].append(member)
    parts = await asyncio.gather(*(_async_scout(hass, each, ask, code) for each in by_pin.values()))
    return {lock: outcome for part in parts for lock, outcome in part.items()}


async def _async_scout(hass: HomeAssistant, alike: list[Member], ask: Ask, code: str) -> Outcomes:
    """Let one display judge the code for all that share its PIN."""
    waiting = deque(sorted(alike, key=lambda member: not _is_up(member)))
    outcomes: Outcomes = {}
    while True:
        scout = waiting.popleft()
        outcomes |= await async_run_on_each(hass, [scout], partial(ask, code))
        outcome = outcomes[scout.lock_id]
        if outcome.reason in REFUSALS:
            return outcomes | {member.lock_id: outcome for member in waiting}
        # Going through those that cannot answer one by one would take minutes.
        if not (outcome.error and waiting and _is_up(waiting[0])):
            break
    return outcomes | await async_run_on_each(hass, list(waiting), partial(ask, code))


def _takes_code(member: Member, goal: Goal) -> bool:
    if usable_pin(member.entry.data) is None:
        return True
    return goal is not Goal.LOCK and options_of(member.entry.options).unlock_requires_pin


def _is_up(member: Member) -> bool:
    entry = member.entry
    if entry.state is not ConfigEntryState.LOADED or member.is_disabled:
        return False
    return (
        entry.runtime_data.coordinator.last_update_success and not entry.runtime_data.display.asleep
    )
