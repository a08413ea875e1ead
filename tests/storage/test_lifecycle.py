"""The stored files and their repair issues, as a display is added, unloaded or removed."""

import asyncio
from pathlib import Path
from unittest.mock import patch

import pytest

from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.storage import Store

from custom_components.nec_display.const import DOMAIN
from custom_components.nec_display.storage import restore_marker
from custom_components.nec_display.storage.issues import Issue, async_set_issue
from custom_components.nec_display.storage.store import REMOVED_KEYS_KEY, async_swap_removed_keys
from tests.building import LEARNING, POLL

KEYS = {"116A": (1,)}


def key_of(screen):
    return f"{DOMAIN}.{screen.entry.entry_id}"


async def test_files_are_replaced_whole_and_only_the_hours_are_readable_by_others(home, hass):
    created, init = {}, Store.__init__

    def note(store, hass, version, key, private=False, *, atomic_writes=False, **rest):
        created[key] = private, atomic_writes
        init(store, hass, version, key, private, atomic_writes=atomic_writes, **rest)

    with patch.object(Store, "__init__", note):
        screen, group = await home.site.add(), await home.group()
    assert {key: how for key, how in created.items() if key.startswith(DOMAIN)} == {
        key_of(screen): (True, True),
        f"{DOMAIN}.journal": (True, True),
        REMOVED_KEYS_KEY: (True, True),
        f"{DOMAIN}.walls": (True, True),
        f"{DOMAIN}.hours.{group.entry.entry_id}": (False, True),
    }


async def test_lock_that_was_only_seen_is_trusted_after_a_restart_and_not_after_a_restore(home):
    screen = await home.site.add()
    screen.panel.mode = 2
    await asyncio.sleep(POLL)
    await screen.sleep()
    await home.restart()
    assert screen.state() == "locked"
    async with home.down():
        home.delete_cache()
    assert screen.state() == "unknown"
    await screen.wake()
    await screen.sleep()
    await home.restart()
    assert screen.state() == "locked"


async def test_missing_file_is_no_damage(home, hass_storage):
    screen = await home.site.add()
    async with home.down(wait=10):
        del hass_storage[key_of(screen)]
    assert screen.issues == set()


async def test_unloaded_display_is_not_written_again_and_leaves_no_issue(
    home, hass, hass_storage, caplog
):
    caplog.set_level("CRITICAL", "homeassistant.helpers.storage")
    screen = await home.site.add(settle=LEARNING)
    store, home.disk_is_full = screen.entry.runtime_data.store, True
    await screen.lock()
    await asyncio.sleep(5)
    await hass.config_entries.async_unload(screen.entry.entry_id)
    assert screen.issues == set()
    home.disk_is_full, written = False, hass_storage[key_of(screen)]
    store.async_save_soon(preset_due=True)
    await store.async_save()
    await asyncio.sleep(2 * POLL)
    assert hass_storage[key_of(screen)] is written


async def test_unloading_one_display_delays_no_write_of_another(home, hass, hass_storage):
    screen, other = await home.site.add(settle=LEARNING), await home.site.add(settle=LEARNING)
    await home.site.between_polls()
    await screen.lock()
    await hass.config_entries.async_unload(other.entry.entry_id)
    await asyncio.sleep(1.1)
    assert hass_storage[key_of(screen)]["data"]["mode"] == "control"


async def test_removal_deletes_the_restore_marker(site, hass):
    screen = await site.add()
    marker = Path(hass.config.cache_path(DOMAIN, screen.entry.entry_id))
    assert restore_marker.stamp(marker)
    await hass.config_entries.async_remove(screen.entry.entry_id)
    assert restore_marker.stamp(marker) is None


def test_each_renewal_gives_a_new_stamp_in_the_past(tmp_path):
    paths = [tmp_path / "cache" / name for name in "ab"]
    stamps = [stamp for _ in range(5) for stamp in restore_marker.renew_all(paths)]
    modified, changed = zip(*(map(int, stamp.split("/")) for stamp in stamps), strict=True)
    assert len(set(modified)) == 10
    assert all(map(int.__lt__, modified, changed, strict=True))


async def test_removed_keys_of_one_display_do_not_touch_anothers(hass, hass_storage):
    for unique_id in "ab":
        assert await async_swap_removed_keys(hass, unique_id, KEYS) == {}
    hass_storage[REMOVED_KEYS_KEY]["data"]["damaged"] = "?"
    assert await async_swap_removed_keys(hass, "damaged", KEYS) == {}
    for unique_id in ("damaged", "a", "b"):
        assert await async_swap_removed_keys(hass, unique_id, {}) == KEYS
        assert await async_swap_removed_keys(hass, unique_id, {}) == {}
    assert REMOVED_KEYS_KEY not in hass_storage


@pytest.mark.parametrize(
    ("issue", "severity"), [(Issue.STARTUP_KEPT, "warning"), (Issue.NOT_SAVED, "error")]
)
async def test_ignored_issue_comes_back_only_for_another_display(site, hass, issue, severity):
    first, second = await site.add(), await site.add()

    def is_ignored_after(screen):
        ir.async_ignore_issue(hass, DOMAIN, issue, ignore=True)
        async_set_issue(hass, screen.entry, issue, present=True)
        return ir.async_get(hass).async_get_issue(DOMAIN, issue).dismissed_version is not None

    async_set_issue(hass, first.entry, issue, present=True)
    assert list(map(is_ignored_after, (first, second, second))) == [True, False, True]
    assert ir.async_get(hass).async_get_issue(DOMAIN, issue).severity == severity
