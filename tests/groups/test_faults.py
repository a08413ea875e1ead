"""A group tells its phones when a display overheats or reports a fault."""

import asyncio

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.entity_component import async_update_entity

from .groups import add_group
from tests.building import PHONE

FAN, HOT, NO_SIGNAL, UNLISTED = 0x80, 0xA1, 0xB0, 0x5A
# Seconds in which a group looks for faults once.
CHECK = 31


async def report(*screens, codes):
    """Let the displays report these codes, without the wait for their next diagnosis."""
    for screen in screens:
        screen.panel.diagnosis = codes or [0]
    await asyncio.gather(*(async_update_entity(s.hass, s.entity_id("problem")) for s in screens))
    await asyncio.sleep(CHECK)


async def test_each_fault_is_told_once_and_again_after_it_has_cleared(site, sent):
    bar, cafe = await site.add(name="Bar", settle=0), await site.add(name="Cafe")
    # Neither group has opening hours, and both have the same phone.
    group, _ = [await add_group(site, name, {"notify": [PHONE]}) for name in ("All", "Again")]
    await report(bar, codes=[NO_SIGNAL])
    assert sent == []
    await report(bar, cafe, codes=[FAN])
    [call] = sent
    assert (call.data["entity_id"], call.data["title"]) == (PHONE, "NEC displays report a fault")
    assert sorted(call.data["message"].splitlines()) == ["- Bar: Fan 1", "- Cafe: Fan 1"]

    await bar.unplug()
    await bar.port.start()
    await group.reload()
    await asyncio.sleep(3 * CHECK)
    assert (bar.state("problem"), len(sent)) == ("on", 1)
    await report(bar, codes=[FAN, UNLISTED])
    await report(cafe, codes=[])
    await report(cafe, codes=[FAN])
    messages = [call.data["message"] for call in sent[1:]]
    assert messages == ["- Bar: Fan 1, Unknown fault 5A", "- Cafe: Fan 1"]


async def test_phone_that_shows_no_title_gets_it_as_the_first_line(site, hass, sent):
    hass.states.async_set(PHONE, "unknown", {"supported_features": 0})
    bar = await site.add(name="Bar")
    await add_group(site, form={"notify": [PHONE]})
    await report(bar, codes=[FAN])
    message = "NEC displays report a fault\n- Bar: Fan 1"
    assert [call.data for call in sent] == [{"entity_id": PHONE, "message": message}]


async def test_paused_group_tells_of_its_own_displays(home, sent):
    bar, other = await home.site.add(name="Bar", settle=0), await home.site.add()
    group = await home.group(target={"entity_id": [bar.lock_id]}, notify=[PHONE])
    await group.call("follow_hours", "turn_off")
    await report(bar, other, codes=[HOT])
    [line] = [line for call in sent for line in call.data["message"].splitlines()]
    assert line.startswith("- Bar: Overheat")


async def test_message_that_was_not_sent_is_sent_again(site, hass, caplog):
    screen, attempts = await site.add(), []

    async def send(call):
        attempts.append(call)
        if len(attempts) == 1:
            raise HomeAssistantError("No network")
        if len(attempts) == 2:
            await asyncio.sleep(600)

    hass.services.async_register("notify", "send_message", send)
    hass.states.async_set(PHONE, "unavailable")
    group = await add_group(site, form={"notify": [PHONE]})
    await report(screen, codes=[FAN])
    assert attempts == []
    hass.states.async_set(PHONE, "unknown")
    await asyncio.sleep(2 * CHECK)
    assert (len(attempts), "No network" in caplog.text) == (2, True)
    await group.reload()
    await asyncio.sleep(3 * CHECK)
    assert len(attempts) == 3
