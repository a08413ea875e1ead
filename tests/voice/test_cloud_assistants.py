"""The Google Assistant and Alexa handlers."""

import asyncio

import pytest

from homeassistant.components.alexa import smart_home as alexa
from homeassistant.components.google_assistant import GOOGLE_ASSISTANT_SCHEMA, smart_home as google
from homeassistant.components.google_assistant.http import GoogleConfig
from homeassistant.helpers.entityfilter import FILTER_SCHEMA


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
