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
from .findings import record_everyday_exchanges
from .recorder import IN_STANDBY, WHEN_ON, ExchangeRecorder, Phase
from .report import findings
from .session import SessionResult
from .trial import Scope, Trial

type Report = dict[str, Any]

# The version of the report's layout.
FORMAT = 1
# If a display's mode cannot be read, the check relies on its last reported mode only for this many
# seconds after the report.
_LAST_REPORT_MAX_AGE = 600.0

# The entry is a weak key, so a report survives a reload and is dropped with its entry.
_REPORTS: HassKey[WeakKeyDictionary[NecConfigEntry, Report]] = HassKey(f"{DOMAIN}_reports")
# The recorder of each running check, by the display's entry ID.
_RUNNING: HassKey[dict[str, ExchangeRecorder]] = HassKey(f"{DOMAIN}_checks")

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


def last_report(hass: HomeAssistant, entry: NecConfigEntry) -> Report | None:
    """Return the display's latest report since Home Assistant started."""
    return hass.data[_REPORTS].get(entry) if _REPORTS in hass.data else None


def running_check(hass: HomeAssistant, entry: NecConfigEntry) -> ExchangeRecorder | None:
    """Return the recorder of the display's check, if one is running."""
    return hass.data.get(_RUNNING, {}).get(entry.entry_id)


async def async_check(
    device: NecDevice, scope: Scope, code: str | None, context: Context
) -> Report:
    """Run a check and return its report. The check goes on even if the caller is cancelled."""
    hass, entry = device.hass, device.config_entry
    running = hass.data.setdefault(_RUNNING, {})
    if entry.entry_id in running:
        raise failure("check_running", name_of(hass, entry))
    may_try = scope is not Scope.READ and not _lacks_security(device)
    if may_try:
        device.check_session.require_permission(code)
    recorder = running[entry.entry_id] = ExchangeRecorder(device.display)
    work = _async_check(device, recorder, scope, context, may_try=may_try)
    task = entry.async_create_background_task(hass, work, "check")
    task.add_done_callback(lambda _: running.pop(entry.entry_id))
    await asyncio.wait([task])
    if task.cancelled():
        raise failure("not_loaded", name_of(hass, entry))
    with translated_errors(name_of(hass, entry)):
        if isinstance(report := task.result(), NecError):
            raise report
    return report


def _lacks_security(device: NecDevice) -> bool:
    """Return whether the display's family has no PIN security, and the display has shown none."""
    family = device.family
    observed = device.security.state.observed
    return not (family.has_security or observed.mode is not None or observed.traits.has_read)


async def _async_check(
    device: NecDevice, recorder: ExchangeRecorder, scope: Scope, context: Context, *, may_try: bool
) -> Report | NecError:
    """Run the check. An error is returned, not raised, because the caller may be gone by then."""
    display, security, hass = device.display, device.security, device.hass
    began = dt_util.utcnow()
    trust_last_report = security.executor.has_read_mode_within(_LAST_REPORT_MAX_AGE)
    try:
        await display.read_power(Priority.SETUP)
        if not display.asleep:
            await display.require_started(Priority.SETUP)
    except NecError as error:
        return error

    record_everyday_exchanges(recorder)
    gap_before_reads = display.link.gap
    result = SessionResult(None, await _async_read(display, recorder))
    without_gap = not (gap_before_reads or display.link.gap)
    trial = Trial(device, recorder, scope)
    if may_try and not result.stopped_by:
        result = await device.check_session.async_run(
            trial.async_steps, context, trust_last_report=trust_last_report
        )
    elif scope is not Scope.READ and not result.stopped_by:
        result = SessionResult(None, "no_security")

    on_lan = isinstance(display.link.wire.endpoint, TcpEndpoint)
    model = device.config_entry.data[CONF_MODEL]
    family = families.family_of(model)
    evidence = Evidence(
        recorder,
        trial.results,
        scope,
        result.stopped_by,
        on_lan,
        without_gap,
        left_asleep=not result.power_put_back,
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
        "lacks_security": evidence.lacks_security,
        "firmware": device.store.record.firmware,
        "link": "lan" if on_lan else "serial",
        "scope": scope.name.lower(),
        "stopped_by": result.stopped_by,
        "stopped_because": result.stopped_by and explain(result.stopped_by),
        "mode_found": None if result.original_mode is None else mode_name(result.original_mode),
        "mode_put_back": result.mode_put_back,
        "power_put_back": result.power_put_back,
        **findings(evidence),
    }
    hass.data.setdefault(_REPORTS, WeakKeyDictionary())[device.config_entry] = report
    return report


async def _async_read(display: Display, recorder: ExchangeRecorder) -> str | None:
    """Send the read-only queries. Return the reason if the check must end here, or else None."""
    asleep = display.asleep
    phase, answers, queries = (
        (Phase.STANDBY, recorder.standby, IN_STANDBY)
        if asleep
        else (Phase.ON, recorder.on, WHEN_ON)
    )
    try:
        await recorder.async_ask(phase, queries)
        await display.read_power(Priority.SETUP)
    except NecError as error:
        reason = reason_for(error)
    else:
        if display.asleep == asleep:
            return "asleep" if asleep else None
        reason = "power_changed"
    # Discard the results. A refusal means "unsupported" only if the display still answered
    # afterwards, in the same power state.
    answers.clear()
    return reason


async def _async_handle_check(call: ServiceCall) -> ServiceResponse:
    scope = Scope.MODES if call.data[_TRY_MODES] else Scope.READ
    if call.data[_TRY_STANDBY]:
        scope = Scope.STANDBY
    report = await async_check(device_of_call(call), scope, call.data.get(ATTR_CODE), call.context)
    # The raw frames would make the response hard to read, so only the diagnostics include them.
    return {key: value for key, value in report.items() if key != "frames"}
