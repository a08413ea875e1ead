"""Add one of many displays, and tell how each of them went."""

import asyncio
from collections.abc import Awaitable
from enum import StrEnum

from homeassistant.config_entries import SOURCE_IMPORT
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowResultType

from ..const import DOMAIN
from ..texts import escape_markdown
from . import FormError
from .found import Found
from .naming import async_name_and_place
from .recognise import async_entry_of

FOUND = "found"


class Verdict(StrEnum):
    """The rows of the report, named as its placeholders are."""

    ADDED = "added"
    STARTUP_KEPT = "startup_kept"
    UNCHECKED = "unchecked"
    NO_SECURITY = "no_security"
    KNOWN = "known"
    WRONG_PIN = "wrong_pin"
    NO_ANSWER = "no_answer"


async def async_add(hass: HomeAssistant, finding: Awaitable[Found]) -> set[Verdict]:
    """Give the display that is being looked for an entry of its own, a name and an area."""
    try:
        found = await finding
    except FormError as error:
        return {Verdict.WRONG_PIN if error.key == "wrong_pin" else Verdict.NO_ANSWER}
    # Closing the dialog must not leave an entry half set up.
    if not await asyncio.shield(hass.async_create_task(_async_enter(hass, found))):
        return {Verdict.KNOWN}
    if found.lacks_security:
        return {Verdict.ADDED, Verdict.NO_SECURITY}
    added = Verdict.UNCHECKED if found.pin_unchecked else Verdict.ADDED
    return {added, Verdict.STARTUP_KEPT} if found.options else {added}


async def _async_enter(hass: HomeAssistant, found: Found) -> bool:
    """Return whether the display is new."""
    result = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": SOURCE_IMPORT}, data={FOUND: found}
    )
    entry = result.get("result") or await async_entry_of(hass, found)
    async_name_and_place(hass, entry, found.name, found.area)
    return result["type"] is FlowResultType.CREATE_ENTRY


def placeholders(verdicts: dict[str, set[Verdict]]) -> dict[str, str]:
    """Return each row's count and the displays in it."""
    rows: dict[str, str] = {}
    for verdict in Verdict:
        labels = [label for label, results in verdicts.items() if verdict in results]
        rows[f"{verdict}_count"] = str(len(labels))
        rows[verdict] = escape_markdown(", ".join(labels))
    return rows
