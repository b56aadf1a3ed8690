"""What searches and tests give back."""

from .partition import Partition
from .scan import ScanResult
from .significance import SignificanceResult
from .tree import CommunityTree, Split

Result = Partition | SignificanceResult | CommunityTree

__all__ = [
    "CommunityTree",
    "Partition",
    "Result",
    "ScanResult",
    "SignificanceResult",
    "Split",
]
