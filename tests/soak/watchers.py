"""What must never happen, judged from the wire and from Home Assistant's states alone."""

import asyncio
from collections import deque
import logging
from pathlib import Path
import re

from homeassistant.core import callback
from homeassistant.helpers.event import async_track_state_change_event

MODES = ("off", "startup", "control", "both")
# The longest that a report can be on its way, or be passed over as late.
IN_TRANSIT = 12


class TruthWatcher:
    """Compares what one display's entities show with what the display said and is."""

    def __init__(self, screen, findings):
        self._screen, self._findings = screen, findings
        self._lock, self._select = screen.lock_id, screen.entity_id("security_mode")
        self._reports = deque([(0, screen.panel.mode)], maxlen=20)
        self._mode = screen.panel.mode
        self._changed_by_us = False
        async_track_state_change_event(screen.hass, [self._lock, self._select], self._on_state)

    def note_request(self, request):
        if report := re.fullmatch("(?:C31D..|CB0[AC]02)0(.)", request.reply or ""):
            self._reports.append((request.time, int(report[1])))
        if self._screen.panel.mode != self._mode:
            self._mode, self._changed_by_us = self._screen.panel.mode, True
            self._check_not_falsely_locked()

    def note_change_at_panel(self):
        self._mode, self._changed_by_us = self._screen.panel.mode, False

    @callback
    def _on_state(self, event):
        self._check_not_falsely_locked()
        new, old = event.data["new_state"], event.data["old_state"]
        if not is_confirmed(new) or (is_confirmed(old) and old.state == new.state):
            return
        since = self._screen.hass.loop.time() - IN_TRANSIT
        earlier = [mode for time, mode in self._reports if time < since]
        told = {*earlier[-1:], *(mode for time, mode in self._reports if time >= since)}
        words = {MODES[mode] for mode in told} | {"locked" if m else "unlocked" for m in told}
        if new.state not in words:
            self._findings.append(f"unreported state: {new.entity_id} {new.state}, told {told}")

    def _check_not_falsely_locked(self):
        shown = self._screen.hass.states.is_state(self._lock, "locked")
        if shown and self._changed_by_us and not self._screen.panel.mode:
            last = [(round(r.time, 2), *r[1:]) for r in self._screen.chain.log[-12:]]
            self._findings.append(f"unreported state: we opened locked {self._lock}: {last}")


def is_confirmed(state):
    settled = state is not None and state.state in (*MODES, "locked", "unlocked")
    return settled and not state.attributes.get("assumed_state")


class LogWatcher(logging.Handler):
    """Reads every debug line of ours and of serialx for a PIN, without keeping them."""

    def __init__(self, pins, findings):
        super().__init__()
        forms = [
            form
            for pin in pins
            for form in (
                rf"(?<![\w.]){pin}(?!\w)",
                "".join(f"0{digit}" for digit in pin),
                pin.encode().hex(),
                pin.encode().hex().encode().hex(),
            )
        ]
        self._secret = re.compile("|".join(forms))
        self._findings = findings
        self._loggers = [logging.getLogger(n) for n in ("custom_components.nec_display", "serialx")]

    def emit(self, record):
        line = self.format(record)
        if self._secret.search(line):
            self._findings.append(f"PIN in log: {line}")
        if record.levelno >= logging.ERROR and not line.startswith("Error fetching"):
            self._findings.append(f"error in log: {line}")

    def __enter__(self):
        for logger in self._loggers:
            logger.addHandler(self)
            logger.setLevel(logging.DEBUG)
            logger.propagate = False

    def __exit__(self, *_):
        for logger in self._loggers:
            logger.removeHandler(self)
            logger.setLevel(logging.NOTSET)
            logger.propagate = True


def resources():
    return {"tasks": len(asyncio.all_tasks()), "descriptors": len(list(Path("/dev/fd").iterdir()))}
