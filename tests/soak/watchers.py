"""Watch the log for PINs and errors, and the process for leaks."""

import asyncio
import logging
from pathlib import Path
import re


class LogWatcher(logging.Handler):
    """Searches each log line of the integration and of serialx for PINs and errors."""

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
