"""The steps of the config, options and repair flows, and the helpers that they share."""


class FormError(Exception):
    """An error for the user to correct, shown on a field or above the form."""

    def __init__(self, key: str, field: str = "base", **placeholders: str) -> None:
        """Store the message's translation key, its field and its placeholders."""
        super().__init__(key)
        self.key = key
        self.field = field
        self.placeholders = placeholders
