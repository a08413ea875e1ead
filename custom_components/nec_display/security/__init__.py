"""Everything that decides whether, and to what, the secure mode changes."""
