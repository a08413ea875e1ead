"""Fire the event that the logbook shows as the cause of a group's closing or opening."""

from typing import NamedTuple

from homeassistant.const import ATTR_NAME
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, EVENT_OPENING_HOURS
from .holds import GROUP_PREFIX

# Seconds for which a group's displays share one event. A display that is locked again later in the
# night gets a new one.
_SHARED_FOR = 60.0


class _Fired(NamedTuple):
    closed: bool
    time: float
    context: Context


# The latest event of each group, by the group's source.
_LATEST: HassKey[dict[str, _Fired]] = HassKey(f"{DOMAIN}_hours_events")


@callback
def async_context_of(hass: HomeAssistant, source: str, *, closed: bool) -> Context:
    """Return the context for a request that this source's hold makes.

    Only a group that still exists has an event. Any other source gets a context with no cause.
    """
    if (group := hass.config_entries.async_get_entry(source.removeprefix(GROUP_PREFIX))) is None:
        return Context()
    latest, now = hass.data.setdefault(_LATEST, {}), hass.loop.time()
    fired = latest.get(source)
    if fired is None or fired.closed != closed or now - fired.time > _SHARED_FOR:
        fired = latest[source] = _Fired(closed, now, Context())
        data = {ATTR_NAME: group.title, "closed": closed}
        hass.bus.async_fire(EVENT_OPENING_HOURS, data, context=fired.context)
    return fired.context
