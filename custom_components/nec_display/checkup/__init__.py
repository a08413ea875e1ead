"""The `check_display` action: test how a display answers, and report that without private data."""
