"""Adding one display, reauth, reconfigure and options."""

import asyncio

import pytest

from homeassistant.data_entry_flow import FlowResultType

from simulator import Fault, SimulatedDisplay
from tests.building import place_of, suggested


async def reconfigure(site, screen, step, **entered):
    context = {"source": "reconfigure", "entry_id": screen.entry.entry_id}
    menu = await site.hass.config_entries.flow.async_init("nec_display", context=context)
    form = await site.submit(menu, next_step_id=step)
    assert "pin" not in suggested(form)
    result = await site.submit(form, **entered)
    await asyncio.sleep(5)
    return result


async def reauth_form(screen):
    screen.entry.async_start_reauth(screen.hass)
    await asyncio.sleep(0.1)
    return screen.reauth_flows[0]


async def test_input_as_typed_makes_a_clean_entry(site):
    panel = SimulatedDisplay(pin="0042", mode=2)
    port = await site.wires.lan(panel)
    form = await site.open("network")
    result = await site.submit(form, host=f" 127.000.000.001:{port.port} ", pin=" ００４２ ")
    assert result["data"] == {
        "host": "127.0.0.1",
        "port": port.port,
        "monitor_id": 1,
        "pin": "0042",
        "model": "X551UHD",
        "serial_number": panel.serial_number,
        "mac": bytes.fromhex(panel.mac).hex(":"),
    }
    assert result["result"].unique_id == f"X551UHD_{panel.serial_number}"
    assert (result["description"], panel.pins_received, panel.mode) == ("added", ["0042"], 2)


@pytest.mark.parametrize(("family", "power"), [("M551", 1), ("P401", 1), ("X-UHD", 4)])
async def test_says_so_where_the_pin_cannot_be_checked(site, family, power):
    panel = SimulatedDisplay(family)
    panel.power = power
    result = await site.try_adding(await site.wires.lan(panel), pin="9999")
    assert (result["description"], panel.pins_received) == ("pin_unchecked", [])


@pytest.mark.parametrize(
    ("entered", "fault", "errors"),
    [
        ({"pin": "123"}, None, {"pin": "invalid_pin"}),
        ({"pin": "12a4"}, None, {"pin": "invalid_pin"}),
        ({"pin": "9999"}, None, {"pin": "wrong_pin"}),
        ({"host": "not a host"}, None, {"host": "invalid_host"}),
        ({"host": "127.0.0.1:70000"}, None, {"host": "invalid_port"}),
        ({}, Fault.LOST_REQUEST, {"base": "no_answer"}),
        ({}, Fault.BUSY, {"base": "busy"}),
        ({}, Fault.CORRUPT, {"base": "bad_reply"}),
        ({}, Fault.DISCONNECT, {"base": "connection_lost"}),
    ],
)
async def test_each_failure_has_its_message_and_can_be_corrected(site, entered, fault, errors):
    port = await site.wires.lan(SimulatedDisplay())
    port.chain.random_fault = lambda: fault
    form = await site.try_adding(port, **({"pin": "1234"} | entered))
    assert form["errors"] == errors
    assert suggested(form)["port"] == port.port
    assert suggested(form).get("pin") == (None if "pin" in errors else "1234")
    port.chain.random_fault = lambda: None
    result = await site.submit(form, **place_of(port), pin="1234")
    assert result["type"] is FlowResultType.CREATE_ENTRY


@pytest.mark.parametrize(
    ("wire", "closed", "error"),
    [
        ("lan", True, "connection_refused"),
        ("serial", True, "cannot_open_port"),
        ("serial", False, "no_answer_serial"),
    ],
)
async def test_nothing_there(site, wire, closed, error):
    port = await getattr(site.wires, wire)()
    if closed:
        await port.stop()
    assert (await site.try_adding(port))["errors"] == {"base": error}


async def test_name_that_does_not_resolve(site, monkeypatch):
    screen = await site.add()

    def no_such_host(*_args, **_kwargs):
        raise OSError

    monkeypatch.setattr("socket.getaddrinfo", no_such_host)
    form = await site.try_adding(screen.port, host="lobby.invalid")
    assert form["errors"] == {"base": "cannot_connect"}


async def test_a_lone_displays_id_is_offered(site):
    port = await site.wires.lan(SimulatedDisplay(monitor_id=77))
    form = await site.try_adding(port, pin="1234")
    assert form["errors"] == {"monitor_id": "other_monitor_id"}
    assert (await site.submit(form, **suggested(form)))["data"]["monitor_id"] == 77


async def test_no_id_is_offered_on_a_chain(site):
    port = await site.wires.lan(SimulatedDisplay(monitor_id=2), SimulatedDisplay(monitor_id=3))
    assert (await site.try_adding(port))["errors"] == {"base": "no_answer"}


@pytest.mark.parametrize(("family", "serial"), [("X-UHD", "7Z1"), ("X-UHD", ""), ("P401", "7Z1")])
async def test_same_display_is_not_added_twice_by_any_address(site, family, serial):
    panel = SimulatedDisplay(family)
    panel.serial_number = serial
    screen = await site.add(panel)
    panel.pins_received.clear()
    for port, entered in (
        (screen.port, {}),
        (screen.port, {"host": "localhost"}),
        (await site.wires.serial(panel), {}),
    ):
        result = await site.try_adding(port, pin="1234", **entered)
        assert result["reason"] == "already_configured"
    assert panel.pins_received == []


async def test_displays_with_no_mark_of_their_own_are_told_apart_by_place(site):
    panels = [SimulatedDisplay("P401", n) for n in (1, 2)]
    port = await site.wires.serial(*panels)
    for panel in panels:
        panel.serial_number = "000000000"
        assert (await site.add(panel, port=port)).entry.title == f"P401 ID {panel.monitor_id}"
    assert (await site.try_adding(port))["reason"] == "already_configured"


async def test_reauth(site):
    screen = await site.add()
    screen.panel.pin = "0007"
    form = await reauth_form(screen)
    for pin, error in (("", "invalid_pin"), ("1234", "wrong_pin")):
        assert (await site.submit(form, pin=pin))["errors"] == {"pin": error}
    assert (await site.submit(form, pin="0007"))["reason"] == "reauth_successful"
    assert screen.entry.data["pin"] == "0007"


async def test_reauth_says_when_it_could_not_check(site):
    screen = await site.add("M551")
    assert (await site.submit(await reauth_form(screen), pin="0007"))["reason"] == "pin_unchecked"
    assert screen.entry.data["pin"] == "0007"


async def test_reconfigure_from_lan_to_serial_keeps_pin_and_entities(site):
    screen = await site.add()
    lock_id = screen.lock_id
    serial = await site.wires.serial(screen.panel)
    result = await reconfigure(site, screen, "serial", device=f" {serial.device} ")
    assert result["reason"] == "reconfigure_successful"
    await screen.lock()
    assert (screen.lock_id, "host" in screen.entry.data) == (lock_id, False)
    assert (len(serial.chain.texts("C21D")), screen.port.session) == (1, None)


async def test_reconfigure_to_another_name_of_a_display_that_takes_one_connection(site):
    screen = await site.add()
    await reconfigure(site, screen, "network", host="localhost", port=screen.port.port)
    assert screen.entry.data["host"] == "localhost"


async def test_reconfigure_refuses_another_display(site):
    screen = await site.add()
    other = await site.wires.lan(stranger := SimulatedDisplay())
    form = await reconfigure(site, screen, "network", **place_of(other), pin="1234")
    assert (form["errors"], stranger.pins_received) == ({"base": "wrong_display"}, [])


async def test_reconfigure_adds_and_forgets_the_pin(site):
    screen = await site.add(pin=None)
    await reconfigure(site, screen, "network", **place_of(screen.port), pin="1234")
    assert screen.entry.data["pin"] == "1234"
    await reconfigure(site, screen, "network", **place_of(screen.port), forget_pin=True)
    assert "pin" not in screen.entry.data


async def test_options_that_contradict_are_refused(site):
    screen = await site.add(pin=None)
    for options, error in (
        ({"lock_mode": "startup", "unlocked_mode": "startup"}, "modes_alike"),
        ({"unlock_requires_pin": True}, "needs_stored_pin"),
        ({"keep_locked": True}, "needs_stored_pin"),
    ):
        assert (await screen.set_options(**options))["errors"] == {"base": error, "risky": error}
    await screen.set_options(force_gap=True)
    assert screen.entry.runtime_data.display.link.gap > 0.6


async def test_two_hosts_on_one_port_number_stay_apart(site):
    first = await site.wires.lan(SimulatedDisplay(), host="127.0.0.2")
    await site.add(first.chain.displays[0], port=first)
    second = await site.wires.lan(SimulatedDisplay(), port=first.port)
    assert (await site.try_adding(second, host="localhost"))["data"]["host"] == "localhost"
    third = await site.wires.lan(SimulatedDisplay(), host="127.0.0.3", port=first.port)
    assert (await site.try_adding(third))["data"]["host"] == "127.0.0.3"


@pytest.mark.parametrize(
    ("device", "error"),
    [
        ("socket://127.0.0.1:port", "bad_url"),
        ("unknown://127.0.0.1", "bad_url"),
        ("/dev/\0", "cannot_open_port"),
    ],
)
async def test_nonsense_device_is_explained(site, device, error):
    form = await site.submit(await site.open("serial"), device=device)
    assert form["errors"] == {"base": error}


@pytest.mark.parametrize("option", ["wake_to_lock", "read_by_wrong_pin"])
async def test_options_that_need_a_stored_pin_say_so(site, option):
    screen = await site.add("M551", pin=None)
    assert (await screen.set_options(**{option: True}))["errors"]["base"] == "needs_stored_pin"
