"""`nec_display.check_display`: run one check, and keep its report for the diagnostics."""

import asyncio
from typing import Any
from weakref import WeakKeyDictionary

import voluptuous as vol

from homeassistant.const import ATTR_CODE, ATTR_DEVICE_ID, CONF_MODEL
from homeassistant.core import (
    Context,
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..device import NecDevice
from ..errors import failure, reason_for, translated_errors
from ..protocol import Display, NecError, Priority, TcpEndpoint, families
from ..security.state import mode_name
from ..storage.entry import NecConfigEntry
from ..storage.registry import name_of
from ..targets import device_of_call
from .evidence import Evidence, explain
from .findings import recall
from .recorder import IN_STANDBY, WHEN_ON, Phase, Recorder
from .report import findings
from .session import Ending
from .trial import Scope, Trial

type Report = dict[str, Any]

FORMAT = 1
# How lately a display that cannot be asked for its mode must have confirmed it.
_LAST_WORD_LASTS = 600.0

# A report outlasts a reload, and goes with its entry.
_REPORTS: HassKey[WeakKeyDictionary[NecConfigEntry, Report]] = HassKey(f"{DOMAIN}_reports")
_RUNNING: HassKey[set[str]] = HassKey(f"{DOMAIN}_checks")


def last_report(hass: HomeAssistant, entry: NecConfigEntry) -> Report | None:
    """Return the display's latest report since Home Assistant started."""
    return hass.data[_REPORTS].get(entry) if _REPORTS in hass.data else None


async def async_check(
    device: NecDevice, scope: Scope, code: str | None, context: Context
) -> Report:
    """Return the report. The check goes on even if the caller is cancelled."""
    hass, entry = device.hass, device.config_entry
    running = hass.data.setdefault(_RUNNING, set())
    if entry.entry_id in running:
        raise failure("check_running", name_of(hass, entry))
    may_try = scope is not Scope.READ and not _lacks_security(device)
    if may_try:
        device.check_session.require_permission(code)
    running.add(entry.entry_id)
    work = _async_check(device, scope, context, may_try=may_try)
    task = entry.async_create_background_task(hass, work, "check")
    task.add_done_callback(lambda _: running.discard(entry.entry_id))
    await asyncio.wait([task])
    if task.cancelled():
        raise failure("not_loaded", name_of(hass, entry))
    with translated_errors(name_of(hass, entry)):
        if isinstance(report := task.result(), NecError):
            raise report
    return report


def _lacks_security(device: NecDevice) -> bool:
    """Go by the manual, unless the display has shown that it knows more."""
    family = device.family
    known = device.security.state.observed
    return not (family.has_security or known.mode is not None or known.traits.has_read)


async def _async_check(
    device: NecDevice, scope: Scope, context: Context, *, may_try: bool
) -> Report | NecError:
    """Return an error and do not raise it, as nobody may be left to take it."""
    display, security, hass = device.display, device.security, device.hass
    began = dt_util.utcnow()
    trust_last_report = security.executor.has_read_mode_within(_LAST_WORD_LASTS)
    try:
        await display.read_power(Priority.SETUP)
        if not display.asleep:
            await display.require_started(Priority.SETUP)
    except NecError as error:
        return error

    recorder = Recorder(display)
    recall(recorder)
    gap = display.link.gap
    ending = Ending(None, await _async_read(display, recorder))
    without_gap = not (gap or display.link.gap)
    trial = Trial(device, recorder, scope)
    if may_try and not ending.stopped_by:
        ending = await device.check_session.async_run(
            trial.async_steps, context, trust_last_report=trust_last_report
        )
    elif scope is not Scope.READ and not ending.stopped_by:
        ending = Ending(None, "no_security")

    on_lan = isinstance(display.link.wire.endpoint, TcpEndpoint)
    model = device.config_entry.data[CONF_MODEL]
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
        lacks_security=_lacks_security(device),
    )
    report = {
        "format": FORMAT,
        "time": began.isoformat(timespec="seconds"),
        "seconds": round((dt_util.utcnow() - began).total_seconds()),
        "model": model,
        "family": family.name,
        "modes_by_manual": family.modes,
        "lacks_security": seen.lacks_security,
        "firmware": device.store.record.firmware,
        "link": "lan" if on_lan else "serial",
        "scope": scope.name.lower(),
        "stopped_by": ending.stopped_by,
        "stopped_because": ending.stopped_by and explain(ending.stopped_by),
        "mode_found": None if ending.found is None else mode_name(ending.found),
        "mode_put_back": ending.mode_put_back,
        "power_put_back": ending.power_put_back,
        **findings(seen),
    }
    hass.data.setdefault(_REPORTS, WeakKeyDictionary())[device.config_entry] = report
    return report


async def _async_read(display: Display, recorder: Recorder) -> str | None:
    """Read all that is safe, and return why that was not everything."""
    asleep = display.asleep
    phase, answers, asked = (
        (Phase.STANDBY, recorder.standby, IN_STANDBY)
        if asleep
        else (Phase.ON, recorder.on, WHEN_ON)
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


_TRY_MODES = "try_modes"
_TRY_STANDBY = "try_standby"

_SCHEMA = vol.Schema(
    {
        # A device given as the target arrives as a list of one.
        vol.Required(ATTR_DEVICE_ID): vol.All(cv.ensure_list, [cv.string], vol.Length(1, 1)),
        vol.Optional(_TRY_MODES, default=False): cv.boolean,
        vol.Optional(_TRY_STANDBY, default=False): cv.boolean,
        vol.Optional(ATTR_CODE): cv.string,
    }
)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the action, for administrators only."""
    async_register_admin_service(
        hass, DOMAIN, "check_display", _async_handle_check, _SCHEMA, SupportsResponse.OPTIONAL
    )


async def _async_handle_check(call: ServiceCall) -> ServiceResponse:
    scope = Scope.MODES if call.data[_TRY_MODES] else Scope.READ
    if call.data[_TRY_STANDBY]:
        scope = Scope.STANDBY
    report = await async_check(device_of_call(call), scope, call.data.get(ATTR_CODE), call.context)
    # The frames would bury the findings on screen. The diagnostics have them.
    return {key: value for key, value in report.items() if key != "frames"}
