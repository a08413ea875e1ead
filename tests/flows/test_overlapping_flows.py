"""A display that is added while another flow is open."""

from custom_components.nec_display.const import DOMAIN
from simulator import SimulatedDisplay
from tests.building import place_of


async def test_a_display_added_since_the_scan_is_sent_no_pin(site, hass):
    port = await site.wires.lan(panel := SimulatedDisplay())
    form = await site.submit(await site.open("network_chain"), **place_of(port), last_id=1)
    await site.add(panel, port=port)
    panel.pins_received.clear()
    result = await site.submit(form, displays=["1"], pin="9999")
    (entry,) = hass.config_entries.async_entries(DOMAIN)
    assert (result["reason"], panel.pins_received, entry.data["pin"]) == ("report", [], "1234")
