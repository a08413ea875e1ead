"""The steps that give a known display a new PIN or place."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigFlowResult

from ..const import CONF_PIN_REFUSED
from ..protocol import Pin
from ..storage.entry import (
    PLACE_KEYS,
    NecConfigEntry,
    display_entries,
    given,
    identity_of,
    offered,
    own,
    place_of,
    without,
)
from ..storage.registry import name_of
from ..texts import escape_markdown
from . import FormError, forms
from .addresses import Spellings
from .base import BaseFlow
from .probe import async_probe


class UpdateFlow(BaseFlow):
    """Reauthentication, and the end of reconfiguring."""

    async def async_step_reauth(self, entry_data: Mapping[str, Any]) -> ConfigFlowResult:
        """Start when the display has refused the stored PIN."""
        return await self.async_step_reauth_confirm()

    async def async_step_reauth_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the new PIN, and whether the displays that had the old one have it too."""
        entry = self._get_reauth_entry()
        old_pins, error = own(entry.data)[:1], None
        if user_input is not None:
            try:
                pin = forms.read_pin(user_input, required=True)
                result = await self._async_update(entry, place_of(entry.data), pin)
            except FormError as form_error:
                error = form_error
            else:
                if pin and user_input[forms.CONF_APPLY_TO_OTHERS]:
                    self._offer(pin, self._others_with(old_pins, entry))
                return result
        return self.show(
            "reauth_confirm",
            forms.NEW_PIN | forms.APPLY_TO_OTHERS,
            user_input,
            error,
            display=escape_markdown(name_of(self.hass, entry)),
            others=str(len(self._others_with(old_pins, entry))),
        )

    def _others_with(self, old_pins: list[str], entry: NecConfigEntry) -> list[NecConfigEntry]:
        return [
            other
            for other in display_entries(self.hass)
            if other is not entry and set(old_pins) & set(own(other.data))
        ]

    def _offer(self, pin: Pin, others: list[NecConfigEntry]) -> None:
        """Leave the proof to each one's next lock or unlock: a check could lift a PIN prompt."""
        for other in others:
            was_refused = other.data.get(CONF_PIN_REFUSED)
            self.hass.config_entries.async_update_entry(other, data=offered(other.data, pin))
            if was_refused:
                # This closes its own request for the PIN, too.
                self.hass.config_entries.async_schedule_reload(other.entry_id)

    async def _async_update(
        self,
        entry: NecConfigEntry,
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
        data = place | without(entry.data, PLACE_KEYS)
        if pin or forget_pin:
            data = given(data, pin)
        if probe.found.pin_unchecked:
            return self.async_update_reload_and_abort(entry, data=data, reason="pin_unchecked")
        return self.async_update_reload_and_abort(entry, data=data)
