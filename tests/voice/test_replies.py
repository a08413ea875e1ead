"""Assist's replies match what really happened to the display."""

import asyncio

from homeassistant.core import SupportsResponse
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er

from .conftest import LOCKED, ON, UNLOCKED
from simulator import SimulatedDisplay

LOCK, UNLOCK = "lock the lobby display", "unlock the lobby display"
IS_LOCKED, IS_UNLOCKED = "is the lobby display locked?", "is the lobby display unlocked?"
WAITING = "Lobby display is not locked yet. I am waiting for the display."


def replace_lock_action(hass, lobby, outcome, seconds=0):
    async def handle(call):
        assert "code" not in call.data
        await asyncio.sleep(seconds)
        if isinstance(outcome, Exception):
            raise outcome
        return {"displays": {lobby.lock_id: outcome}}

    hass.services.async_register("nec_display", "lock", handle, None, SupportsResponse.ONLY)


async def test_questions(lobby, assist, hass):
    assert await assist.say(IS_LOCKED) == "No, Lobby display is unlocked."
    assert await assist.say(IS_UNLOCKED) == "Yes, Lobby display is unlocked."
    assert await assist.say(LOCK) == "Lobby display is locked."
    assert await assist.say(IS_LOCKED) == "Yes, Lobby display is locked."
    assert await assist.say(IS_UNLOCKED) == "No, Lobby display is locked."
    for state in ("locking", "unlocking", "unknown", "unavailable"):
        for question in (IS_LOCKED, IS_UNLOCKED):
            hass.states.async_set(lobby.lock_id, state)
            said = await assist.say(question, wait=-2)
            assert said.endswith("waiting for the display.") is state.endswith("ing")
            assert not said.startswith("Yes")


async def test_assumed_state_is_said_to_be_so(site, assist):
    old = await site.add(SimulatedDisplay("M551"), name="Old board", settle=60)
    await assist.expose(old.lock_id)
    assert await assist.say("lock the old board") == "Old board is locked."
    assert await assist.say("is the old board locked") == (
        "Yes, Old board was locked when it last reported, but cannot confirm that now."
    )


async def test_display_out_of_reach(lobby, assist):
    await lobby.unplug()
    await asyncio.sleep(120)
    assert await assist.say(IS_LOCKED) == "I cannot tell whether Lobby display is locked."
    assert await assist.say("turn off the lobby display screen") == (
        "I could not switch Lobby display. It cannot be reached."
    )
    assert await assist.say(LOCK) == f"{WAITING} It cannot be reached."
    await lobby.port.start()
    await asyncio.sleep(120)
    assert lobby.panel.mode == LOCKED


async def test_power_failure_is_told(lobby, assist):
    await lobby.port.stop()
    said = await assist.say("turn off the lobby display screen")
    assert said.startswith("I could not switch Lobby display. It ")


async def test_unlock_that_needs_the_pin_is_refused_despite_a_default_code(lobby, assist, hass):
    await lobby.set_options(unlock_requires_pin=True)
    er.async_get(hass).async_update_entity_options(lobby.lock_id, "lock", {"default_code": "1234"})
    assert await assist.say(LOCK) == "Lobby display is locked."
    assert await assist.say(UNLOCK) == (
        "I could not unlock Lobby display. That needs its PIN, which cannot be given by voice."
    )
    assert await assist.say("Lobby displayを解錠して", "ja") == (
        "Lobby displayを解錠できませんでした。暗証番号が必要ですが、音声では入力できません。"
    )
    assert lobby.panel.mode == LOCKED


async def test_responses_of_the_action(lobby, assist, hass):
    refused = "I could not lock Lobby display."
    unexplained = f"{refused} Home Assistant shows more on the display's page."
    for outcome, begins in (
        ({"result": "done", "reason": None, "assumed": True}, "Lobby display was locked when"),
        ({"result": "failed", "reason": "keys_refused"}, f"{refused} Its security mode is set"),
        ({"result": "failed", "reason": "unheard_of"}, unexplained),
        (HomeAssistantError(), unexplained),
    ):
        replace_lock_action(hass, lobby, outcome)
        assert (await assist.say(LOCK)).startswith(begins)


async def test_slow_request_goes_on_after_the_reply(lobby, assist, hass, caplog):
    for result in ("done", "failed"):
        assert "failed later" not in caplog.text
        replace_lock_action(hass, lobby, {"result": result, "reason": "mode_refused"}, seconds=60)
        began = hass.loop.time()
        assert await assist.say(LOCK) == WAITING
        assert hass.loop.time() - began < 10
        await asyncio.sleep(60)
    assert "Lobby display failed later: mode_refused" in caplog.text


async def test_exposure(lobby, assist):
    await assist.expose(lobby.lock_id, False)
    # To Assist itself, the German sentence would mean "turn off".
    for text, language in ((LOCK, "en"), (IS_LOCKED, "en"), ("mach lobby display zu", "de")):
        assert (await assist.say(text, language)).endswith(("assistant.", "nicht freigegeben."))
    await assist.expose(lobby.entity_id("screen"), False)
    assert "Lobby display." not in await assist.say(LOCK)
    assert (lobby.panel.mode, lobby.panel.power) == (UNLOCKED, ON)


async def test_permissions(lobby, assist, hass, hass_read_only_user, hass_admin_user):
    reader = hass_read_only_user.id
    for user_id in (reader, "deleted"):
        for text in (LOCK, "turn off the lobby display screen"):
            assert (await assist.say(text, user_id=user_id)).endswith("do not have permission.")
    assert (lobby.panel.mode, lobby.panel.power) == (UNLOCKED, ON)
    assert (await assist.say(IS_LOCKED, user_id=reader)).startswith("No")
    hass_read_only_user.mock_policy({})
    assert (await assist.say(IS_LOCKED, user_id=reader)).startswith("I cannot tell")

    await assist.say(LOCK, user_id=hass_admin_user.id)
    state = hass.states.get(lobby.lock_id)
    assert (state.state, state.context.user_id) == ("locked", hass_admin_user.id)
