"""Names for the display's self-diagnosis codes."""

from collections.abc import Iterable

from .families import UNKNOWN, Family, values

NO_SIGNAL = values.NO_SIGNAL
# The names of the faults that mean that the display is too hot.
OVERHEATING = frozenset({"overheated_shut_down", "overheated_dimmed", "temperature_limit_reached"})


def describe(code: int, family: Family = UNKNOWN) -> str:
    """Return a stable name for a code."""
    return family.diagnoses.get(code) or values.DIAGNOSES.get(code, f"unknown_{code:02x}")


def faults_in(codes: Iterable[int], family: Family = UNKNOWN) -> list[str]:
    """Return the names of the faults. "No signal" is none: the video source may be switched off."""
    return [describe(code, family) for code in codes if code != NO_SIGNAL]
