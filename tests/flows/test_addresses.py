"""Addresses as people type and paste them. Nothing here connects to anything."""

from contextlib import suppress

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.nec_display.flows import FormError
from custom_components.nec_display.flows.addresses import parse_endpoint
from custom_components.nec_display.flows.inventory import read_inventory
from custom_components.nec_display.protocol import TcpEndpoint
from custom_components.nec_display.texts import escape_markdown

THREE = ["127.0.0.1", "127.0.0.2", "127.0.0.3"]


def parse_list(text, port):
    return [row.endpoint for row in read_inventory(text, port).rows]


@pytest.mark.parametrize(
    ("text", "host", "port"),
    [
        (" 127.0.0.9\n", "127.0.0.9", 7142),
        ("127.000.000.010", "127.0.0.10", 7142),
        ("１２７。０．０．１：４００１", "127.0.0.1", 4001),
        ("\u200b127.0.0.1 : 4001", "127.0.0.1", 4001),
        ("Lobby-1.Example.", "lobby-1.example", 7142),
        ("http://lobby/", "lobby", 7142),
        ("HTTPS://admin:x@lobby:8443/index.html?a", "lobby", 7142),
        ("tcp://lobby:4001", "lobby", 4001),
        ("0:0:0:0:0:0:0:1", "::1", 7142),
        ("[::1]:4001", "::1", 4001),
        ("http://[::1]/", "::1", 7142),
    ],
)
def test_host(text, host, port):
    assert parse_endpoint(text, 7142) == TcpEndpoint(host, port)


@pytest.mark.parametrize(
    "text", ["", "a b", "127.0.0.256", "127.0.1", "7142", "a:b", "http://", "127.0.0.0/24", "<b>"]
)
def test_not_a_host(text):
    with pytest.raises(FormError, match="invalid_host"):
        parse_endpoint(text, 7142)


@pytest.mark.parametrize(
    "text",
    [
        "127.0.0.1, 127.0.0.2;127.0.0.3",
        "\ufeff127.0.0.1\r\n\r\n127.0.0.2\t127.0.0.3\r\n127.0.0.1\r\n;;\r\n",
        '"127.0.0.1","127.0.0.2","127.0.0.3"',
        "127.0.0.1-3",
        "127.0.0.1 – 127.0.0.3",
        "127.0.0.0/30 127.0.0.3/32",
        "127.0.0.2/255.255.255.252，127.0.0.3",
        "IP Address\n127.0.0.1\n127.0.0.2, 127.0.0.3",
        "IP-Adresse\n127.0.0.1-3",
        "Hosts:\n127.0.0.1-3",
        "Room\tMAC address\tIP\nMain lobby\tx\t127.0.0.1\nBar\t\t127.0.0.2-3\nNone",
        'Screens 2026\n\nName;Host name\n"A; B";127.0.0.1-3',
        "Beamer im Foyer\n127.0.0.1-3",
    ],
)
def test_list(text):
    assert parse_list(text, 7142) == [TcpEndpoint(host) for host in THREE]


def test_list_of_names_keeps_its_first_row():
    assert parse_list("lobby\nbar:4001", 7142) == [TcpEndpoint("lobby"), TcpEndpoint("bar", 4001)]


def test_exactly_1024_addresses_pass():
    assert len(parse_list("127.0.0.0-127.0.3.255, 127.0.0.5", 7142)) == 1024


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (" \n,\n", "empty_list"),
        ("IP\n", "empty_list"),
        ("127.0.0.9-3", "invalid_list_item"),
        ("127.0.0.1-300", "invalid_list_item"),
        ("127.0.0.1/33", "invalid_list_item"),
        ("127.0.0.1\n127.0.0", "invalid_list_item"),
        pytest.param("?" * 200_000, "invalid_list_item", id="huge"),
        ("127.0.0.0/8", "too_many_addresses"),
        ("::/0", "too_many_addresses"),
        ("127.0.0.0-127.255.255.255", "too_many_addresses"),
        ("127.0.0.0/22 127.1.0.0/24", "too_many_addresses"),
    ],
)
def test_bad_list(text, error):
    with pytest.raises(FormError, match=error):
        parse_list(text, 7142)


@settings(max_examples=500)
@given(
    st.lists(
        st.sampled_from([*'-/:[]., \n\t"%@', "127.0.0.1", "::", "ip", "9"]) | st.text(max_size=2)
    )
)
def test_any_text_gives_addresses_or_a_form_error(parts):
    with suppress(FormError):
        assert 1 <= len(parse_list("".join(parts), 7142)) <= 1024


def test_markup_stays_text():
    assert escape_markdown("<b>[a](b)\n# *c*") == r"\<b\>\[a\]\(b\) \# \*c\*"
