"""How single fields of a record and of a config entry are read."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
import json
from pathlib import Path

import pytest

from custom_components.nec_display.hours.holds import HoldState
from custom_components.nec_display.policy import Keys
from custom_components.nec_display.protocol import Pin
from custom_components.nec_display.storage import entry, record
from custom_components.nec_display.storage.record import Record, StoredInputName, Throttle

NOW = datetime(2026, 12, 21, 20, tzinfo=UTC)
EMPTY = record.dump(Record())
PENDING_LOCK = {"goal": "lock", "since": NOW.isoformat(), "authorised": False}


def test_empty_record_stores_no_hours_and_no_note():
    assert (EMPTY["hours"], record.dump_note(Record())) == (None, {})
    assert record.dump(Record(hours=HoldState(locked_by_hand=True)))["hours"] is None


def test_every_field_outlasts_the_file_and_the_journal():
    sample = json.loads((Path(__file__).parents[1] / "fixtures" / "storage_v1_3.json").read_text())
    full = replace(
        record.load(sample["data"])[0],
        preset_due=True,
        put_to_sleep_at=NOW,
        restore_marker="1 2",
        input_names={0x11: StoredInputName("Laptop", is_custom=True)},
    )
    # A field that is added to the record has to be given a value above.
    assert [name for name, value in vars(Record()).items() if value == vars(full)[name]] == []
    assert record.load(record.dump(full)) == (full, True)

    empty = Record(full.support, full.firmware, full.inputs)
    assert record.load_note(empty, record.dump_note(full)) == (full, True)
    assert record.load_note(full, record.dump_note(empty)) == (empty, True)


def test_record_with_no_readable_field_is_an_empty_one():
    assert record.load({}) == (Record(), False)


@pytest.mark.parametrize(
    ("keys", "keys_before", "loaded"),
    [
        ("damaged", {"116A": [1]}, Keys.SAVED),
        ("locked", {"116A": [1]}, Keys.LOCKED),
        ("locked", {}, Keys.UNTOUCHED),
        ("unknown", {}, Keys.UNKNOWN),
    ],
)
def test_state_of_the_keys_agrees_with_their_saved_values(keys, keys_before, loaded):
    stored = EMPTY | {"keys": keys, "keys_before": keys_before}
    assert record.load(stored)[0].saved_observation.keys is loaded


@pytest.mark.parametrize(("value", "intact"), [(0xFFFF, True), (0x10000, False), (-1, False)])
def test_value_to_put_back_must_fit_a_request(value, intact):
    key = next(iter(record.showing.BY_KEY))
    assert record.load(EMPTY | {"to_put_back": {key: value}})[1] is intact


@pytest.mark.parametrize(
    ("closing", "stored", "is_active", "must_lock"),
    [
        ({}, {"mode": "control", "locked_by_us": True}, True, False),
        ({}, {"mode": "off", "pending": PENDING_LOCK}, True, False),
        ({}, {"mode": None}, True, False),
        ({}, {"mode": "off"}, False, False),
        ({"locked": False}, {"mode": None}, True, False),
        ({"in_force": False}, {"mode": "off"}, True, True),
    ],
)
def test_closing_of_version_1_2_becomes_a_hold(closing, stored, is_active, must_lock):
    closing = {"in_force": True, "locked": True, "turned_off": False} | closing
    hours = record.load(EMPTY | stored | {"closings": {"night": closing}})[0].hours
    assert (bool(hours.active), hours.must_lock) == (is_active, must_lock)
    assert hours.turned_off_by is None


def test_times_move_back_with_the_clock():
    moved, by = Record(throttle=Throttle(5, NOW), put_to_sleep_at=NOW), timedelta(hours=1)
    moved.move_times_back(NOW, by)
    assert moved == Record(throttle=Throttle(5, NOW - by), put_to_sleep_at=NOW - by)


@pytest.mark.parametrize(("minutes_ago", "left"), [(-10, 2), (0, 2), (1, 1), (2, 0), (10, 0)])
async def test_pause_is_never_longer_than_stated_nor_negative(clock, minutes_ago, left):
    assert Throttle(6, NOW - timedelta(minutes=minutes_ago)).minutes_left == left


@pytest.mark.parametrize(
    ("model", "mode", "is_kept"),
    [
        ("M551", 1, True),
        ("M551", 2, False),
        ("P401", 1, False),
        ("Unknown", 1, False),
        ("Unknown", 3, True),
    ],
)
def test_start_up_lock_is_kept_only_where_there_is_another_lock(model, mode, is_kept):
    assert entry.preset_options(model, mode) == ({"unlocked_mode": "startup"} if is_kept else {})


def test_options_and_shared_serial_number_are_off_by_default():
    assert not any(entry.options_of({})[1:])
    assert not entry.identity_of({"model": "M551"}).serial_is_shared


@pytest.mark.parametrize(("refused", "kept"), [(False, ["1111", "2222"]), (True, ["2222"])])
def test_offered_pin_keeps_the_pins_that_were_not_refused(refused, kept):
    data = {"pin": "1111", "former_pins": ["2222"], "pin_refused": refused}
    assert entry.with_offered_pin(data, Pin("3333")) == {"pin": "3333", "former_pins": kept}
