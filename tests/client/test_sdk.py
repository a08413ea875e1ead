"""NEC's own SDK as an independent check of both the simulator and our requests."""

import asyncio
from datetime import datetime

from nec_pd_sdk.nec_pd_sdk import NECPD, PDDateTimeTuple
import pytest

from custom_components.nec_display.protocol import Pin, SecureMode, commands
from custom_components.nec_display.protocol.frames import encode
from simulator import SimulatedDisplay

SUNDAY = datetime(2026, 12, 20, 7, 30)
SDK_SUNDAY = PDDateTimeTuple(
    status=0, year=26, month=12, day=20, weekday=0, hour=7, minute=30, daylight_savings=1
)
# The SDK has no C22000, C03F, CA32 or CA33.
SHARED = [
    (commands.READ_MODEL, "model_name_read"),
    (commands.READ_SERIAL_NUMBER, "serial_number_read"),
    (commands.READ_LAN_MAC, "lan_mac_address_read"),
    (commands.READ_FIRMWARE, "firmware_version_read", 0),
    (commands.READ_POWER, "power_status_read"),
    (commands.set_power(on=True), "power_status_set", 1),
    (commands.set_power(on=False), "power_status_set", 4),
    (commands.READ_INPUTS, "get_terminal_list"),
    (commands.READ_DIAGNOSIS, "self_diagnosis_status_read"),
    (commands.READ_TIMING, "get_timing_report"),
    (commands.READ_CLOCK, "date_and_time_read"),
    (commands.set_clock(SUNDAY, summer_time=True), "date_and_time_write", SDK_SUNDAY),
    (commands.READ_POWER_SAVE, "power_save_mode_read"),
    (commands.write_power_save(2), "power_save_mode_write", 2),
    (commands.SAVE_SETTINGS, "save_current_settings"),
    (commands.get_parameter(0x10B6), "get_parameter", 0x10B6),
    (commands.set_parameter(0x008D, 0xABCD), "set_parameter", 0x008D, 0xABCD),
    (commands.READ_SECURE_MODE, "security_enable_read"),
    (commands.lock_control(SecureMode.BOTH, Pin("0942")), "security_lock_control", 3, "0942"),
    (
        commands.write_security_enable(SecureMode.CONTROL, Pin("0942")),
        "security_enable_write",
        2,
        "0942",
    ),
]


class SentError(Exception):
    pass


class Recorder:
    def sendall(self, data):
        raise SentError(bytes(data))


def sdk_bytes(monitor_id, name, *arguments):
    sdk = NECPD(Recorder())
    sdk.helper_set_destination_monitor_id(monitor_id)
    with pytest.raises(SentError) as sent:
        getattr(sdk, f"command_{name}")(*arguments)
    return sent.value.args[0]


@pytest.mark.parametrize("case", SHARED, ids=lambda case: case[1])
def test_our_request_bytes_equal_the_sdks(case):
    command, *call = case
    for monitor_id in (*range(1, 101), "all"):
        ours = encode(0 if monitor_id == "all" else monitor_id, command.kind, command.text)
        assert ours == sdk_bytes(monitor_id, *call)


@pytest.mark.parametrize("wire", ["lan", "serial"])
async def test_the_sdk_drives_the_simulator(wires, wire):
    panel, lister = SimulatedDisplay(monitor_id=100), SimulatedDisplay("M751")
    panel.reply_delay = lister.reply_delay = 0
    port = await getattr(wires, wire)(lister, panel)

    def drive():
        lan = wire == "lan"
        sdk = (
            NECPD.from_ip_address(port.host, port.port) if lan else NECPD.from_com_port(port.device)
        )
        sdk.helper_set_destination_monitor_id(1)
        assert sdk.command_get_terminal_list()[2] == list(lister.family.inputs)
        assert sdk.helper_get_total_operating_hours() == 0x401238 / 60
        sdk.helper_set_destination_monitor_id(100)
        assert sdk.command_model_name_read() == "X551UHD"
        assert sdk.command_serial_number_read() == panel.serial_number
        assert sdk.command_firmware_version_read(0) == "R1.400"
        mac, _ = sdk.command_lan_mac_address_read()
        assert bytes(int(part, 16) for part in mac.split("-")) == bytes.fromhex(panel.mac)
        assert sdk.command_security_lock_control(2, "9999") == (1, 0)
        assert sdk.command_security_lock_control(2, "1234") == (0, 2)
        sdk.command_security_enable_write(3, "1234")
        assert sdk.command_security_enable_read() == panel.mode == 3
        for opcode, (value, maximum) in panel.family.parameters.items():
            reply = sdk.command_get_parameter(opcode)
            assert (reply.result, reply.current_value, reply.max_value) == (0, value, maximum)
        sdk.command_set_parameter(0x0010, 33)
        sdk.command_save_current_settings()
        assert (panel.parameters[0x0010], panel.saves) == (33, 1)
        sdk.command_power_save_mode_write(1)
        assert sdk.command_power_save_mode_read() == panel.power_save_mode == 1
        assert sdk.helper_get_temperature_sensor_values() == panel.temperatures
        assert sdk.helper_get_fan_statuses() == ["On", "On"]
        assert sdk.command_self_diagnosis_status_read() == [0]
        assert sdk.command_get_timing_report() == (3, 6750, 6000)
        sdk.command_date_and_time_write(SDK_SUNDAY)
        assert (sdk.command_date_and_time_read(), panel.clock) == (SDK_SUNDAY, SUNDAY)
        assert sdk.command_power_status_read() == 1
        assert sdk.command_power_status_set(4) == panel.power == 4
        sdk.close()

    await asyncio.to_thread(drive)
