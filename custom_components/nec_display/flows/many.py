"""The steps that add many displays at once, and report on each."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Mapping
from enum import StrEnum
import re
from typing import Any

from homeassistant.config_entries import SOURCE_IMPORT, SOURCE_USER, ConfigFlowResult, FlowType
from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import area_registry as ar, device_registry as dr

from ..const import DOMAIN
from ..hours.settings import has_hours
from ..polling.links import async_get_pool
from ..protocol import Endpoint
from ..storage.entry import NecConfigEntry, display_entries, group_entries, identity_of
from ..storage.registry import registry_entry_of
from ..targets import left_out_of, members_of
from ..texts import escape_markdown
from . import FormError
from .base import BaseFlow
from .probe import Found
from .recognise import async_entry_of


@callback
def async_name_and_place(
    hass: HomeAssistant, entry: NecConfigEntry | None, name: str | None, area: str | None
) -> None:
    """Fill in what the display's device lacks."""
    if entry is None or (device := registry_entry_of(hass, entry)) is None:
        return
    devices = dr.async_get(hass)
    if name and not device.name_by_user and _has_made_up_title(entry):
        hass.config_entries.async_update_entry(entry, title=name)
        devices.async_update_device(device.id, name=name)
    if area and not device.area_id:
        areas = ar.async_get(hass)
        known = areas.async_get_area_by_name(area) or next(
            iter(areas.async_get_areas_by_alias(area)), None
        )
        devices.async_update_device(device.id, area_id=(known or areas.async_create(area)).id)


def _has_made_up_title(entry: NecConfigEntry) -> bool:
    identity = identity_of(entry.data)
    mark = re.escape(identity.serial_number) if identity.serial_number else r"ID \d+"
    return bool(
        re.fullmatch(rf"{re.escape(identity.model)} {mark}( \(\S+( \d+)?\)( \d+)?)?", entry.title)
    )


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


def report_placeholders(verdicts: dict[str, set[Verdict]]) -> dict[str, str]:
    """Return each row's count and the displays in it."""
    rows: dict[str, str] = {}
    for verdict in Verdict:
        labels = [label for label, results in verdicts.items() if verdict in results]
        rows[f"{verdict}_count"] = str(len(labels))
        rows[verdict] = escape_markdown(", ".join(labels))
    return rows


_WIRES_AT_ONCE = 64
# The key under which a finished flow hands its report to the flow that offers opening hours.
REPORT = "report"

# How to look for each display on one wire, by the key of its label in the report.
type Searches = dict[str, Callable[[], Awaitable[Found]]]


class ManyFlow(BaseFlow):
    """Closing the dialog stops the work; displays that were added by then stay."""

    _task: asyncio.Task[None]
    _verdicts: dict[str, set[Verdict]]

    async def async_step_add(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the progress of adding."""
        return self._progress("add", "report")

    async def async_step_report(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Tell how each display went, and offer opening hours if a display has none."""
        placeholders, next_flow = report_placeholders(self._verdicts), None
        is_any_new = any({Verdict.ADDED, Verdict.UNCHECKED} & v for v in self._verdicts.values())
        if is_any_new and self._has_display_without_hours():
            offer = await self.hass.config_entries.flow.async_init(
                DOMAIN, context={"source": SOURCE_USER}, data={REPORT: placeholders}
            )
            next_flow = (FlowType.CONFIG_FLOW, offer["flow_id"])
        return self.async_abort(
            reason="report", description_placeholders=placeholders, next_flow=next_flow
        )

    def _has_display_without_hours(self) -> bool:
        hass = self.hass
        without = {entry.entry_id for entry in display_entries(hass)}
        for group in filter(lambda group: has_hours(group.options), group_entries(hass)):
            without -= {member.entry.entry_id for member in members_of(hass, group)}
            without -= left_out_of(hass, group)
        return bool(without)

    async def async_step_offer_hours(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer opening hours. This repeats the report, which the frontend skips to get here."""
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
    ) -> ConfigFlowResult:
        """Start on several wires at once, and on each with one display after the other.

        `labels` gives the report's order, and is read for its words once all are done.
        """
        self._start(self._async_work(wires, labels))
        return await self.async_step_add()

    async def _async_work(
        self, wires: Mapping[Endpoint, Searches], labels: Mapping[str, str]
    ) -> None:
        verdicts: dict[str, set[Verdict]] = {}
        waiting = iter(wires.items())

        async def work() -> None:
            for endpoint, searches in waiting:
                # Keeps the connection open from one display to the next.
                async with async_get_pool(self.hass).hold(endpoint):
                    for key, search in searches.items():
                        verdicts[key] = await async_add(self.hass, search())
                        self.async_update_progress(len(verdicts) / len(labels))

        async with asyncio.TaskGroup() as workers:
            for _ in range(_WIRES_AT_ONCE):
                workers.create_task(work())
        self._verdicts = {label: verdicts[key] for key, label in labels.items()}

    def _start(self, work: Coroutine[None, None, None]) -> None:
        # Not eager: the flow has to show its progress before it may be done.
        self._task = self.hass.async_create_task(work, eager_start=False)

    def _progress(self, step_id: str, next_step_id: str) -> ConfigFlowResult:
        if not self._task.done():
            return self.async_show_progress(
                step_id=step_id, progress_action=step_id, progress_task=self._task
            )
        self._task.result()
        return self.async_show_progress_done(next_step_id=next_step_id)
