"""Assist's real conversation agent, and the Google Assistant and Alexa handlers."""

import asyncio

import pytest

from homeassistant.components import conversation
from homeassistant.components.alexa import smart_home as alexa
from homeassistant.components.google_assistant import GOOGLE_ASSISTANT_SCHEMA, smart_home as google
from homeassistant.components.google_assistant.http import GoogleConfig
from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.core import Context
from homeassistant.helpers import area_registry as ar, device_registry as dr
from homeassistant.helpers.entityfilter import FILTER_SCHEMA
from homeassistant.setup import async_setup_component


@pytest.fixture
async def lobby(site, hass):
    assert await async_setup_component(hass, "homeassistant", {})
    screen = await site.add(name="Lobby display", settle=60)
    area = ar.async_get(hass).async_create("Lobby")
    dr.async_get(hass).async_update_device(screen.device.id, area_id=area.id)
    return screen


@pytest.fixture
async def say(lobby, hass):
    assert await async_setup_component(hass, "conversation", {})

    async def say(text):
        result = await conversation.async_converse(hass, text, None, Context())
        await asyncio.sleep(2)
        return result.response.speech["plain"]["speech"]

    return say


async def test_assist_locks_unlocks_and_answers(lobby, hass, say):
    await say("lock the lobby display")
    assert lobby.panel.mode == 0
    async_expose_entity(hass, "conversation", lobby.lock_id, True)
    await say("lock the lobby display")
    assert lobby.panel.mode == 2
    assert (await say("is the lobby display locked")).startswith("Yes")
    await say("unlock the lobby display")
    assert (lobby.panel.mode, lobby.panel.power) == (0, 1)
    assert (await say("is the lobby display locked")).startswith("No")


@pytest.mark.parametrize(
    ("sentence", "power"),
    [
        ("turn off the lobby", 1),
        ("turn off everything in the lobby", 1),
        ("turn off all the switches in the lobby", 1),
        ("turn off the lobby display", 1),
        ("switch the lobby display off please", 1),
        ("turn off the lobby display screen", 4),
    ],
)
async def test_turning_off_leaves_security_alone(lobby, hass, say, sentence, power, caplog):
    async_expose_entity(hass, "conversation", lobby.lock_id, True)
    await lobby.lock()
    await say(sentence)
    assert (lobby.panel.mode, lobby.panel.power) == (2, power)
    # Home Assistant logs a refusal.
    caplog.clear()


@pytest.mark.parametrize("verb", ["deactivate", "shut off", "power off", "shut down"])
async def test_display_named_as_its_room_is_not_unlocked_by_turning_off(
    lobby, hass, say, verb, caplog
):
    dr.async_get(hass).async_update_device(lobby.device.id, name_by_user="Lobby")
    async_expose_entity(hass, "conversation", lobby.lock_id, True)
    await lobby.lock()
    await say("turn off the lobby")
    await say(f"{verb} the lobby")
    assert lobby.panel.mode == 2
    caplog.clear()


async def test_automation_that_a_sentence_starts_may_unlock(lobby, hass, say):
    automation = {
        "triggers": {"trigger": "conversation", "command": "turn off night mode"},
        "actions": {"action": "lock.unlock", "target": {"entity_id": lobby.lock_id}},
    }
    assert await async_setup_component(hass, "automation", {"automation": automation})
    await lobby.lock()
    await say("turn off night mode")
    assert lobby.panel.mode == 0


async def test_area_wide_turn_off_action_leaves_security_alone(lobby, hass):
    await lobby.lock()
    await hass.services.async_call("homeassistant", "turn_off", {"area_id": "lobby"}, True)
    assert (lobby.panel.mode, lobby.panel.power) == (2, 4)


async def test_assist_cannot_unlock_a_display_that_asks_for_the_pin(lobby, hass, say, caplog):
    await lobby.set_options(unlock_requires_pin=True)
    async_expose_entity(hass, "conversation", lobby.lock_id, True)
    await say("lock the lobby display")
    await say("unlock the lobby display")
    assert lobby.panel.mode == 2
    # Home Assistant logs the refusal.
    caplog.clear()


@pytest.mark.parametrize("guarded", [False, True])
async def test_google_assistant(lobby, hass, guarded, caplog):
    await lobby.set_options(unlock_requires_pin=guarded)
    config = GoogleConfig(
        hass, GOOGLE_ASSISTANT_SCHEMA({"project_id": "x", "secure_devices_pin": "1234"})
    )
    await config.async_initialize()

    async def ask(intent, payload):
        message = {
            "requestId": "1",
            "inputs": [{"intent": f"action.devices.{intent}", "payload": payload}],
        }
        reply = await google.async_handle_message(hass, config, "agent", None, message, "cloud")
        await asyncio.sleep(2)
        return reply["payload"]

    devices = [{"id": lobby.lock_id}]
    for lock, locked in ((True, True), (False, guarded)):
        step = {
            "command": "action.devices.commands.LockUnlock",
            "params": {"lock": lock},
            "challenge": {"pin": "1234"},
        }
        await ask("EXECUTE", {"commands": [{"devices": devices, "execution": [step]}]})
        assert (await ask("QUERY", {"devices": devices}))["devices"][lobby.lock_id][
            "isLocked"
        ] is locked
        assert bool(lobby.panel.mode) is locked
    config.async_deinitialize()
    if guarded:
        caplog.clear()


@pytest.mark.parametrize("guarded", [False, True])
async def test_alexa(lobby, hass, guarded, caplog):
    await lobby.set_options(unlock_requires_pin=guarded)
    config = alexa.AlexaConfig(hass, {"filter": FILTER_SCHEMA({}), "locale": "en-US"})
    await config.async_initialize()

    async def direct(namespace, name):
        header = {"namespace": namespace, "name": name, "messageId": "1", "payloadVersion": "3"}
        endpoint = {"endpointId": lobby.lock_id.replace(".", "#")}
        message = {"directive": {"header": header, "endpoint": endpoint, "payload": {}}}
        reply = await alexa.async_handle_message(hass, config, message)
        await asyncio.sleep(2)
        return {item["name"]: item["value"] for item in reply["context"]["properties"]}

    for name, locked in (("Lock", True), ("Unlock", guarded)):
        await direct("Alexa.LockController", name)
        assert (await direct("Alexa", "ReportState"))["lockState"] == (
            "LOCKED" if locked else "UNLOCKED"
        )
        assert bool(lobby.panel.mode) is locked
    if guarded:
        caplog.clear()
