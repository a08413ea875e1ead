"""What a group's lock does: to each display, what that display's own lock would."""

from dataclasses import replace

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.entity_registry import RegistryEntry

from ..const import DOMAIN
from ..errors import failure
from ..policy import Goal
from ..security import Outcome
from ..security.default_codes import default_code, has_forbidden_default
from ..station import Station
from .codes import REFUSALS, async_ask_all
from .failures import raise_for_failures
from .many import Outcomes, async_permitted
from .members import members_to_lock
from .tracker import async_refresh_groups


async def async_request_group(
    hass: HomeAssistant,
    group: ConfigEntry,
    group_lock: RegistryEntry | None,
    goal: Goal,
    *,
    code: str | None,
    context: Context,
) -> None:
    """Ask every display, and raise if any has failed. Pending or replaced is no failure."""
    if not (members := members_to_lock(hass, group)):
        raise ServiceValidationError(translation_domain=DOMAIN, translation_key="no_displays")
    await async_permitted(hass, context, [member.lock_id for member in members])
    locks = {member.entry.entry_id: member.lock for member in members}

    async def ask(code: str | None, display: Station) -> Outcome:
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
