"""What searches and tests give back: records that also print, plot and save."""

from .._records import Split
from .._search.blocks import BlockScores, SignedBlockScores
from .named_test import SignificanceResult
from .partition import Partition
from .scan import ScanResult
from .tree import CommunityTree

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
