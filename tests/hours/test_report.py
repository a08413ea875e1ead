"""A group's persistent notification, and the messages that it sends to phones."""

import asyncio

import pytest

from homeassistant.components import persistent_notification
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_get_translations

from .home import SETTLE, notices
from custom_components.nec_display.hours import report
from custom_components.nec_display.hours.report import Problem
from simulator import Fault
from tests.building import LEARNING, PHONE, POLL
from tests.groups.groups import change_lock
from tests.languages.files import ENGLISH


def test_every_problem_has_its_text():
    keys = {key.removeprefix("common.hours_") for key in ENGLISH if key.startswith("common.hours_")}
    assert keys == {*Problem, "title"}


async def test_one_notification_updates_itself_and_the_phone_hears_each_problem_once(home, sent):
    bar, cafe = await home.site.add(name="Bar <b>*1*"), await home.site.add(name="Cafe")
    await home.group(notify=[PHONE])
    await bar.port.stop()
    await cafe.port.stop()
    await home.at("21:00", wait=60)
    assert (home.report, sent) == ("", [])
    await asyncio.sleep(SETTLE - 60)
    [notice] = notices(home.hass)
    assert notice.startswith(r"- Bar \<b\>\*1\*, Cafe: Not known to be locked")
    [call] = sent
    assert (call.data["entity_id"], call.data["title"]) == (PHONE, "Opening hours of Office")
    assert call.data["message"].startswith("- Bar <b>*1*, Cafe: Not known to be locked")

    await bar.port.start()
    await asyncio.sleep(SETTLE)
    await home.restart()
    assert home.report.startswith("- Cafe: Not known to be locked")
    await cafe.port.start()
    await asyncio.sleep(SETTLE)
    assert (home.report, len(sent)) == ("", 1)


async def test_dismissed_notification_stays_away_until_it_changes(home, hass):
    screen = await home.site.add()
    await home.group()
    await screen.port.stop()
    await home.at("21:00")
    persistent_notification.async_dismiss_all(hass)
    await asyncio.sleep(SETTLE)
    assert home.report == ""
    await home.site.add(pin=None)
    await asyncio.sleep(POLL)
    assert home.report.count("\n") == 1


async def test_it_is_in_the_language_of_the_home(home, hass):
    hass.config.language = "de"
    await home.site.add(pin=None, name="Bar")
    await home.group()
    await home.at("21:00")
    texts = await async_get_translations(hass, "de", "common", ["nec_display"])
    text = texts["component.nec_display.common.hours_needs_pin"]
    assert (home.report, text != ENGLISH["common.hours_needs_pin"]) == (f"- Bar: {text}", True)


async def test_missing_phone_is_reported(home, caplog):
    await home.site.add()
    await home.group(notify=[PHONE])
    await asyncio.sleep(SETTLE)
    assert home.report.startswith(r"- notify\.phone: This phone cannot be notified")
    assert "Could not send notify.phone the notification 'Opening hours of Office'" in caplog.text


async def test_group_with_no_displays_is_reported(home):
    await home.group()
    await asyncio.sleep(SETTLE)
    assert home.report.startswith("- Office: This group holds no displays")


async def test_disabled_lock_is_left_alone_and_reported_while_closed(home):
    screen = await home.site.add(name="Bar")
    await home.group()
    await change_lock(screen, disabled_by=er.RegistryEntryDisabler.USER)
    await asyncio.sleep(SETTLE)
    assert home.report == ""
    await home.at("21:00")
    assert (screen.panel.mode, home.report[:18]) == (0, "- Bar: Not locked,")


async def test_display_with_no_security_is_reported_unless_it_is_skipped(home):
    await home.site.add("Exx8", pin=None, name="Bar", settle=LEARNING)
    await home.group(skip_unlockable=False)
    await home.at("21:00")
    assert home.report.startswith("- Bar: Cannot be locked")


@pytest.mark.parametrize(
    ("closed", "refused", "begins"),
    [
        (True, "C21D", "Not locked, although it answers"),
        (False, "C21D", "Still locked, although it answers"),
        (False, "C203D6", "Not turned on yet"),
    ],
)
async def test_display_that_answers_but_refuses(home, closed, refused, begins):
    screen = await home.site.add(name="Bar")
    await home.group(switch_power=True)
    if not closed:
        await home.at("21:00")
    screen.chain.inject(*[Fault.BUSY] * 2000, on=refused)
    await home.at("21:00" if closed else "08:00")
    assert home.report.startswith(f"- Bar: {begins}")
    screen.chain.stop_injecting()
    await asyncio.sleep(SETTLE)
    assert home.report == ""


async def test_changed_pin_is_reported_in_the_morning(home):
    screen = await home.site.add(name="Bar")
    await home.group()
    await home.at("21:00")
    screen.panel.pin = "9999"
    await home.at("08:00")
    assert home.report.startswith("- Bar: Cannot be locked or unlocked. The PIN is missing")
    await home.site.submit(screen.reauth_flows[0], pin="9999")
    await asyncio.sleep(SETTLE)
    assert (screen.panel.mode, home.report) == (0, "")


async def test_display_that_is_asleep_in_the_morning_disturbs_no_phone(home, sent):
    screen = await home.site.add(name="Bar")
    await home.group(notify=[PHONE])
    await home.at("21:00")
    await screen.sleep()
    await home.at("08:00")
    assert home.report.startswith("- Bar: Still locked, because it is in standby")
    await home.at("20:59", wait=0)
    await home.at("21:00")
    assert (home.report, sent) == ("", [])


async def test_display_stays_listed_when_only_the_cause_changes(home, sent):
    screen = await home.site.add(name="Bar")
    await home.group(notify=[PHONE])
    await screen.sleep()
    await screen.port.stop()
    await home.at("21:00")
    await screen.port.start()
    await asyncio.sleep(3 * POLL)
    assert home.report.startswith("- Bar: Not locked yet, because it is in standby")
    assert len(sent) == 1


async def test_problem_is_reported_after_three_minutes(home):
    screen = await home.site.add()
    await home.group()
    await screen.unplug()
    await home.at("21:00", wait=179)
    assert home.report == ""
    await asyncio.sleep(2)
    assert home.report


async def test_display_that_is_not_locked_is_not_missed_in_the_morning(home):
    screen = await home.site.add()
    await home.group()
    await screen.unplug()
    await home.at("21:00")
    await home.at("08:00")
    assert home.report == ""


@pytest.mark.parametrize(("tag", "state"), [("automation.night", "off"), ("script.night", "on")])
async def test_tag_that_no_running_automation_will_open_is_reported(home, tag, state):
    screen = await home.site.add()
    await home.group()
    await home.set(tag, state, 0)
    await screen.action("close_up", tag=tag)
    await asyncio.sleep(POLL)
    assert "the action Close up has closed it" in home.report


@pytest.mark.parametrize(("count", "end"), [(100, "99"), (101, "99, … (+1)")])
def test_a_hundred_names_are_listed(count, end):
    assert report._listed([f"{n:03}" for n in range(count)]).endswith(f", 0{end}")  # noqa: SLF001
