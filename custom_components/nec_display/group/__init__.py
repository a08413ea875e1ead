"""One lock, one status and one set of opening hours for many displays."""

from .entry import group_entries, group_lock_id, is_group
from .tracker import Group, async_refresh_groups

__all__ = ["Group", "async_refresh_groups", "group_entries", "group_lock_id", "is_group"]
