import asyncio

import pytest

from .conftest import our_warnings
from harness.api import until
from simulator import SimulatedDisplay


@pytest.mark.parametrize("release", ["newest", pytest.param("oldest", marks=pytest.mark.install)])
async def test_lock_words_lock_and_power_words_power(instance, wires):
    instance.link()
    await instance.start()
    api, panel = instance.api, SimulatedDisplay()
    lock = (await api.entities(await api.add(await wires.lan(panel), pin="1234")))["security_lock"]
    await api.command(
        "homeassistant/expose_entity",
        assistants=["conversation"],
        entity_ids=[lock["entity_id"]],
        should_expose=True,
    )
    await api.command(
        "config/device_registry/update", device_id=lock["device_id"], name_by_user="Lobby display"
    )

    async def say(text, language="en"):
        result = await api.command("conversation/process", text=text, language=language)
        return result["response"]["speech"]["plain"]["speech"]

    async def knows_the_name():
        return await say("is the lobby display locked?") == "No, Lobby display is unlocked."

    await until(knows_the_name)
    assert await say("Lobby displayをロックして", "ja") == "Lobby displayは施錠されています。"
    assert await say("mach bitte das Lobby display auf", "de") == "Lobby display ist entriegelt."
    assert await say("lock the lobby display") == "Lobby display is locked."
    await say("turn off the lobby display lock")
    await say("turn off the lobby display")
    async with asyncio.timeout(30):
        while panel.power == 1:
            await asyncio.sleep(0.1)
    assert (panel.mode, our_warnings(instance)) == (2, [])
