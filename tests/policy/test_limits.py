"""The policy's defaults and times, at their exact limits."""

from datetime import UTC, datetime, timedelta

import pytest

from custom_components.nec_display import policy
from custom_components.nec_display.policy import (
    Action,
    DesiredState,
    Goal,
    ObservedState,
    Options,
    Request,
    Traits,
)
from custom_components.nec_display.policy.observed import Attempt
from custom_components.nec_display.storage.entry import options_of

START = datetime(2026, 12, 21, tzinfo=UTC)
SECOND = timedelta(seconds=1)


def step(goal, observed, options=None, after=timedelta()):
    options = options or Options()
    desired = DesiredState().merge(Request(goal, START), options)
    return policy.next_step(desired, observed, options, START + after)


def test_defaults_are_those_of_a_new_entry():
    assert Options() == options_of({})


@pytest.mark.parametrize(("early", "action"), [(SECOND, Action.WAIT), (timedelta(), Action.WAKE)])
def test_display_is_woken_again_after_a_quarter_of_an_hour(early, action):
    asleep = ObservedState(0, asleep=True, tried_asleep=True, woken_at=START)
    after = timedelta(minutes=15) - early
    assert step(Goal.LOCK, asleep, Options(wake_to_lock=True), after).action is action


@pytest.mark.parametrize(("early", "reason"), [(SECOND, "asleep"), (timedelta(), "too_old")])
def test_unlock_lapses_after_twelve_hours(early, reason):
    asleep = ObservedState(2, asleep=True, tried_asleep=True)
    assert step(Goal.UNLOCK, asleep, after=timedelta(hours=12) - early).reason == reason


@pytest.mark.parametrize(("early", "has_four"), [(SECOND, False), (timedelta(), None)])
def test_finding_of_two_modes_is_checked_again_after_a_quarter_of_an_hour(early, has_four):
    traits = Traits(has_four_modes=False, family_modes=4)
    observed = ObservedState(1, traits=traits, two_mode_since=START)
    now = START + timedelta(minutes=15) - early
    _, observed = policy.after_poll(DesiredState(), observed, Options(), now)
    assert observed.traits.has_four_modes is has_four


def test_refused_mode_is_not_followed_by_a_write_of_an_assumed_one():
    traits = Traits(has_read=False, family_modes=4)
    observed = ObservedState(1, traits=traits, attempt=Attempt(refusals=1))
    assert step(Goal.CONTROL, observed).reason == "mode_refused"
