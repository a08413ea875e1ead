"""Displays that save at the same time share one journal write, which is safe in any crash."""

import asyncio
from copy import deepcopy
import os
from pathlib import Path
import shutil

import pytest

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import CoreState

from .disk import Disk
from custom_components.nec_display.const import DOMAIN, PLAYER_KEY
from custom_components.nec_display.storage import journal
from tests.building import LEARNING, POLL

UNLOCK_OF_THREE = [
    *["marker"] * 3,
    "journal",
    *["frame"] * 3,
    "answer",
    *["record"] * 3,
    "removal",
]


@pytest.fixture
def build(site, hass):
    """Return a function that adds and locks displays. By default they cannot report their mode."""

    async def build(count=3, family="P401", **options):
        screens = [await site.add(family, settle=0, **options) for _ in range(count)]
        # Wait until the input names have been read too, because that changes the record.
        await asyncio.sleep(LEARNING + 70)
        await ask(hass, "lock")
        await asyncio.sleep(5)
        return screens, Disk(hass, screens, patch)

    # The patch must be undone before the mock storage that it wraps.
    with pytest.MonkeyPatch.context() as patch:
        yield build


async def ask(hass, goal):
    response = await hass.services.async_call(
        DOMAIN, goal, {"entity_id": "all"}, True, return_response=True
    )
    return {each["result"] for each in response["displays"].values()}


def states(screens):
    return {screen.state() for screen in screens}


def modes(screens):
    return {screen.panel.mode for screen in screens}


async def put_to_sleep(screens):
    await asyncio.gather(*(screen.sleep() for screen in screens))


async def wake(screens):
    await asyncio.gather(*(screen.wake() for screen in screens))


async def test_unlock_of_many_waits_for_one_write_and_a_lock_for_none(hass, build):
    # More displays than are started in one iteration of the event loop.
    _, disk = await build(12, "X-UHD")
    disk.seconds_a_write = 0.01
    for goal, first in (("unlock", ["marker"] * 12 + ["journal"]), ("lock", [])):
        disk.steps.clear()
        assert await ask(hass, goal) == {"done"}
        assert disk.steps == first + ["frame"] * 12
        await asyncio.sleep(5)
        assert disk.steps.count("record") == 12
    assert disk.most_at_once == 1


async def test_display_with_a_named_input_shares_the_write(hass, build):
    screens, disk = await build(family="M551")
    player = screens[0].entity_id(PLAYER_KEY)
    data = {"entity_id": player, "source": "HDMI 1", "name": "Laptop"}
    await hass.services.async_call(DOMAIN, "rename_input", data, True)
    assert await ask(hass, "unlock") == {"done"}
    assert ("journal" in disk.steps, modes(screens)) == (True, {0})


async def test_lone_display_needs_no_journal_and_polls_write_nothing(hass, build):
    _, disk = await build(1)
    await ask(hass, "unlock")
    await asyncio.sleep(10 * POLL)
    assert disk.steps == ["marker", "record", "frame", "record"]


@pytest.mark.parametrize("steps", range(1, len(UNLOCK_OF_THREE) + 1))
async def test_crash_after_each_step_of_an_unlock(hass, hass_storage, build, steps):
    screens, disk = await build()
    disk.crash_after = steps
    await ask(hass, "unlock")
    disk.step("answer")
    await asyncio.sleep(5)
    assert disk.steps == UNLOCK_OF_THREE[:steps]
    await disk.restart()

    # A display is still shown as locked only if its restore marker was not yet renewed.
    locked = [screen for screen in screens if screen.state() == "locked"]
    assert (len(locked), 0 in modes(locked)) == (max(0, 3 - steps), False)
    assert [screen.state() for screen in screens].count("unlocked") == disk.steps[:steps].count(
        "record"
    )
    restored = [screen for screen in screens if screen.entry.runtime_data.store.is_restored]
    assert len(restored) == (steps if steps <= 3 else 0)
    assert journal.KEY not in hass_storage


@pytest.mark.parametrize(("goals", "mode"), [("unlock", 0), ("unlock lock", 2)])
@pytest.mark.parametrize("records", range(4))
async def test_crash_keeps_the_latest_pending_request(hass, build, goals, mode, records):
    screens, disk = await build(family="X-UHD")
    await put_to_sleep(screens)
    for screen in screens:
        screen.panel.mode = 2 - mode
    for goal in goals.split():
        await asyncio.sleep(5)
        assert await ask(hass, goal) == {"pending"}
    assert disk.steps[-1] == "journal"
    if records:
        disk.crash_after = len(disk.steps) + records
        await asyncio.sleep(5)
    await disk.restart()
    await wake(screens)
    assert modes(screens) == {mode}


async def test_old_note_does_not_overrule_a_newer_record(hass, hass_storage, build):
    screens, disk = await build(family="X-UHD")
    await put_to_sleep(screens)
    await ask(hass, "unlock")
    old = deepcopy(hass_storage[journal.KEY])
    await screens[0].lock()
    async with disk.down():
        hass_storage[journal.KEY] = old
    await wake(screens)
    assert [screen.panel.mode for screen in screens] == [2, 0, 0]


async def test_request_that_is_made_during_a_write_gets_the_next(hass, build):
    screens, disk = await build(4)
    disk.seconds_a_write = 0.5
    first = asyncio.gather(*(screen.unlock() for screen in screens[:2]))
    await asyncio.sleep(0.25)
    disk.crash_after = 10
    await asyncio.gather(first, *(screen.unlock() for screen in screens[2:]))
    assert disk.steps.count("journal") == 2
    await disk.restart()
    assert "locked" not in states(screens)


async def test_slow_lock_outlasts_a_crash_before_its_answer(hass, build):
    screens, disk = await build(family="X-UHD")
    await ask(hass, "unlock")
    for screen in screens:
        screen.panel.has_mains = False
    locking = asyncio.create_task(ask(hass, "lock"))
    await asyncio.sleep(1.5)
    assert not locking.done()
    await disk.restart()
    await wake(screens)
    assert modes(screens) == {2}


async def test_keep_locked_does_not_undo_an_unlock_after_a_crash(hass, build):
    screens, disk = await build(family="X-UHD", keep_locked=True)
    await ask(hass, "unlock")
    await disk.restart()
    await asyncio.sleep(2 * POLL)
    assert modes(screens) == {0}


@pytest.mark.parametrize("cache_is_kept", [True, False])
async def test_backup_with_a_journal_is_recognised(hass, hass_storage, build, cache_is_kept):
    screens, disk = await build(family="X-UHD")
    await put_to_sleep(screens)
    await ask(hass, "unlock")
    backup = deepcopy(hass_storage)
    assert len(backup[journal.KEY]["data"]) == 3
    await ask(hass, "lock")
    async with disk.down():
        hass_storage.update(backup)
        if not cache_is_kept:
            shutil.rmtree(Path(hass.config.cache_path()))
    await wake(screens)
    assert modes(screens) == {2}
    assert {screen.attributes("security_event")["reason"] for screen in screens} == {"restored"}


@pytest.mark.parametrize("full_for", [{"journal"}, {"record"}, {"journal", "record"}], ids=sorted)
async def test_full_disk_neither_stops_an_unlock_nor_hides_it(hass, build, caplog, full_for):
    screens, disk = await build()
    disk.full_for = full_for
    assert await ask(hass, "unlock") == {"done"}
    await disk.restart()
    assert (modes(screens), states(screens)) == ({0}, {"unknown"})
    caplog.clear()


async def test_note_stays_while_its_record_cannot_be_written(hass, build, caplog):
    screens, disk = await build(family="X-UHD")
    await ask(hass, "unlock")
    await put_to_sleep(screens)
    disk.full_for = {"record"}
    assert await ask(hass, "lock") == {"pending"}
    await asyncio.sleep(POLL)
    await disk.restart()
    await wake(screens)
    assert modes(screens) == {2}
    caplog.clear()


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: stored.update(data=[1]),
        lambda stored: stored.update(version=2),
        lambda stored: stored.update(data=dict.fromkeys(stored["data"], "?")),
        lambda stored: [note.update(revision="?") for note in stored["data"].values()],
    ],
)
async def test_damaged_journal_shows_no_open_display_as_locked(hass, hass_storage, build, damage):
    screens, disk = await build()
    await ask(hass, "unlock")
    async with disk.down():
        damage(hass_storage[journal.KEY])
    assert states(screens) == {"unknown"}


async def test_stop_brings_every_record_up_to_date(hass, hass_storage, build):
    screens, disk = await build()
    await ask(hass, "unlock")
    hass.set_state(CoreState.stopping)
    await asyncio.sleep(5)
    assert journal.KEY in hass_storage
    hass.set_state(CoreState.final_write)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_FINAL_WRITE)
    await hass.async_block_till_done()
    assert journal.KEY not in hass_storage
    hass.set_state(CoreState.running)
    await disk.restart()
    assert states(screens) == {"unlocked"}


async def test_removal_leaves_no_note(hass, hass_storage, build):
    screens, _ = await build()
    await ask(hass, "unlock")
    for screen in screens:
        assert screen.entry.entry_id in hass_storage[journal.KEY]["data"]
        await hass.config_entries.async_remove(screen.entry.entry_id)
        assert screen.entry.entry_id not in str(
            [stored for key, stored in hass_storage.items() if key.startswith(DOMAIN)]
        )
    await asyncio.sleep(5)
    assert [key for key in hass_storage if key.startswith(DOMAIN)] == []
    assert await hass.async_add_executor_job(os.listdir, hass.config.cache_path(DOMAIN)) == []
