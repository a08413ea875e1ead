"""The steps that add displays from a pasted list or table."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_HOST, CONF_PORT
from homeassistant.helpers import area_registry as ar

from ..const import CONF_MONITOR_ID
from ..protocol import Endpoint, Pin
from ..texts import escape_markdown
from . import FormError, forms
from .addresses import KnownHosts
from .inventory import CONF_HOSTS, Inventory, Row, read_inventory
from .many import AddManyDisplaysFlow, Searches
from .probe import FoundDisplay, OtherMonitorIdError
from .recognise import async_find
from .report import async_list_unused

_FIELDS = forms.HOSTS | forms.PORT | forms.PIN


class PastedFlow(AddManyDisplaysFlow):
    """The part of the config flow that adds displays from pasted text.

    A table is shown for review before any display is contacted. A plain list is not, unless it has
    an unfinished address.
    """

    _pasted: dict[str, Any]
    _inventory: Inventory
    _pin: Pin | None
    _labels: dict[str, str]

    async def async_step_network_list(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the list or table of displays, and for their PIN."""
        if user_input is None:
            return self.show("network_list", _FIELDS, None, None)
        try:
            self._inventory = await self.hass.async_add_executor_job(
                read_inventory, user_input[CONF_HOSTS], user_input[CONF_PORT]
            )
            self._pin = forms.read_pin(user_input)
        except FormError as error:
            return self.show("network_list", _FIELDS, user_input, error)
        self._pasted = user_input
        if self._inventory.needs_review:
            return await self.async_step_review()
        return await self._async_add()

    async def async_step_review(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show how each row was read."""
        if user_input is None:
            return self.show(
                "review",
                forms.GO_BACK,
                None,
                None,
                count=str(len(self._inventory.rows)),
                rows=_review_table(self._inventory),
                unused=await async_list_unused(self.hass, self._inventory),
            )
        if user_input.get(forms.CONF_GO_BACK):
            return self.show("network_list", _FIELDS, self._pasted, None)
        return await self._async_add()

    async def _async_add(self) -> ConfigFlowResult:
        rows, known_hosts = self._inventory.rows, KnownHosts(self.hass)
        rows_per_endpoint = Counter(row.endpoint for row in rows)
        self._labels = {}
        wires: dict[Endpoint, Searches] = {}
        for row in rows:
            key = self._note_label(row, row.monitor_id)
            # A row that is alone at its address and has no certain monitor ID takes whichever ID
            # answers there.
            any_id = rows_per_endpoint[row.endpoint] == 1 and not (
                row.monitor_id and row.id_is_sure
            )
            search = partial(self._async_find_row, known_hosts, row, any_id=any_id)
            wires.setdefault(row.endpoint, {})[key] = search
        self._start(self._async_add_rows(wires))
        return await self.async_step_add()

    async def _async_add_rows(self, wires: Mapping[Endpoint, Searches]) -> None:
        """Add the displays, and put the areas that this has made in the order of the table.

        They are made in the order in which the displays happen to answer.
        """
        areas = ar.async_get(self.hass)
        old_ids = set(areas.areas)
        await self._async_add_all(wires, self._labels)
        named = (areas.async_get_area_by_name(row.area or "") for row in self._inventory.rows)
        if new_ids := dict.fromkeys(area.id for area in named if area and area.id not in old_ids):
            areas.async_reorder([*(each for each in areas.areas if each not in new_ids), *new_ids])

    def _note_label(self, row: Row, monitor_id: int | None) -> str:
        """Set the row's label in the report to show this monitor ID, and return the row's key."""
        key = f"{row.endpoint.host} {row.endpoint.port} {row.monitor_id}"
        self._labels[key] = _label(row._replace(monitor_id=monitor_id), self._inventory.port)
        return key

    async def _async_find_row(
        self, known_hosts: KnownHosts, row: Row, *, any_id: bool
    ) -> FoundDisplay:
        wire = {CONF_HOST: row.endpoint.host, CONF_PORT: row.endpoint.port}
        place = await known_hosts.async_normalize(wire) | {CONF_MONITOR_ID: row.monitor_id or 1}
        try:
            found = await async_find(self.hass, place, self._pin)
        except OtherMonitorIdError as other:
            if not any_id:
                raise
            # A plain list has no monitor IDs, so its report shows none either.
            self._note_label(row, other.monitor_id if self._inventory.is_table else None)
            place |= {CONF_MONITOR_ID: other.monitor_id}
            found = await async_find(self.hass, place, self._pin)
        found.name, found.area = row.name, row.area
        return found


def _label(row: Row, usual_port: int) -> str:
    label, port = row.endpoint.host, row.endpoint.port
    if port != usual_port:
        label = f"[{label}]:{port}" if ":" in label else f"{label}:{port}"
    if row.monitor_id:
        label = f"{label} ID {row.monitor_id}"
    return f"{row.name} ({label})" if row.name else label


def _review_table(inventory: Inventory) -> str:
    """Return the rows of the review step's Markdown table."""
    cells = (
        (row.line, row.name, row.area, row.endpoint.host, row.endpoint.port, row.monitor_id)
        for row in inventory.rows
    )
    rows = (" | ".join(escape_markdown(str(cell or "")) for cell in row) for row in cells)
    return "\n".join(f"| {row} |" for row in rows)
