"""The steps that add many displays at once, and report on each."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Mapping
import re
from typing import Any

from homeassistant.config_entries import SOURCE_IMPORT, SOURCE_USER, ConfigFlowResult, FlowType
from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN
from ..hours.settings import has_hours
from ..polling.links import async_get_pool
from ..protocol import Endpoint
from ..storage.entry import NecConfigEntry, display_entries, group_entries, identity_of
from ..storage.registry import async_set_area, name_of, registry_entry_of
from ..targets import left_out_of, members_of
from . import FormError
from .base import BaseFlow
from .probe import FoundDisplay
from .recognise import async_entry_of
from .report import AddOutcome, AddResult, async_report_placeholders

# The key under which an import flow gets its `FoundDisplay`.
FOUND = "found"

# The most wires (connections) on which displays are searched for at the same time.
_WIRES_AT_ONCE = 64
# The key under which a finished flow hands its report to the flow that offers opening hours.
REPORT = "report"

# For each display on one wire, a function that finds the display. The keys are the same as those of
# the `labels` that are passed to `_async_add_all`.
type Searches = dict[str, Callable[[], Awaitable[FoundDisplay]]]


class AddManyDisplaysFlow(BaseFlow):
    """The base for the parts of the config flow that add many displays.

    Closing the dialog stops the work. Displays that were added by then stay.
    """

    _task: asyncio.Task[None]
    # The outcome for each display, by its label in the report.
    _outcomes: dict[str, AddOutcome]

    async def async_step_add(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the progress of adding."""
        return self._progress("add", "report")

    async def async_step_report(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Report the result for each display, and offer opening hours if a display has none."""
        placeholders, next_flow = await async_report_placeholders(self.hass, self._outcomes), None
        is_any_new = any(
            {AddResult.ADDED, AddResult.UNCHECKED} & each.results
            for each in self._outcomes.values()
        )
        if is_any_new and self._has_display_without_hours():
            offer = await self.hass.config_entries.flow.async_init(
                DOMAIN, context={"source": SOURCE_USER}, data={REPORT: placeholders}
            )
            next_flow = (FlowType.CONFIG_FLOW, offer["flow_id"])
        return self.async_abort(
            reason="report", description_placeholders=placeholders, next_flow=next_flow
        )

    def _has_display_without_hours(self) -> bool:
        """Return whether a display is neither in a group with hours, nor excluded from one."""
        hass = self.hass
        without = {entry.entry_id for entry in display_entries(hass)}
        for group in filter(lambda group: has_hours(group.options), group_entries(hass)):
            without -= {member.entry.entry_id for member in members_of(hass, group)}
            without -= left_out_of(hass, group)
        return bool(without)

    async def async_step_offer_hours(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer opening hours.

        The report is repeated here, because the frontend skips it when it opens the next flow.
        """
        return self.async_show_menu(
            step_id="offer_hours",
            menu_options=["group", "no_hours"],
            description_placeholders=self.init_data[REPORT],
        )

    async def async_step_no_hours(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Say where opening hours can be set up later."""
        return self.async_abort(reason="no_hours")

    async def _async_add_all(
        self, wires: Mapping[Endpoint, Searches], labels: Mapping[str, str]
    ) -> None:
        """Add the displays: wires in parallel, and the displays on a wire one by one.

        `labels` gives the order of the report. Its texts are read only when all displays are done,
        so a search may still change them.
        """
        outcomes: dict[str, AddOutcome] = {}
        waiting = iter(wires.items())

        async def work() -> None:
            for endpoint, searches in waiting:
                # Holding the link keeps the connection open from one display to the next.
                async with async_get_pool(self.hass).hold(endpoint):
                    for key, search in searches.items():
                        outcomes[key] = await async_add(self.hass, search())
                        self.async_update_progress(len(outcomes) / len(labels))

        async with asyncio.TaskGroup() as tasks:
            for _ in range(_WIRES_AT_ONCE):
                tasks.create_task(work())
        self._outcomes = {label: outcomes[key] for key, label in labels.items()}

    def _start(self, work: Coroutine[None, None, None]) -> None:
        # The task is not started eagerly, because a flow must show progress before it finishes.
        self._task = self.hass.async_create_task(work, eager_start=False)

    def _progress(self, step_id: str, next_step_id: str) -> ConfigFlowResult:
        if not self._task.done():
            return self.async_show_progress(
                step_id=step_id, progress_action=step_id, progress_task=self._task
            )
        self._task.result()
        return self.async_show_progress_done(next_step_id=next_step_id)


async def async_add(hass: HomeAssistant, finding: Awaitable[FoundDisplay]) -> AddOutcome:
    """Await the search for a display, and add the display."""
    try:
        found = await finding
    except FormError as error:
        return AddOutcome(
            {AddResult.WRONG_PIN if error.key == "wrong_pin" else AddResult.NO_ANSWER}
        )
    # Closing the dialog must not leave an entry half set up.
    return await asyncio.shield(hass.async_create_task(_async_import(hass, found)))


@callback
def async_set_name_and_area(
    hass: HomeAssistant, entry: NecConfigEntry | None, name: str | None, area: str | None
) -> None:
    """Give the display's device this name and area, unless it already has its own."""
    if entry is None or (device := registry_entry_of(hass, entry)) is None:
        return
    devices = dr.async_get(hass)
    if name and not device.name_by_user and _has_default_title(entry):
        hass.config_entries.async_update_entry(entry, title=name)
        devices.async_update_device(device.id, name=name)
    if area:
        async_set_area(hass, entry, area)


def _has_default_title(entry: NecConfigEntry) -> bool:
    """Return whether the entry still has a title that `FoundDisplay.free_title` generates."""
    identity = identity_of(entry.data)
    # The default title may be followed by a MAC address, host or monitor ID in brackets, and then
    # by a counter, as in "M551 1234 (ID 3) 2".
    suffix = re.escape(identity.serial_number) if identity.serial_number else r"ID \d+"
    return bool(
        re.fullmatch(rf"{re.escape(identity.model)} {suffix}( \(\S+( \d+)?\)( \d+)?)?", entry.title)
    )


async def _async_import(hass: HomeAssistant, found: FoundDisplay) -> AddOutcome:
    """Create the entry in an import flow, unless the display already has one."""
    result = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": SOURCE_IMPORT}, data={FOUND: found}
    )
    entry = result.get("result") or await async_entry_of(hass, found)
    async_set_name_and_area(hass, entry, found.name, found.area)
    if result["type"] is not FlowResultType.CREATE_ENTRY:
        name = name_of(hass, entry) if entry else None
        return AddOutcome({AddResult.KNOWN}, None if name == found.name else name)
    if found.lacks_security:
        return AddOutcome({AddResult.ADDED, AddResult.NO_SECURITY})
    added = AddResult.UNCHECKED if found.pin_unchecked else AddResult.ADDED
    return AddOutcome({added, AddResult.STARTUP_KEPT} if found.options else {added})
