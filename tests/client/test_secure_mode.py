import asyncio

import pytest

from custom_components.nec_display import protocol
from custom_components.nec_display.protocol import Pin, Priority, SecureMode, SecureModeControl
from custom_components.nec_display.protocol.sources import LOCK_SETTINGS
from simulator import Fault, Quirks, SimulatedDisplay

PIN = Pin("1234")
REACTIONS = ["error", "busy", "silent", "clamp", "ignore"]


@pytest.fixture
def control_of(wires, connect):
    async def control_of(panel):
        port = await wires.lan(panel)
        return SecureModeControl(connect(port)[0]), port.chain

    return control_of


@pytest.mark.parametrize("family", ["P401", "C431"])
@pytest.mark.parametrize("reaction", REACTIONS)
async def test_two_mode_display_is_learned(control_of, family, reaction):
    panel = SimulatedDisplay(family, quirks=Quirks(missing_mode=reaction))
    control, chain = await control_of(panel)
    assert await control.write(SecureMode.CONTROL, PIN, or_enable=True) is SecureMode.STARTUP
    assert (panel.mode, control.two_mode) == (1, True)
    chain.log.clear()
    await control.write(SecureMode.CONTROL, PIN, or_enable=True)
    with pytest.raises(protocol.UnsupportedError):
        await control.write(SecureMode.CONTROL, PIN)
    assert chain.texts() == ["C21D0101020304"]


@pytest.mark.parametrize("family", ["P401", "C431"])
@pytest.mark.parametrize("reaction", REACTIONS)
async def test_missing_mode_is_no_wrong_pin(control_of, family, reaction):
    panel = SimulatedDisplay(family, quirks=Quirks(missing_mode=reaction))
    control, _ = await control_of(panel)
    await control.read()
    with pytest.raises(protocol.UnsupportedError):
        await control.write(SecureMode.BOTH, PIN)
    assert panel.mode == (reaction == "clamp")


@pytest.mark.parametrize("fault", [Fault.BUSY, Fault.LOST_REQUEST])
async def test_passing_faults_do_not_make_it_two_mode(control_of, fault):
    panel = SimulatedDisplay("M551")
    control, chain = await control_of(panel)
    chain.inject(fault, fault, fault, on="C21D")
    assert await control.write(SecureMode.CONTROL, PIN, or_enable=True) is SecureMode.CONTROL
    assert (panel.mode, control.two_mode) == (2, False)


@pytest.mark.parametrize(("mode", "tries"), [(0, 2), (3, 1)])
async def test_wrong_pin_changes_nothing_and_is_not_pressed(control_of, mode, tries):
    panel = SimulatedDisplay("M551", mode=mode, pin="4321")
    control, _ = await control_of(panel)
    with pytest.raises(protocol.WrongPinError):
        await control.write(SecureMode.CONTROL, PIN, or_enable=True)
    assert (panel.mode, panel.wrong_pins, control.two_mode) == (mode, tries, False)


async def test_prompt_is_lifted_and_the_mode_sent_again(control_of):
    panel = SimulatedDisplay("M551", mode=3)
    panel.prompt = True
    control, chain = await control_of(panel)
    await control.write(SecureMode.OFF, PIN)
    assert (panel.mode, panel.prompt, len(chain.texts("C21D"))) == (0, False, 2)


@pytest.mark.parametrize("stores", [False, True])
async def test_enable_write_gets_only_a_pin_that_was_just_accepted(control_of, stores):
    panel = SimulatedDisplay(quirks=Quirks(enable_write_stores_pin=stores))
    control, chain = await control_of(panel)
    await control.write_enable(SecureMode.CONTROL, PIN)
    panel.pin = "5555"
    with pytest.raises(protocol.WrongPinError):
        await control.write_enable(SecureMode.OFF, PIN)
    assert (panel.pin, panel.mode, len(chain.texts("CA0C01"))) == ("5555", 2, 1)


@pytest.mark.parametrize("unknown", ["busy", "silent"])
async def test_missing_enable_write_is_learned(control_of, unknown):
    panel = SimulatedDisplay("M751", quirks=Quirks(unknown_command=unknown))
    control, chain = await control_of(panel)
    await control.write_enable(SecureMode.CONTROL, PIN)
    chain.log.clear()
    await control.write_enable(SecureMode.OFF, PIN)
    assert (panel.mode, chain.texts()) == (0, ["C21D0001020304"])


@pytest.mark.parametrize("reaction", REACTIONS)
async def test_enable_write_on_a_two_mode_display(control_of, reaction):
    panel = SimulatedDisplay("C431", quirks=Quirks(missing_mode=reaction))
    control, chain = await control_of(panel)
    for mode in (SecureMode.CONTROL, SecureMode.OFF, SecureMode.CONTROL):
        chain.log.clear()
        await control.write_enable(mode, PIN, or_enable=True)
        assert panel.mode == min(mode, 1)
    assert len(chain.texts("CA0C0101")) == 1


@pytest.mark.parametrize("unknown", ["busy", "silent"])
async def test_missing_mode_read_is_learned(control_of, unknown):
    control, _ = await control_of(SimulatedDisplay("P401", quirks=Quirks(unknown_command=unknown)))
    assert await control.read() is None
    assert control.unreadable


@pytest.mark.parametrize("standby", ["busy", "silent", "error"])
async def test_sleep_teaches_nothing_and_blames_no_pin(control_of, standby):
    panel = SimulatedDisplay(quirks=Quirks(security_in_standby=standby))
    panel.turn_off()
    control, _ = await control_of(panel)
    with pytest.raises(protocol.UNCLEAR):
        await control.write(SecureMode.CONTROL, PIN, or_enable=True)
    with pytest.raises(protocol.UNCLEAR):
        await control.read()
    assert not control.unreadable
    assert not control.two_mode


@pytest.mark.parametrize("asked_after", range(0, 32, 2))
async def test_no_moment_of_a_start_teaches_unsupported(wires, connect, asked_after):
    panel = SimulatedDisplay("M751")
    (display,) = connect(await wires.lan(panel))
    await display.read_power()
    panel.turn_off()
    panel.turn_on()
    await asyncio.sleep(asked_after)
    await asyncio.gather(
        SecureModeControl(display).read(),
        LOCK_SETTINGS.learn(display, Priority.PROBE),
        return_exceptions=True,
    )
    assert None not in display.support.values()


async def test_each_word_of_the_display_is_passed_on_and_its_administrator_lock_kept(
    wires, connect
):
    (display,) = connect(await wires.lan(SimulatedDisplay("MExx2", mode=4)))
    control = SecureModeControl(display, (reports := []).append)
    await control.read()
    await control.write(SecureMode.CONTROL, PIN)
    assert reports == [SecureMode.ADMINISTRATOR, SecureMode.ADMINISTRATOR_AND_CONTROL]


async def test_stranger_keeps_its_gap_however_often_the_mode_is_asked_for(wires, connect):
    port = await wires.lan(SimulatedDisplay("C431"))
    control = SecureModeControl(connect(port)[0])
    await control.read()
    port.chain.displays[:] = [SimulatedDisplay("M551")]
    port.hang_up()
    await asyncio.sleep(5)
    for _ in range(3):
        with pytest.raises(protocol.WrongDisplayError):
            await control.read()
    assert port.chain.breaches == []
