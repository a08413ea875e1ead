"""Actions that target locks, reach unavailable displays too, and answer for each."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL, Platform
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.target import (
    SelectedEntities,
    TargetSelection,
    async_extract_referenced_entity_ids,
)
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN, LOGGER
from ..errors import failure
from ..group import async_refresh_groups, is_group
from ..group.entry import CONF_EXCLUDE
from ..group.failures import raise_for_failures
from ..group.many import (
    Outcomes,
    async_gather,
    async_permitted,
    async_work_on,
    async_work_on_member,
)
from ..group.members import Member, deleted_parts, displays_in, members_of, members_to_lock
from ..security import Outcome
from ..station import NecConfigEntry, Station
from ..stored.entry import display_entries, lock_entity_id

type _Work = Callable[[ServiceCall, Station], Awaitable[Outcome]]
type _GroupWork = Callable[[ServiceCall, list[Member]], Awaitable[Outcomes]]

_PLAYER_PREFIX = f"{Platform.MEDIA_PLAYER}."


@dataclass
class Targets:
    """What a target holds, by the locks' entity IDs."""

    selected: SelectedEntities
    displays: dict[str, NecConfigEntry] = field(default_factory=dict)
    groups: set[str] = field(default_factory=set)
    # The displays that only a group brings in.
    members: dict[str, Member] = field(default_factory=dict)
    gone: set[str] = field(default_factory=set)
    # The IDs of the deleted areas, floors and labels that the target or its groups name.
    deleted: set[str] = field(default_factory=set)

    @property
    def is_empty(self) -> bool:
        """Return whether there is no display to answer for."""
        return not (self.displays or self.members or self.gone)


@callback
def async_register_for_locks(
    hass: HomeAssistant,
    name: str,
    fields: VolDictType,
    handler: Callable[[ServiceCall], Coroutine[Any, Any, ServiceResponse]],
) -> None:
    """Register an action that takes a target and can answer for each display."""
    schema = cv.make_entity_service_schema(fields)
    hass.services.async_register(DOMAIN, name, handler, schema, SupportsResponse.OPTIONAL)


async def async_work_on_targets(
    call: ServiceCall, work: _Work, *, by_player: bool = False
) -> ServiceResponse:
    """Do the work on each display of the call's target, all at once, and answer."""
    targets = find_targets(call.hass, call.data, by_player=by_player)
    return answer(call, await async_run_on(call, targets, work))


async def async_run_on(
    call: ServiceCall, targets: Targets, work: _Work, group_work: _GroupWork | None = None
) -> Outcomes:
    """Do the work on each display. `group_work` takes over those that only a group brings in."""
    targets.selected.log_missing(set(), LOGGER)
    if targets.is_empty:
        raise ServiceValidationError(translation_domain=DOMAIN, translation_key="no_displays")
    hass, group_work = call.hass, group_work or partial(_async_each_member, work)
    locks = sorted({*targets.displays, *targets.groups, *targets.members, *targets.gone})
    # "All" means all that the caller may control.
    means_all = call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL
    permitted = await async_permitted(hass, call.context, locks, any_will_do=means_all)

    jobs = (
        (lock, partial(async_work_on, hass, entry, partial(work, call)))
        for lock, entry in targets.displays.items()
        if lock in permitted
    )
    parts = await asyncio.gather(
        async_gather(hass, jobs), group_work(call, list(targets.members.values()))
    )
    gone = {lock: Outcome.failed(failure("not_found", lock)) for lock in targets.gone}
    if targets.groups:
        async_refresh_groups(hass)
    return dict(sorted((parts[0] | parts[1] | gone).items()))


def answer(call: ServiceCall, outcomes: Outcomes) -> ServiceResponse:
    """Return each display's result, or raise for the failures if nobody asked for those."""
    if not call.return_response:
        raise_for_failures(call.hass, outcomes)
        return None
    return {
        "displays": {
            lock: {"result": each.result.value, "reason": each.reason, "assumed": each.assumed}
            | dict[str, Any](each.details or {})
            for lock, each in outcomes.items()
        }
    }


async def _async_each_member(work: _Work, call: ServiceCall, members: list[Member]) -> Outcomes:
    hass, bound = call.hass, partial(work, call)
    jobs = ((m.lock_id, partial(async_work_on_member, hass, m, bound)) for m in members)
    return await async_gather(call.hass, jobs)


def find_targets(
    hass: HomeAssistant, data: Mapping[str, Any], *, by_player: bool = False, to_lock: bool = False
) -> Targets:
    """Return what an action's target holds.

    With `by_player`, a media player that the target names stands for its display's lock.
    With `to_lock`, a group with `skip_unlockable` brings in only the displays that can be locked.
    """
    registry = er.async_get(hass)
    target, members_in = dict(data), members_to_lock if to_lock else members_of
    if target.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        # By unique ID: going through a building's whole registry would hold up the loop.
        locks = (lock_entity_id(hass, entry) for entry in display_entries(hass))
        target[ATTR_ENTITY_ID] = [
            lock for lock in locks if lock and not registry.entities[lock].disabled
        ]
    selected = async_extract_referenced_entity_ids(hass, TargetSelection(target))
    deleted = selected.missing_areas | selected.missing_floors | selected.missing_labels
    targets = Targets(selected, deleted=deleted)
    if by_player:
        # Only named ones: an area must not bring in a display whose lock is hidden.
        players = {each for each in selected.referenced if each.startswith(_PLAYER_PREFIX)}
        targets.gone = {p for p in players if not (registry.async_get(p) or hass.states.get(p))}
        selected.referenced |= _locks_of(hass, players) - _excluded(hass, data)
    for entity_id in sorted(selected.referenced | selected.indirectly_referenced):
        if (lock := registry.async_get(entity_id)) is None:
            # A renamed lock must not drop out of an automation unnoticed.
            if entity_id.startswith(f"{Platform.LOCK}.") and not hass.states.get(entity_id):
                targets.gone.add(entity_id)
        elif _is_our_lock(lock) and (not lock.disabled or entity_id in selected.referenced):
            entry = hass.config_entries.async_get_known_entry(str(lock.config_entry_id))
            if not is_group(entry):
                targets.displays[entity_id] = entry
            elif data.get(ATTR_ENTITY_ID) != ENTITY_MATCH_ALL:
                targets.groups.add(entity_id)
                targets.members |= {each.lock_id: each for each in members_in(hass, entry)}
                targets.deleted |= deleted_parts(hass, entry)
    for entity_id in (*targets.displays, *_excluded(hass, data)):
        targets.members.pop(entity_id, None)
    return targets


def _locks_of(hass: HomeAssistant, players: set[str]) -> set[str]:
    named = displays_in(hass, {ATTR_ENTITY_ID: list(players)}) if players else ()
    return {member.lock_id for member in named}


def _excluded(hass: HomeAssistant, data: Mapping[str, Any]) -> set[str]:
    """Return the locks that the target leaves out, in the releases where it can."""
    given = data.get(CONF_EXCLUDE, {})
    target = {key: ids for key, ids in given.items() if ids and isinstance(ids, list)}
    return {member.lock_id for member in displays_in(hass, target)} if target else set()


def _is_our_lock(entity: er.RegistryEntry) -> bool:
    return entity.platform == DOMAIN and entity.domain == Platform.LOCK
