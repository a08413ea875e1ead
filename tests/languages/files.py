"""The translation files, each as a flat dict with dotted keys."""

import json

from homeassistant.helpers.translation import recursive_flatten

from harness.instance import ROOT

FOLDER = ROOT / "custom_components" / "nec_display" / "translations"
TEXTS = {
    path.stem: recursive_flatten("", json.loads(path.read_text(encoding="utf-8")))
    for path in sorted(FOLDER.glob("*.json"))
}
ENGLISH = TEXTS["en"]
OTHERS = [language for language in TEXTS if language != "en"]
