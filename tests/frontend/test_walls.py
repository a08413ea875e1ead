"""Make, find and undo video walls from the dashboard."""

import asyncio

from .tabs import AT_ONCE, id_of, permit
from custom_components.nec_display.protocol import Parameter, Priority
from custom_components.nec_display.protocol.families.catalog import TILING
from simulator import SimulatedDisplay
from tests.groups.groups import change_device
from tests.wall.walls import BEZEL, COLUMNS, MATRIX, POSITION, ROWS, asked, tile


async def add(site, count):
    screens = [await site.add("M751", settle=0) for _ in range(count)]
    await asyncio.sleep(20)
    return screens


def set_in_menu(screen, columns, rows, position):
    screen.panel.parameters |= {COLUMNS: columns, ROWS: rows, POSITION: position, MATRIX: 2}


async def walls_in(feed):
    await asyncio.sleep(AT_ONCE)
    return {(wall["columns"], wall["rows"], *wall["cells"]) for wall in feed.latest("walls")}


def wall(columns, rows, *screens):
    return (columns, rows, *(screen and id_of(screen) for screen in screens))


async def test_two_walls_of_one_size_are_told_apart(site, admin, guest):
    a, b, c, d = sorted(await add(site, 4), key=lambda screen: screen.lock_id)
    feed = await admin.feed()
    for screens in ([a, d], [c, b]):
        reasons = await admin.reasons("set_wall", screens, columns=2, bezel_compensation=True)
        assert reasons == ["done", "done"]
    assert (tile(d), d.panel.parameters[BEZEL]) == ((2, 1, 2, 2), 2)
    await admin.ask("read_walls")
    assert await walls_in(feed) == {wall(2, 1, a, d), wall(2, 1, c, b)}

    assert await admin.reasons("set_wall", [a, b, c], columns=2) == ["wall_count"] * 3
    await c.sleep()
    assert await admin.reasons("set_wall", [c, b]) == ["asleep", "done"]
    await admin.ask("read_walls")
    assert await walls_in(feed) == {wall(2, 1, a, d), wall(2, 1, c, None)}
    permit(guest.user, read=[d.lock_id])
    assert await walls_in(await guest.feed()) == {wall(2, 1, None, d)}


async def test_walls_that_were_made_in_the_menu(home, admin, guest):
    a, b, c, d, odd = screens = sorted(await add(home.site, 5), key=lambda screen: screen.lock_id)
    for screen, position in zip(screens, (1, 1, 2, 2, 3), strict=True):
        set_in_menu(screen, 1, 2, position)
        screen.chain.log.clear()
    feed = await admin.feed()
    await guest.ask("read_walls")
    assert (await walls_in(feed), asked(*screens)) == (set(), [])

    await asyncio.gather(admin.ask("read_walls"), admin.ask("read_walls"))
    assert await walls_in(feed) == {wall(1, 2, a, c), wall(1, 2, b, d)}
    assert len(asked(odd)) == 4
    await change_device(a, area_id=await home.area("Bar", d))
    assert await walls_in(feed) == {wall(1, 2, a, d), wall(1, 2, b, c)}
    a.panel.parameters[MATRIX] = 1
    await admin.ask("read_walls")
    assert await walls_in(feed) == {wall(1, 2, None, d), wall(1, 2, b, c)}


async def test_display_that_unloads_while_the_walls_are_read(site, hass, admin):
    panels = [SimulatedDisplay("M751", n) for n in (1, 2, 3)]
    port = await site.wires.lan(*panels)
    screens = [await site.add(panel, port=port) for panel in panels]
    first, second, third = sorted(screens, key=lambda screen: screen.lock_id)
    for position, screen in enumerate((first, second, third), 1):
        set_in_menu(screen, 3, 1, position)
    feed = await admin.feed()
    reading = asyncio.create_task(admin.ask("read_walls"))
    await asyncio.sleep(0.2)
    for screen in (first, second):
        await hass.config_entries.async_unload(id_of(screen))
    await reading
    assert await walls_in(feed) == {wall(3, 1, None, None, third)}
    await hass.config_entries.async_setup(id_of(second))
    await asyncio.sleep(10)
    await admin.ask("read_walls")
    assert await walls_in(feed) == {wall(3, 1, None, second, third)}


async def test_wall_that_is_made_during_a_read_is_kept(site, admin, monkeypatch):
    screens, feed = await add(site, 2), await admin.feed()
    read = Parameter.read

    async def read_slowly(setting, display, priority, **options):
        reading = await read(setting, display, priority, **options)
        await asyncio.sleep(20 * (setting is TILING and priority is Priority.PROBE))
        return reading

    monkeypatch.setattr(Parameter, "read", read_slowly)
    reading = asyncio.create_task(admin.ask("read_walls"))
    await asyncio.sleep(2)
    await admin.run("set_wall", screens, columns=2)
    assert not reading.done()
    await reading
    assert await walls_in(feed) == {wall(2, 1, *screens)}
