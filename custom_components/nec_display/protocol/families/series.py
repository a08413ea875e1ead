"""The families of displays, and how each family differs from the defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
import re

from . import values
from .values import Names, only


@dataclass(frozen=True, eq=False)
class Family:
    """A series of displays. The defaults are those for an unknown model."""

    name: str
    # A regular expression that matches the names of the family's models, and of no other family's.
    pattern: str
    # The number of secure modes in the manual, or None if it gives none. With 8, the mode has a
    # third bit, for administrator settings.
    modes: int | None
    # False if the manual has no security command at all.
    has_security: bool = True
    # False if the manual has no command that reads the secure mode.
    may_tell_mode: bool = True
    # The input codes to offer if the display does not list its own. Where two codes share a name,
    # the first is tried first.
    inputs: tuple[int, ...] = ()
    # The names that differ from the standard ones, by input code.
    input_names: Names = field(default_factory=dict)
    # The inputs that op code 0060 reports but cannot select.
    inputs_only_by_1106: tuple[int, ...] = ()
    # The inputs that a schedule cannot select.
    inputs_not_in_schedules: tuple[int, ...] = ()
    # True if HDMI 1 may have to be selected with the code 04, though it reads back as 11.
    may_set_hdmi_with_04: bool = False
    # The values that the manual lists, by the key of the setting's source.
    choices: Mapping[str, Names] = field(default_factory=dict)
    # The self-diagnosis codes that have another meaning in this family.
    diagnoses: Names = field(default_factory=dict)
    # True if the manual gives the ambient light reading in lux.
    light_in_lux: bool = False
    # False only if the whole manual is known and has no tile matrix. The display is then not asked.
    may_tile: bool = True
    # True if turning the tile matrix off with the value 1 draws a frame.
    draws_tile_frame: bool = False
    # False if the manual has no command for the summer time rule, or for the summer time switch.
    may_have_summer_rule: bool = True
    may_have_summer_switch: bool = True
    # False if the manual has no command for a time server.
    may_have_time_server: bool = True
    # True if the manual gives the older schedule commands, which are then tried first.
    has_old_schedules: bool = False
    # True if the manual gives the newest schedule write without its order field. That shorter
    # request is then tried first.
    has_short_schedule_write: bool = False
    # False if the manual lacks the commands that name an input by code, or name the current input.
    may_name_any_input: bool = True
    may_name_showing_input: bool = True
    # True if the manual lists the command that presses the remote's keys.
    has_remote_keys: bool = False
    # True if the family has a power save mode, but its manual does not say that it can be read.
    may_hide_power_save_mode: bool = False


# The keys of the settings' sources: an op code in hex, or the text of a read command.
_PICTURE, _ASPECT, _SURROUND, _AUTO_BRIGHTNESS = "021A", "0270", "0234", "022D"
_KEYS, _REMOTE, _SLOT_POWER, _POWER_SAVE = "00FB", "023F", "1041", "CA0B00"

# Value names by setting key and reported maximum. Where a maximum fits only one table, that table
# is used for every model.
CHOICES_BY_MAXIMUM: Mapping[tuple[str, int], Names] = {(_SLOT_POWER, 1): values.OFF_OR_ON}

_STANDBY_POWER = dict.fromkeys((0x70, 0x71), "standby_power")
_STANDBY_AND_INVERTER_POWER = {**_STANDBY_POWER, 0x78: "inverter_or_option_power"}
_X_UHD_PRESETS = (0x84, 0x85, 0x86)
_M_PICTURE_MODES = only(values.PICTURE_MODES, 3, 8, *range(0x1C, 0x20))
_M_DIAGNOSES = {
    **dict.fromkeys((0x70, 0x71), "main_power"),
    0x72: "panel_or_fan_power",
    0x78: "audio_or_converter_power",
    0xD0: "error_log_full",
}


def _any_of(models: str) -> str:
    return "|".join(models.split())


_P401 = Family(
    "P401",
    # M401, M461 and M521 are the old MULTEOS models, and not of the M series.
    _any_of("P401 P461 P521 P701 S401 S461 S521 X461UN X461HB M401 M461 M521"),
    modes=2,
    may_tell_mode=False,
    inputs=(0x11, 0x0F, 0x03, 0x01, 0x02, 0x05, 0x06, 0x07, 0x0C, 0x0E, 0x0A, 0x0D),
    may_set_hdmi_with_04=True,
    choices={
        _PICTURE: only(values.PICTURE_MODES, 1, *range(3, 8), 0x0B, 0x0C),
        _ASPECT: only(values.ASPECTS, 1, 2, 3, 4),
    },
    diagnoses=_STANDBY_POWER,
    draws_tile_frame=True,
    may_have_summer_rule=False,
    may_have_summer_switch=False,
    may_have_time_server=False,
    has_old_schedules=True,
    may_name_any_input=False,
    may_name_showing_input=False,
)
# Only single pages of the P402, G2, G4 and G5 manuals are known. docs/reference/displays.md says
# which of their facts are unsure.
_G4 = Family(
    "G4",
    _any_of("UN462A UN462VA UN492S UN492VS UN552 UN552V UN552S UN552VS"),
    modes=2,
    inputs=(0x11, 0x12, 0x82, 0x0F, 0x10, 0x03, 0x01, 0x05, 0x0C, 0x0D, 0x87, 0x88),
    diagnoses=_STANDBY_AND_INVERTER_POWER,
    has_short_schedule_write=True,
)
FAMILIES = (
    _P401,
    replace(
        _P401,
        pattern="X431BT",
        choices={**_P401.choices, _ASPECT: only(values.ASPECTS, 1, 2, 3, 4, 5)},
    ),
    replace(
        _P401,
        name="P402",
        pattern=_any_of(
            "P402 P462 P552 P702 V322 V422 V423 V462 V463 V551 V552 V651 V652 V801"
            " X401S X461S X462S X551S X552S X462UNV X463UN X551UN"
        ),
        choices={_PICTURE: _P401.choices[_PICTURE]},
        diagnoses=_STANDBY_AND_INVERTER_POWER,
    ),
    Family(
        "G2",
        _any_of(
            "P403 P463 P553 P703 P801 X754HB X464UN X464UNS X464UNV X554UN X554UNS X555UNS"
            " X555UNV UN551S UN551VS"
        ),
        modes=2,
        inputs=(0x11, 0x12, 0x0F, 0x10, 0x80, 0x03, 0x01, 0x02, 0x05, 0x07, 0x0C, 0x0E, 0x0D),
        may_set_hdmi_with_04=True,
        diagnoses=_STANDBY_AND_INVERTER_POWER,
        has_old_schedules=True,
    ),
    _G4,
    # These models have no HDMI 3.
    replace(
        _G4,
        pattern=_any_of("P404 P484 P554 V404 V484 V554"),
        inputs=tuple(code for code in _G4.inputs if code != 0x82),
    ),
    replace(_G4, name="G5", pattern=_any_of("C431 C501 C551")),
    Family(
        "X-UHD",
        _any_of("X551UHD X651UHD X841UHD X981UHD"),
        modes=4,
        inputs=(0x11, 0x12, 0x82, 0x83, 0x0F, 0x10, 0x03, 0x04, 0x0D, *_X_UHD_PRESETS),
        inputs_only_by_1106=(0x82, 0x83, *_X_UHD_PRESETS),
        inputs_not_in_schedules=_X_UHD_PRESETS,
        choices={
            _PICTURE: only(values.PICTURE_MODES, 1, 3, 4, 5, 8, 9, *range(0x0D, 0x12)),
            _ASPECT: only(values.ASPECTS, 1, 2, 3, 4, 6, 7),
            _SURROUND: {1: "off", 2: "on"},
            _SLOT_POWER: values.OFF_OR_ON,
            _REMOTE: only(values.OLD_IR_LOCK, 1, 4),
        },
        diagnoses={**_STANDBY_AND_INVERTER_POWER, 0xD0: "proof_of_play_log_full"},
        light_in_lux=True,
        may_tile=False,
        may_have_summer_switch=False,
        may_have_time_server=False,
        has_old_schedules=True,
        may_name_any_input=False,
    ),
    Family(
        "M751",
        _any_of("M751 M861 M981"),
        modes=4,
        inputs=(0x11, 0x12, 0x0F, 0x10, 0x0D, 0x88),
        choices={
            _PICTURE: _M_PICTURE_MODES,
            _ASPECT: only(values.ASPECTS, 1, 2, 3, 4, 7),
            _SURROUND: only(values.SURROUND, 1, 2),
            _AUTO_BRIGHTNESS: values.AUTO_BRIGHTNESS_MODES,
        },
        diagnoses=_M_DIAGNOSES,
        may_name_any_input=False,
    ),
    Family(
        "M",
        _any_of("M431 M491 M551 M651 ME431 ME501 ME551 ME651"),
        modes=4,
        may_tell_mode=False,
        inputs=(0x11, 0x12, 0x0F, 0x0D, 0x87, 0x88),
        choices={_PICTURE: _M_PICTURE_MODES, _ASPECT: only(values.ASPECTS, 1, 2, 3, 4, 0x0B)},
        diagnoses=_M_DIAGNOSES,
        may_have_time_server=False,
        may_hide_power_save_mode=True,
    ),
    # Pxx6, MExx2 and Exx8 are based on summaries of their manuals.
    Family("Pxx6", _any_of("P436 P506 P556 P656 P756 M432 M502 M552 M652 M752 M862 M982"), modes=4),
    Family(
        "MExx2",
        r"ME\d\d2",
        modes=8,
        inputs=(0x11, 0x12, 0x82, 0x89, 0x87),
        input_names={0x87: "Home screen"},
        choices={_POWER_SAVE: only(values.POWER_SAVE_MODES, 2, 0)},
        may_have_time_server=False,
    ),
    Family(
        "Exx8",
        r"E\d\d8",
        modes=None,
        has_security=False,
        may_tell_mode=False,
        # NEC's SDK gives 0x13 as HDMI 3 for some E models, without saying which.
        inputs=(0x11, 0x12, 0x82, 0x13, 0x01, 0x05, 0x0C, 0x09, 0x87),
        choices={
            _PICTURE: only(values.PICTURE_MODES, 3, 4, 8, 0x17, 0x18, 0x1B, 0x1D),
            _ASPECT: only(values.ASPECTS, 1, 2, 4, 7),
            # This family's "mode 2" has the value that means locked in the other families.
            _KEYS: {**values.OLD_KEY_LOCK, 2: "mode_1"},
            _REMOTE: {**only(values.OLD_IR_LOCK, 1, 4), 5: "mode_1"},
        },
        may_name_showing_input=False,
        has_remote_keys=True,
    ),
)
UNKNOWN = Family("unknown", "", modes=None, may_set_hdmi_with_04=True)


@lru_cache(maxsize=256)
def family_of(model: str) -> Family:
    """Return the family of a model name, which may have a brand before it or a variant after."""
    for family in FAMILIES:
        if re.search(rf"\b({family.pattern})\b", model, re.IGNORECASE):
            return family
    return UNKNOWN
