"""Run one check of a display, and keep its report for the diagnostics."""

import asyncio
from typing import Any
from weakref import WeakKeyDictionary

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_MODEL
from homeassistant.core import Context, HomeAssistant
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..errors import failure, reason_for, translated_errors
from ..protocol import Display, NecError, Priority, TcpEndpoint, families
from ..security.experiment import Ending
from ..security.state import mode_name
from ..station import Station
from . import from_use, questions
from .evidence import Evidence, explain
from .recorder import Phase, Recorder
from .report import findings
from .trial import Scope, Trial

type Report = dict[str, Any]

FORMAT = 1
# How lately a display that cannot be asked for its mode must have confirmed it.
_LAST_WORD_LASTS = 600.0

# A report outlasts a reload, and goes with its entry.
_REPORTS: HassKey[WeakKeyDictionary[ConfigEntry, Report]] = HassKey(f"{DOMAIN}_reports")
_RUNNING: HassKey[set[str]] = HassKey(f"{DOMAIN}_checks")


def last_report(hass: HomeAssistant, entry: ConfigEntry) -> Report | None:
    """Return the display's latest report since Home Assistant started."""
    return hass.data[_REPORTS].get(entry) if _REPORTS in hass.data else None


async def async_check(station: Station, scope: Scope, code: str | None, context: Context) -> Report:
    """Return the report. The check goes on even if the caller is cancelled."""
    hass, entry = station.hass, station.config_entry
    running = hass.data.setdefault(_RUNNING, set())
    if entry.entry_id in running:
        raise failure("check_running", entry.title)
    may_try = scope is not Scope.READ and not _lacks_security(station)
    if may_try:
        station.security.experiment.require_permission(code)
    running.add(entry.entry_id)
    work = _async_check(station, scope, context, may_try=may_try)
    task = entry.async_create_background_task(hass, work, "check")
    task.add_done_callback(lambda _: running.discard(entry.entry_id))
    await asyncio.wait([task])
    if task.cancelled():
        raise failure("not_loaded", entry.title)
    with translated_errors(entry.title):
        if isinstance(report := task.result(), NecError):
            raise report
    return report


def _lacks_security(station: Station) -> bool:
    """Go by the manual, unless the display has shown that it knows more."""
    family = families.family_of(station.config_entry.data[CONF_MODEL])
    known = station.security.state.known
    return not (family.has_security or known.mode is not None or known.traits.has_read)


async def _async_check(
    station: Station, scope: Scope, context: Context, *, may_try: bool
) -> Report | NecError:
    """Return an error and do not raise it, as nobody may be left to take it."""
    display, security, hass = station.display, station.security, station.hass
    began = dt_util.utcnow()
    trust_last_word = security.eyes.has_read_within(_LAST_WORD_LASTS)
    try:
        await display.read_power(Priority.SETUP)
        if not display.asleep:
            await display.require_started(Priority.SETUP)
    except NecError as error:
        return error

    recorder = Recorder(display)
    from_use.recall(recorder)
    gap = display.link.gap
    ending = Ending(None, await _async_read(display, recorder))
    without_gap = not (gap or display.link.gap)
    trial = Trial(station, recorder, scope)
    if may_try and not ending.stopped_by:
        ending = await security.experiment.async_run(
            trial.async_steps, context, trust_last_word=trust_last_word
        )
    elif scope is not Scope.READ and not ending.stopped_by:
        ending = Ending(None, "no_security")

    on_lan = isinstance(display.link.wire.endpoint, TcpEndpoint)
    model = station.config_entry.data[CONF_MODEL]
    family = families.family_of(model)
    seen = Evidence(
        recorder,
        trial.tried,
        scope,
        ending.stopped_by,
        on_lan,
        without_gap,
        left_asleep=not ending.power_put_back,
        family=family,
        lacks_security=_lacks_security(station),
    )
    report = {
        "format": FORMAT,
        "time": began.isoformat(timespec="seconds"),
        "seconds": round((dt_util.utcnow() - began).total_seconds()),
        "model": model,
        "family": family.name,
        "modes_by_manual": family.modes,
        "lacks_security": seen.lacks_security,
        "firmware": station.store.record.firmware,
        "link": "lan" if on_lan else "serial",
        "scope": scope.name.lower(),
        "stopped_by": ending.stopped_by,
        "stopped_because": ending.stopped_by and explain(ending.stopped_by),
        "mode_found": None if ending.found is None else mode_name(ending.found),
        "mode_put_back": ending.mode_put_back,
        "power_put_back": ending.power_put_back,
        **findings(seen),
    }
    hass.data.setdefault(_REPORTS, WeakKeyDictionary())[station.config_entry] = report
    return report


async def _async_read(display: Display, recorder: Recorder) -> str | None:
    """Read all that is safe, and return why that was not everything."""
    asleep = display.asleep
    phase, answers, asked = (
        (Phase.STANDBY, recorder.standby, questions.IN_STANDBY)
        if asleep
        else (Phase.ON, recorder.on, questions.WHEN_ON)
    )
    try:
        await recorder.async_ask(phase, asked)
        await display.read_power(Priority.SETUP)
    except NecError as error:
        reason = reason_for(error)
    else:
        if display.asleep == asleep:
            return "asleep" if asleep else None
        reason = "power_changed"
    # A refusal counts only from a display that was there afterwards, in the same state.
    answers.clear()
    return reason
