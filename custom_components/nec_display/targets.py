"""Find the displays that an action or a group is about, and run something on each.

Home Assistant's own expansion of a target leaves out what is hidden or disabled, and a group
that did so could show as locked with such a display open.
"""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Coroutine, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import batched
from typing import Any, NamedTuple

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import (
    ATTR_AREA_ID,
    ATTR_DEVICE_ID,
    ATTR_ENTITY_ID,
    ATTR_FLOOR_ID,
    ATTR_LABEL_ID,
    ENTITY_MATCH_ALL,
    Platform,
)
from homeassistant.core import (
    Context,
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import (
    HomeAssistantError,
    ServiceValidationError,
    Unauthorized,
    UnknownUser,
)
from homeassistant.helpers import (
    area_registry as ar,
    config_validation as cv,
    device_registry as dr,
    entity_registry as er,
    floor_registry as fr,
    label_registry as lr,
)
from homeassistant.helpers.target import (
    SelectedEntities,
    TargetSelection,
    async_extract_referenced_entity_ids,
)
from homeassistant.helpers.typing import VolDictType

from .const import DOMAIN, LOGGER
from .device import NecConfigEntry, NecDevice
from .errors import failure
from .security import Outcome
from .storage.entry import (
    CONF_DISPLAYS,
    CONF_EXCLUDE,
    CONF_SKIP_UNLOCKABLE,
    display_entries,
    group_entries,
    is_group,
    lock_entity_id,
)
from .storage.registry import name_of
from .texts import ENGLISH, translated

TARGET_KEYS = (ATTR_ENTITY_ID, ATTR_DEVICE_ID, ATTR_AREA_ID, ATTR_FLOOR_ID, ATTR_LABEL_ID)

type _Target = Mapping[str, list[str]]


class Member(NamedTuple):
    """A display. One that has never been set up has no lock."""

    entry: NecConfigEntry
    lock: er.RegistryEntry | None
    name: str
    area_id: str | None

    @property
    def lock_id(self) -> str:
        """Return what an answer lists it under."""
        return self.lock.entity_id if self.lock else self.entry.entry_id

    @property
    def is_disabled(self) -> bool:
        """Return whether the owner has disabled its lock, which a group must then leave alone."""
        return bool(self.lock and self.lock.disabled)

    @property
    def lacks_security(self) -> bool:
        """Return whether it is known that the display cannot be locked."""
        is_loaded = self.entry.state is ConfigEntryState.LOADED
        return is_loaded and self.entry.runtime_data.security.state.observed.lacks_security


def members_of(hass: HomeAssistant, group: ConfigEntry) -> list[Member]:
    """Return the group's displays as the registries stand now, in the order of their IDs."""
    return displays_in(hass, group.options[CONF_DISPLAYS], frozenset({group.entry_id}))


def members_to_lock(hass: HomeAssistant, group: ConfigEntry) -> list[Member]:
    """Return the displays that the group's lock stands for."""
    members = members_of(hass, group)
    if group.options.get(CONF_SKIP_UNLOCKABLE):
        return [member for member in members if not member.lacks_security]
    return members


def left_out_of(hass: HomeAssistant, group: ConfigEntry) -> set[str]:
    """Return the entry IDs of the displays that the owner has left out of a group."""
    excluded = group.options[CONF_DISPLAYS].get(CONF_EXCLUDE)
    return {member.entry.entry_id for member in displays_in(hass, excluded)} if excluded else set()


def deleted_parts(hass: HomeAssistant, group: ConfigEntry) -> set[str]:
    """Return the deleted areas, floors and labels that a group, or a group inside it, names."""
    groups = {entry.entry_id: entry.options[CONF_DISPLAYS] for entry in group_entries(hass)}
    waiting, deleted = [groups.pop(group.entry_id)], set[str]()
    while waiting:
        target = waiting.pop()
        for key, find in (
            (ATTR_AREA_ID, ar.async_get(hass).async_get_area),
            (ATTR_FLOOR_ID, fr.async_get(hass).async_get_floor),
            (ATTR_LABEL_ID, lr.async_get(hass).async_get_label),
        ):
            deleted.update(part for part in target.get(key, ()) if find(part) is None)
        waiting += [groups.pop(inner) for inner in groups.keys() & _named_entries(hass, target)]
    return deleted


def displays_in(
    hass: HomeAssistant, target: Mapping[str, Any], within: frozenset[str] = frozenset()
) -> list[Member]:
    """Return a target's displays, which are all if it is empty. `within` breaks circles."""
    displays = {entry.entry_id: _member(hass, entry) for entry in display_entries(hass)}
    groups = {entry.entry_id: entry.options[CONF_DISPLAYS] for entry in group_entries(hass)}

    def held_by(target: Mapping[str, Any], seen: set[str]) -> set[str]:
        held = set(displays)
        if target.keys() - {CONF_EXCLUDE}:
            named, areas = set(_named_entries(hass, target)), set(_areas(hass, target))
            held = {key for key, one in displays.items() if key in named or one.area_id in areas}
            # A group is taken in only where it is named: the area it stands in is not its own.
            for inner in (groups.keys() & named) - seen:
                held |= held_by(groups[inner], seen | {inner})
        return held - held_by(target[CONF_EXCLUDE], seen) if CONF_EXCLUDE in target else held

    members = (displays[entry_id] for entry_id in held_by(target, set(within)))
    return sorted(members, key=lambda member: member.lock_id)


def _member(hass: HomeAssistant, entry: ConfigEntry) -> Member:
    lock = er.async_get(hass).async_get(lock_entity_id(hass, entry) or "")
    device = dr.async_get(hass).async_get(lock.device_id or "") if lock else None
    if lock is None or device is None:
        return Member(entry, lock, entry.title, None)
    name = device.name_by_user or device.name or entry.title
    return Member(entry, lock, name, lock.area_id or device.area_id)


def _named_entries(hass: HomeAssistant, target: _Target) -> Iterator[str | None]:
    """Yield the entry of each entity and device that is named or has one of the labels."""
    entities, devices = er.async_get(hass), dr.async_get(hass)
    named = [entities.async_get(entity_id) for entity_id in target.get(ATTR_ENTITY_ID, ())]
    device_ids = list(target.get(ATTR_DEVICE_ID, ()))
    for label in target.get(ATTR_LABEL_ID, ()):
        named += er.async_entries_for_label(entities, label)
        device_ids += (device.id for device in dr.async_entries_for_label(devices, label))
    for device_id in device_ids:
        named += er.async_entries_for_device(entities, device_id, include_disabled_entities=True)
    return (entity.config_entry_id for entity in named if entity)


def _areas(hass: HomeAssistant, target: _Target) -> Iterator[str]:
    registry = ar.async_get(hass)
    yield from target.get(ATTR_AREA_ID, ())
    for floor_id in target.get(ATTR_FLOOR_ID, ()):
        yield from (area.id for area in ar.async_entries_for_floor(registry, floor_id))
    for label in target.get(ATTR_LABEL_ID, ()):
        yield from (area.id for area in ar.async_entries_for_label(registry, label))


type _Work = Callable[[ServiceCall, NecDevice], Awaitable[Outcome]]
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


@callback
def async_refresh_groups(hass: HomeAssistant) -> None:
    """Count every group now, so that the step after an action finds them up to date."""
    for entry in filter(is_group, hass.config_entries.async_loaded_entries(DOMAIN)):
        entry.runtime_data.async_refresh()


type Work = Callable[[NecDevice], Awaitable[Outcome]]
type Outcomes = dict[str, Outcome]

# Starting hundreds of requests in one go would hold up the event loop.
_STARTED_AT_ONCE = 10


async def async_gather(
    hass: HomeAssistant, jobs: Iterable[tuple[str, Callable[[], Awaitable[Outcome]]]]
) -> Outcomes:
    """Run the jobs side by side, and return each one's outcome under its key."""

    async def run(job: Callable[[], Awaitable[Outcome]]) -> Outcome:
        return await job()

    tasks: dict[str, asyncio.Task[Outcome]] = {}
    for batch in batched(jobs, _STARTED_AT_ONCE, strict=False):
        if tasks:
            await asyncio.sleep(0)
        tasks |= {key: hass.async_create_task(run(job)) for key, job in batch}
    if tasks:
        await asyncio.wait(tasks.values())
    return {key: task.result() for key, task in tasks.items()}


async def async_work_on(hass: HomeAssistant, entry: NecConfigEntry, work: Work) -> Outcome:
    """Do the work on one display, if it is loaded."""
    # Sits out a reload.
    async with entry.setup_lock:
        if entry.state is not ConfigEntryState.LOADED:
            return Outcome.failed(failure("not_loaded", name_of(hass, entry)))
    return await work(entry.runtime_data)


async def async_work_on_member(hass: HomeAssistant, member: Member, work: Work) -> Outcome:
    """Do the same, except that a group is no way round a lock that was disabled."""
    if member.is_disabled:
        return Outcome.failed(failure("not_loaded", member.name))
    return await async_work_on(hass, member.entry, work)


async def async_permitted(
    hass: HomeAssistant, context: Context, locks: Collection[str], *, any_will_do: bool = False
) -> set[str]:
    """Return the locks that the caller may control, which must be all unless any will do."""
    if not context.user_id:
        return set(locks)
    if (user := await hass.auth.async_get_user(context.user_id)) is None:
        raise UnknownUser(context=context)
    denied = [lock for lock in locks if not user.permissions.check_entity(lock, POLICY_CONTROL)]
    if denied and (not any_will_do or len(denied) == len(locks)):
        raise Unauthorized(context=context, entity_id=denied[0], permission=POLICY_CONTROL)
    return set(locks).difference(denied)


_NAMES_LISTED = 20


def raise_for_failures(hass: HomeAssistant, outcomes: Mapping[str, Outcome]) -> None:
    """Raise one error for all that have failed."""
    errors = {lock: outcome.error for lock, outcome in outcomes.items() if outcome.error}
    if not errors:
        return
    counts = {"failed": str(len(errors)), "total": str(len(outcomes))}
    # The frontend translates the message, but not what is put into it. The log gets English.
    logged, shown = (
        counts | {"failures": _tell(hass, language, errors)}
        for language in (ENGLISH, hass.config.language)
    )
    raise HomeAssistantError(
        translated(hass, ENGLISH, "exceptions.displays_failed.message").format_map(logged),
        translation_domain=DOMAIN,
        translation_key="displays_failed",
        translation_placeholders=shown,
    )


def _tell(hass: HomeAssistant, language: str, errors: Mapping[str, HomeAssistantError]) -> str:
    def say(error: HomeAssistantError, **instead: str) -> str:
        message = translated(hass, language, f"exceptions.{error.translation_key}.message")
        return message.format_map((error.translation_placeholders or {}) | instead)

    each = translated(hass, language, "common.each_display")
    by_cause: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for lock, error in errors.items():
        by_cause[say(error, name=each)][lock] = say(error)
    names = {member.lock_id: member.name for member in displays_in(hass, {})}
    return " ".join(_tell_cause(cause, said, names) for cause, said in by_cause.items())


def _tell_cause(cause: str, said: Mapping[str, str], names: Mapping[str, str]) -> str:
    # Two displays can have one name.
    listed = [f"{names[lock]} ({lock})" if lock in names else lock for lock in said]
    if len(listed) > _NAMES_LISTED:
        listed[_NAMES_LISTED:] = [f"… (+{len(listed) - _NAMES_LISTED})"]
    # One text for all may be about something else, such as the group's own lock.
    texts = set(said.values())
    return f"{', '.join(listed)}: {texts.pop() if len(texts) == 1 else cause}"
