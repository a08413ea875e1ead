"""Text that people type, and text that they are shown."""

from .markdown import escape_markdown
from .translated import ENGLISH, translated
from .typed import parse_pin, tidy

__all__ = ["ENGLISH", "escape_markdown", "parse_pin", "tidy", "translated"]
