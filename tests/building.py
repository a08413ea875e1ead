"""Add simulated displays as an owner would, and work their entities."""

import asyncio
from contextlib import asynccontextmanager, contextmanager

import pytest

from homeassistant.config_entries import SOURCE_USER
from homeassistant.core import callback
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr, entity_registry as er, issue_registry as ir
from homeassistant.helpers.event import async_track_state_change_event

from custom_components.nec_display.const import DOMAIN
from custom_components.nec_display.reload_cache import async_drop_reload_cache
from custom_components.nec_display.texts import escape_markdown
from simulator import LanPort, SimulatedDisplay

POLL = 31
# Long enough to learn everything that a display supports.
LEARNING = 150


class Screen:
    """A display's entry in Home Assistant, next to the simulated panel itself."""

    def __init__(self, hass, entry, panel, port):
        self.hass, self.entry, self.panel, self.port = hass, entry, panel, port
        self.chain = port.chain

    @property
    def entities(self):
        entries = er.async_entries_for_config_entry(er.async_get(self.hass), self.entry.entry_id)
        return {e.unique_id.removeprefix(f"{self.entry.unique_id}_"): e for e in entries}

    @property
    def device(self):
        return dr.async_entries_for_config_entry(dr.async_get(self.hass), self.entry.entry_id)[0]

    @property
    def lock_id(self):
        return self.entity_id("security_lock")

    @property
    def issues(self):
        line = f"- {escape_markdown(self.device.name_by_user or self.entry.title)}"
        return {
            issue.translation_key
            for (domain, _), issue in ir.async_get(self.hass).issues.items()
            if domain == DOMAIN
            and line in (issue.translation_placeholders or {}).get("displays", "").splitlines()
        }

    @property
    def reauth_flows(self):
        return list(self.entry.async_get_active_flows(self.hass, {"reauth"}))

    def entity_id(self, key):
        return self.entities[key].entity_id

    def state(self, key="security_lock"):
        return self.hass.states.get(self.entity_id(key)).state

    def attributes(self, key="security_lock"):
        return self.hass.states.get(self.entity_id(key)).attributes

    def watch(self, key="security_lock", attribute=None):
        """Return a list that collects each new state, or one attribute of it."""
        seen, entity_id = [], self.entity_id(key)

        @callback
        def note(event):
            new, old = event.data["new_state"], event.data["old_state"]
            if new and (old is None or new.state != old.state):
                value = new.attributes.get(attribute) if attribute else new.state
                if value and not (attribute and old and old.state == "unavailable"):
                    seen.append(value)

        async_track_state_change_event(self.hass, entity_id, note)
        return seen

    def watch_events(self):
        return self.watch("security_event", "event_type")

    async def call(self, key, service, context=None, **data):
        entity_id = self.entity_id(key)
        await self.hass.services.async_call(
            entity_id.partition(".")[0], service, {"entity_id": entity_id, **data}, True, context
        )

    async def lock(self, **data):
        await self.call("security_lock", "lock", **data)

    async def unlock(self, **data):
        await self.call("security_lock", "unlock", **data)

    async def select(self, option, key="security_mode"):
        await self.call(key, "select_option", option=option)

    async def action(self, service, **data):
        """Call one of our own two actions, and return result and reason."""
        response = await self.hass.services.async_call(
            DOMAIN, service, {"entity_id": self.lock_id, **data}, True, return_response=True
        )
        outcome = response["displays"][self.lock_id]
        return outcome["result"], outcome["reason"]

    async def response(self, service):
        """Return all that one of our actions says of this display."""
        response = await self.hass.services.async_call(
            DOMAIN, service, {"entity_id": self.lock_id}, True, return_response=True
        )
        return response["displays"][self.lock_id]

    async def reload(self):
        assert await self.hass.config_entries.async_reload(self.entry.entry_id)
        await asyncio.sleep(8)

    @asynccontextmanager
    async def down(self):
        """Surround what happens while Home Assistant is not running."""
        assert await self.hass.config_entries.async_unload(self.entry.entry_id)
        async_drop_reload_cache(self.hass, self.entry)
        yield
        assert await self.hass.config_entries.async_setup(self.entry.entry_id)
        await asyncio.sleep(8)

    async def set_options(self, **options):
        flows = self.hass.config_entries.options
        form = await flows.async_init(self.entry.entry_id)
        result = await flows.async_configure(form["flow_id"], options)
        await asyncio.sleep(8)
        return result

    async def enable(self, *keys):
        """Enable these entities, or all of them."""
        for key, entity in self.entities.items():
            if key in keys or not keys:
                er.async_get(self.hass).async_update_entity(entity.entity_id, disabled_by=None)
        await asyncio.sleep(POLL + 60)

    async def sleep(self):
        self.panel.turn_off()
        await asyncio.sleep(POLL + 5)

    async def wake(self):
        self.panel.restore_mains()
        await asyncio.sleep(3 * POLL)

    async def unplug(self):
        await self.port.stop()
        # A refused connection is tried again for a few seconds.
        await asyncio.sleep(POLL + 4)


class Site:
    def __init__(self, hass, wires):
        self.hass, self.wires = hass, wires

    async def open(self, step):
        flows = self.hass.config_entries.flow
        menu = await flows.async_init(DOMAIN, context={"source": SOURCE_USER})
        return await self.submit(menu, next_step_id=step)

    async def submit(self, form, **entered):
        """Submit a form, and sit out any progress."""
        flows = self.hass.config_entries.flow
        result = await flows.async_configure(form["flow_id"], entered)
        while result["type"] is FlowResultType.SHOW_PROGRESS:
            await asyncio.sleep(1)
            if flows.async_get(form["flow_id"])["step_id"] != result["step_id"]:
                result = await flows.async_configure(form["flow_id"])
        return result

    async def try_adding(self, port, /, **entered):
        step = "network" if isinstance(port, LanPort) else "serial"
        return await self.submit(await self.open(step), **(place_of(port) | entered))

    async def add(self, panel="X-UHD", *, port=None, pin="1234", name=None, settle=10, **options):
        if isinstance(panel, str):
            panel = SimulatedDisplay(panel)
        port = port or await self.wires.lan(panel)
        entered = {"monitor_id": panel.monitor_id} | ({"pin": pin} if pin else {})
        result = await self.try_adding(port, **entered)
        assert result["type"] is FlowResultType.CREATE_ENTRY, result
        screen = Screen(self.hass, result["result"], panel, port)
        if name:
            dr.async_get(self.hass).async_update_device(screen.device.id, name_by_user=name)
        if options:
            assert (await screen.set_options(**options))["type"] is FlowResultType.CREATE_ENTRY
        await asyncio.sleep(settle)
        return screen

    async def between_beats(self):
        """Wait until no display that has a wire to itself is being polled."""
        await asyncio.sleep(7.5 - self.hass.loop.time() % 5)


def place_of(port):
    if isinstance(port, LanPort):
        return {"host": port.host, "port": port.port}
    return {"device": port.device}


def suggested(form):
    markers = form["data_schema"].schema
    return {str(key): key.description["suggested_value"] for key in markers if key.description}


@contextmanager
def fails_with(translation_key):
    with pytest.raises(HomeAssistantError) as caught:
        yield
    assert caught.value.translation_key == translation_key
    assert "{" not in str(caught.value)
    assert " " in str(caught.value)
