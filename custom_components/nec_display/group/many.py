"""Do one piece of work on many displays, within the caller's permissions."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterable
from itertools import batched

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import Unauthorized, UnknownUser

from ..errors import failure
from ..security import Outcome
from ..station import NecConfigEntry, Station
from ..stored.device import name_of
from .members import Member

type Work = Callable[[Station], Awaitable[Outcome]]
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
