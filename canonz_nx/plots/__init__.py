"""Pictures of results. They need matplotlib, from the ``plot`` extra.

Each function takes ``ax=`` and returns it. Those about groups take a `Partition` or a
`SignificanceResult`. `tree`, `network` and `adjacency` take a `CommunityTree`.
"""

from ._blocks import adjacency, blocks
from ._network import network
from ._overview import overview
from ._scores import null_distribution, scan
from ._tree import tree

__all__ = [
    "adjacency",
    "blocks",
    "network",
    "null_distribution",
    "overview",
    "scan",
    "tree",
]
