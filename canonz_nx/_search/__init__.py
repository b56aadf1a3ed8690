"""Find the partition with the highest score."""

from .problem import Search, active_nodes, check_group_count, group_floor

__all__ = ["Search", "active_nodes", "check_group_count", "group_floor"]
