"""Add simulated displays through the config flow, and use their entities as an owner would."""

import asyncio
from contextlib import asynccontextmanager, contextmanager

import pytest

from homeassistant.config_entries import SOURCE_USER
from homeassistant.core import callback
from homeassistant.data_entry_flow import FlowResultType, section
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr, entity_registry as er, issue_registry as ir
from homeassistant.helpers.event import async_track_state_change_event

from custom_components.nec_display.const import DOMAIN
from custom_components.nec_display.reload_cache import async_drop_reload_cache
from custom_components.nec_display.texts import escape_markdown
from simulator import LanPort, SimulatedDisplay

# Seconds in which a display is polled once: the 30 s interval, and one to spare.
POLL = 31
# The notify entity of the `sent` fixture.
PHONE = "notify.phone"
# Seconds that the integration needs to find out everything that a display supports.
LEARNING = 150


class Screen:
    """One display under test: its config entry, its simulated `panel` and the `port` between them.

    Methods name an entity by its key, which is its unique ID without the entry's prefix.
    """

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
        """Return the translation keys of the repair issues that list this display."""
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
        """Return a list that collects an entity's state, or an attribute, at each state change."""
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
        """Call an action of the entity's own domain, and wait for it to end."""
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
        """Call a `nec_display` action on the display's lock, and return its result and reason."""
        response = await self.hass.services.async_call(
            DOMAIN, service, {"entity_id": self.lock_id, **data}, True, return_response=True
        )
        outcome = response["displays"][self.lock_id]
        return outcome["result"], outcome["reason"]

    async def response(self, service):
        """Call a `nec_display` action, and return its whole response for this display."""
        response = await self.hass.services.async_call(
            DOMAIN, service, {"entity_id": self.lock_id}, True, return_response=True
        )
        return response["displays"][self.lock_id]

    async def reload(self):
        assert await self.hass.config_entries.async_reload(self.entry.entry_id)
        await asyncio.sleep(8)

    @asynccontextmanager
    async def down(self):
        """Run the block with the entry unloaded, then set the entry up as after a restart."""
        assert await self.hass.config_entries.async_unload(self.entry.entry_id)
        async_drop_reload_cache(self.hass, self.entry)
        yield
        assert await self.hass.config_entries.async_setup(self.entry.entry_id)
        await asyncio.sleep(8)

    async def options_form(self):
        return await self.hass.config_entries.options.async_init(self.entry.entry_id)

    async def set_options(self, **options):
        """Enter flat options in each step of the options flow, and return its result or error."""
        result = await self.options_form()
        while result["type"] is FlowResultType.FORM and not result["errors"]:
            entered = take_fields(result["data_schema"], options)
            result = await self.hass.config_entries.options.async_configure(
                result["flow_id"], entered
            )
        assert result.get("errors") or not options, f"The form has no {list(options)}"
        await asyncio.sleep(8)
        return result

    async def enable(self, *keys):
        """Enable the entities with these keys, or all entities if no key is given."""
        for key, entity in self.entities.items():
            if key in keys or not keys:
                er.async_get(self.hass).async_update_entity(entity.entity_id, disabled_by=None)
        await asyncio.sleep(POLL + 60)

    async def sleep(self):
        """Put the panel in standby, and wait until a poll has noticed."""
        self.panel.turn_off()
        await asyncio.sleep(POLL + 5)

    async def wake(self):
        """Turn the panel on, and wait until it has started and been polled."""
        self.panel.restore_mains()
        await asyncio.sleep(3 * POLL)

    async def unplug(self):
        """Take the display's port away, and wait until a poll has failed."""
        await self.port.stop()
        # A refused connection is tried again for a few seconds.
        await asyncio.sleep(POLL + 4)


class Site:
    """A Home Assistant to which a test adds simulated displays."""

    def __init__(self, hass, wires):
        self.hass, self.wires = hass, wires

    async def open(self, step):
        """Start the config flow, and choose a step from its menu."""
        flows = self.hass.config_entries.flow
        menu = await flows.async_init(DOMAIN, context={"source": SOURCE_USER})
        return await self.submit(menu, next_step_id=step)

    async def submit(self, form, **entered):
        """Submit a form, wait for any progress step to end, and return the next result."""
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
        """Add a display, set its options, wait `settle` seconds and return its `Screen`.

        `panel` is a `SimulatedDisplay` or the name of a family. Without `port`, the display gets a
        LAN port of its own. An option that the form leaves out is stored directly, as an earlier
        release could have done.
        """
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
            form = await screen.options_form()
            self.hass.config_entries.options.async_abort(form["flow_id"])
            hidden = {key: options.pop(key) for key in options.keys() - fields_of(form)}
            self.hass.config_entries.async_update_entry(
                screen.entry, options=screen.entry.options | hidden
            )
            assert (await screen.set_options(**options))["type"] is FlowResultType.CREATE_ENTRY
        await asyncio.sleep(settle)
        return screen

    async def between_polls(self):
        """Wait until halfway between two batches of polls, when unshared wires are idle."""
        await asyncio.sleep(7.5 - self.hass.loop.time() % 5)


def place_of(port):
    """Return the form fields that address a simulated port."""
    if isinstance(port, LanPort):
        return {"host": port.host, "port": port.port}
    return {"device": port.device}


def take_fields(schema, values):
    """Remove the schema's fields from `values`, and return them nested in its sections."""
    return {
        str(key): take_fields(field.schema, values)
        if isinstance(field, section)
        else values.pop(key)
        for key, field in schema.schema.items()
        if isinstance(field, section) or key in values
    }


def fields_of(form):
    """Return the names of a form's fields, including those inside sections."""
    return {
        str(name)
        for key, field in form["data_schema"].schema.items()
        for name in (field.schema.schema if isinstance(field, section) else [key])
    }


def suggested(form):
    """Return a form's suggested values, by field."""
    markers = form["data_schema"].schema
    return {str(key): key.description["suggested_value"] for key in markers if key.description}


@contextmanager
def fails_with(translation_key):
    """Expect an error with this translation key, and a message with its placeholders filled in."""
    with pytest.raises(HomeAssistantError) as caught:
        yield
    assert caught.value.translation_key == translation_key
    assert "{" not in str(caught.value)
    assert " " in str(caught.value)
