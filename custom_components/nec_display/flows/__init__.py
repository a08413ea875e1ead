"""The parts of the config flow."""


class FormError(Exception):
    """Something for the user to correct, shown on a field or above the form."""

    def __init__(self, key: str, field: str = "base", **placeholders: str) -> None:
        """Take the message's translation key."""
        super().__init__(key)
        self.key = key
        self.field = field
        self.placeholders = placeholders
