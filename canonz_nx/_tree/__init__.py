"""Communities without a named number: find a tree of groups, then test each split."""

from .grow import TreeOptions, grow_tree
from .named import second_test

__all__ = ["TreeOptions", "grow_tree", "second_test"]
