"""The steps that add many displays at once, and report on each."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Mapping
from typing import Any

from homeassistant.config_entries import SOURCE_USER, ConfigFlowResult, FlowType

from ..const import DOMAIN
from ..group import group_entries
from ..group.members import left_out_of, members_of
from ..hours.settings import has_hours
from ..polling.links import async_get_pool
from ..protocol import Endpoint
from ..stored.entry import display_entries
from . import report
from .base import BaseFlow
from .found import Found
from .report import Verdict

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
        placeholders, next_flow = report.placeholders(self._verdicts), None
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
                        verdicts[key] = await report.async_add(self.hass, search())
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
