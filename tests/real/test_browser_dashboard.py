"""Every job of the dashboard, in Chromium, on the demo's building."""

import asyncio
from contextlib import AsyncExitStack
import json
import re

import pytest

from .browser import CARDS, expect, logged_in, move_home_to_hour
from .conftest import our_warnings
from custom_components.nec_display.flows.inventory import read_inventory
from harness import demo
from harness.api import until
from harness.browser import WATCH_ROWS
from harness.instance import PASSWORD
from simulator import OFF, ON, LanPort
from tests.languages.files import TEXTS
from tests.wall.walls import tile

pytestmark = [pytest.mark.browser, pytest.mark.timeout(900)]

PHONE = {"width": 390, "height": 844}
ODD_NAME = "=<img src=x> *Café* {count}"
# A key such as `startup_only`, or a placeholder that was not filled in.
RAW = re.compile(r"\b[a-z]+_[a-z_]+\b|undefined|\{(?!count)\w+\}")


@pytest.fixture(params=["newest", "oldest"])
def release(request):
    return request.param


@pytest.fixture
async def screens(instance):
    """Return the demo's displays. It is about noon, and their group is open."""
    async with AsyncExitStack() as stack:
        screens = await demo.furnish(instance, stack)
        await move_home_to_hour(instance.api, 12)
        hours = {"opens_at": "07:30:00", "closes_at": "18:00:00"}
        leave_out = [screens["Reception display"].lock]
        await instance.api.add_group(demo.HOURS_GROUP, leave_out=leave_out, **hours)
        yield screens
        await instance.stop()


async def becomes(look, wanted):
    async def reached():
        return look() == wanted

    await until(reached, 30)


async def test_every_job(instance, screens):
    api = instance.api
    async with logged_in(instance, demo.DASHBOARD) as user:
        await see_the_building(user)
        await lock_all_and_fix_what_fails(user, screens)
        await unlock_all_with_a_code(user, screens)
        await lock_an_area_and_a_selection(user, screens)
        await lock_one_by_keyboard(user, screens["Lobby display"])
        await work_one_display(user, screens["Lobby display"])
        await rename_an_input_and_copy_the_hours(user, screens)
        await check_a_display(user)
        await undo_and_make_a_wall(user, screens)
        await close_the_building_and_read_the_history(user, api, screens)
        await follow_changes(user, api, screens)
        await download_the_inventory(user, screens)
        await use_the_cards_alone(user, api)
    await look_as_a_read_only_user(instance)
    await look_on_a_phone_in_every_language(instance)
    # Only the unplugged display and the refused PIN are logged, and that copying the hours has set
    # the clocks, which the change of time zone has made wrong.
    expected = "Workshop|Boardroom|its clock was wrong and has been set"
    assert [w for w in our_warnings(instance) if not re.search(expected, w)] == []


async def see_the_building(user):
    await expect(user.sentence).to_have_text("1 of 11 locked; closes at 18:00")
    reasons = user.page.locator(".reason")
    await expect(reasons).to_have_text(
        [
            re.compile("Overheating.*Studio display.*Overheated and dimmed"),
            re.compile("PIN missing or refused.*Boardroom display"),
            re.compile("Unreachable.*Workshop display"),
        ],
        timeout=60_000,
    )
    await expect(user.page.locator("section > h2")).to_have_text(["Ground floor", "First floor"])
    await expect(user.row("Kitchen display")).to_have_text("Kitchen displayCannot be locked")
    await user.check_accessibility()


async def lock_all_and_fix_what_fails(user, screens):
    # One display needs its PIN to unlock and one has refused its PIN, yet locking asks for none.
    await user.press("Lock all")
    await expect(user.dialog.locator(".notice")).to_be_visible(timeout=60_000)
    await expect(user.dialog.get_by_role("listitem").first).to_contain_text(
        "refused the stored PIN"
    )
    await user.press("Store PIN: Boardroom display", user.dialog)
    await user.see("PIN of Boardroom display")
    await user.press("Cancel", user.dialog)
    await expect(user.result("Canteen display")).to_contain_text("buttons free")
    await expect(user.result("Corridor display")).to_contain_text("Assumed locked")
    await user.check_accessibility()
    await user.finish("Failed: 1 · Pending: 1 · Done: 9 of 11", "lock-results")
    unlocked = {name for name, screen in screens.items() if not screen.panel.mode}
    assert unlocked == {"Boardroom display", "Workshop display", "Kitchen display"}
    await expect(user.sentence).to_contain_text("9 of 11 locked")
    await user.see("1 with buttons free", "building")
    await expect(user.part("Buttons still work").get_by_role("link")).to_have_text(
        ["Canteen displayCanteen", "Repairs"]
    )

    await user.press("Store PIN: Boardroom display")
    for pin in ("9999", demo.CHANGED_PIN):
        await user.dialog.get_by_label("PIN", exact=True).fill(pin)
        await user.press("Save")
        await user.see("refused this PIN" if pin == "9999" else "accepted the new PIN")
    await screens["Workshop display"].port.start()
    await user.press("Try again: Workshop display")
    await expect(user.sentence).to_contain_text("11 of 11 locked", timeout=60_000)
    assert screens["Boardroom display"].panel.mode == screens["Workshop display"].panel.mode == 2
    await expect(user.page.locator(".reason")).to_have_text(
        [re.compile("Overheating"), re.compile("Buttons still work")]
    )


async def unlock_all_with_a_code(user, screens):
    await user.press("Unlock all")
    await user.see('Reception display: the option "Ask for the PIN to unlock" is on', "unlock-code")
    await user.page.keyboard.press("Escape")
    await user.press("Unlock all")
    await user.dialog.get_by_label("PIN", exact=True).fill("1111")
    await user.press("Unlock", user.dialog)
    await expect(user.dialog.get_by_text("Wrong code for Reception display")).to_have_count(1)
    await expect(user.dialog.locator(".notice")).to_contain_text("Failed: 11")
    assert sum(bool(screen.panel.mode) for screen in screens.values()) == 11
    await user.press("Try again", user.dialog)
    await user.dialog.get_by_label("PIN", exact=True).fill(demo.PIN)
    await user.press("Unlock", user.dialog)
    await user.finish("Done: 11 of 11")
    assert not any(screen.panel.mode for screen in screens.values())

    # No opening hours cover this display, so it is the only one that is unlocked without reason.
    await expect(user.part("Unlocked").get_by_role("link")).to_have_text(["Reception displayLobby"])
    await user.press("Lock: Reception display")
    await expect(user.part("Unlocked")).to_have_count(0)


async def lock_an_area_and_a_selection(user, screens):
    def locked():
        return {name for name, screen in screens.items() if screen.panel.mode}

    await user.press("Lock all in Atrium")
    await user.finish("Done: 4 of 4")
    assert locked() == {*demo.WALL, "Reception display"}

    await user.press("Select")
    await user.page.get_by_role("searchbox").fill("atrium TOP")
    await expect(user.page.locator(".area li")).to_have_count(2)
    await user.press("Select all shown")
    await user.page.get_by_role("searchbox").fill("")
    await user.page.get_by_role("checkbox", name="Wall bottom left").check()
    await user.press("Unlock", user.page.locator(".selection"))
    await user.see("Anybody can then use these 3 displays")
    await user.see("Wall bottom left, Wall top left, Wall top right")
    await expect(user.dialog.get_by_label("PIN")).to_have_count(0)
    await user.press("Unlock", user.dialog)
    await user.finish("Done: 3 of 3")
    assert locked() == {"Wall bottom right", "Reception display"}
    await user.press("Done")


async def lock_one_by_keyboard(user, screen):
    await expect(user.row("Wall top left")).to_contain_text("Unlocked")
    await user.page.locator("nec-displays-card").evaluate(WATCH_ROWS)
    await user.page.get_by_role("searchbox").focus()
    # Select, the area's two buttons, the first display's link, and its button.
    for _ in range(5):
        await user.page.keyboard.press("Tab")
    await expect(user.button("Lock Lobby display")).to_be_focused()
    await user.page.keyboard.press("Enter")
    await expect(user.button("Unlock Lobby display")).to_be_focused()
    assert screen.panel.mode == 2
    assert await user.page.evaluate("[...touchedRows]") == ["Lobby display"]
    await user.page.keyboard.press("Space")
    await becomes(lambda: screen.panel.mode, 0)


async def work_one_display(user, screen):
    panel, page = screen.panel, user.page
    # A poll would take up to a minute to find this.
    panel.parameters[0x0062] = 55
    await user.open("Lobby display")
    await expect(page.get_by_role("slider", name="Volume")).to_have_value("55", timeout=8000)
    await user.see(f"127.0.0.1:{screen.port.port}")
    await page.get_by_role("slider", name="Volume").fill("30")
    await becomes(lambda: panel.parameters[0x0062], 30)
    await user.press("Identify")
    await user.see("Look at Lobby display now")
    await user.press("Menu", page.locator(".keypad").first)
    await user.text("Digits").click()
    await user.press("7")
    await becomes(lambda: [code for code, _ in panel.remote_keys.pressed], [0x20, 0x0E])
    await page.get_by_role("combobox", name="Input").select_option("HDMI 2")
    await becomes(lambda: panel.parameters[0x0060], 0x12)
    await user.check_accessibility()

    await user.press("Lock")
    await user.see("a key may put its PIN prompt on the screen")
    await user.press("Volume up")
    await becomes(lambda: panel.prompt, True)
    await user.press("Enter PIN")
    await becomes(lambda: (panel.prompt, panel.mode), (False, 2))
    await user.press("Unlock")
    await becomes(lambda: panel.mode, 0)

    await user.open("Studio display")
    await user.see("Overheated and dimmed")
    await user.press("Turn off: Studio display")
    await user.see("in standby")
    await user.press("Lock")
    await user.finish("Pending: 1 · Done: 0 of 1")
    await user.see("Lock pending in standby")
    await expect(user.button("Turn on: Studio display")).to_have_count(0)
    await user.press("Unlock")
    await user.finish("Pending: 1 · Done: 0 of 1")


async def rename_an_input_and_copy_the_hours(user, screens):
    await user.open("Wall top left")
    await user.press("Rename input")
    await user.dialog.get_by_role("combobox").select_option("HDMI 1")
    for name in ("Café", "Laptop"):
        await user.dialog.get_by_label("New name").fill(name)
        await user.press("Save")
        if name == "Café":
            await user.see("ASCII characters")
    await expect(user.dialog).to_have_count(0)
    await expect(user.page.get_by_role("combobox", name="Input")).to_have_value("Laptop")
    assert b"Laptop" in screens["Wall top left"].panel.input_names.given.values()

    await user.see("It has no enabled schedule")
    await user.press("Copy opening hours")
    await user.dialog.get_by_role("radio", name="To all 11 displays").check()
    await user.picture("copy-hours")
    await user.press("Copy")
    await expect(user.dialog.locator(".notice")).to_contain_text("Failed", timeout=120_000)
    # A failure comes first in the list, with its reason.
    listed = await user.dialog.get_by_role("listitem").all_inner_texts()
    assert any("Studio display is in standby" in text for text in listed[:2]), listed
    await user.press("Close", user.dialog)
    days = user.page.locator(".week li")
    await expect(days).to_have_text([re.compile(r"(?=.*On 07:30)(?=.*Off 18:05)")] * 7)
    await user.tall_picture("display", 1100)

    studio = screens["Studio display"].panel
    assert studio.power == OFF
    studio.start_time = 2
    await user.open("Studio display")
    await user.press("Turn on")
    await becomes(lambda: studio.power, ON)


async def check_a_display(user):
    await user.open("Reception display")
    await user.see("The menu keys are left out")
    await user.press("Check display")
    await user.dialog.get_by_role("radio", name="Also try the security modes").check()
    await user.dialog.get_by_label("PIN", exact=True).fill(demo.PIN)
    await user.picture("check-scope")
    await user.press("Start")
    await user.see("Reading its settings")
    await user.see("took the control lock")
    await user.see("It reports its security mode")
    await user.picture("check", of=user.page.locator("ha-card", has=user.button("Download report")))
    report = json.loads(await user.download("Download report"))["data"]["check"]
    assert (report["scope"], report["mode_put_back"]) == ("modes", True)


async def undo_and_make_a_wall(user, screens):
    await user.go(demo.DASHBOARD)
    await user.tab("Video walls")
    cells = user.page.locator("ul.wall .primary")
    await expect(cells).to_have_text(list(demo.WALL))
    await user.picture("walls")
    await user.check_accessibility()
    await user.press("Undo wall")
    await user.press("Undo wall", user.dialog)
    await user.finish("Done: 4 of 4")
    await user.see("No video wall was found")
    assert all(tile(screens[name])[3] != 2 for name in demo.WALL)

    await user.press("Make a video wall")
    await user.dialog.get_by_label("Columns").select_option("3")
    await user.dialog.get_by_label("Rows").select_option("1")
    order = [demo.WALL[3], demo.WALL[0], demo.WALL[1]]
    await user.press(f"Identify: {order[0]}")
    await user.see(f"Look at {order[0]} now")
    await expect(user.button("Create")).to_be_disabled()
    await expect(user.dialog).to_contain_text("cannot be part of a wall are not listed")
    for name in order:
        if name == order[-1]:
            await user.picture("wall-editor")
            await user.check_accessibility()
        await user.dialog.get_by_role("button", name=f"{name} Atrium").click()
    await user.press("Create")
    await user.finish("Done: 3 of 3")
    await expect(user.part("Atrium · 3 × 1").locator(".primary")).to_have_text(order)
    assert [tile(screens[name]) for name in order] == [(3, 1, n, 2) for n in (1, 2, 3)]


async def close_the_building_and_read_the_history(user, api, screens):
    await api.call("nec_display.unlock", entity_id=screens["Wall bottom right"].lock)
    await user.tab("History")
    hours = {"opens_at": "07:30:00", "closes_at": "12:00:00"}
    await api.add_group("Half day", leave_out=[screens["Reception display"].lock], **hours)
    newest = user.page.locator("nec-history-card ha-card > ul > li").first
    await expect(newest).to_contain_text(
        re.compile("10 displays locked.*opening hours of Half day", re.DOTALL)
    )
    await newest.locator("summary").click()
    await expect(newest.get_by_role("link")).to_have_count(10)

    lobby = screens["Lobby display"]
    lobby.panel.mode = 0
    await api.call("homeassistant.update_entity", entity_id=lobby.lock)
    await expect(newest).to_contain_text("Lobby display unlockedAt the display")
    await user.see("By Demo", "history")
    await user.check_accessibility()

    await user.tab("Building")
    await user.press("Lock: Lobby display", user.part("Unlocked after hours"))
    await becomes(lambda: lobby.panel.mode, 2)


async def follow_changes(user, api, screens):
    """Rename a display and move it to a new floor, and pause the hours, without a reload."""
    await user.press("Unlock all")
    floor = await api.command("config/floor_registry/create", name="Roof")
    area = await api.command("config/area_registry/create", name="Bar", floor_id=floor["floor_id"])
    lock = (await api.entities(screens["Kitchen display"].entry_id))["security_lock"]
    await api.command(
        "config/device_registry/update",
        device_id=lock["device_id"],
        name_by_user=ODD_NAME,
        area_id=area["area_id"],
    )
    await expect(user.page.locator("section").filter(has_text="Roof")).to_contain_text(ODD_NAME)
    await expect(user.part("Kitchen")).to_have_count(0)
    # Home Assistant makes the dashboard again after such a change, which must not close a dialog.
    await asyncio.sleep(2)
    await user.press("Cancel", user.dialog)

    await api.call("switch.turn_off", entity_id="switch.half_day_follow_opening_hours")
    await user.see("The opening hours of Half day are paused")
    await user.press("Resume")
    await api.until_state("switch.half_day_follow_opening_hours", "on")


async def download_the_inventory(user, screens):
    await user.tab("Inventory")
    lobby = screens["Lobby display"].panel
    row = user.page.get_by_role("row").filter(has_text="Lobby display")
    await expect(row).to_contain_text(f"{lobby.model}{lobby.serial_number}d4:92:34")
    await expect(row.get_by_role("cell").last).to_have_text("2500")
    await user.check_accessibility()
    text = (await user.download("Download CSV")).decode()
    assert f"'{ODD_NAME}" in text
    names = {"Kitchen display": ODD_NAME}
    assert {(r.name, r.endpoint.port) for r in read_inventory(text, 7142).rows} == {
        (names.get(name, name), screen.port.port)
        for name, screen in screens.items()
        if isinstance(screen.port, LanPort)
    }
    await user.page.get_by_role("searchbox").fill("127.0.0.1 M751")
    await expect(user.page.locator("tbody tr")).to_have_count(6)
    await user.page.get_by_role("searchbox").fill("M751")
    await user.picture("inventory", of=user.page.locator("nec-inventory-card"))


async def use_the_cards_alone(user, api):
    await api.command("lovelace/dashboards/create", url_path="my-cards", title="Mine")
    empty = {"views": [{"cards": []}]}
    for name, tag, label in (
        ("NEC displays", "nec-displays-card", "Only these areas"),
        ("NEC display", "nec-display-card", "Display"),
        ("NEC video walls", "nec-wall-card", "Display"),
        ("NEC display history", "nec-history-card", "Only these areas"),
    ):
        await api.command("lovelace/config/save", url_path="my-cards", config=empty)
        await user.go("my-cards/0?edit=1")
        await user.press("Add card")
        await user.page.get_by_role("tab", name="By card").click()
        picker = user.page.locator("hui-card-picker")
        await picker.locator("input").fill("NEC")
        entry = picker.locator(".card").filter(has=user.page.get_by_text(name, exact=True))
        await entry.first.click()
        # The oldest release draws no label on a device picker that is empty.
        field = user.page.locator("hui-form-editor ha-selector")
        await expect(field).to_have_js_property("label", label)
        await expect(user.page.locator(f"hui-dialog-edit-card {tag} ha-card").first).to_be_visible()
        await user.press("Save")
        await expect(user.page.locator("hui-form-editor")).to_have_count(0)

    card = {"type": "custom:nec-displays-card", "areas": ["lobby"]}
    await api.command(
        "lovelace/config/save", url_path="my-cards", config={"views": [{"cards": [card]}]}
    )
    await user.go("my-cards/0")
    await expect(user.sentence).to_contain_text("2 of 2 locked")
    await user.row("Lobby display").locator(".link").click()
    await expect(user.page.locator("more-info-lock")).to_be_visible()


async def look_as_a_read_only_user(instance):
    api = instance.api
    guest = await api.command("config/auth/create", name="Guest", group_ids=["system-read-only"])
    await api.command(
        "config/auth_provider/homeassistant/create",
        user_id=guest["user"]["id"],
        username="guest",
        password=PASSWORD,
    )
    async with logged_in(instance, demo.DASHBOARD, username="guest") as user:
        card = user.page.locator(CARDS).last
        controls = card.locator("button, select, a.button, input:not([type=search])")
        await expect(user.sentence).to_contain_text("11 of 11 locked")
        await expect(controls).to_have_count(0)
        await expect(user.page.get_by_role("tab")).to_have_count(3)
        await user.tab("Video walls")
        await user.see("Atrium · 3 × 1")
        await expect(controls).to_have_count(0)
        await user.open("Lobby display")
        await user.see("HDMI 2")
        await expect(controls).to_have_count(0)
        await expect(card).not_to_contain_text("127.0.0.1")


async def look_on_a_phone_in_every_language(instance):
    settings = {"viewport": PHONE, "color_scheme": "dark", "has_touch": True}
    async with logged_in(instance, demo.DASHBOARD, **settings) as user:
        lobby = await user.row("Lobby display").get_by_role("link").get_attribute("href")
        card = user.page.locator(CARDS).last
        for language, texts in TEXTS.items():
            await instance.api.command(
                "frontend/set_user_data", key="language", value={"language": language}
            )
            for view, key in (
                ("building", "ui_attention"),
                (lobby.rpartition("/")[2], "ui_remote"),
                ("walls", "ui_undo_wall"),
                ("history", "ui_show_earlier"),
                ("inventory", "ui_download_csv"),
            ):
                await user.go(f"{demo.DASHBOARD}/{view}")
                await expect(card).to_contain_text(texts[f"common.{key}"])
                await asyncio.sleep(0.3)
                shown = await card.locator("fieldset").inner_text()
                # The serial port's path is not a text of ours.
                assert not RAW.search(re.sub(r"/\S+", "", shown)), (language, view)
                widths = await card.evaluate("card => [card.scrollWidth, card.clientWidth]")
                assert widths[0] <= widths[1] <= PHONE["width"], (language, view)
                await user.page.screenshot(path=user.pictures / f"phone-{language}-{view[:4]}.png")
