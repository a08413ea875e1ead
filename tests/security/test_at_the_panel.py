"""What a person at the panel can do after an ordinary night."""

import asyncio
from dataclasses import replace

import pytest

from homeassistant.helpers.entity_component import async_update_entity

from simulator import FAMILIES, Fault, Quirks, SimulatedDisplay
from tests.building import LEARNING, POLL, fails_with
from tests.flows.test_adding_many import report

ASSUMED = {"result": "done", "reason": None, "assumed": True}
CONFIRMED = ASSUMED | {"assumed": False}


def model(name, family, **kwargs):
    panel = SimulatedDisplay(family, **kwargs)
    panel.model = name
    return panel


@pytest.mark.parametrize("noticed_after", [0, 2 * POLL + 5])
@pytest.mark.parametrize("night", ["turn_off", "cut_mains"])
@pytest.mark.parametrize(("name", "family"), [("V422", "P401"), ("M551", "M551")])
async def test_locking_again_leaves_a_start_up_prompt_up(site, name, family, night, noticed_after):
    screen = await site.add(model(name, family), lock_mode="both")
    assert await screen.response("lock") == CONFIRMED
    panel, events = screen.panel, screen.watch_events()
    panel.pins_received.clear()
    getattr(panel, night)()
    await asyncio.sleep(noticed_after)
    assert await screen.response("lock") == ASSUMED
    await screen.wake()
    assert await screen.response("lock") == ASSUMED
    await screen.reload()
    await screen.call("security_enable", "turn_on")
    assert (panel.prompt, panel.pins_received, screen.state(), events) == (True, [], "locked", [])
    await screen.unlock()
    assert (panel.prompt, panel.mode, events) == (False, 0, ["prompt_lifted"])


async def test_unreadable_display_that_has_stayed_on_is_locked_afresh(site):
    screen = await site.add(model("V422", "P401"), settle=LEARNING)
    await screen.lock()
    screen.panel.mode = 0
    await asyncio.sleep(10 * POLL)
    assert (await screen.response("lock"), screen.panel.mode) == (CONFIRMED, 1)


async def test_unreadable_display_with_only_the_control_lock_is_locked_afresh_after_standby(site):
    screen = await site.add("M551")
    await screen.lock()
    await screen.sleep()
    await screen.wake()
    screen.panel.mode = 0
    assert (await screen.response("lock"), screen.panel.mode) == (CONFIRMED, 2)


async def test_first_lock_of_an_unreadable_display_tells_of_the_prompt_that_it_lifts(site):
    screen = await site.add(model("V422", "P401", mode=1))
    screen.panel.prompt, events = True, screen.watch_events()
    await screen.lock()
    assert (screen.state(), screen.panel.prompt, events) == ("locked", False, ["prompt_lifted"])


async def test_start_up_lock_is_not_the_control_lock(site):
    screen = await site.add()
    screen.panel.mode, screen.panel.prompt = 1, True
    await asyncio.sleep(POLL)
    assert (screen.state(), screen.attributes()["guards"]) == ("unlocked", "startup")
    events = screen.watch_events()
    await screen.lock()
    assert (screen.panel.mode, screen.attributes()["guards"]) == (3, "both")
    assert events == ["prompt_lifted"]
    for option, guards in (("control", "buttons"), ("off", "nothing")):
        await screen.select(option)
        assert screen.attributes()["guards"] == guards


async def test_keep_locked_mends_half_a_lock(site):
    screen = await site.add(keep_locked=True, lock_mode="both")
    await screen.lock()
    events = screen.watch_events()
    screen.panel.mode = 1
    await asyncio.sleep(POLL)
    assert (screen.panel.mode, events) == (3, ["unlocked_at_display"])


@pytest.mark.parametrize(
    ("name", "family", "mode", "kept"),
    [
        ("X551UHD", "X-UHD", 1, True),
        ("PN-ME552", "MExx2", 5, True),
        ("Z900", "X-UHD", 3, True),
        ("Z900", "X-UHD", 1, False),
        ("C431", "C431", 1, False),
        ("M751", "M751", 2, False),
    ],
)
async def test_start_up_lock_of_a_new_display_outlasts_the_first_morning(
    site, name, family, mode, kept
):
    panel = model(name, family, mode=mode)
    result = await site.try_adding(await site.wires.lan(panel), pin="1234")
    assert result["description"] == ("startup_kept" if kept else "added")
    assert result["result"].options == ({"unlocked_mode": "startup"} if kept else {})
    await site.hass.services.async_call("nec_display", "unlock", {"entity_id": "all"}, True)
    assert panel.mode & 3 == kept


async def test_report_on_many_says_which_keep_their_start_up_lock(site):
    port = await site.wires.serial(SimulatedDisplay(mode=2), SimulatedDisplay(monitor_id=2, mode=3))
    form = await site.submit(await site.open("serial_chain"), device=port.device, last_id=2)
    assert report(await site.submit(form, pin="1234")) == {
        "added": "ID 1, ID 2",
        "startup_kept": "ID 2",
    }


@pytest.mark.parametrize(("options", "mode"), [({}, 1), ({"unlocked_mode": "off"}, 0)])
async def test_display_added_asleep_keeps_its_start_up_lock_too(site, options, mode):
    panel = SimulatedDisplay(mode=3)
    panel.turn_off()
    screen = await site.add(panel, **options)
    await screen.unlock()
    await screen.wake()
    assert (panel.mode, panel.prompt) == (mode, False)
    assert screen.issues == ({"startup_kept"} if mode else set())


async def test_assumed_off_is_no_way_round_the_code(site):
    screen = await site.add("M551")
    await screen.unlock()
    await screen.set_options(unlock_requires_pin=True)
    screen.panel.mode = 3
    screen.panel.pins_received.clear()
    for attempt in (
        screen.call("security_enable", "turn_off"),
        *(screen.select(option) for option in ("off", "startup", "control")),
    ):
        with fails_with("code_required"):
            await attempt
    assert (screen.panel.mode, screen.panel.pins_received) == (3, [])


async def test_switching_on_what_is_assumed_on_cannot_lower_it(site):
    screen = await site.add("M551", unlocked_mode="startup", unlock_requires_pin=True)
    await screen.unlock(code="1234")
    screen.panel.mode = 3
    await screen.call("security_enable", "turn_on")
    assert screen.panel.mode == 3


@pytest.mark.parametrize("family", ["X-UHD", "M551"])
async def test_plain_lock_does_not_call_off_a_stronger_request(site, family):
    screen = await site.add(family)
    await screen.sleep()
    await screen.select("both")
    await screen.lock()
    await screen.reload()
    await screen.wake()
    assert screen.panel.mode == 3


async def test_mode_that_the_display_lacks_does_not_cost_the_lock_beneath(site):
    screen = await site.add("C431")
    await screen.sleep()
    await screen.lock()
    await screen.select("both")
    events = screen.watch_events()
    await screen.wake()
    assert (screen.panel.mode, events) == (1, ["pending_lapsed", "pending_applied"])


async def test_chosen_mode_that_is_too_old_still_locks(site, clock):
    screen = await site.add("M551")
    await screen.sleep()
    await screen.select("control")
    clock.skip_wall_time(days=2)
    await screen.wake()
    assert screen.panel.mode == 2


@pytest.mark.parametrize("family", ["X-UHD", "M551"])
@pytest.mark.parametrize("mode", ["startup", "both"])
async def test_no_prompt_is_up_after_an_unlock(site, family, mode):
    screen = await site.add(family, unlocked_mode="startup")
    await screen.select(mode)
    screen.panel.cut_mains()
    await screen.wake()
    events = screen.watch_events()
    assert await screen.response("unlock") == CONFIRMED
    assert (screen.panel.mode, screen.panel.prompt, events) == (1, False, ["prompt_lifted"])


@pytest.mark.parametrize(("then_unlocked", "mode"), [(False, 2), (True, 0)])
@pytest.mark.parametrize("family", ["X-UHD", "M551"])
async def test_refused_lock_is_applied_with_the_new_pin(site, family, then_unlocked, mode):
    screen = await site.add(family)
    await screen.unlock()
    screen.panel.pin = "9999"
    assert await screen.action("lock") == ("failed", "pin_refused")
    if then_unlocked:
        await screen.action("unlock")
    await asyncio.sleep(10 * POLL)
    await site.submit(screen.reauth_flows[0], pin="9999")
    await asyncio.sleep(10)
    assert (screen.panel.mode, screen.panel.wrong_pins) == (mode, 2)


@pytest.mark.parametrize("wire", ["lan", "serial"])
@pytest.mark.parametrize("family", ["X-UHD", "M551"])
async def test_swapped_ids_do_not_unlock_the_neighbour(site, family, wire):
    panels = [SimulatedDisplay(family, n) for n in (1, 2)]
    port = await getattr(site.wires, wire)(*panels)
    first, second = [await site.add(panel, port=port) for panel in panels]
    await asyncio.gather(first.lock(), second.lock())
    panels[0].monitor_id, panels[1].monitor_id = 2, 1
    assert await first.action("unlock") == ("pending", "wrong_display")
    assert [panel.mode for panel in panels] == [2, 2]
    panels[0].monitor_id, panels[1].monitor_id = 1, 2
    await asyncio.sleep(2 * POLL)
    assert [panel.mode for panel in panels] == [0, 2]


@pytest.mark.parametrize("family", [name for name, f in FAMILIES.items() if f.has_security])
async def test_one_lock_is_one_exchange_on_a_shared_wire_too(site, family):
    panel = SimulatedDisplay(family, 2)
    screen = await site.add(panel, port=await site.wires.serial(panel), settle=LEARNING)
    await site.between_polls()
    await screen.lock()
    await screen.unlock()
    screen.chain.log.clear()
    await screen.lock()
    ours = [text[:6] for text in screen.chain.texts() if text.startswith(("C21", "CA0C"))]
    # An MExx2 is read first, as its administrator lock may have been set since the last poll.
    read = ["CA0C02"] if family == "MExx2" else []
    assert ours == [*read, f"C21D0{min(2, panel.family.highest_mode)}"]


@pytest.mark.parametrize("enable_write", [set(), {"CA0C01"}])
async def test_administrator_lock_is_kept_by_every_write(site, enable_write):
    family = replace(FAMILIES["MExx2"], commands=FAMILIES["MExx2"].commands | enable_write)
    screen = await site.add(SimulatedDisplay(family))
    screen.panel.mode = 4
    for write, mode, state in (
        (screen.lock(), 6, "control"),
        (screen.call("enter_pin", "press"), 6, "control"),
        (screen.select("both"), 7, "both"),
        (screen.unlock(), 4, "off"),
        (screen.call("security_enable", "turn_on"), 6, "control"),
        (screen.call("security_enable", "turn_off"), 4, "off"),
    ):
        await write
        assert (screen.panel.mode, screen.state("security_mode")) == (mode, state)
    assert (screen.state(), screen.state("security_enable")) == ("unlocked", "off")


async def taken_for_two_mode(site, name):
    """Add a display whose busy replies make it seem to have only the start-up lock."""
    screen = await site.add(model(name, "M551"))
    screen.chain.inject(*[Fault.BUSY] * 6, on="C21D02")
    screen.chain.inject(*[Fault.BUSY] * 3, on="C21D03")
    await screen.lock()
    assert (screen.panel.mode, screen.attributes()["guards"]) == (1, "startup")
    screen.chain.stop_injecting()
    return screen


@pytest.mark.parametrize("by", ["waiting", "restarting", "locking"])
async def test_display_wrongly_taken_for_two_mode_heals(site, by):
    screen = await taken_for_two_mode(site, "M551")
    heal = {"waiting": lambda: asyncio.sleep(16 * 60), "restarting": screen.reload}
    await heal.get(by, screen.lock)()
    assert (screen.panel.mode, screen.state()) == (3, "locked")
    assert len(screen.attributes("security_mode")["options"]) == 4


async def test_strange_model_taken_for_two_mode_heals_at_the_next_lock(site):
    screen = await taken_for_two_mode(site, "Z900")
    await screen.unlock()
    await screen.lock()
    assert screen.panel.mode == 2


@pytest.mark.parametrize("reaction", ["error", "busy", "silent", "clamp", "ignore"])
@pytest.mark.parametrize("name", ["Z900", "M551"])
async def test_two_mode_display_under_another_name_still_locks(site, name, reaction):
    screen = await site.add(model(name, "P401", quirks=Quirks(missing_mode=reaction)))
    for _ in range(2):
        await screen.unlock()
        await screen.lock()
        assert (screen.panel.mode, screen.state(), screen.reauth_flows) == (1, "locked", [])


async def test_lock_outlasts_somebody_who_keeps_raising_the_prompt(site):
    screen = await site.add(SimulatedDisplay(mode=2), lock_mode="both")
    screen.chain.on_request = lambda _: setattr(screen.panel, "prompt", True)
    screen.panel.prompt = True
    assert await screen.action("lock") == ("pending", "busy")
    screen.chain.on_request = lambda _: None
    await asyncio.sleep(POLL)
    assert screen.panel.mode == 3


@pytest.mark.parametrize("family", ["P401", "M551", "X-UHD"])
async def test_reset_leaves_no_reported_mode_to_be_believed(site, hass, family):
    panel = SimulatedDisplay(family, quirks=Quirks(reset_clears_mode=True))
    screen = await site.add(panel, lock_mode="both")
    await screen.lock()
    await screen.sleep()
    await screen.wake()
    data = {"device_id": screen.device.id, "opcode": "02CB", "value": 1}
    await hass.services.async_call("nec_display", "set_parameter", data, True)
    assert (panel.mode, screen.state() in ("unknown", "unlocked")) == (0, True)
    assert (await screen.response("lock"), bool(panel.mode)) == (CONFIRMED, True)


async def test_each_update_of_the_lock_reads_the_mode(site, hass):
    screen = await site.add()
    for mode, state in ((2, "locked"), (0, "unlocked")):
        screen.panel.mode = mode
        await async_update_entity(hass, screen.lock_id)
        assert screen.state() == state


async def test_set_up_says_that_an_e_series_cannot_be_locked(site):
    result = await site.try_adding(await site.wires.lan(SimulatedDisplay("Exx8")), pin="1234")
    assert result["description"] == "no_security"


@pytest.mark.parametrize("family", ["X-UHD", "M551"])
async def test_lock_that_reached_a_neighbour_is_found_out_soon(site, family):
    ours, neighbour = SimulatedDisplay(family, 1), SimulatedDisplay(family, 2)
    port = await site.wires.serial(ours, neighbour)
    screen = await site.add(ours, port=port)
    await site.add(neighbour, port=port, settle=LEARNING)
    ours.monitor_id, neighbour.monitor_id = 2, 1
    port.chain.log.clear()
    await screen.lock()
    # The lock itself has not waited for an identity check.
    assert (ours.mode, port.chain.texts("C216")) == (0, [])
    await asyncio.sleep(15)
    assert (screen.state(), screen.state("protection")) == ("unavailable", "unreachable")
    ours.monitor_id, neighbour.monitor_id = 1, 2
    await asyncio.sleep(6 * POLL)
    port.chain.breaches.clear()
    assert screen.state() != "locked" or ours.mode == 2


async def test_two_mode_display_does_not_keep_its_neighbours_modes(site):
    ours, neighbour = SimulatedDisplay("C431", 1, mode=1), SimulatedDisplay("X-UHD", 2, mode=2)
    port = await site.wires.serial(ours, neighbour)
    screen = await site.add(ours, port=port, settle=LEARNING)
    ours.monitor_id, neighbour.monitor_id = 2, 1
    await asyncio.sleep(2 * POLL)
    assert "wrong_display" in screen.issues
    ours.monitor_id, neighbour.monitor_id = 1, 2
    await asyncio.sleep(6 * POLL)
    assert screen.state() == "locked"
    assert await screen.action("lock") == ("done", None)
    assert (screen.state(), screen.reauth_flows) == ("locked", [])
