"""Install our blueprints in the owner's folder, leaving edited ones alone. All of it blocks."""

from codecs import BOM_UTF8
from collections.abc import Container
from contextlib import suppress
from enum import Enum, auto
from hashlib import sha256
import json
import os
from pathlib import Path

from homeassistant.util.file import WriteError, write_utf8_file_atomic
from homeassistant.util.json import json_loads_object

from ..const import LOGGER

# The versions that owners copied by hand, so that no receipt names them. Later ones need no row.
COPIED_BY_HAND = {
    "alert_unlocked_at_display.yaml": {
        "4f53f90c9bb811b85ba9f2eaa04b06c5",  # 1.0.0
        "ac3590917ead07cc674de119f3230f1a",
        "67a2f233ed199b718c3c5e16fac7d655",  # 1.1.0
    },
    "lock_on_schedule.yaml": {
        "65036d20af6de8206e69c63e73d9fd40",  # 1.0.0
        "3e297441f6077aa291dfecaef99f0801",
        "a6e5d86582e938f7aae93c310539cad3",  # 1.1.0
    },
}


def fingerprint(content: bytes) -> str:
    """Ignore what copying does to a file. A changed comment is an edit."""
    lines = content.removeprefix(BOM_UTF8).rstrip().splitlines()
    return sha256(b"\n".join(lines)).hexdigest()[:32]


SHIPPED = Path(__file__).parent / "automation"
# Holds the fingerprint of each file that is ours. It lies in the folder, so that a backup or a
# copy keeps the two in step, and deleting the folder starts afresh.
RECEIPT = ".installed.json"


class Change(Enum):
    """What installing did to a file."""

    ADDED = auto()
    UPDATED = auto()


def install(folder: Path, in_use: Container[str]) -> set[Change]:
    """Add what was never here or is needed again, and update what nobody has edited."""
    before = _read_receipt(folder)
    receipt, changes = dict(before), set()
    for source in sorted(SHIPPED.glob("*.yaml")):
        file = folder / source.name
        try:
            was_deleted = file.name in receipt and not file.exists(follow_symlinks=False)
            if was_deleted and file.name not in in_use:
                continue
            if change := _install_one(source.read_bytes(), file, receipt):
                changes.add(change)
        except (OSError, WriteError) as error:
            LOGGER.warning("Could not install or update the blueprint %s: %s", source.name, error)
    if receipt != before:
        _write_receipt(folder, receipt)
    return changes


def withdraw(folder: Path, in_use: Container[str]) -> None:
    """Remove what we installed, unless it is edited or in use, and forget what was deleted."""
    before = _read_receipt(folder)
    receipt = {name: value for name, value in before.items() if name in in_use}
    for name in before.keys() - receipt.keys():
        try:
            if _fingerprint_of(folder / name) == before[name]:
                (folder / name).unlink()
        except OSError as error:
            receipt[name] = before[name]
            LOGGER.warning("Could not remove the blueprint %s: %s", name, error)
    if receipt != before:
        _write_receipt(folder, receipt)
    # It stays if anything is left in it.
    with suppress(OSError):
        folder.rmdir()


def _install_one(content: bytes, file: Path, receipt: dict[str, str]) -> Change | None:
    name, shipped, found = file.name, fingerprint(content), _fingerprint_of(file)
    change = None
    if not file.exists(follow_symlinks=False):
        change = Change.ADDED
    elif found != shipped:
        if found is None or found not in {receipt.get(name), *COPIED_BY_HAND.get(name, ())}:
            LOGGER.info("The blueprint %s was edited, so it is not kept up to date", name)
            # It is the owner's now. Deleting it makes room for ours.
            receipt.pop(name, None)
            return None
        change = Change.UPDATED
    if change:
        _write(file, content)
    receipt[name] = shipped
    return change


def _fingerprint_of(file: Path) -> str | None:
    """Return None for anything but a plain file: a link is the owner's own arrangement."""
    return fingerprint(file.read_bytes()) if file.is_file(follow_symlinks=False) else None


def _read_receipt(folder: Path) -> dict[str, str]:
    """Take a damaged one for none, which overwrites nothing."""
    try:
        stored = json_loads_object((folder / RECEIPT).read_bytes())
    except OSError, ValueError:
        return {}
    return {name: str(value) for name, value in stored.items() if Path(name).name == name}


def _write_receipt(folder: Path, receipt: dict[str, str]) -> None:
    try:
        if receipt:
            _write(folder / RECEIPT, json.dumps(receipt, indent=2).encode())
        else:
            (folder / RECEIPT).unlink()
    except (OSError, WriteError) as error:
        # The blueprints themselves are as they should be, or have had their warning.
        LOGGER.debug("Could not note which blueprints are installed: %s", error)


def _write(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    # Home Assistant's writer would log a stack trace at every start.
    if not os.access(file.parent, os.W_OK):
        raise PermissionError(f"{file.parent} is read-only")
    # Half a file would pass for an edited one for good.
    write_utf8_file_atomic(str(file), content, mode="wb")
