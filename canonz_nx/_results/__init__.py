"""What searches and tests give back."""

from .._search.blocks import BlockScores
from .._search.signed import SignedBlockScores
from .partition import Partition
from .scan import ScanResult
from .significance import SignificanceResult
from .tree import CommunityTree, Split

Result = Partition | SignificanceResult | CommunityTree

__all__ = [
    "BlockScores",
    "CommunityTree",
    "Partition",
    "Result",
    "ScanResult",
    "SignedBlockScores",
    "SignificanceResult",
    "Split",
]

# Pickles name a class by its module, so they name the one that will not move.
for _class in (
    BlockScores,
    SignedBlockScores,
    CommunityTree,
    Partition,
    ScanResult,
    SignificanceResult,
    Split,
):
    _class.__module__ = "canonz_nx"
