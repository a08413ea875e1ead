"""Keep the bytes of our own ports out of serialx's debug log.

The reply to a remote key press echoes the key, which may be a digit of the PIN. The reply arrives
in pieces of any size, so no pattern could pick it out. The log output for other users of serialx is
not affected.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
import logging

# A filter does not apply to child loggers, so each logger that dumps bytes is listed.
_LOGGERS = ("serialx.descriptor_transport", "serialx.platforms.serial_rfc2217")
_IS_OURS = ContextVar("is_nec_port", default=False)


@contextmanager
def withheld() -> Iterator[None]:
    """Suppress byte dumps in this context, and in the callbacks and tasks that it sets up."""
    token = _IS_OURS.set(True)
    try:
        yield
    finally:
        _IS_OURS.reset(token)


def _may_be_logged(record: logging.LogRecord) -> bool:
    if not _IS_OURS.get():
        return True
    is_hex_dump = "bytes" in str(record.msg) and "%s" in str(record.msg)
    has_bytes = any(isinstance(arg, bytes | bytearray | memoryview) for arg in record.args or ())
    return not (is_hex_dump or has_bytes)


for _name in _LOGGERS:
    logging.getLogger(_name).addFilter(_may_be_logged)
