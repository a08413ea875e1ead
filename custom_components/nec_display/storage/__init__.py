"""A display's stored data: its config entry, its record file, its device and its issues."""
