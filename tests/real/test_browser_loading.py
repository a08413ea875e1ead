"""The dashboard loads cold, warm, slowly and twice, and outlasts a restart and an update."""

import asyncio
import shutil

import pytest

from .browser import expect, logged_in
from harness import demo
from harness.instance import ROOT
from simulator import SimulatedDisplay

pytestmark = pytest.mark.browser

MODULES = "**/nec_display/*/*.js"
LOADED = """() => performance.getEntriesByType("resource")
  .map((each) => each.name.match(/nec_display\\/(\\w+)\\/cards.js/)?.[1]).filter(Boolean)"""


@pytest.fixture(params=["newest", "oldest"])
def release(request):
    return request.param


@pytest.fixture
def component(instance, tmp_path):
    """Install a copy of the integration, which a test can update."""
    copy = shutil.copytree(ROOT / "custom_components" / "nec_display", tmp_path / "nec_display")
    instance.link(copy)
    return copy


async def test_loading(instance, component, wires):
    await instance.start()
    panel = SimulatedDisplay()
    entry_id = await instance.api.add(await wires.lan(panel), pin=demo.PIN)
    await demo.add_dashboard(instance.api)
    await load_slowly(instance)
    # Without HTTPS, Home Assistant uses its service worker only under this host name.
    async with logged_in(instance, demo.DASHBOARD, host="localhost") as user:
        await expect(user.sentence).to_have_text("0 of 1 locked")
        await load_from_the_service_worker(user)
        await load_twice(user, instance.api)
        await restart_with_an_update(user, instance, component, panel)

        await instance.api.http("DELETE", f"config/config_entries/entry/{entry_id}")
        await user.see("There are no NEC displays here yet", "empty")
        for tab, text in (
            ("Video walls", "No video wall was found"),
            ("History", "Nothing was locked or unlocked"),
            ("Inventory", "There are no NEC displays here yet"),
        ):
            await user.tab(tab)
            await user.see(text)


async def load_slowly(instance):
    """Delay our modules past the five seconds that a strategy gets, and then Home Assistant's."""

    async def delayed(route):
        await asyncio.sleep(2)
        await route.continue_()

    async with logged_in(instance, demo.DASHBOARD) as user:
        for pattern in (MODULES, "**/frontend_latest/app.*.js"):
            await user.page.route(pattern, delayed)
            await user.page.reload()
            await expect(user.sentence).to_have_text("0 of 1 locked", timeout=40_000)
            await user.page.unroute_all(behavior="wait")


async def load_from_the_service_worker(user):
    await user.page.wait_for_function("navigator.serviceWorker.controller", timeout=60_000)
    # Home Assistant may now reload the page by itself.
    await asyncio.sleep(3)
    for _ in range(5):
        await user.page.reload()
        await expect(user.sentence).to_have_text("0 of 1 locked")
    assert await user.page.evaluate("Boolean(navigator.serviceWorker.controller)")


async def load_twice(user, api):
    """Add the resource that the docs give as the fallback."""
    assert await api.command("lovelace/resources") == []
    url = "/nec_display/latest/dashboard.js"
    await api.command("lovelace/resources/create", res_type="module", url=url)
    async with user.page.expect_request(f"**{url}"):
        await user.page.reload()
    await expect(user.sentence).to_have_text("0 of 1 locked")
    assert await user.page.evaluate("[customStrategies.length, customCards.length]") == [1, 5]


async def restart_with_an_update(user, instance, component, panel):
    await user.press("Lock all")
    await expect(user.sentence).to_have_text("1 of 1 locked")
    [old] = await user.page.evaluate(LOADED)
    await instance.stop()
    await user.see("What you see here may no longer be true", "connection-lost")
    await expect(user.button("Unlock all")).to_be_disabled()

    panel.mode = 0
    with (component / "frontend" / "www" / "dom.js").open("a") as module:
        module.write("window.isUpdated = true;\n")
    await instance.start()
    await expect(user.sentence).to_have_text("0 of 1 locked", timeout=60_000)
    await user.see("The integration has been updated")
    await user.press("Reload")
    await user.page.wait_for_function("window.isUpdated")
    await expect(user.sentence).to_have_text("0 of 1 locked")
    await expect(user.page.get_by_text("has been updated")).to_have_count(0)
    assert old not in await user.page.evaluate(LOADED)
