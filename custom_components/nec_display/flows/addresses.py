"""Read addresses as people type and paste them."""

from collections.abc import Iterator
from contextlib import suppress
import csv
from ipaddress import IPv4Address, ip_address, ip_network
import re

from homeassistant.const import CONF_HOST

from ..protocol import TcpEndpoint
from ..text import tidy
from . import FormError

CONF_HOSTS = "hosts"
MOST_ADDRESSES = 1024

_URL = re.compile(r"(?:(?P<scheme>[a-z][a-z0-9+]*)://(?:[^/@]*@)?)?(?P<place>[^/?#]*)(?P<path>.*)")
_PLACE = re.compile(r"(?:\[(?P<bracketed>.+)\]|(?P<plain>[^:]+))(?:\s*:\s*(?P<port>\d{1,9}))?")
_HOST_NAME = re.compile(r"(?!.*\.\d+$|\d+$)(?=.{1,253}$)\w[\w-]{0,62}(\.\w[\w-]{0,62})*")
_DOTTED = r"\d{1,3}(?:\.\d{1,3}){3}"
_RANGE = re.compile(rf"({_DOTTED})-({_DOTTED}|\d{{1,3}})")
_RANGE_DASH = re.compile(rf"({_DOTTED}) *[-\u2010-\u2015\u2212~] *(?=\d)")
_BLOCK = re.compile(r"([^/]+)/(\d+|" + _DOTTED + ")")
# A heading with "IP" in it is a surer sign of the column than "Address" is.
_HEADINGS = (
    re.compile(r"(\w+ )*ip(v[46])?([ _-]?(add?ress\w*|addr\.?))?s?:?"),
    re.compile(r"(\w+ )*(host[ _]?(name)?|address(e)?)s?:?"),
    re.compile(r"(displays|screens|monitors):?"),
)


def is_ip_address(host: str) -> bool:
    """Return whether a host is a literal address, not a name."""
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def parse_endpoint(text: str, port: int) -> TcpEndpoint:
    """Read a host, `host:port`, or a URL. `port` applies unless the text has its own."""
    url = _URL.fullmatch(" ".join(tidy(text).lower().split()))
    assert url
    if url["path"].strip("/") and not url["scheme"]:
        raise FormError("invalid_host", CONF_HOST)
    if is_ip_address(url["place"]):
        return TcpEndpoint(_host(url["place"]), port)
    if not (place := _PLACE.fullmatch(url["place"])):
        raise FormError("invalid_host", CONF_HOST)
    # The port of a web address is the display's web page, not its control port.
    if place["port"] and url["scheme"] not in ("http", "https"):
        port = int(place["port"])
    if not 0 < port <= 0xFFFF:
        raise FormError("invalid_port", CONF_HOST)
    return TcpEndpoint(_host((place["bracketed"] or place["plain"]).strip()), port)


def parse_list(text: str, port: int) -> list[TcpEndpoint]:
    """Read hosts, ranges and CIDR blocks, in order and without repeats."""
    endpoints: dict[TcpEndpoint, None] = {}
    for item in _items(_RANGE_DASH.sub(r"\1-", tidy(text))):
        try:
            expanded = _expand(item, port)
        except ValueError:
            raise FormError("invalid_list_item", CONF_HOSTS, item=item[:60]) from None
        endpoints |= dict.fromkeys(expanded)
        _require_few(len(endpoints))
    if not endpoints:
        raise FormError("empty_list", CONF_HOSTS)
    return list(endpoints)


def _host(text: str) -> str:
    if re.fullmatch(_DOTTED, text):
        # The display's own menu pads with zeros, which a resolver reads as octal.
        text = ".".join(str(int(part)) for part in text.split("."))
    with suppress(ValueError):
        return str(ip_address(text))
    if not _HOST_NAME.fullmatch(name := text.removesuffix(".")):
        raise FormError("invalid_host", CONF_HOST)
    return name


def _items(text: str) -> Iterator[str]:
    rows = [row for row in text.splitlines() if row.strip(" \t,;\"'")]
    for cell in _below_heading(rows):
        yield from re.findall(r"[^\s,;、\"']+", cell)


def _below_heading(rows: list[str]) -> list[str]:
    """Return the address column of a table, or all rows of a plain list."""
    for index, row in enumerate(rows):
        if re.search(rf"{_DOTTED}|::", row):
            break
        delimiter = next((mark for mark in "\t;," if mark in row), "\t")
        try:
            heading, *table = csv.reader(rows[index:], delimiter=delimiter)
        except csv.Error:
            break
        titles = [title.strip().lower() for title in heading]
        for pattern in _HEADINGS:
            for column, title in enumerate(titles):
                if not pattern.fullmatch(title):
                    continue
                if len(titles) == 1:
                    return rows[index + 1 :]
                return [cells[column] for cells in table if len(cells) > column]
    # No host name has a space in it, so words above a list of addresses are a heading.
    if len(rows) > 1 and re.fullmatch(r"[^\W\d]+( \w+)+:?", rows[0].strip(' \t"')):
        return rows[1:]
    return rows


def _expand(item: str, port: int) -> list[TcpEndpoint]:
    try:
        if span := _RANGE.fullmatch(item):
            stem = "" if "." in span[2] else span[1].rpartition(".")[0] + "."
            first, last = (int(IPv4Address(_host(end))) for end in (span[1], stem + span[2]))
            if last < first:
                raise ValueError("The range runs backwards")
            _require_few(last - first + 1)
            return [TcpEndpoint(str(IPv4Address(n)), port) for n in range(first, last + 1)]
        if block := _BLOCK.fullmatch(item):
            network = ip_network(f"{_host(block[1])}/{block[2]}", strict=False)
            _require_few(network.num_addresses)
            return [TcpEndpoint(str(host), port) for host in network.hosts()]
        return [parse_endpoint(item, port)]
    except FormError as error:
        if error.field == CONF_HOSTS:
            raise
        raise ValueError("Not an address") from None


def _require_few(count: int) -> None:
    if count > MOST_ADDRESSES:
        raise FormError("too_many_addresses", CONF_HOSTS)
