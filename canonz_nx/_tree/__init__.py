"""Communities without a named number: find a tree of groups, then test each split."""

from .graph import TREE_NULLS
from .grow import TreeOptions, grow_tree

__all__ = ["TREE_NULLS", "TreeOptions", "grow_tree"]
