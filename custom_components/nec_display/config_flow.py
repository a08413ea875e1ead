"""Add one display, or change how one is reached. `adding` has the other steps."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import SOURCE_RECONFIGURE, ConfigEntry, ConfigFlowResult
from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PIN, CONF_PORT
from homeassistant.core import callback
from homeassistant.helpers.typing import VolDictType

from .adding import FormError, forms
from .adding.dhcp import DhcpFlow
from .adding.many import ManyFlow
from .adding.options import NecOptionsFlow
from .adding.probe import async_find, async_probe
from .adding.report import FOUND
from .adding.spellings import Spellings
from .const import CONF_MONITOR_ID, CONF_PIN_REFUSED, DOMAIN
from .group import is_group
from .group.flow import GroupFlow, GroupOptionsFlow
from .protocol import Pin
from .stored.entry import identity_of
from .text import escape_markdown

_PLACE_KEYS = (CONF_HOST, CONF_PORT, CONF_DEVICE, CONF_MONITOR_ID)


class NecConfigFlow(ManyFlow, DhcpFlow, GroupFlow, domain=DOMAIN):
    """The config flow."""

    VERSION = 1

    @staticmethod
    @callback
    def async_get_options_flow(config_entry: ConfigEntry) -> NecOptionsFlow | GroupOptionsFlow:
        """Return the options flow."""
        return GroupOptionsFlow() if is_group(config_entry) else NecOptionsFlow()

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask how the displays are connected."""
        return self.async_show_menu(
            step_id="user",
            menu_options=[
                "network",
                "serial",
                "network_list",
                "network_chain",
                "serial_chain",
                "group",
            ],
        )

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask how the display is connected now."""
        if is_group(self._get_reconfigure_entry()):
            return await self.async_step_group()
        return self.async_show_menu(step_id="reconfigure", menu_options=["network", "serial"])

    async def async_step_network(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a display on the LAN."""
        return await self._async_ask_for_display("network", forms.NETWORK, user_input)

    async def async_step_serial(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for a display on a serial port."""
        return await self._async_ask_for_display("serial", forms.SERIAL, user_input)

    async def async_step_import(self, import_data: dict[str, Any]) -> ConfigFlowResult:
        """Make the entry for one of many displays; a flow can make only one."""
        return await self.async_create(import_data[FOUND])

    async def async_step_reauth(self, entry_data: Mapping[str, Any]) -> ConfigFlowResult:
        """Start when the display has refused the stored PIN."""
        return await self.async_step_reauth_confirm()

    async def async_step_reauth_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the new PIN."""
        entry = self._get_reauth_entry()
        error = None
        if user_input is not None:
            try:
                pin = forms.read_pin(user_input, required=True)
                return await self._async_update(entry, _place_of(entry), pin)
            except FormError as form_error:
                error = form_error
        display = escape_markdown(entry.title)
        return self.show("reauth_confirm", forms.NEW_PIN, user_input, error, display=display)

    async def _async_ask_for_display(
        self, step_id: str, wire_fields: VolDictType, entered: dict[str, Any] | None
    ) -> ConfigFlowResult:
        entry = self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        fields = wire_fields | forms.MONITOR_ID | forms.PIN
        if entry and CONF_PIN in entry.data:
            fields |= forms.FORGET_PIN
        if entered is None:
            return self.show(step_id, fields, _place_of(entry) if entry else None, None)
        try:
            typed_place = forms.read_wire(entered) | {CONF_MONITOR_ID: entered[CONF_MONITOR_ID]}
            pin = forms.read_pin(entered)
            place = await Spellings(self.hass, ignoring=entry).async_usual(typed_place)
            if entry:
                forget_pin = entered.get(forms.CONF_FORGET_PIN, False)
                return await self._async_update(entry, place, pin, forget_pin=forget_pin)
            return await self.async_create(await async_find(self.hass, place, pin))
        except FormError as error:
            return self.show(step_id, fields, entered, error)

    async def _async_update(
        self,
        entry: ConfigEntry,
        place: dict[str, Any],
        pin: Pin | None,
        *,
        forget_pin: bool = False,
    ) -> ConfigFlowResult:
        """Store a new place or PIN, once the entry's own display has answered there."""
        # The entry may hold the display's one connection under another name.
        way_in = await Spellings(self.hass).async_usual(place)
        async with async_probe(self.hass, way_in, identity_of(entry.data)) as probe:
            if pin:
                await probe.async_check_pin(pin)
        replaced = (*_PLACE_KEYS, *((CONF_PIN, CONF_PIN_REFUSED) if pin or forget_pin else ()))
        data = place | {key: value for key, value in entry.data.items() if key not in replaced}
        if pin:
            data[CONF_PIN] = pin.digits
        if probe.found.pin_unchecked:
            return self.async_update_reload_and_abort(entry, data=data, reason="pin_unchecked")
        return self.async_update_reload_and_abort(entry, data=data)


def _place_of(entry: ConfigEntry) -> dict[str, Any]:
    return {key: entry.data[key] for key in _PLACE_KEYS if key in entry.data}
