"""Locks work when an optional part fails, and an assistant gains no way to unlock."""

import asyncio
import sys

import pytest

from homeassistant.helpers import entity_registry as er, issue_registry as ir
from homeassistant.loader import async_get_integration
from homeassistant.setup import async_setup_component

from custom_components.nec_display import blueprints
from custom_components.nec_display.voice import guards, triggers
from tests.building import fails_with
from tests.groups.groups import add_group

PACKAGE = "custom_components.nec_display"


def failed_parts(hass, caplog):
    caplog.clear()
    return {issue for _, issue in ir.async_get(hass).issues if issue.endswith("_failed")}


def expose(screen):
    options = {"should_expose": True}
    er.async_get(screen.hass).async_update_entity_options(screen.lock_id, "conversation", options)


def fail(*_):
    raise AttributeError("This has moved")


@pytest.mark.parametrize("part", ["voice", "blueprints", "frontend"])
async def test_part_whose_import_has_moved(site, hass, monkeypatch, caplog, part):
    for name in [name for name in sys.modules if name.startswith(f"{PACKAGE}.{part}")]:
        monkeypatch.delitem(sys.modules, name)
    moved = {
        "voice": "helpers.chat_session",
        "blueprints": "components.automation",
        "frontend": "components.websocket_api",
    }[part]
    monkeypatch.setitem(sys.modules, f"homeassistant.{moved}", None)
    screen = await site.add()
    await screen.lock()
    assert (screen.panel.mode, screen.state("screen")) == (2, "on")
    await screen.unlock()
    assert (screen.panel.mode, failed_parts(hass, caplog)) == (0, {f"{part}_failed"})


@pytest.mark.parametrize("is_group", [False, True])
async def test_exposed_lock_refuses_to_unlock_without_the_guards(
    site, hass, monkeypatch, caplog, is_group
):
    screen = await site.add()
    lock = await add_group(site) if is_group else screen
    expose(lock)
    await lock.lock()
    monkeypatch.setattr(guards, "async_is_model_turn", fail)
    for _ in range(2):
        with fails_with("voice_failed"):
            await lock.unlock()
    assert (screen.panel.mode, failed_parts(hass, caplog)) == (2, {"voice_failed"})
    assert await screen.action("unlock") == ("done", None)


async def test_sentences_that_fail_while_running(site, hass, monkeypatch, caplog):
    monkeypatch.setattr(triggers, "async_listen_entity_updates", fail)
    await site.add()
    for component in ("homeassistant", "conversation"):
        assert await async_setup_component(hass, component, {})
    await asyncio.sleep(5)
    assert failed_parts(hass, caplog) == {"voice_failed"}


async def test_tool_for_language_models_that_fails(site, hass, monkeypatch, caplog):
    llm = pytest.importorskip(f"{PACKAGE}.llm")
    await site.add()
    monkeypatch.setattr(llm, "display_entries", fail)
    assert llm.async_get_tools(hass, None, "assist") is None
    assert failed_parts(hass, caplog) == {"voice_failed"}


async def test_blueprints_that_fail_while_installing(site, hass, monkeypatch, caplog):
    monkeypatch.setattr(blueprints, "install", fail)
    assert await async_setup_component(hass, "automation", {})
    await site.add()
    assert failed_parts(hass, caplog) == {"blueprints_failed"}


async def test_dashboard_that_cannot_add_its_module(site, hass, monkeypatch, caplog):
    assert await async_setup_component(hass, "http", {})
    hass.config.components.add("frontend")
    monkeypatch.setattr("homeassistant.components.frontend.add_extra_js_url", fail)
    screen = await site.add()
    await screen.lock()
    assert (screen.panel.mode, failed_parts(hass, caplog)) == (2, {"frontend_failed"})


async def test_group_helper_finds_no_platform_of_ours(site, hass):
    await site.add()
    integration = await async_get_integration(hass, "nec_display")
    assert integration.platforms_exists(["group", "lock"]) == ["lock"]


async def test_reply_that_fails(site, hass, monkeypatch, caplog):
    monkeypatch.setattr(triggers, "async_handle_request", fail)
    for component in ("homeassistant", "conversation"):
        assert await async_setup_component(hass, component, {})
    await site.add(name="Lobby")
    data = {"text": "lock the lobby"}
    reply = await hass.services.async_call("conversation", "process", data, True, None, None, True)
    assert reply["response"]["response_type"] == "error"
    assert failed_parts(hass, caplog) == {"voice_failed"}
