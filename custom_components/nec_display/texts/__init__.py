"""Text that people type, and text that they are shown."""

from .markdown import escape_markdown
from .typed import parse_pin, tidy

__all__ = ["escape_markdown", "parse_pin", "tidy"]
