"""The same functions for igraph, with partitions as real ``VertexClustering`` objects.

Results know vertices by index. Where you name vertices, as in ``fixed``, their ``name``
works too. A result and another graph are matched by their names, not by their order.
"""

from typing import Any

import numpy as np

from . import community
from ._intake.network import is_igraph
from ._intake.read import positions_in
from ._results import CommunityTree, Partition
from ._results.loading import load_result
from ._support.checks import optional_module
from .community import (
    NullLike,
    block_modularity,
    community_tree,
    partition_significance,
    scan,
    significance,
    zmod_communities,
    zmodularity,
)
from .patterns import PatternLike

__all__ = [
    "as_clustering",
    "block_modularity",
    "community_tree",
    "load_result",
    "partition_significance",
    "scan",
    "significance",
    "significant_communities",
    "zmod_communities",
    "zmod_partition",
    "zmodularity",
]


def significant_communities(
    g: Any, null: NullLike = "configuration", **options: Any
) -> Any:
    """`canonz_nx.community.significant_communities`, as an ``igraph.VertexClustering``.

    Examples
    --------
    >>> import igraph
    >>> clustering = significant_communities(igraph.Graph.Famous("Zachary"), seed=1)
    >>> len(clustering), clustering.tree.pvalue
    (3, 0.01)
    """
    _require_igraph(g)
    tree = community_tree(g, null, **options)
    tree._warn_of_what_leaves_hide()
    return as_clustering(g, tree)


def zmod_partition(
    g: Any, pattern: PatternLike = 2, null: NullLike = "configuration", **options: Any
) -> Any:
    """`canonz_nx.community.zmod_partition`, as an ``igraph.VertexClustering``.

    Examples
    --------
    >>> import igraph
    >>> clustering = zmod_partition(igraph.Graph.Famous("Zachary"), 2, seed=1)
    >>> clustering.sizes(), round(clustering.score, 4)
    ([17, 17], 12.1419)
    """
    _require_igraph(g)
    return as_clustering(g, community.zmod_partition(g, pattern, null, **options))


def as_clustering(g: Any, partition: Partition | CommunityTree) -> Any:
    """A ``VertexClustering`` of a partition, or of a tree's leaves.

    It also has ``seed``, and either ``partition`` and ``score`` or ``tree``. Unassigned
    vertices form a cluster like any other.
    """
    _require_igraph(g)
    igraph = optional_module("igraph", "igraph")
    positions = positions_in(g, partition)
    if len(positions) < g.vcount():
        raise ValueError(
            f"The partition covers {len(positions):,} of the {g.vcount():,} vertices, "
            "and a clustering needs all. Pass the part of the graph that was searched."
        )
    membership = partition.labels[np.argsort(positions)]
    clustering = igraph.VertexClustering(g, membership.tolist())
    clustering.seed = partition.seed
    if isinstance(partition, CommunityTree):
        clustering.tree = partition
    else:
        clustering.partition, clustering.score = partition, partition.score
    return clustering


def _require_igraph(g: Any) -> None:
    if not is_igraph(g):
        raise TypeError(
            f"Expected an igraph.Graph, not {type(g).__name__}. For other graphs, use "
            "canonz_nx.community."
        )
