"""Print what the installed Home Assistant needs to run us with `--skip-pip`."""

import json
from pathlib import Path

import homeassistant
from homeassistant.const import Platform

PACKAGE = Path(homeassistant.__file__).parent
COMPONENTS = (
    *Platform,
    *("alexa", "analytics", "automation", "backup", "dhcp", "frontend"),
    *("google_assistant", "hardware", "hassio", "history", "logbook", "marketplace"),
    *("schedule", "usb"),
)


def requirements() -> set[str]:
    """Follow the components' manifests."""
    found: set[str] = set()
    seen: set[str] = set()
    waiting = [str(component) for component in COMPONENTS]
    while waiting:
        if (domain := waiting.pop()) in seen:
            continue
        seen.add(domain)
        path = PACKAGE / "components" / domain / "manifest.json"
        # Older releases lack some of them.
        manifest = json.loads(path.read_text()) if path.exists() else {}
        found.update(manifest.get("requirements", ()))
        waiting += manifest.get("dependencies", ())
    return found


if __name__ == "__main__":
    print(f"--constraint {(PACKAGE / 'package_constraints.txt').as_uri()}")
    print(*sorted(requirements()), sep="\n")
