"""Actions that target locks, reach unavailable displays too, and answer for each."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL, Platform
from homeassistant.core import (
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
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN, LOGGER
from ..coordinator import NecConfigEntry, NecCoordinator
from ..errors import failure
from ..security import Outcome
from ..stored.entry import lock_entity_id

type _Work = Callable[[ServiceCall, NecCoordinator], Awaitable[Outcome]]

# Starting hundreds of requests in one go would hold up the event loop.
_STARTED_AT_ONCE = 10


@callback
def async_register_for_locks(
    hass: HomeAssistant, name: str, fields: VolDictType, work: _Work
) -> None:
    """Register an action that does the work on each display, all at once."""
    schema = cv.make_entity_service_schema(fields)
    hass.services.async_register(
        DOMAIN, name, partial(_async_handle, work), schema, SupportsResponse.OPTIONAL
    )


async def _async_handle(work: _Work, call: ServiceCall) -> ServiceResponse:
    targets = await _async_permitted(call, _targets(call))
    tasks: dict[str, asyncio.Task[Outcome]] = {}
    for count, (entity_id, entry) in enumerate(targets.items(), 1):
        tasks[entity_id] = call.hass.async_create_task(_async_do(work, call, entity_id, entry))
        if count % _STARTED_AT_ONCE == 0:
            await asyncio.sleep(0)
    await asyncio.wait(tasks.values())
    outcomes = {entity_id: task.result() for entity_id, task in tasks.items()}

    if call.return_response:
        return {
            "displays": {
                entity_id: {
                    "result": outcome.result.value,
                    "reason": outcome.reason,
                    "assumed": outcome.assumed,
                }
                for entity_id, outcome in outcomes.items()
            }
        }
    if failures := [f"{lock}: {o.error}." for lock, o in outcomes.items() if o.error]:
        raise HomeAssistantError(
            translation_domain=DOMAIN,
            translation_key="displays_failed",
            translation_placeholders={
                "failed": str(len(failures)),
                "total": str(len(outcomes)),
                "failures": " ".join(failures),
            },
        )
    return None


async def _async_do(
    work: _Work, call: ServiceCall, entity_id: str, entry: NecConfigEntry | None
) -> Outcome:
    if entry is None:
        return Outcome.failed(failure("not_found", entity_id))
    # Sits out a reload.
    async with entry.setup_lock:
        if entry.state is not ConfigEntryState.LOADED:
            return Outcome.failed(failure("not_loaded", entry.title))
    return await work(call, entry.runtime_data)


def _targets(call: ServiceCall) -> dict[str, NecConfigEntry | None]:
    """Return the entry of each of our locks in the target; None for a lock that is gone."""
    hass = call.hass
    registry = er.async_get(hass)
    target = dict(call.data)
    if target.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        # By unique ID: going through a building's whole registry would hold up the loop.
        locks = (lock_entity_id(hass, e) for e in hass.config_entries.async_entries(DOMAIN))
        target[ATTR_ENTITY_ID] = [
            lock for lock in locks if lock and not registry.entities[lock].disabled
        ]
    selected = async_extract_referenced_entity_ids(hass, TargetSelection(target))
    selected.log_missing(set(), LOGGER)
    targets: dict[str, NecConfigEntry | None] = {}
    for entity_id in sorted(selected.referenced | selected.indirectly_referenced):
        if (lock := registry.async_get(entity_id)) is None:
            # A renamed lock must not drop out of an automation unnoticed.
            if entity_id.startswith(f"{Platform.LOCK}.") and not hass.states.get(entity_id):
                targets[entity_id] = None
        elif _is_our_lock(lock) and (not lock.disabled or entity_id in selected.referenced):
            targets[entity_id] = hass.config_entries.async_get_entry(str(lock.config_entry_id))
    if not targets:
        raise ServiceValidationError(translation_domain=DOMAIN, translation_key="no_displays")
    return targets


async def _async_permitted[T](call: ServiceCall, targets: dict[str, T]) -> dict[str, T]:
    """Apply the caller's permissions as Home Assistant does for entity actions."""
    if not call.context.user_id:
        return targets
    if (user := await call.hass.auth.async_get_user(call.context.user_id)) is None:
        raise UnknownUser(context=call.context)
    denied = [lock for lock in targets if not user.permissions.check_entity(lock, POLICY_CONTROL)]
    # "All" means all that the caller may control.
    means_all = call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL
    if denied and (not means_all or len(denied) == len(targets)):
        raise Unauthorized(context=call.context, entity_id=denied[0], permission=POLICY_CONTROL)
    return {lock: entry for lock, entry in targets.items() if lock not in denied}


def _is_our_lock(entity: er.RegistryEntry) -> bool:
    return entity.platform == DOMAIN and entity.domain == Platform.LOCK
