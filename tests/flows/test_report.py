"""The report on adding many displays has only the lines that apply."""

from simulator import SimulatedDisplay
from tests.languages.files import ENGLISH, TEXTS

DASHBOARD = ENGLISH["common.report_dashboard"]


async def paste_range(site, pins):
    """Paste one address for each PIN, where None stands for no display, and return the report."""
    port = (await site.wires.lan()).port
    for number, pin in enumerate(pins, 2):
        if pin:
            await site.wires.lan(SimulatedDisplay(pin=pin), host=f"127.0.0.{number}", port=port)
    form = await site.open("network_list")
    result = await site.submit(form, hosts=f"127.0.0.2-{len(pins) + 1}", port=port, pin="1234")
    return result["description_placeholders"]["report"].replace("\\", "")


def hosts(first, last):
    return ", ".join(f"127.0.0.{number}" for number in range(first, last + 1))


async def test_success_is_one_line_and_the_way_to_the_dashboard(site):
    report = await paste_range(site, ["1234"] * 6)
    assert report == f"- **Added and ready: 6**\n  {hosts(2, 7)}\n\n{DASHBOARD}"


async def test_failures_come_first_and_in_full_and_successes_are_shortened(site):
    report = await paste_range(site, ["1234"] * 7 + [None] * 7 + ["9999"])
    assert report.split("\n\n") == [
        "- **Wrong PIN, not added: 1**\n  127.0.0.16\n"
        f"- **No answer, not added: 7**\n  {hosts(9, 15)}\n"
        f"- **Added and ready: 7**\n  {hosts(2, 6)} and 2 more",
        ENGLISH["common.report_try_again"],
        ENGLISH["common.report_projectors"],
        DASHBOARD,
    ]


async def test_first_report_is_in_the_language_of_the_home_even_if_nothing_was_added(site, hass):
    hass.config.language = "de"
    assert (await paste_range(site, ["9999"])).split("\n\n") == [
        "- **Falsche PIN, nicht hinzugefügt: 1**\n  127.0.0.2",
        TEXTS["de"]["common.report_try_again"],
    ]


async def test_review_of_a_table_that_is_used_in_full_lists_nothing_unused(site):
    form = await site.submit(await site.open("network_list"), hosts="Name,IP\nBar,127.0.0.2")
    assert (form["step_id"], form["description_placeholders"]["unused"]) == ("review", "")


async def test_new_group_points_to_the_dashboard(site):
    result = await site.submit(await site.open("group"), name="All")
    assert ENGLISH[f"config.create_entry.{result['description']}"].endswith(DASHBOARD)
