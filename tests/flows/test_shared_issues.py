"""One repair issue lists all the displays that have the same problem."""

import asyncio

from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.helpers import issue_registry as ir

from custom_components.nec_display.const import DOMAIN
from custom_components.nec_display.storage.issues import Issue, async_set_issue
from simulator import SimulatedDisplay
from tests.building import POLL


async def test_a_dead_wire_is_one_issue_that_lists_its_displays(site, hass, clock):
    panels = [SimulatedDisplay(monitor_id=n) for n in (1, 2, 3)]
    port = await site.wires.lan(*panels)
    screens = [await site.add(p, port=port, name=f"*{p.monitor_id}", settle=0) for p in panels]
    await port.stop()
    await asyncio.gather(*(screen.action("lock") for screen in screens))
    clock.skip_wall_time(minutes=16)
    await asyncio.sleep(3 * POLL)
    (issue,) = ir.async_get(hass).issues.values()
    shown = issue.translation_placeholders
    assert shown["count"] == "3"
    assert sorted(shown["displays"].splitlines()) == [r"- \*1", r"- \*2", r"- \*3"]

    port.chain.displays.pop()
    await port.start()
    await asyncio.sleep(4 * POLL)
    assert [screen.issues for screen in screens] == [set(), set(), {"lock_pending"}]
    await hass.config_entries.async_remove(screens[2].entry.entry_id)
    assert not ir.async_get(hass).issues


async def test_ignoring_one_display_does_not_hide_the_next(site, hass):
    first, second = await site.add(), await site.add()
    async_set_issue(hass, first.entry, Issue.STORAGE_DAMAGED, present=True)
    ir.async_ignore_issue(hass, DOMAIN, "storage_damaged", True)
    for screen, is_ignored in ((first, True), (second, False)):
        async_set_issue(hass, screen.entry, Issue.STORAGE_DAMAGED, present=True)
        issue = ir.async_get(hass).async_get_issue(DOMAIN, "storage_damaged")
        assert bool(issue.dismissed_version) is is_ignored


async def test_an_issue_counts_all_displays_and_names_a_hundred(hass):
    for number in range(300):
        entry = MockConfigEntry(domain=DOMAIN, title=f"Screen {number}")
        async_set_issue(hass, entry, Issue.LOCK_PENDING, present=True)
    shown = ir.async_get(hass).async_get_issue(DOMAIN, "lock_pending").translation_placeholders
    assert (shown["count"], shown["displays"].splitlines()[99:]) == ("300", ["- Screen 99", "- …"])
