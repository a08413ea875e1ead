"""Names for the display's self-diagnosis codes."""

from .families import UNKNOWN, Family, values

NO_SIGNAL = values.NO_SIGNAL


def describe(code: int, family: Family = UNKNOWN) -> str:
    """Return a stable name for a code."""
    return family.diagnoses.get(code) or values.DIAGNOSES.get(code, f"unknown_{code:02x}")
