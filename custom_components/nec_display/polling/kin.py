"""What displays of one model and firmware have found out, whichever wire they are on."""

from weakref import WeakValueDictionary

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.singleton import singleton

from ..const import DOMAIN
from ..protocol.support import Hearsay


class Kinship:
    """What kin have said lasts while one of them is loaded. Each stores only its own words."""

    def __init__(self) -> None:
        """Know of none."""
        self._kin: WeakValueDictionary[tuple[str, str | None], Hearsay] = WeakValueDictionary()

    def of(self, model: str, firmware: str | None) -> Hearsay:
        """Return the word of those with this firmware; with None, of those that tell none."""
        return self._kin.setdefault((model, firmware), Hearsay())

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
