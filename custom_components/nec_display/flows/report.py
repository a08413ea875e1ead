"""Write the report on adding many displays, and the review's list of what will not be used.

A translation cannot leave out a line that does not apply. So these lists are put together here,
from the `common` texts in the language of the home.
"""

from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_load_integrations

from ..const import DOMAIN
from ..texts import escape_markdown, translated
from .inventory import Inventory

# A longer list of displays that need no second try is cut to this many names.
_MOST_NAMES = 5
# An unused line or heading is cut to this many characters.
_LONGEST_QUOTE = 80


class AddResult(StrEnum):
    """A result of adding a display, in the order of the report.

    The heading for each is the translation `common.report_<value>`.
    """

    WRONG_PIN = "wrong_pin"
    NO_ANSWER = "no_answer"
    ADDED = "added"
    # The display was added, but its PIN could not be checked.
    UNCHECKED = "unchecked"
    # The display's start-up lock was on, so its options keep that lock on after an unlock.
    STARTUP_KEPT = "startup_kept"
    NO_SECURITY = "no_security"
    # The display already had an entry.
    KNOWN = "known"


_FAILURES = {AddResult.WRONG_PIN, AddResult.NO_ANSWER}


class AddOutcome(NamedTuple):
    """What came of adding one display."""

    results: set[AddResult]
    # The display's name, if it had been added before and its label does not have that name.
    known_as: str | None = None


async def async_report_placeholders(
    hass: HomeAssistant, outcomes: Mapping[str, AddOutcome]
) -> dict[str, str]:
    """Return the report on the displays with these labels, and a count for each result.

    No text shows the counts. They are for programs that add displays through the API.
    """
    text = await _async_load_texts(hass)
    labels: dict[AddResult, list[str]] = {result: [] for result in AddResult}
    for label, (results, known_as) in outcomes.items():
        for result in results:
            labels[result].append(escape_markdown(f"{label} = {known_as}" if known_as else label))

    def names(result: AddResult) -> str:
        listed = labels[result]
        # "And 1 more" would take as much room as the name, and would need a singular form.
        if result in _FAILURES or len(listed) <= _MOST_NAMES + 1:
            return ", ".join(listed)
        first, rest = listed[:_MOST_NAMES], listed[_MOST_NAMES:]
        return text("report_and_more", displays=", ".join(first), count=len(rest))

    found = [result for result in AddResult if labels[result]]
    items = (
        _item(text(f"report_{result}", count=len(labels[result])), names(result))
        for result in found
    )
    paragraphs = ["\n".join(items)]
    if _FAILURES.intersection(found):
        paragraphs.append(text("report_try_again"))
    if AddResult.NO_ANSWER in found:
        paragraphs.append(text("report_projectors"))
    if not _FAILURES.issuperset(found):
        paragraphs.append(text("report_dashboard"))
    counts = {f"{result}_count": str(len(listed)) for result, listed in labels.items()}
    return {"report": "\n\n".join(paragraphs)} | counts


async def async_list_unused(hass: HomeAssistant, inventory: Inventory) -> str:
    """Return a Markdown list of the pasted lines and columns that will not be used, if any."""
    text = await _async_load_texts(hass)
    items = []
    if lines := [f"{number}: {_quote(line)}" for number, line in inventory.left_out]:
        items.append(_item(text("review_left_out", count=len(lines)), *lines))
    if titles := [_quote(title) for title in dict.fromkeys(inventory.ignored_columns)]:
        items.append(_item(text("review_ignored", count=len(titles)), ", ".join(titles)))
    return "\n".join(items)


async def _async_load_texts(hass: HomeAssistant) -> Callable[..., str]:
    """Return a function that fills in a `common` text."""
    # Home Assistant loads the texts when it sets the integration up, which is after the first
    # display has been added.
    await async_load_integrations(hass, {DOMAIN})

    def text(key: str, **placeholders: object) -> str:
        return translated(hass, hass.config.language, f"common.{key}").format_map(placeholders)

    return text


def _item(heading: str, *lines: str) -> str:
    return "\n  ".join((f"- **{heading}**", *lines))


def _quote(pasted: str) -> str:
    return escape_markdown(pasted[:_LONGEST_QUOTE])
