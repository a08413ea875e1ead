"""Tell a record that came back from a backup from one that has only sat out a restart.

The witness is an empty file in the cache folder, which backups leave out. The record
holds the file's stamp, and that includes its change time, which no copy can keep.
"""

from collections.abc import Iterable
from contextlib import suppress
import os
from pathlib import Path
from random import randrange
import time

_DAY = 86_400 * 10**9


def stamp(restore_marker: Path) -> str | None:
    """Return the witness's stamp, or None if it is not there."""
    with suppress(OSError):
        status = restore_marker.stat()
        return f"{status.st_mtime_ns}/{status.st_ctime_ns}"
    return None


def renew(restore_marker: Path) -> str | None:
    """Outdate every copy of the record that exists, and return the new stamp."""
    # Two renewals can fall within one tick of the file system's clock.
    modified = time.time_ns() - randrange(_DAY)
    with suppress(OSError):
        try:
            os.utime(restore_marker, ns=(modified, modified))
        except OSError:
            restore_marker.parent.mkdir(parents=True, exist_ok=True)
            restore_marker.touch()
            os.utime(restore_marker, ns=(modified, modified))
    return stamp(restore_marker)


def renew_all(witnesses: Iterable[Path]) -> list[str | None]:
    """Renew each, and return the new stamps."""
    return [renew(restore_marker) for restore_marker in witnesses]


def remove(restore_marker: Path) -> None:
    """Delete the witness."""
    with suppress(OSError):
        restore_marker.unlink()
