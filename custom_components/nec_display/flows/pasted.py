"""The steps that add displays from a pasted list or table."""

from collections import Counter
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_HOST, CONF_PORT

from ..const import CONF_MONITOR_ID
from ..protocol import Endpoint, Pin
from ..texts import escape_markdown
from . import FormError, forms
from .addresses import Spellings
from .inventory import CONF_HOSTS, Inventory, Row, read_inventory
from .many import ManyFlow, Searches
from .probe import Found, OtherMonitorIdError
from .recognise import async_find

_FIELDS = forms.HOSTS | forms.PORT | forms.PIN


class PastedFlow(ManyFlow):
    """A table is shown as it was read before anything is sent; a plain list needs no such look."""

    _pasted: dict[str, Any]
    _inventory: Inventory
    _pin: Pin | None
    _labels: dict[str, str]

    async def async_step_network_list(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the displays, and their PIN."""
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
        return await (self.async_step_review() if self._inventory.is_table else self._async_add())

    async def async_step_review(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show how each row was read."""
        if user_input is None:
            return self.show("review", forms.GO_BACK, None, None, **_shown(self._inventory))
        if user_input.get(forms.CONF_GO_BACK):
            return self.show("network_list", _FIELDS, self._pasted, None)
        return await self._async_add()

    async def _async_add(self) -> ConfigFlowResult:
        rows, spellings = self._inventory.rows, Spellings(self.hass)
        sharing = Counter(row.endpoint for row in rows)
        self._labels = {}
        wires: dict[Endpoint, Searches] = {}
        for row in rows:
            key = self._note_label(row, row.monitor_id)
            any_id = sharing[row.endpoint] == 1 and not (row.monitor_id and row.id_is_sure)
            search = partial(self._async_find_row, spellings, row, any_id=any_id)
            wires.setdefault(row.endpoint, {})[key] = search
        return await self._async_add_all(wires, self._labels)

    def _note_label(self, row: Row, monitor_id: int | None) -> str:
        """Have the report give this ID for the row, and return the row's key."""
        key = f"{row.endpoint.host} {row.endpoint.port} {row.monitor_id}"
        self._labels[key] = _label(row._replace(monitor_id=monitor_id), self._inventory.port)
        return key

    async def _async_find_row(self, spellings: Spellings, row: Row, *, any_id: bool) -> Found:
        wire = {CONF_HOST: row.endpoint.host, CONF_PORT: row.endpoint.port}
        place = await spellings.async_usual(wire) | {CONF_MONITOR_ID: row.monitor_id or 1}
        try:
            found = await async_find(self.hass, place, self._pin)
        except OtherMonitorIdError as other:
            if not any_id:
                raise
            # A plain list says nothing of IDs, and nor does its report.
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


def _shown(inventory: Inventory) -> dict[str, str]:
    """Return the rows of a Markdown table, and the lines and columns that gave nothing."""
    cells = (
        (row.line, row.name, row.area, row.endpoint.host, row.endpoint.port, row.monitor_id)
        for row in inventory.rows
    )
    rows = [" | ".join(escape_markdown(str(cell or "")) for cell in row) for row in cells]
    left_out = [f"- {line}: {escape_markdown(text[:80])}" for line, text in inventory.left_out]
    ignored = [title[:80] for title in dict.fromkeys(inventory.ignored_columns)]
    return {
        "count": str(len(rows)),
        "rows": "\n".join(f"| {row} |" for row in rows),
        "left_out_count": str(len(left_out)),
        "left_out": "\n".join(left_out),
        "ignored_count": str(len(ignored)),
        "ignored": escape_markdown(", ".join(ignored)),
    }
