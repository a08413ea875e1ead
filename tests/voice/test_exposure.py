"""What Google Assistant and Alexa get when set up in YAML, and the remedies in the docs."""

import asyncio
from pathlib import Path
import re
from unittest.mock import AsyncMock

import pytest
import yaml

from homeassistant.components.alexa import SMART_HOME_SCHEMA, smart_home as alexa
from homeassistant.components.google_assistant import GOOGLE_ASSISTANT_SCHEMA, smart_home as google
from homeassistant.components.google_assistant.http import GoogleConfig
from homeassistant.helpers import entity_registry as er

from .conftest import LOCKED, UNLOCKED
from tests.groups.groups import add_group

MANUAL = Path(__file__).parents[2] / "docs" / "reference" / "voice.md"
LOCK, GROUP = "lock.lobby_display", "lock.all_displays"
PLAYER, SWITCH, SELECT = "media_player.lobby", "switch.lobby_security", "select.lobby_security_mode"
WATCHED = {LOCK, GROUP, PLAYER, SWITCH, SELECT}


def documented(domain, option):
    """Return the one example in the manual that sets this option of this integration."""
    blocks = re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    (block,) = (b for b in blocks if b.startswith(f"{domain}:") and f" {option}:" in b)
    return yaml.safe_load(block)[domain]


class Google:
    """Sends Google's requests to the handler, with these YAML options."""

    def __init__(self, hass, **options):
        self.hass = hass
        self.options = {"project_id": "x", "secure_devices_pin": "9999"} | options

    async def ask(self, intent, payload):
        config = GoogleConfig(self.hass, GOOGLE_ASSISTANT_SCHEMA(self.options))
        # Once a SYNC has linked the account, every start would ask Google for another.
        config.async_sync_entities_all = AsyncMock()
        await config.async_initialize()
        message = {
            "requestId": "1",
            "inputs": [{"intent": f"action.devices.{intent}", "payload": payload}],
        }
        reply = await google.async_handle_message(self.hass, config, "a", None, message, "cloud")
        await asyncio.sleep(2)
        config.async_deinitialize()
        return reply["payload"]

    async def exposed(self):
        return {device["id"] for device in (await self.ask("SYNC", {}))["devices"]} & WATCHED

    async def unlock(self, entity_id):
        step = {
            "command": "action.devices.commands.LockUnlock",
            "params": {"lock": False},
            "challenge": {"pin": "9999"},
        }
        command = {"devices": [{"id": entity_id}], "execution": [step]}
        await self.ask("EXECUTE", {"commands": [command]})


class Alexa:
    """Sends Alexa's directives to the handler, with these YAML options."""

    def __init__(self, hass, **options):
        self.hass, self.options = hass, options

    async def direct(self, namespace, name, entity_id=None):
        config = alexa.AlexaConfig(self.hass, SMART_HOME_SCHEMA(self.options))
        await config.async_initialize()
        header = {"namespace": namespace, "name": name, "messageId": "1", "payloadVersion": "3"}
        directive = {"header": header, "payload": {}}
        if entity_id:
            directive["endpoint"] = {"endpointId": entity_id.replace(".", "#")}
        reply = await alexa.async_handle_message(self.hass, config, {"directive": directive})
        await asyncio.sleep(2)
        return reply["event"]["payload"]

    async def exposed(self):
        endpoints = (await self.direct("Alexa.Discovery", "Discover"))["endpoints"]
        return {endpoint["endpointId"].replace("#", ".") for endpoint in endpoints} & WATCHED

    async def unlock(self, entity_id):
        await self.direct("Alexa.LockController", "Unlock", entity_id)


@pytest.fixture(autouse=True)
async def locked_lobby(site, lobby, hass):
    """Lock the lobby's display, put it in a group, and give its entities the IDs above."""
    ids = {
        "security_lock": LOCK,
        "screen": PLAYER,
        "security_enable": SWITCH,
        "security_mode": SELECT,
    }
    for key, entity_id in ids.items():
        er.async_get(hass).async_update_entity(lobby.entity_id(key), new_entity_id=entity_id)
    await asyncio.sleep(2)
    await add_group(site, "All displays")
    await lobby.lock()
    assert all(hass.states.get(entity_id) for entity_id in WATCHED)


def hide_locks(hass):
    for lock in (LOCK, GROUP):
        er.async_get(hass).async_update_entity(lock, hidden_by=er.RegistryEntryHider.USER)


@pytest.mark.parametrize("assistant", [Google, Alexa])
async def test_locks_are_exposed_by_default_and_unlock_the_display(lobby, hass, assistant):
    assert await assistant(hass).exposed() == {LOCK, GROUP, PLAYER}
    for lock in (LOCK, GROUP):
        await lobby.lock()
        await assistant(hass).unlock(lock)
        assert lobby.panel.mode == UNLOCKED


@pytest.mark.parametrize("assistant", [Google, Alexa])
async def test_hidden_locks_are_not_exposed(hass, assistant):
    hide_locks(hass)
    assert await assistant(hass).exposed() == {PLAYER}


@pytest.mark.parametrize("option", ["entity_config", "exposed_domains"])
async def test_the_documented_yaml_keeps_the_locks_from_google(hass, option):
    assert await Google(hass, **documented("google_assistant", option)).exposed() == {PLAYER}


async def test_the_documented_yaml_keeps_the_locks_from_alexa(lobby, hass):
    assistant = Alexa(hass, **documented("alexa", "filter")["smart_home"])
    assert await assistant.exposed() == {PLAYER}
    await assistant.unlock(LOCK)
    await assistant.unlock(GROUP)
    await assistant.direct("Alexa.PowerController", "TurnOff", SWITCH)
    assert lobby.panel.mode == LOCKED


async def test_any_alexa_filter_exposes_hidden_locks_and_the_security_switch(lobby, hass):
    hide_locks(hass)
    assistant = Alexa(hass, filter={"exclude_domains": ["light"]})
    assert await assistant.exposed() == {LOCK, GROUP, PLAYER, SWITCH}
    await assistant.direct("Alexa.PowerController", "TurnOff", SWITCH)
    assert lobby.panel.mode == UNLOCKED


@pytest.mark.parametrize("assistant", [Google, Alexa])
async def test_asking_for_the_pin_stops_an_unlock_of_an_exposed_lock(
    lobby, hass, assistant, caplog
):
    await lobby.set_options(unlock_requires_pin=True)
    assert await assistant(hass).exposed() == {LOCK, GROUP, PLAYER}
    for lock in (LOCK, GROUP):
        await assistant(hass).unlock(lock)
        assert lobby.panel.mode == LOCKED
    # Home Assistant logs each refusal as an error.
    caplog.clear()
