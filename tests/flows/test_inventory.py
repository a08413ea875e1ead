"""Tables as people paste them. Nothing here connects to anything."""

from contextlib import suppress
import csv
import io
import re
import sys
import unicodedata

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.nec_display.flows import FormError, forms
from custom_components.nec_display.flows.addresses import parse_endpoint
from custom_components.nec_display.flows.inventory import read_inventory
from custom_components.nec_display.flows.inventory.cells import escaped
from custom_components.nec_display.texts import parse_pin, tidy

A, B, C = "192.0.2.10", "192.0.2.11", "192.0.2.12"


def read(text):
    return [
        (row.endpoint.host, row.endpoint.port, row.monitor_id, row.name, row.area)
        for row in read_inventory(text, 7142).rows
    ]


def row(host, port=7142, monitor_id=None, name=None, area=None):
    return (host, port, monitor_id, name, area)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (f"Name,Gateway IP,Display IP\nFoyer,192.0.2.1,{A}", [row(A, name="Foyer")]),
        (f"Player IP,IP,Switch port\n192.0.2.1,{A},Gi1/0/3", [row(A)]),
        (f"IP (player),IP,Port (optional)\n192.0.2.1,{A},23", [row(A, 23)]),
        (f"Zip,Address,Management IP\n10115,1 Main Street,{A}", [row(A)]),
        (f"IP,Port\n{A},4001\n{B},\n{C}:23,23", [row(A, 4001), row(B), row(C, 23)]),
        (
            f"IP;Port;Monitor ID\n{A};4.001;3,0\n{B};4001.00;ID 07",
            [row(A, 4001, 3), row(B, 4001, 7)],
        ),
        (f"IP,Monitor ID\n{A},3\n{A},7", [row(A, monitor_id=3), row(A, monitor_id=7)]),
        (f"ID,IP\n3,{A}", [row(A, monitor_id=3)]),
        (f"ID,IP\n3,{A}\nAV-204,{B}", [row(A), row(B)]),
        (f"#,IP\n#1,{A}\n# upstairs, IP\n2,{B}", [row(A), row(B)]),
        (f"# name,ip\nFoyer,{A}\n#Bar,{B}", [row(A, name="Foyer")]),
        (f"Reception\t{A}", [row(A, name="Reception")]),
        (f"Inventory\n{A} - Main hall\n{B}", [row(A, name="Main hall"), row(B)]),
        (f'"Bar, left",{A}\nScreen #2: {B}', [row(A, name="Bar, left"), row(B, name="Screen #2")]),
        ("Bar;bar.example.org:23", [row("bar.example.org", 23, name="Bar")]),
        (f"{A} to {C}", [row(A), row(B), row(C)]),
        (f"{A} bis 12", [row(A), row(B), row(C)]),
        (f"Wall\t{A} - 11", [row(A, name="Wall 1"), row(B, name="Wall 2")]),
        (f"{A} - 1st floor", [row(A, name="1st floor")]),
        ("MAC address,Hostname\nd4:92:34:00:00:01,lobby", [row("lobby")]),
        (f"Hostname,IP\nlobby,{A}\nbar,DHCP\n,TBD", [row(A), row("bar")]),
        (f"# first floor\n{A} # by the door\n// second\n{B}", [row(A), row(B)]),
        (f"{A}\n# Room, IP address\n{B}", [row(A), row(B)]),
        (f"{A}\nUpstairs:\n{B}", [row(A), row(B)]),
        (f"lobby, bar, {A}", [row("lobby"), row("bar"), row(A)]),
        (f"Subnet,192.0.2.0/24\nIP,Room\nFirst floor,\n{A},Bar", [row(A, area="Bar")]),
        (f"IP,Name\n{A},a\nName,IP\nb,{B}", [row(A, name="a"), row(B, name="b")]),
        (f"IP,Name\n{A},\n{A},Bar\n{A},BAR", [row(A, name="Bar")]),
        (f'Notes,IP,Name\n"one,\ntwo",{A},"55""\nwall"', [row(A, name='55" wall')]),
        (f"| Name | IP |\n|---|---|\n| Bar | {A} |", [row(A, name="Bar")]),
        (f"Name       IP address\nMain hall  {A}", [row(A, name="Main hall")]),
        (f"Name IP\nBar {A}", [row(A, name="Bar")]),
        (f"IP Port\n{A} 23", [row(A, 23)]),
        (f"IP,Name\n{A},Art \U0001f469\u200d\U0001f3a8", [row(A, name="Art 👩\u200d🎨")]),
        (f"Display IP\n{A}", [row(A)]),
        (f'IP,Room\n{C},Bar\n{A},"\n{B},"', [row(host, area="Bar") for host in (C, A, B)]),
        (
            f'Room\tPort\tIP\nBar\t4001\t{A}\n# old\n"\t"\t{B}\n〃\t""""\t{C}',
            [row(host, 4001, area="Bar") for host in (A, B, C)],
        ),
        (f'IP,Mon ID,Room\n{A},1,〃\n",2,', [row(A, monitor_id=1), row(A, monitor_id=2)]),
        (f"IP,Where\n{A},Bar", [row(A, area="Bar")]),
        (f"Name,IP\nBar,{A}/24\n,{B}/255.255.255.0", [row(A, name="Bar"), row(B)]),
        (f"Bar\t{A}/24", [row(A, name="Bar")]),
        (f"{A}/31", [row(A), row(B)]),
        (f"{B}/31", [row(A), row(B)]),
        (f"IP,Room\n{A}/31,Bar", [row(A, area="Bar"), row(B, area="Bar")]),
        (f"IP,Switch,Port\n{A},sw1,23\n{B},sw1,Gi1/0/3", [row(A), row(B)]),
        (f"IP,Switch,Port\n{A},sw1,4001", [row(A, 4001)]),
        (f"IP,Switch,Port,TCP port\n{A},sw1,12,13", [row(A, 13)]),
        (f"IP,Port\n{A},12\n{B},23", [row(A), row(B)]),
        (f"ID,IP\n1,{A}\n2,{B}", [row(A), row(B)]),
        (f"ID,IP\n1,{A}\n2,{A}", [row(A, monitor_id=1), row(A, monitor_id=2)]),
        (f"Name,IP\n#1 Foyer,{A}\n#2 floor\n#Bar,{B}", [row(A, name="#1 Foyer")]),
        (f"#1 Foyer\t{A}\n#2 floor\n#{B}\n#2001:db8::1", [row(A, name="#1 Foyer")]),
        (f"IP,Name\n{A},\u200bBu\u0308ro\u00a0 m²", [row(A, name="Büro m²")]),
    ],
)
def test_how_it_is_read(text, rows):
    assert read(text) == rows


@pytest.mark.parametrize(
    "titles",
    [
        "Display name|Room name|IP Address|TCP port|Monitor ID",
        "screen|location|ip_address|port_number|monitorId",
        "Bezeichnung|Raum|IP-Adresse|Port|Monitor-ID",
        "Nom de l'écran|Salle|Adresse IP|Port|ID du moniteur",
        "Nombre|Ubicación|Dirección IP|Puerto|ID de monitor",
        "Naam|Ruimte|IP-adres|Poort|Monitor-ID",
        "Nome|Stanza|Indirizzo IP|Porta|ID monitor",
        "名前|設置場所|ＩＰアドレス|ポート番号|モニターID",
    ],
)
@settings(max_examples=25)
@given(
    st.permutations(range(5)),
    st.sampled_from("\t,;|"),
    st.sampled_from([str, str.upper, str.lower]),
    st.sampled_from(["", "Displays\n", "Screens, as of May\n\n", "\ufeffsep=;\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.booleans(),
)
def test_one_table_in_any_form(titles, order, separator, case, title, quoting, gaps):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    table = (
        [*map(case, titles.split("|"))],
        ["Bar; left", "Bar", A, 23, 2],
        ["Hall", "", B, "", ""],
    )
    for cells in table:
        writer.writerows([[cells[column] for column in order], *[[""] * 5] * gaps])
    assert read(title + text.getvalue()) == [row(A, 23, 2, "Bar; left", "Bar"), row(B, name="Hall")]


@pytest.mark.parametrize(
    ("text", "error", "line"),
    [
        (f"Title\n\nIP,IP address\n{A},{B}", "two_columns", 3),
        (f"Main IP,Backup IP\n{A},{B}", "two_columns", 1),
        (f"Name,Player IP\nBar,{A}", "no_address_column", 1),
        (f"Gateway IP\n{A}", "no_address_column", 1),
        (f"Foyer,192.0.2.1,{A}\nBar,192.0.2.1,{B}", "needs_heading", 1),
        (f"Main hall,Ground floor,{A}", "needs_heading", 1),
        (f"{B}\n{A},3", "needs_heading", 2),
        (f"IP,Port\n\n{A},70000", "row_port", 3),
        (f"IP,Port\n{A}:23,4001", "two_ports", 2),
        (f"IP,Monitor ID\n{A},0", "row_monitor_id", 2),
        (f"IP,Name\n{A},Bar\n{A},Hall", "same_place", 3),
        (f"Name,IP\nBar,left,{A}", "uneven_row", 2),
        (f"Name IP\nMain hall {A}", "uneven_row", 2),
        ("Name,IP\nBar,ask Sam", "invalid_list_item", 2),
        (f"{A}, 192.0.2.300", "invalid_list_item", 1),
        (f'Name,IP\n"Bar,{A}\nHall,{B}', "open_quote", 2),
        (f'Bar\t{A}\n"Main\nhall"\t{B}', "open_quote", 2),
        (f'Name,Room,IP\nBar,"Atrium,{A}\nSpa,",{B}', "open_quote", 2),
        ('Name,Room,Host\nBar,"Atrium,bar\nSpa,",spa', "open_quote", 2),
        (f'Name,Room,Port,IP\n"Bar",",",{A}', "open_quote", 2),
        pytest.param(f'IP,Room\n{A},"{"x" * 200_000}', "open_quote", 2, id="huge cell"),
        pytest.param(f'"{"x" * 200_000},', "invalid_list_item", 1, id="huge title"),
        pytest.param(f"IP,Name\n{A},{'x' * 101}", "name_too_long", 2, id="long name"),
    ],
)
def test_what_is_unclear_is_refused_by_its_line(text, error, line):
    with pytest.raises(FormError, match=error) as caught:
        read(text)
    assert caught.value.placeholders["line"] == str(line)


def test_ditto_marks_merge_no_rows():
    text = f'Name\tRoom\tIP address\nHall\tAtrium\t{A}\nBar\t"\t{B}\nSpa\t"\t{C}'
    names = {A: "Hall", B: "Bar", C: "Spa"}
    assert read(text) == [row(host, name=name, area="Atrium") for host, name in names.items()]


@pytest.mark.parametrize(
    "title", ["Mon. ID", "Mon ID", "Set ID", "Display ID", "Screen ID", "Unit ID"]
)
def test_spellings_of_the_monitor_id(title):
    rows = read_inventory(f"IP,{title}\n{A},1\n{B},2", 7142).rows
    assert [(each.monitor_id, each.id_is_sure) for each in rows] == [(1, True), (2, True)]


@pytest.mark.parametrize(
    "cell", ["'", "n/a", "N.A.", "#N/A", "?", "???", "-", "\u2014", "tbc", "(TBD)"]
)
def test_no_value_is_no_name_and_no_area(cell):
    assert read(f"IP,Name,Room\n{A},{cell},{cell}") == [row(A)]


def test_ignored_columns_are_noted():
    text = f"ID,Name,IP address,Switch,Port,\n1,a,{A},sw1,12,\n2,b,{B},sw1,13,"
    assert read(text) == [row(A, name="a"), row(B, name="b")]
    assert read_inventory(text, 7142).ignored_columns == ["ID", "Switch", "Port"]


def test_limits():
    remarks = "# a remark\n" * 4999
    assert read(f"{remarks}\n\n{A}") == [row(A)]
    for text in (f"{remarks}{A}\n{B}", A + " " * 500_000):
        with pytest.raises(FormError, match="list_too_long"):
            read(text)
    with pytest.raises(FormError, match="too_many_addresses"):
        read("127.0.0.0/22 " * 30_000)


def steps_taken(text):
    """Return how many calls and returns it takes to parse the text, as a measure of the work."""
    steps = 0

    def count(*_):
        nonlocal steps
        steps += 1

    sys.setprofile(count)
    try:
        with suppress(FormError):
            read(text)
    finally:
        sys.setprofile(None)
    return steps


@pytest.mark.parametrize("line", ["some words, and more", "lobby", f"Bar\t{A}", "IP,Name", '"a,'])
def test_work_grows_with_the_lines_and_no_faster(line):
    # Four times the lines may take four times the work. Quadratic work would take sixteen times.
    small, large = (steps_taken(f"{line}\n" * lines) for lines in (200, 800))
    assert 200 < small < large < 4.1 * small


@pytest.mark.parametrize(
    "unit", [" ", "1", "1.", "a", "a.", "a-", ":", '"', "ip ", "de", "\u0301\u0316"]
)
@pytest.mark.parametrize("frame", ["{}!", f"{A}{{}}!", "IP,Name\n{}!,x"])
def test_one_long_line_ends(unit, frame):
    """Quadratic work on a line this long would exceed the test's time limit."""
    with suppress(FormError):
        assert len(read(frame.format(unit * (499_000 // len(unit))))) == 1


def test_other_fields_take_any_length():
    marks = "\u0301\u0316" * 500_000
    assert len(tidy(marks)) == len(marks)
    with pytest.raises(ValueError, match="four digits"):
        parse_pin(marks)
    with pytest.raises(FormError, match="invalid_host"):
        parse_endpoint(marks, 7142)
    with pytest.raises(FormError, match="device_too_long"):
        forms.read_wire({"device": "/a" * 500_000})


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from([*'\n\n,,;\t" #|\0', "  ", A, "IP", "Name", "Port", "ID", "3", "x"]))
)
def test_any_table_gives_rows_or_a_form_error(parts):
    with suppress(FormError):
        assert read("".join(parts))


@pytest.mark.parametrize(
    "unfinished",
    ["192.0.2.x", "192.0.2.XXX", "192.0.x.x", "192.0.x.7", "192.0.2.1x", "192.0.2.*", "192.0.2.?",
     "192.0.2.", "192.0.2.TBD", "192.0.2.x:7142"],
)  # fmt: skip
@pytest.mark.parametrize("text", ["{}\n{}", "Foyer {}\nBar {}", "Name,IP\nFoyer,{}\nBar,{}"])
def test_unfinished_address_is_left_out(text, unfinished):
    inventory = read_inventory(text.format(A, unfinished), 7142)
    [(_, left_out)] = inventory.left_out
    assert ([row.endpoint.host for row in inventory.rows], unfinished in left_out) == ([A], True)
    with pytest.raises(FormError):
        parse_endpoint(unfinished, 7142)


@pytest.mark.parametrize("host", ["192.0.2.10.example.org", "1.2.example", "3f.east.example.org"])
def test_host_name_may_begin_with_numbers(host):
    assert read(host) == [row(host)]


def exported(name, delimiter):
    """Return a file like the dashboard's, in which the second display and its area have a name."""
    file = io.StringIO()
    rows = [("Name", "Area", "IP address"), ("Bar", "Hall", A), (name, name, B)]
    csv.writer(file, delimiter=delimiter).writerows(map(escaped, each) for each in rows)
    return file.getvalue()


def assert_name_survives(name, expected):
    for delimiter in ",;":
        text = exported(name, delimiter)
        assert read(text) == [row(A, name="Bar", area="Hall"), row(B, name=expected, area=expected)]
        # No cell starts a formula, whichever separator a spreadsheet expects.
        assert not re.search(r'(^|[,;\t])[ "]*[-=+@\uff1d]', text, re.MULTILINE)


@pytest.mark.parametrize(
    "name",
    ["=1+1", "a;=b", 'a,"=b', "a;'=b", "'=1", "'t Hoekje", "#1", "# 1", '"#', "//", "-", "n/a",
     "'n/a", "TBD", "?", '"', "idem", ";a;", ",a,", "\uff1d1", "@home", "+49"],
)  # fmt: skip
def test_exported_name_is_text_and_is_read_back(name):
    assert_name_survives(name, name)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("a\r\n=b\u2028c", "a =b c"), ("\ufeff#a", "#a"), ("\t\0=1", "=1"), ("''", None), ("'", None)],
)
def test_exported_name_loses_what_cannot_be_seen(name, expected):
    assert_name_survives(name, expected)


@settings(max_examples=200)
@given(
    st.lists(
        st.sampled_from([*"\n ,;\"'=+-@#/|?.\uff1d\u3003", "n/a", "ditto", "1", "a", A])
        | st.characters(categories="LMNPS"),
        max_size=6,
    ).map("".join)
)
def test_any_exported_name_is_read_back(name):
    expected = unicodedata.normalize("NFC", " ".join(name.split()))
    assert_name_survives(name, expected if name.strip("' \n") else None)
