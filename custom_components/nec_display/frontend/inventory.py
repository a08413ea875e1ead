"""The list of all displays, for administrators, and its download as CSV."""

from collections.abc import Mapping
import csv
from io import StringIO
from typing import Any

from aiohttp import hdrs, web

from homeassistant.components.http import require_admin
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_MAC, CONF_MODEL, CONF_PORT
from homeassistant.core import HomeAssistant
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers.http import KEY_HASS, HomeAssistantView
from homeassistant.helpers.translation import async_get_translations

from ..const import CONF_MONITOR_ID, CONF_SERIAL_NUMBER, DOMAIN
from ..flows.inventory.cells import escaped
from ..storage.registry import registry_entry_of
from ..targets import Member, displays_in
from ..texts import ENGLISH, translated

# The columns of the file. Each is headed by the text `common.column_<name>`, which the set-up's
# table step either reads back or ignores.
COLUMNS = (
    "name",
    "area",
    "model",
    "serial_number",
    "mac",
    "host",
    "port",
    "serial_port",
    "monitor_id",
    "firmware",
    "hours",
)
# Spreadsheets expect a semicolon in the languages that write decimals with a comma.
_SEMICOLON_LANGUAGES = ("de", "es", "fr", "it", "nl")


def address_of(data: Mapping[str, Any]) -> str:
    """Return a display's serial port, or its host and port."""
    if CONF_DEVICE in data:
        return str(data[CONF_DEVICE])
    host = data[CONF_HOST]
    return f"[{host}]:{data[CONF_PORT]}" if ":" in host else f"{host}:{data[CONF_PORT]}"


def describe_inventory(hass: HomeAssistant) -> list[dict[str, Any]]:
    """Return every display, sorted by name."""
    members = sorted(displays_in(hass, {}), key=lambda member: member.name.casefold())
    return [_describe(hass, member) for member in members]


def inventory_csv(hass: HomeAssistant, language: str) -> str:
    """Return the inventory as CSV, with headings in this language."""
    file = StringIO()
    writer = csv.writer(file, delimiter=";" if language in _SEMICOLON_LANGUAGES else ",")
    writer.writerow(translated(hass, language, f"common.column_{column}") for column in COLUMNS)
    for row in describe_inventory(hass):
        writer.writerow("" if row[key] is None else escaped(str(row[key])) for key in COLUMNS)
    return file.getvalue()


class InventoryView(HomeAssistantView):
    """Serves the CSV file. The phone apps can download only from a path, which the card signs."""

    url = f"/api/{DOMAIN}/inventory.csv"
    name = f"api:{DOMAIN}:inventory"

    @require_admin
    async def get(self, request: web.Request) -> web.Response:
        """Return the file, in the language that the query names."""
        hass = request.app[KEY_HASS]
        language = request.query.get("language", ENGLISH)
        await async_get_translations(hass, language, "common", {DOMAIN})
        return web.Response(
            # Excel needs the byte order mark to read the file as UTF-8.
            body=inventory_csv(hass, language).encode("utf-8-sig"),
            content_type="text/csv",
            charset="utf-8",
            headers={hdrs.CONTENT_DISPOSITION: 'attachment; filename="nec-displays.csv"'},
        )


def _describe(hass: HomeAssistant, member: Member) -> dict[str, Any]:
    entry, data = member.entry, member.entry.data
    area = ar.async_get(hass).async_get_area(member.area_id or "")
    device = registry_entry_of(hass, entry)
    is_loaded = entry.state is ConfigEntryState.LOADED
    hours = entry.runtime_data.operating_hours if is_loaded else None
    return {
        "id": entry.entry_id,
        "name": member.name,
        "area": area and area.name,
        "model": data[CONF_MODEL],
        "serial_number": data.get(CONF_SERIAL_NUMBER),
        "mac": data.get(CONF_MAC),
        "address": address_of(data),
        "host": data.get(CONF_HOST),
        "port": data.get(CONF_PORT),
        "serial_port": data.get(CONF_DEVICE),
        "monitor_id": data[CONF_MONITOR_ID],
        "firmware": device and device.sw_version,
        "hours": None if hours is None else int(hours),
    }
