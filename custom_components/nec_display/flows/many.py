"""The steps that add many displays at once: a daisy chain, or a list of addresses."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_HOST, CONF_PIN, CONF_PORT
from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_MONITOR_ID
from ..links import async_get_pool
from ..protocol import Pin, TcpEndpoint, discovery
from ..stored.entry import endpoint_of
from . import FormError, forms, report
from .addresses import CONF_HOSTS, parse_list
from .base import BaseFlow
from .probe import Found, async_find, async_find_at_any_id, form_errors, no_answer
from .report import Verdict
from .spellings import Spellings

CONF_DISPLAYS = "displays"

_HOSTS_AT_ONCE = 64

type _Searches = dict[str, Callable[[], Awaitable[Found]]]


class ManyFlow(BaseFlow):
    """Closing the dialog cancels a scan; displays that were added by then stay."""

    _task: asyncio.Task[None]
    _wire: dict[str, Any]
    _scan_form: tuple[str, VolDictType, dict[str, Any]]
    _scan_error: FormError | None = None
    _models: dict[int, str | None]
    _verdicts: dict[str, set[Verdict]]
    _picked: dict[str, Any] | None = None

    async def async_step_network_chain(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address of a chain."""
        return await self._async_ask_for_chain("network_chain", forms.NETWORK, user_input)

    async def async_step_serial_chain(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the port of a chain."""
        return await self._async_ask_for_chain("serial_chain", forms.SERIAL, user_input)

    async def async_step_scan(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the scan's progress."""
        return self._progress("scan", "scanned")

    async def async_step_scanned(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go on to the choice, or back to the form."""
        if self._scan_error:
            return self.show(*self._scan_form, self._scan_error)
        if not self._models:
            return self.async_abort(reason="chain_already_added")
        return await self.async_step_pick()

    async def async_step_pick(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask which displays to add, and for their PIN."""
        if user_input is None:
            return self._show_pick(None, None)
        try:
            pin = forms.read_pin(user_input)
        except FormError as error:
            return self._show_pick(user_input, error)
        if not user_input[CONF_DISPLAYS]:
            return self._show_pick(user_input, FormError("nothing_picked", CONF_DISPLAYS))
        self._picked = user_input
        # MAC and firmware can wait: on a chain every exchange is paid for in turn.
        find = partial(async_find, self.hass, pin=pin, in_full=False)
        searches: _Searches = {
            f"ID {monitor_id}": partial(find, self._wire | {CONF_MONITOR_ID: monitor_id})
            for monitor_id in sorted(map(int, user_input[CONF_DISPLAYS]))
        }
        self._start(self._async_add_chain(searches))
        return await self.async_step_add()

    async def async_step_network_list(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a list of addresses, and their PIN."""
        fields = forms.HOSTS | forms.PORT | forms.PIN
        if user_input is None:
            return self.show("network_list", fields, None, None)
        try:
            endpoints = parse_list(user_input[CONF_HOSTS], user_input[CONF_PORT])
            pin = forms.read_pin(user_input)
        except FormError as error:
            return self.show("network_list", fields, user_input, error)
        spellings = Spellings(self.hass)
        searches: _Searches = {
            _label(endpoint, user_input[CONF_PORT]): partial(
                self._async_find_host, spellings, endpoint, pin
            )
            for endpoint in endpoints
        }
        self._start(self._async_add_all(searches, _HOSTS_AT_ONCE))
        return await self.async_step_add()

    async def async_step_add(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the progress of adding."""
        return self._progress("add", "report")

    async def async_step_report(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Tell how each display went. A mistyped PIN does not cost the scan."""
        if self._picked and all(each == {Verdict.WRONG_PIN} for each in self._verdicts.values()):
            return self._show_pick(self._picked, FormError("wrong_pin", CONF_PIN))
        return self.async_abort(
            reason="report", description_placeholders=report.placeholders(self._verdicts)
        )

    async def _async_ask_for_chain(
        self, step_id: str, wire_fields: VolDictType, entered: dict[str, Any] | None
    ) -> ConfigFlowResult:
        fields = wire_fields | forms.ID_RANGE
        if entered is None:
            return self.show(step_id, fields, None, None)
        try:
            self._wire = await Spellings(self.hass).async_usual(forms.read_wire(entered))
        except FormError as error:
            return self.show(step_id, fields, entered, error)
        first, last = sorted((entered[forms.CONF_FIRST_ID], entered[forms.CONF_LAST_ID]))
        self._scan_form = (step_id, fields, entered)
        self._start(self._async_scan(range(first, last + 1)))
        return await self.async_step_scan()

    async def _async_scan(self, monitor_ids: range) -> None:
        self._scan_error = None
        async with async_get_pool(self.hass).hold(endpoint_of(self._wire)) as link:
            in_use = link.monitor_ids
            try:
                with form_errors():
                    found = await discovery.scan(link, monitor_ids, self.async_update_progress)
            except FormError as error:
                self._scan_error = error
                return
        self._models = {n: model for n, model in found.items() if n not in in_use}
        if not found:
            self._scan_error = no_answer(self._wire)

    async def _async_add_chain(self, searches: _Searches) -> None:
        # Keeps the connection open from one display to the next.
        async with async_get_pool(self.hass).hold(endpoint_of(self._wire)):
            await self._async_add_all(searches, 1)

    async def _async_add_all(self, searches: _Searches, at_once: int) -> None:
        verdicts: dict[str, set[Verdict]] = {}
        waiting = iter(searches.items())

        async def work() -> None:
            for label, search in waiting:
                verdicts[label] = await report.async_add(self.hass, search())
                self.async_update_progress(len(verdicts) / len(searches))

        async with asyncio.TaskGroup() as workers:
            for _ in range(at_once):
                workers.create_task(work())
        self._verdicts = {label: verdicts[label] for label in searches}

    async def _async_find_host(
        self, spellings: Spellings, endpoint: TcpEndpoint, pin: Pin | None
    ) -> Found:
        place = {CONF_HOST: endpoint.host, CONF_PORT: endpoint.port, CONF_MONITOR_ID: 1}
        return await async_find_at_any_id(self.hass, await spellings.async_usual(place), pin)

    def _show_pick(
        self, entered: dict[str, Any] | None, error: FormError | None
    ) -> ConfigFlowResult:
        options = [
            SelectOptionDict(value=str(monitor_id), label=f"ID {monitor_id}: {model or '?'}")
            for monitor_id, model in self._models.items()
        ]
        config = SelectSelectorConfig(options=options, multiple=True, mode=SelectSelectorMode.LIST)
        everything = [option["value"] for option in options]
        choice: VolDictType = {
            vol.Required(CONF_DISPLAYS, default=everything): SelectSelector(config)
        }
        return self.show("pick", choice | forms.PIN, entered, error)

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


def _label(endpoint: TcpEndpoint, usual_port: int) -> str:
    if endpoint.port == usual_port:
        return endpoint.host
    host = f"[{endpoint.host}]" if ":" in endpoint.host else endpoint.host
    return f"{host}:{endpoint.port}"
