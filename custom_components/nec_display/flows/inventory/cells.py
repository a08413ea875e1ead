"""Parse the cells of a pasted list or table: addresses, ranges, numbers and names."""

from ipaddress import IPv4Address, ip_interface
import re
import unicodedata

from ...protocol import TcpEndpoint
from ...texts import tidy
from .. import FormError
from ..addresses import DOTTED, parse_endpoint, parse_host

CONF_HOSTS = "hosts"
MAX_ADDRESSES = 1024

_BLANK = re.compile(r"""[-\s,;|"'=+:_*\u200b]*""")
_COMMENT = re.compile(r"""[\s"]*(#|//)""")
# "#1 Foyer" is a name, but "#192.0.2.1" is an address that was commented out.
_NUMBERED = re.compile(r"""[\s"]*+#\d++(?!\w|[.:][\da-f:])""")
HAS_ADDRESS = re.compile(rf"{DOTTED}|::")
_ITEM = re.compile(r"""[^\s,;|、"']+""")
# The marks and words, in each supported language, that can stand between the two ends of a range.
_THROUGH = r"[-\u2010-\u2015\u2212~〜]|\.{2,3}|から|to|through|thru|until|bis|à|al?|hasta|tot|t/m"
_RANGE_MARK = re.compile(rf"({DOTTED}) *+(?:{_THROUGH}) *+(?=[\d.]{{1,15}}+(?!\w))", re.IGNORECASE)
_RANGE = re.compile(rf"({DOTTED})-({DOTTED}|\d{{1,3}})")
_BLOCK = re.compile(rf"([^/]+)/(\d{{1,3}}|{DOTTED})")
# Text that can only be meant as an address: IPv4, a URL, IPv6, localhost, host:port or a dotted
# host name. Mistyped addresses match too, so that they are refused and not taken for names.
_SURELY_ADDRESS = re.compile(
    r"\d++\.\d++\.\d|[\w+]++://|\[?[\da-f:]{0,39}::|\[?([\da-f]{1,4}:){7}|localhost$"
    r"|[\w.-]++:\d++$|[a-z\d][\w-]*+(\.[\w-]++(?=\.\w))*+\.[a-z][a-z\d-]++\.?$",
    re.IGNORECASE | re.ASCII,
)
# A whole number, also as a spreadsheet may write it ("7,142" or "1.00") or after "ID".
_NUMBER = re.compile(r"(?:id ?)?(\d{1,2}[.,' ]\d{3}|\d{1,5})(?:[.,]00?)?", re.IGNORECASE)
_NOTHING = re.compile(
    r"[-\u2010-\u2015?.( ]*+(#?n[/.]?a|none|t\.?b\.?[acd]|unknown|dhcp)?[-?.) ]*+", re.IGNORECASE
)
# The zero-width joiners are kept in names, because emoji and some scripts need them.
_JOINERS = "\u200c\u200d"
# Ditto marks, which mean "the same as in the row above".
_DITTOS = {*'"\u201c\u201d\u201e\u2033\u3003', "''", '-"-', "ditto", "idem", "同上"}
# A spreadsheet takes a cell that starts with = + - or @ for a formula, also in full-width form.
_FORMULA = r"""[ '"]*+[-=+@\uff0d\uff1d\uff0b\uff20]"""
# A spreadsheet that expects another separator starts a new cell after a comma or a semicolon.
_AFTER_SEPARATOR = "(?<=[,;])"
# The start of a formula, of a comment, or of what looks like cells that a stray quote has merged.
_MISLEADING_START = re.compile(rf"""{_FORMULA}|[ '"]*+(#|//|[,;])""")


def row_error(key: str, line: int, item: str, **placeholders: str) -> FormError:
    """Return an error that names a line and quotes from it."""
    quoted = " ".join(item[:60].split())
    return FormError(key, CONF_HOSTS, line=str(line), item=quoted, **placeholders)


def is_blank(line: str) -> bool:
    """Return whether a line is empty, or has only separators, as a horizontal rule does."""
    return bool(_BLANK.fullmatch(line))


def is_comment(line: str) -> bool:
    """Return whether a line is a comment. A line such as "#1 Foyer 192.0.2.1" is not."""
    if _NUMBERED.match(line):
        return not any(map(is_surely_address, items(line)))
    return bool(_COMMENT.match(line))


def is_numbered(line: str) -> bool:
    """Return whether a line starts with a number such as "#1"."""
    return bool(_NUMBERED.match(line))


def is_nothing(cell: str) -> bool:
    """Return whether a cell is empty, or has a placeholder such as "n/a", "TBD" or a dash."""
    return bool(_NOTHING.fullmatch(tidy(cell)))


def is_ditto(cell: str) -> bool:
    """Return whether a cell has only a ditto mark."""
    return cell.strip().lower() in _DITTOS


def is_surely_address(item: str) -> bool:
    """Return whether an item is clearly an address. A bare word is not: it may be a name."""
    return bool(_SURELY_ADDRESS.match(item))


def join_ranges(text: str) -> str:
    """Return the text after `tidy`, with each address range rewritten as `first-last`."""
    return _RANGE_MARK.sub(r"\1-", tidy(text))


def items(text: str) -> list[str]:
    """Split a list at whatever separates its hosts, ranges and blocks."""
    return _ITEM.findall(join_ranges(text))


def expand(item: str, port: int, *, in_table: bool) -> list[TcpEndpoint]:
    """Return the endpoints of a host, a range or a CIDR block, or raise ValueError."""
    try:
        if span := _RANGE.fullmatch(item):
            # In "192.0.2.1-9", the end of the range takes its first three numbers from the start.
            stem = "" if "." in span[2] else span[1].rpartition(".")[0] + "."
            first, last = (int(IPv4Address(parse_host(end))) for end in (span[1], stem + span[2]))
            if last < first:
                raise ValueError("The range runs backwards")
            require_within_limit(last - first + 1)
            return [TcpEndpoint(str(IPv4Address(n)), port) for n in range(first, last + 1)]
        if block := _BLOCK.fullmatch(item):
            interface = ip_interface(f"{parse_host(block[1])}/{block[2]}")
            network = interface.network
            # In a table, "192.0.2.7/24" is one display's address with its netmask, not a block.
            if in_table and interface.ip != network.network_address:
                return [TcpEndpoint(str(interface.ip), port)]
            require_within_limit(network.num_addresses)
            return [TcpEndpoint(str(host), port) for host in network.hosts()]
        return [parse_endpoint(item, port)]
    except FormError as error:
        # The error about too many addresses is passed on. The others come from parsing a host.
        if error.field == CONF_HOSTS:
            raise
        raise ValueError("Not an address") from None


def require_within_limit(count: int, most: int = MAX_ADDRESSES) -> None:
    """Raise a form error if the text expands to too many addresses."""
    if count > most:
        raise FormError("too_many_addresses", CONF_HOSTS)


def number(cell: str, highest: int) -> int | None:
    """Return a whole number from 1 to `highest`, or None if the cell holds anything else."""
    match = _NUMBER.fullmatch(tidy(cell).lstrip("'"))
    value = int(re.sub(r"\D", "", match[1])) if match else 0
    return value if 0 < value <= highest else None


def escaped(text: str) -> str:
    """Return a cell that a spreadsheet takes for text, and that `label` reads back as this text.

    An apostrophe goes before whatever could be misread. A text of only apostrophes is left out.
    """
    if not (text := _visible(text)).strip("' "):
        return ""
    return "'" * _could_be_misread(text) + re.sub(f"{_AFTER_SEPARATOR}(?={_FORMULA})", "'", text)


def label(cell: str) -> str | None:
    """Return a name as it was written, on one line and with nothing invisible in it."""
    text = re.sub(f"{_AFTER_SEPARATOR}'(?={_FORMULA})", "", _visible(cell))
    if text.startswith("'") and _could_be_misread(text):
        return text[1:].lstrip()
    return None if is_blank(text) or is_nothing(text) else text


def _visible(text: str) -> str:
    kept = (
        each
        for each in " ".join(text.split())
        if each in _JOINERS or unicodedata.category(each) not in ("Cc", "Cf")
    )
    return " ".join("".join(kept).split()).strip(f" {_JOINERS}")


def _could_be_misread(text: str) -> bool:
    """Return whether a name needs an apostrophe. Those that it already starts with do not count."""
    if not (text := text.lstrip("' ")):
        return False
    return (
        is_blank(text) or is_nothing(text) or is_ditto(text) or bool(_MISLEADING_START.match(text))
    )
