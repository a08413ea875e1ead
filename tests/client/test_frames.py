"""Building and parsing frames."""

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.nec_display.protocol import Pin, PowerState, Reading, SecureMode, commands
from custom_components.nec_display.protocol.frames import Frame, FrameReader, encode
from simulator.framing import reply_frame, take_packet
from simulator.security import carried_pin

# From the log of a real M551, recorded by PepperDash.
REAL_EXCHANGES = [
    (
        commands.get_parameter(0x0060),
        "01304130433036023030363003030d",
        "01303041443132023030303036303030303038383030313203020d",
        Reading(0x12, 0x88),
    ),
    (
        commands.set_power(on=True),
        "01304130413043024332303344363030303103730d",
        "013030414230450230304332303344363030303103760d",
        None,
    ),
    (
        commands.set_power(on=False),
        "01304130413043024332303344363030303403760d",
        "013030414230450230304332303344363030303403730d",
        None,
    ),
]
REAL_POWER_OFF = "01303041423132023032303044363030303030343030303403710d"
REAL_BUSY = "0130304142303402424503010d"

replies = st.builds(
    Frame,
    st.integers(1, 100),
    st.sampled_from("BDF"),
    st.text("0123456789ABCDEFabcdef .", min_size=3, max_size=80),
)
cut_headers = st.builds(lambda size: b"\x0100AB%02X\x02" % size, st.integers(0, 255))
noise = st.lists(st.binary(max_size=20) | cut_headers, max_size=4).map(b"".join)


def wire_bytes(frame):
    return reply_frame(frame.monitor_id, chr(ord(frame.kind) - 1), frame.text)


@pytest.mark.parametrize(("command", "request_hex", "reply_hex", "value"), REAL_EXCHANGES)
def test_real_exchanges(command, request_hex, reply_hex, value):
    assert encode(1, command.kind, command.text).hex() == request_hex
    (frame,) = FrameReader().feed(bytes.fromhex(reply_hex))
    assert command.is_answered_by(frame)
    assert command.parse(frame.text) == value
    assert wire_bytes(frame).hex() == reply_hex


def test_real_power_state_and_busy():
    power, busy = FrameReader().feed(bytes.fromhex(REAL_POWER_OFF + REAL_BUSY))
    assert commands.READ_POWER.parse(power.text) is PowerState.OFF
    assert busy == Frame(1, "B", "BE")


def test_security_requests_match_the_manuals():
    pin = Pin("1234")
    assert commands.lock_control(SecureMode.STARTUP, pin).text == "C21D0101020304"
    enable = commands.write_security_enable(SecureMode.STARTUP, pin)
    assert enable.text == "CA0C0101003331333233333334"


@pytest.mark.parametrize("build", [commands.lock_control, commands.write_security_enable])
def test_every_pin_round_trips(build):
    for number in range(10_000):
        command = build(SecureMode(number % 4), Pin(f"{number:04d}"))
        packet = take_packet(bytearray(encode(number % 100 + 1, command.kind, command.text)))
        assert packet.intact
        assert carried_pin(packet.text) == f"{number:04d}"


def test_every_check_code_is_framed_by_length():
    sent = [Frame(n, "B", text) for n in range(1, 101) for text in ("00", "0A", "A ", "Az", "000")]
    assert {1, 2, 3, 13} <= {wire_bytes(frame)[-2] for frame in sent}
    assert FrameReader().feed(b"".join(map(wire_bytes, sent))) == sent


@pytest.mark.parametrize("monitor_id", [-1, 101])
def test_bad_monitor_id_is_not_sent(monitor_id):
    with pytest.raises(ValueError, match="between 1 and 100"):
        encode(monitor_id, "A", "01D6")


@settings(max_examples=300)
@given(st.lists(st.tuples(noise, replies), max_size=5), st.lists(st.integers(1, 40), min_size=1))
def test_any_chunking_and_noise_gives_the_same_frames(parts, sizes):
    stream = b"".join(junk + wire_bytes(frame) for junk, frame in parts)
    reader, found = FrameReader(), []
    while stream:
        sizes.append(size := sizes.pop(0))
        found += reader.feed(stream[:size])
        stream = stream[size:]
        assert reader.buffered < 264
    assert found == [frame for _, frame in parts]


@settings(max_examples=300)
@given(replies, st.data())
def test_one_damaged_byte_never_gives_a_frame(frame, data):
    damaged = bytearray(wire_bytes(frame))
    damaged[data.draw(st.integers(0, len(damaged) - 1))] ^= data.draw(st.integers(1, 255))
    assert FrameReader().feed(bytes(damaged)) == []


@pytest.mark.parametrize("monitor_id", [1, 100])
def test_the_id_may_stand_in_either_place(monitor_id):
    usual = wire_bytes(frame := Frame(monitor_id, "B", "CB020000R1.4"))
    swapped = usual[:2] + bytes((usual[3], usual[2])) + usual[4:]
    assert FrameReader().feed(swapped) == [frame]


def test_an_echo_of_our_own_request_is_no_reply():
    assert FrameReader().feed(encode(1, "A", "C21D0101020304")) == []


def test_no_repr_shows_the_pin():
    pin = Pin("9876")
    command = commands.lock_control(SecureMode.BOTH, pin)
    shown = f"{pin!r} {pin} {command!r} {encode(1, 'A', command.text)!r}"
    assert "9876" not in shown
    assert "09080706" not in shown
