"""Keep text from being read as markup."""

import re


def escape_markdown(text: str) -> str:
    """Return text that shows as itself in a dialog."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
