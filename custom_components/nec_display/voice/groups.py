"""What is said of a group. It is never more than is true of each of its displays."""

from collections.abc import Mapping
from typing import Any

from homeassistant.components.lock import LockState
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..group.members import members_of, members_to_lock
from ..group.tally import Tally, standing_of
from .answer import Answer, Share
from .language import Ask


def tell_state(hass: HomeAssistant, group: ConfigEntry, title: str, asked: LockState) -> Answer:
    """Answer whether the group is locked, or unlocked."""
    tally = Tally(standing_of(hass, member) for member in members_to_lock(hass, group))
    if not tally.standings:
        return Answer("unknown", title, "no_displays")
    if tally.is_uniform:
        prefix = "assumed_" if tally.assumed else ""
        return Answer(prefix + tally.state, title, yes=tally.state is asked)
    share = Share(len(tally.not_locked), len(tally.standings), tally.not_locked[0].name)
    if tally.may_be_locked:
        return Answer("unknown", title, share=share)
    # Neither yes nor no is true of whether it is unlocked.
    yes = False if asked is LockState.LOCKED else None
    return Answer("not_all_locked", title, yes=yes, share=share)


def tell_outcome(
    hass: HomeAssistant, group: ConfigEntry, title: str, ask: Ask, outcomes: Mapping[str, Any]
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
