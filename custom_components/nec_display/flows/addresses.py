"""Read an address as people type and paste it."""

from contextlib import suppress
from ipaddress import ip_address
import re

from homeassistant.const import CONF_HOST

from ..protocol import TcpEndpoint
from ..texts import tidy
from . import FormError

DOTTED = r"\d{1,3}(?:\.\d{1,3}){3}"
# Room for any URL.
LONGEST_ADDRESS = 2000

_URL = re.compile(r"(?:(?P<scheme>[a-z][a-z0-9+]*)://(?:[^/@]*@)?)?(?P<place>[^/?#]*)(?P<path>.*)")
_PLACE = re.compile(r"(?:\[(?P<bracketed>.+)\]|(?P<plain>[^:]+))(?:\s*:\s*(?P<port>\d{1,9}))?")
_HOST_NAME = re.compile(r"(?!.*\.\d+$|\d+$)(?=.{1,253}$)\w[\w-]{0,62}(\.\w[\w-]{0,62})*")


def is_ip_address(host: str) -> bool:
    """Return whether a host is a literal address, not a name."""
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def parse_endpoint(text: str, port: int) -> TcpEndpoint:
    """Read a host, `host:port`, or a URL. `port` applies unless the text has its own."""
    if len(text) > LONGEST_ADDRESS:
        raise FormError("invalid_host", CONF_HOST)
    url = _URL.fullmatch(" ".join(tidy(text).lower().split()))
    assert url
    if url["path"].strip("/") and not url["scheme"]:
        raise FormError("invalid_host", CONF_HOST)
    if is_ip_address(url["place"]):
        return TcpEndpoint(parse_host(url["place"]), port)
    if not (place := _PLACE.fullmatch(url["place"])):
        raise FormError("invalid_host", CONF_HOST)
    # The port of a web address is the display's web page, not its control port.
    if place["port"] and url["scheme"] not in ("http", "https"):
        port = int(place["port"])
    if not 0 < port <= 0xFFFF:
        raise FormError("invalid_port", CONF_HOST)
    return TcpEndpoint(parse_host((place["bracketed"] or place["plain"]).strip()), port)


def parse_host(text: str) -> str:
    """Return an IP address or a host name in its usual spelling."""
    if re.fullmatch(DOTTED, text):
        # The display's own menu pads with zeros, which a resolver reads as octal.
        text = ".".join(str(int(part)) for part in text.split("."))
    with suppress(ValueError):
        return str(ip_address(text))
    if not _HOST_NAME.fullmatch(name := text.removesuffix(".")):
        raise FormError("invalid_host", CONF_HOST)
    return name
