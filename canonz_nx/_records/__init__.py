"""What searches and tests found, as frozen records that text and plots only read.

The classes that users get add the printing, plotting and saving. See `_results`.
"""

from .named_test import ScanRecord, SecondTest, SignificanceRecord
from .nodes import Against, NodeRecord
from .partition import PartitionRecord
from .tree import Halving, Split, TreeRecord

#: Any record that has groups to show.
GroupsRecord = PartitionRecord | SignificanceRecord | TreeRecord

__all__ = [
    "Against",
    "GroupsRecord",
    "Halving",
    "NodeRecord",
    "PartitionRecord",
    "ScanRecord",
    "SecondTest",
    "SignificanceRecord",
    "Split",
    "TreeRecord",
]
