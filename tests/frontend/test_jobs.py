"""Lock, unlock and copy hours on many displays, with a result for each."""

import asyncio
import logging

from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import MATCH_ALL
from homeassistant.helpers import entity_registry as er

from .tabs import id_of, permit
from simulator import SimulatedDisplay
from tests.building import POLL
from tests.groups.groups import add_group, change_lock, set_default_code
from tests.schedules.timetables import panel_of

PIN, WRONG = "7391", "8264"


def modes(screens):
    return [screen.panel.mode for screen in screens]


async def add_locked(site, *, pin=PIN, **options):
    return await site.add(SimulatedDisplay(mode=2, pin=PIN), pin=pin, settle=0, **options)


async def test_each_result_is_sent_as_soon_as_it_is_known(site, hass, admin):
    quick, asleep, refusing, disabled = screens = [await site.add(settle=0) for _ in range(4)]
    group = await add_group(site, entity_id=[quick.lock_id])
    await change_lock(disabled, disabled_by=er.RegistryEntryDisabler.USER)
    await asleep.sleep()
    refusing.panel.pin = "9999"
    messages = await admin.subscribe("lock", displays=list(map(id_of, screens)), lock=True)
    await asyncio.sleep(POLL)
    *early, last = messages
    assert [len(each["results"]) for each in early] == [1, 1, 1]
    assert [each.get("is_over") for each in messages] == [None, None, None, True]
    results = [last["results"][id_of(screen)] for screen in screens]
    assert [(each["result"], each["reason"]) for each in results] == [
        ("done", None),
        ("pending", "asleep"),
        ("failed", "pin_refused"),
        ("failed", "not_loaded"),
    ]
    assert results[2]["error"] == {
        "translation_domain": "nec_display",
        "translation_key": "pin_refused",
        "translation_placeholders": {"name": refusing.entry.title},
    }
    assert (modes(screens), group.state()) == ([2, 0, 0, 0], "locked")
    assert hass.states.get(quick.lock_id).context.user_id == admin.user.id


async def test_lock_goes_on_when_the_card_stops_listening(site, admin):
    screen = await site.add()
    messages = await admin.subscribe("lock", displays=[id_of(screen)], lock=True)
    admin.unsubscribe(messages)
    await asyncio.sleep(5)
    assert (screen.panel.mode, messages) == (2, [])


async def test_wrong_code_counts_against_one_display_and_no_code_is_kept(site, hass, admin, caplog):
    asking = [await add_locked(site, unlock_requires_pin=True) for _ in range(2)]
    screens = [*asking, await add_locked(site)]
    await asyncio.sleep(10)
    caplog.clear()
    caplog.set_level(logging.DEBUG, "homeassistant")
    events = async_capture_events(hass, MATCH_ALL)

    assert await admin.reasons("lock", screens, lock=False, code=WRONG) == ["wrong_code"] * 3
    counts = [each.entry.runtime_data.store.record.throttle.wrong_codes for each in screens]
    assert (sorted(counts), modes(screens)) == ([0, 0, 1], [2, 2, 2])
    reasons = await admin.reasons("lock", screens, lock=False)
    assert reasons == ["code_required", "code_required", "done"]
    # Home Assistant would log a value that the schema refuses.
    assert await admin.reasons("lock", screens, lock=False, code=int(PIN)) == ["done"] * 3
    assert modes(screens) == [0, 0, 0]

    words = {*caplog.text.replace("'", " ").split(), *str([e.data for e in events]).split("'")}
    assert (bool(events), words & {PIN, WRONG}) == (True, set())


async def test_default_codes_count_as_on_the_lock_itself(site, admin):
    asking, no_pin = screens = [
        await add_locked(site, unlock_requires_pin=True),
        await add_locked(site, pin=None),
    ]
    assert await admin.reasons("lock", [no_pin], lock=False) == ["no_pin"]
    for screen in (asking, no_pin):
        set_default_code(screen, PIN)
    assert await admin.reasons("lock", screens, lock=False) == ["default_code", "done"]
    assert modes(screens) == [2, 0]


async def test_jobs_need_control_of_every_display(home, guest):
    mine, other = screens = [await home.site.add(SimulatedDisplay(mode=2)) for _ in range(2)]
    group, ids = await home.group(), list(map(id_of, screens))
    jobs = {"lock": {"lock": False}, "copy_hours": {"group": group.lock_id}, "set_wall": {}}
    for name, fields in jobs.items():
        assert await guest.refusal(name, displays=ids[:1], **fields) == "unauthorized"
    permit(guest.user, read=[other.lock_id, group.lock_id], control=[mine.lock_id])
    for name, fields in jobs.items():
        assert await guest.refusal(name, displays=ids, **fields) == "unauthorized"
    assert await guest.refusal("lock", displays=[ids[0], "gone"], lock=False) == "display_gone"
    for displays in ([], ids[:1] * 2):
        assert await guest.refusal("lock", displays=displays, lock=False) == "invalid_format"
    assert modes(screens) == [2, 2]
    assert await guest.reasons("lock", [mine], lock=False) == ["done"]

    # Timers switch the power, and they give the group's hours away.
    assert await guest.reasons("copy_hours", [mine], group=group.lock_id) == ["power_not_permitted"]
    permit(guest.user, control=[mine.lock_id, mine.entity_id("screen")])
    [result] = await guest.run("copy_hours", [mine], group=group.lock_id)
    assert (result["result"], result["error"]) == ("failed", {"code": "unauthorized"})
    assert not any(slot.times for slot in mine.panel.slots)


async def test_copied_hours_are_read_back_as_a_week(home, admin):
    screen, plain = await home.site.add(panel_of("M751")), await home.site.add("Exx8", pin=None)
    home.hass.states.async_set("input_boolean.holiday", "off")
    hours = {"open_days": ["mon", "sun"], "opens_at": "18:00", "closes_at": "02:00"}
    group = await home.group(closed_when=["input_boolean.holiday"], **hours)
    done, failed = await admin.run("copy_hours", [screen, plain], group=group.lock_id)
    assert (done["notes"], failed["reason"]) == (["exceptions_ignored"], "no_schedules")

    idle = {"events": [], "spans": []}
    assert await admin.ask("timers", display=id_of(screen)) == {
        "days": [
            {"events": [[125, False], [1080, True]], "spans": [[0, 125], [1080, 1440]]},
            {"events": [[125, False]], "spans": [[0, 125]]},
            *[idle] * 4,
            {"events": [[1080, True]], "spans": [[1080, 1440]]},
        ],
        "others": [],
        "is_clock_wrong": False,
    }
    assert await admin.ask("timers", display=id_of(plain)) == {"problem": "no_schedules"}
    reasons = await admin.reasons("copy_hours", [screen, plain], group=screen.lock_id)
    assert reasons == ["not_a_schedule_helper"] * 2
