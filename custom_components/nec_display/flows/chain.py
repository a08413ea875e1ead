"""The steps that scan a daisy chain, and add the displays on it."""

from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_PIN
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_MONITOR_ID
from ..polling.links import async_get_pool
from ..protocol import discovery
from ..storage.entry import endpoint_of
from . import FormError, forms
from .addresses import KnownHosts
from .forms import CONF_DISPLAYS
from .many import AddManyDisplaysFlow, Searches
from .probe import form_errors, no_answer
from .recognise import async_find_on_chain
from .report import AddResult

# Seconds for which the models from a scan are trusted. If the form is left open for longer, the
# displays may have changed places, so their models are read again.
_SCAN_VALID_FOR = 300.0


class ChainFlow(AddManyDisplaysFlow):
    """The part of the config flow that adds a daisy chain. Closing the dialog cancels a scan."""

    # The chain's host and port, or its serial device.
    _wire: dict[str, Any]
    # The address form's step ID, fields and entered values, to show it again if the scan fails.
    _scan_form: tuple[str, VolDictType, dict[str, Any]]
    _scan_error: FormError | None = None
    # The model at each monitor ID that answered the scan and is not in use yet.
    _models: dict[int, str | None]
    _scanned_at: float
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
        """Go on to the choice of displays, or back to the address form if the scan failed."""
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
        is_recent = self.hass.loop.time() - self._scanned_at < _SCAN_VALID_FOR
        searches: Searches = {
            f"ID {monitor_id}": partial(
                async_find_on_chain,
                self.hass,
                self._wire | {CONF_MONITOR_ID: monitor_id},
                pin,
                self._models[monitor_id] if is_recent else None,
            )
            for monitor_id in sorted(map(int, user_input[CONF_DISPLAYS]))
        }
        labels = {key: key for key in searches}
        self._start(self._async_add_all({endpoint_of(self._wire): searches}, labels))
        return await self.async_step_add()

    async def async_step_report(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Report the result for each display.

        If every display refused the PIN, ask for the PIN again, so that no new scan is needed.
        """
        if self._picked and all(
            each.results == {AddResult.WRONG_PIN} for each in self._outcomes.values()
        ):
            return self._show_pick(self._picked, FormError("wrong_pin", CONF_PIN))
        return await super().async_step_report()

    async def _async_ask_for_chain(
        self, step_id: str, wire_fields: VolDictType, entered: dict[str, Any] | None
    ) -> ConfigFlowResult:
        fields = wire_fields | forms.ID_RANGE
        if entered is None:
            return self.show(step_id, fields, None, None)
        try:
            self._wire = await KnownHosts(self.hass).async_normalize(forms.read_wire(entered))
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
        self._scanned_at = self.hass.loop.time()
        self._models = {n: model for n, model in found.items() if n not in in_use}
        if not found:
            self._scan_error = no_answer(self._wire)

    def _show_pick(
        self, entered: dict[str, Any] | None, error: FormError | None
    ) -> ConfigFlowResult:
        labels = {str(n): f"ID {n}: {model or '?'}" for n, model in self._models.items()}
        return self.show("pick", forms.choice_of_displays(labels) | forms.PIN, entered, error)
