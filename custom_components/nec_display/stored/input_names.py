"""The names of a display's inputs, as its record keeps them."""

from typing import Any, NamedTuple


class KeptName(NamedTuple):
    """A name that the display gave, and whether it is the owner's or the factory's."""

    text: str
    is_custom: bool


def dump_names(names: dict[int, KeptName]) -> dict[str, Any]:
    """Return the record's field, which is left out while it is empty."""
    stored = {f"{code:02X}": name._asdict() for code, name in names.items()}
    return {"input_names": stored} if stored else {}


def load_names(stored: dict[str, Any]) -> dict[int, KeptName]:
    """Return the names, or raise for damage as the record's other readers do."""
    names = {int(code, 16): KeptName(**name) for code, name in stored.items()}
    if not all(isinstance(text, str) and isinstance(flag, bool) for text, flag in names.values()):
        raise TypeError
    return names
