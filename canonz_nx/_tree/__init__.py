"""Communities without a named number: find a tree of groups, then test each split."""

from .grow import Growth, grow_tree

__all__ = ["Growth", "grow_tree"]
