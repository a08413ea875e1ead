"""Add one of many displays, and tell how each of them went."""

import asyncio
from collections.abc import Awaitable
from enum import StrEnum

from homeassistant.config_entries import SOURCE_IMPORT
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowResultType

from ..const import DOMAIN
from ..text import escape_markdown
from . import FormError
from .probe import Found

FOUND = "found"


class Verdict(StrEnum):
    """The rows of the report, named as its placeholders are."""

    ADDED = "added"
    STARTUP_KEPT = "startup_kept"
    UNCHECKED = "unchecked"
    KNOWN = "known"
    WRONG_PIN = "wrong_pin"
    NO_ANSWER = "no_answer"


async def async_add(hass: HomeAssistant, finding: Awaitable[Found]) -> set[Verdict]:
    """Give the display that is being looked for an entry of its own."""
    try:
        found = await finding
    except FormError as error:
        return {Verdict.WRONG_PIN if error.key == "wrong_pin" else Verdict.NO_ANSWER}
    flow = hass.config_entries.flow.async_init(
        DOMAIN, context={"source": SOURCE_IMPORT}, data={FOUND: found}
    )
    # Closing the dialog must not leave an entry half set up.
    result = await asyncio.shield(hass.async_create_task(flow))
    if result["type"] is not FlowResultType.CREATE_ENTRY:
        return {Verdict.KNOWN}
    added = Verdict.UNCHECKED if found.pin_unchecked else Verdict.ADDED
    return {added, Verdict.STARTUP_KEPT} if found.options else {added}


def placeholders(verdicts: dict[str, set[Verdict]]) -> dict[str, str]:
    """Return each row's count and the addresses or IDs in it."""
    rows: dict[str, str] = {}
    for verdict in Verdict:
        labels = [label for label, results in verdicts.items() if verdict in results]
        rows[f"{verdict}_count"] = str(len(labels))
        rows[verdict] = escape_markdown(", ".join(labels))
    return rows
