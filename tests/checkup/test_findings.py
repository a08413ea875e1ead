"""The report is right for each reading of the unconfirmed points, on each family."""

import asyncio
from dataclasses import fields

import pytest

from .checking import MODES, add, check, diagnostics
from custom_components.nec_display.checkup import questions
from simulator import FAMILIES, ON, Fault, Quirks, SimulatedDisplay

# Between them, every reading of every point that the check can settle.
READINGS = [
    {},
    {"security_in_standby": "silent", "missing_mode": "silent", "unknown_command": "silent"},
    {"security_in_standby": "error", "missing_mode": "busy", "prompts_at_start": (1, 2, 3)}
    | {"plain_text_names": True, "enable_write_stores_pin": True},
    {"security_in_standby": "answers", "missing_mode": "clamp", "prompts_at_start": ()}
    | {"lower_case_replies": True, "lockout_after": 1},
    {"missing_mode": "ignore", "misspells_mode_reply": True},
]
SECURE = ["P401", "C431", "X-UHD", "M551", "M751", "MExx2"]
MOMENTARY = {
    *("001E", "0276", "02CB", "008B", "02E5", "02E6", "10BD", "10C2", "10C3", "1179", "11DB"),
    *("11DC", "11E0", "11E1", "0004", "0006", "0008", "00B0", "0231", "02E4", "02F8", "1002"),
    *("1070", "1071", "10AD", "10BF"),
}


@pytest.mark.parametrize("reading", range(len(READINGS)))
@pytest.mark.parametrize("family", SECURE)
async def test_every_reading_on_every_family(site, family, reading):
    two_mode, blind = family in ("P401", "C431"), family in ("P401", "M551")
    mode = reading % (2 if two_mode else 4)
    screen = await add(site, family, mode, READINGS[reading])
    panel, quirks, events = screen.panel, screen.panel.quirks, screen.watch_events()
    report = await check(screen, try_standby=True)

    first = mode or 1
    started_in = {first} if two_mode else {first, 1 if first == 2 else 2}
    refused = None if blind else quirks.unknown_command
    expected = {
        "modes": list(MODES[: 2 if two_mode else 4]),
        "missing_mode": quirks.missing_mode if two_mode else None,
        "reports_mode": not blind,
        "misspells_mode_reply": None if blind else quirks.misspells_mode_reply,
        "enable_write": "obeyed" if family in ("C431", "X-UHD") else refused,
        "unknown_command": quirks.unknown_command,
        "plain_text_names": quirks.plain_text_names,
        "lower_case_replies": quirks.lower_case_replies,
        "security_in_standby": quirks.security_in_standby,
        "prompts_at_start": {MODES[m]: m in quirks.prompts_at_start for m in started_in},
        "leaves_network_in_standby": False,
        "started_when_backlight_answers": True,
        "enable_write_stores_pin": None,
        "lockout_after": None,
    }
    assert {key: report["settled"].get(key) for key in expected} == expected
    assert all(report["not_settled"][key] for key in expected if expected[key] is None)
    assert (report["stopped_by"], report["mode_found"]) == (None, MODES[mode])
    assert (panel.mode, panel.power, panel.prompt, panel.wrong_pins) == (mode, ON, False, 0)
    assert (report["mode_put_back"], report["power_put_back"]) == (True, True)
    assert set(events) <= {"prompt_lifted"}
    assert report["seconds"] < 240


@pytest.mark.parametrize("family", FAMILIES)
async def test_with_only_a_device_it_only_reads(site, family):
    screen = await site.add(family, pin=None, settle=150)
    screen.chain.log.clear()
    report = await check(screen)
    reads = {question.text for question in questions.WHEN_ON}
    assert {request.text for request in screen.chain.log} == reads
    assert {request.kind for request in screen.chain.log} == {"A", "C"}
    assert not reads & MOMENTARY
    assert screen.panel.pins_received == []
    assert report["supported"].keys() | report["unsupported"].keys() == reads
    assert (report["model"], report["supported"]["0010"]) == (screen.panel.model, 100)
    assert report["reply_ms"]["median"] == 150
    assert report["not_settled"]["modes"] == "It needs try_modes."
    assert not report["settled"].keys() & report["not_settled"].keys()
    if screen.panel.family.needs_gap:
        assert "needs_gap" in report["not_settled"]


async def test_every_quirk_of_the_simulator_is_a_point_of_the_report(site):
    report = await check(await site.add())
    points = report["settled"].keys() | report["not_settled"].keys()
    assert {field.name for field in fields(Quirks)} - points == set()
    assert (report["family"], report["settled"]["mac_commands"]) == ("X-UHD", ["C22A02"])
    assert report["settled"]["needs_gap"] is False


@pytest.mark.parametrize("old", [False, True])
async def test_hdmi_code_is_learned_from_everyday_use(site, old):
    screen = await add(site, "P401", quirks={"old_hdmi_code": old}, settle=150)
    assert "Change to HDMI 1" in (await check(screen))["not_settled"]["old_hdmi_code"]
    sources = screen.attributes("screen")["source_list"]
    hdmi, vga = (next(s for s in sources if name in s.lower()) for name in ("hdmi", "vga"))
    await screen.call("screen", "select_source", source=vga)
    assert "was not to HDMI" in (await check(screen))["not_settled"]["old_hdmi_code"]
    await screen.call("screen", "select_source", source=hdmi)
    settled = (await check(screen))["settled"]
    assert (settled["old_hdmi_code"], settled["answers_input_change"]) == (old, True)


@pytest.mark.parametrize("cb32", [False, True])
async def test_key_lock_reply_is_learned_from_everyday_use(site, cb32):
    screen = await add(site, "M751", quirks={"answers_lock_write_with_cb32": cb32}, settle=60)
    await screen.enable("key_lock")
    await screen.select("locked", "key_lock")
    assert (await check(screen))["settled"]["answers_lock_write_with_cb32"] is cb32


def answer_also(screen, replies):
    """Give the display replies that no simulated family has."""
    usual = screen.chain.answer
    screen.chain.answer = lambda display, kind, text: (
        replies[text] if text in replies and display.power == ON else usual(display, kind, text)
    )


@pytest.mark.parametrize(
    ("month", "digits", "delay", "holds"),
    [("10", "decimal", 50, False), ("0A", "hex", 5, None), ("09", None, 0, None)],
)
async def test_points_beyond_the_quirks(site, month, digits, delay, holds):
    screen = await site.add()
    replies = {
        "CA0100": f"CB0100000305010200{month}0501030000",
        "1106": "0011060000860083",
        "0060": "0000600000120000",
        "02D8": f"0002D8000032{delay:04X}",
        "CA0F00": "CB0F00XYZ",
    }
    answer_also(screen, replies)
    report = await check(screen, try_standby=True)
    settled = report["settled"]
    assert settled.get("summer_time_digits") == digits
    assert settled.get("power_on_delay_holds_commands") is holds
    assert settled["input_read_on_hdmi_3_or_4"] == "00"
    assert report["unsupported"]["CA0F00"] == "unreadable"


@pytest.mark.parametrize("opcode", ["029A0000020002", "10D30000020001", "11EE0000020001"])
async def test_standby_is_not_tried_where_a_setting_would_lose_the_display(site, opcode):
    screen = await add(site, mode=2)
    answer_also(screen, {opcode[:4]: f"00{opcode}"})
    report = await check(screen, try_standby=True)
    assert (report["stopped_by"], screen.chain.texts("C203D6")) == ("standby_unsafe", [])
    assert (screen.panel.mode, len(report["settled"]["modes"])) == (2, 4)


async def test_standby_is_not_risked_on_the_head_of_a_lan_chain(site):
    panels = SimulatedDisplay(), SimulatedDisplay(monitor_id=2)
    port = await site.wires.lan(*panels)
    head, _ = [await site.add(panel, port=port) for panel in panels]
    answer_also(head, {code: f"01{code}0000000000" for code in ("029A", "10D3", "11EE")})
    assert (await check(head, try_standby=True))["stopped_by"] == "standby_unsafe"


async def test_sleeping_display_is_asked_what_it_answers_and_left_asleep(site):
    screen = await site.add()
    await screen.sleep()
    report = await check(screen, try_standby=True)
    answered = report["settled"]["answered_in_standby"]
    assert ("C217" in answered, "CA0C02" in answered, "0010" in answered) == (True, False, False)
    assert (report["stopped_by"], report["unsupported"]) == ("asleep", {})
    assert screen.chain.texts("C203D6") == []


@pytest.mark.parametrize("mishap", ["turn_off", "cut_mains"])
async def test_display_that_goes_away_is_not_said_to_lack_things(site, mishap):
    screen = await site.add("M551", settle=150)
    checking = asyncio.create_task(check(screen, try_modes=True))
    await asyncio.sleep(20)
    getattr(screen.panel, mishap)()
    report = await checking
    assert (report["settled"], report["unsupported"], report["mode_found"]) == ({}, {}, None)
    assert report["stopped_by"] == {"turn_off": "power_changed", "cut_mains": "no_answer"}[mishap]


async def test_passing_faults_are_not_findings(site):
    screen = await add(site, "C431", settle=150)
    screen.chain.inject(Fault.BUSY, on="C211")
    screen.chain.inject(Fault.LATE, on="008C")
    screen.chain.inject(Fault.BUSY, on="C21D02")
    report = await check(screen, try_modes=True)
    assert {"C211", "008C"} <= report["supported"].keys()
    assert {"missing_mode", "needs_gap"} <= report["not_settled"].keys()
    assert "try_standby" in report["not_settled"]["prompts_at_start"]
    assert screen.chain.texts("C203D6") == []


@pytest.mark.parametrize(("fault", "ready"), [(Fault.BUSY, False), (Fault.LOST_REPLY, None)])
async def test_trouble_just_after_the_start(site, fault, ready):
    screen = await add(site, "C431", 1)

    def spoil(request):
        if request.text == "C203D60001":
            screen.chain.inject(fault, on="C21D")

    screen.chain.on_request = spoil
    settled = (await check(screen, try_standby=True))["settled"]
    assert settled.get("started_when_backlight_answers") is ready
    assert settled.get("prompts_at_start") == (None if ready is None else {"startup": True})
    assert (screen.panel.mode, screen.panel.prompt) == (1, False)


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(("family", "wire"), [("X-UHD", "lan"), ("M751", "serial")])
async def test_nothing_private_is_in_the_report_or_the_diagnostics(site, family, wire, plain):
    panel = SimulatedDisplay(family, pin="7391", quirks=Quirks(plain_text_names=plain))
    screen = await site.add(panel, port=await getattr(site.wires, wire)(panel), pin="7391")
    screen.chain.inject(Fault.DOUBLED, on="C216")
    response = await check(screen, try_standby=True)
    await screen.reload()
    download = await diagnostics(screen)
    frames = download["check"]["frames"]
    assert download["check"] == response | {"frames": frames}
    assert {"A C216", "A C21D02********", None} <= {frame["request"] for frame in frames}
    text = repr(download).lower()
    mac = bytes.fromhex(panel.mac)
    for secret in ("7391", panel.serial_number, panel.mac, mac.hex(":"), "127.0", "by-id"):
        once = secret.encode().hex()
        assert not [s for s in (secret.lower(), once, once.encode().hex()) if s in text]
    assert "07030901" not in text
