"""What displays of one model and firmware have found out, whichever wire they are on."""

from weakref import WeakValueDictionary

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.singleton import singleton

from ..const import DOMAIN
from ..protocol.support import Words


class Kin:
    """Lasts while a display has it. It is never stored: each display keeps its own words."""

    def __init__(self) -> None:
        """Know nothing yet."""
        self.words: Words = {}

    def tell(self, key: str, top: int | None) -> None:
        """Take a display's word. Where two differ "lacks" stands, which each then checks."""
        if top is None or key not in self.words:
            self.words[key] = top


class Kinship:
    """Finds a display's kin."""

    def __init__(self) -> None:
        """Know of none."""
        self._kin: WeakValueDictionary[tuple[str, str | None], Kin] = WeakValueDictionary()

    def of(self, model: str, firmware: str | None) -> Kin:
        """Return the kin with this firmware, or with None those that do not tell theirs."""
        return self._kin.setdefault((model, firmware), Kin())

    def any_has(self, model: str, key: str) -> bool:
        """Return whether this model has something with any firmware."""
        return any(
            its_model == model and kin.words.get(key) is not None
            for (its_model, _), kin in self._kin.items()
        )


@callback
@singleton(f"{DOMAIN}_kinship")
def async_get_kinship(hass: HomeAssistant) -> Kinship:
    """Return the one that all displays use."""
    return Kinship()
