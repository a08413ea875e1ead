"""`close_up` and `open_up`, alone and beside a group's opening hours."""

import asyncio

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import Context
from homeassistant.helpers import area_registry as ar

from .home import CLOSED, LOCKED_ON, OPEN, SETTLE, seen
from custom_components.nec_display.const import DOMAIN
from tests.building import fails_with
from tests.groups.groups import add_group, change_device, results

DONE = ("done", None)


async def test_opening_names_what_still_holds_the_display(home, hass):
    screen = await home.site.add()
    await home.group()
    await home.at("21:00")
    for tag in ("night", "holiday"):
        assert await screen.action("close_up", tag=tag) == DONE
    data = {"entity_id": screen.lock_id, "tag": "night"}
    response = await hass.services.async_call(DOMAIN, "open_up", data, True, return_response=True)
    assert response["displays"][screen.lock_id] == {
        "result": "skipped",
        "reason": "still_closed",
        "assumed": False,
        "held_by": ["Office", "holiday"],
    }
    await home.at("08:00")
    assert seen(screen) == LOCKED_ON
    assert "the action Close up has closed it" in home.report
    assert await screen.action("open_up", tag="holiday") == DONE
    await asyncio.sleep(20)
    assert (seen(screen), home.report) == (OPEN, "")


async def test_every_hold_must_allow_the_unlock(home):
    screen = await home.site.add()
    for tag in "ab":
        await screen.action("close_up", tag=tag)
    await screen.action("open_up", tag="a", unlock=False)
    assert await screen.action("open_up", tag="b") == ("skipped", "kept_locked")
    assert seen(screen) == LOCKED_ON
    await screen.action("close_up", tag="b")
    assert await screen.action("open_up", tag="b") == DONE


async def test_forgotten_tag_ends_with_a_manual_unlock_or_with_always(home):
    screen = await home.site.add()
    await screen.action("close_up", tag="gone")
    await screen.unlock()
    await screen.action("close_up", tag="night")
    assert await screen.action("open_up", tag="night") == DONE

    await screen.action("close_up", tag="gone")
    assert await screen.action("open_up", tag="night") == ("skipped", "no_change")
    assert await screen.action("open_up", tag="night", always=True) == DONE
    assert seen(screen) == OPEN


async def test_always_ends_no_opening_hours(home):
    screen = await home.site.add()
    await home.group()
    await home.at("21:00")
    assert await screen.action("open_up", tag="x", always=True) == ("skipped", "still_closed")
    assert seen(screen) == LOCKED_ON


async def test_closing_that_failed_is_made_up(home):
    screen = await home.site.add(pin=None)
    for _ in range(2):
        assert await screen.action("close_up", tag="x", only_if_missed=True) == ("failed", "no_pin")


async def test_hold_is_on_disk_before_the_call_returns(home):
    screen = await home.site.add()
    await screen.action("close_up", tag="x", switch_power=True)
    await home.restart(crash=True)
    assert await screen.action("open_up", tag="x", switch_power=True, only_if_missed=True) == DONE
    assert seen(screen) == OPEN


async def test_opening_that_has_waited_half_a_day_unlocks_nothing(home):
    screen = await home.site.add()
    await screen.action("close_up", tag="x")
    await screen.port.stop()
    assert (await screen.action("open_up", tag="x"))[0] == "pending"
    await home.restart("09:00")
    await screen.port.start()
    await asyncio.sleep(SETTLE)
    assert seen(screen) == LOCKED_ON
    assert await screen.action("open_up", tag="x", only_if_missed=True) == DONE


async def test_without_switch_power_the_opening_leaves_the_display_off(home):
    screen = await home.site.add()
    await screen.action("close_up", tag="x", switch_power=True)
    assert await screen.action("open_up", tag="x") == ("pending", "asleep")
    await asyncio.sleep(SETTLE)
    assert seen(screen) == CLOSED


async def test_display_that_joins_a_group_gets_its_closing(home):
    first, joiner = await home.site.add(), await home.site.add()
    area = await home.area("Lobby", first)
    group = await add_group(home.site, area_id=area)
    await group.results("close_up", tag="x")
    await change_device(joiner, area_id=area)
    await asyncio.sleep(5)
    assert seen(joiner) == LOCKED_ON


async def test_closing_that_a_disabled_display_remembers_closes_no_other(home, hass):
    disabled, _ = await home.site.add(), await home.site.add()
    await results(hass, "close_up", entity_id="all", tag="x")
    entries = hass.config_entries
    await entries.async_set_disabled_by(disabled.entry.entry_id, ConfigEntryDisabler.USER)
    await results(hass, "open_up", entity_id="all", tag="x")
    await entries.async_set_disabled_by(disabled.entry.entry_id, None)
    assert seen(await home.site.add()) == OPEN


async def test_user_with_few_permissions_closes_no_display_that_joins(
    home, hass, hass_read_only_user
):
    screen = await home.site.add()
    hass_read_only_user.mock_policy({"entities": {"entity_ids": {screen.lock_id: True}}})
    await results(hass, "close_up", Context(hass_read_only_user.id), entity_id="all", tag="x")
    assert (seen(screen), seen(await home.site.add())) == (LOCKED_ON, OPEN)


async def test_deleted_area_inside_a_group_fails_the_closing_and_the_rest_is_locked(home, hass):
    screen = await home.site.add()
    inner = await add_group(home.site, "Inner", area_id=await home.area("Lobby"))
    outer = await add_group(home.site, "Outer", entity_id=[inner.lock_id, screen.lock_id])
    ar.async_get(hass).async_delete("lobby")
    assert await outer.results("close_up", tag="x") == {
        "lobby": ("failed", "not_found"),
        screen.lock_id: DONE,
    }
    with fails_with("displays_failed"):
        data = {"entity_id": outer.lock_id, "tag": "x"}
        await hass.services.async_call(DOMAIN, "close_up", data, True)


async def test_restart_does_not_extend_a_pending_opening(home):
    screen = await home.site.add()
    await screen.action("close_up", tag="x")
    await screen.port.stop()
    await screen.action("open_up", tag="x")
    await home.restart("07:00")
    await home.at("09:00")
    await screen.port.start()
    await asyncio.sleep(SETTLE)
    assert seen(screen) == LOCKED_ON


async def test_restart_locks_nothing_for_a_tag_until_its_automation_asks(home):
    screen = await home.site.add()
    await screen.action("close_up", tag="x")
    async with home.down():
        screen.panel.mode = 0
    assert seen(screen) == OPEN
    assert await screen.action("close_up", tag="x", only_if_missed=True) == DONE


async def test_group_leaves_out_what_cannot_be_locked(home):
    screen, _ = await home.site.add(), await home.site.add("Exx8", pin=None)
    group = await add_group(home.site)
    for action in ("close_up", "open_up", "lock", "unlock"):
        tag = {"tag": "x"} if "_" in action else {}
        assert await group.results(action, **tag) == {screen.lock_id: DONE}


async def test_closing_that_is_done_or_pending_is_not_missed(home):
    done, pending = await home.site.add(), await home.site.add()
    await pending.sleep()
    for screen in (done, pending):
        await screen.action("close_up", tag="x")
        assert await screen.action("close_up", tag="x", only_if_missed=True) == (
            "skipped",
            "no_change",
        )
