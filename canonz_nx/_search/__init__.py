"""Find the partition with the highest score."""

from .problem import Search, check_group_count, group_floor

__all__ = ["Search", "check_group_count", "group_floor"]
