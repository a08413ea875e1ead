"""Keep the bytes of our own ports out of serialx's debug log.

A key's reply echoes the key, which may be a digit of the PIN. It arrives in pieces of any
size, so no pattern could pick it out. Other users of serialx keep their log.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
import logging

# A filter sees only the records of the logger that it is on.
_LOGGERS = ("serialx.descriptor_transport", "serialx.platforms.serial_rfc2217")
_IS_OURS = ContextVar("is_nec_port", default=False)


@contextmanager
def withheld() -> Iterator[None]:
    """Cover what runs inside, and the callbacks and tasks that it sets up."""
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
