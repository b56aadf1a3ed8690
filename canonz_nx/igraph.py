"""The same functions for igraph, with partitions as real ``VertexClustering`` objects.

Results know vertices by index. Where you name vertices, as in ``fixed``, their ``name``
works too. A result and another graph are matched by their names, not by their order.

As in igraph, ``weights=`` is an attribute's name, or a number for each edge.
"""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from . import community, neighbors
from ._intake.edges import NoEdgesError
from ._intake.network import is_igraph
from ._intake.read import positions_in
from ._results import CommunityTree, Partition
from ._results.loading import load_result
from ._support.checks import optional_module, warn
from ._text.tree import warn_of_what_leaves_hide
from .community import NullLike
from .patterns import PatternLike

__all__ = [
    "as_clustering",
    "block_modularity",
    "community_tree",
    "load_result",
    "neighbor_graph",
    "partition_significance",
    "scan",
    "significance",
    "significant_communities",
    "zmod_communities",
    "zmod_partition",
    "zmodularity",
]

Result = TypeVar("Result")


def _with_weights(g: Any, options: dict[str, Any]) -> Any:
    """Turn ``weights`` among the options into ``weight``, if need be on a copy."""
    if (weights := options.pop("weights", None)) is None:
        return g
    if options.get("weight") is not None:
        raise TypeError("Pass weights or weight, and not both.")
    if not isinstance(weights, str):
        _require_igraph(g)
        values, g = _in_edge_order(weights, g.ecount()), g.copy()
        g.es["weights"], weights = values, "weights"
    options["weight"] = weights
    return g


def _in_edge_order(weights: Any, n_edges: int) -> list[Any]:
    """Each edge's weight, from a sequence or from a mapping by the edges' indices."""
    if isinstance(weights, Mapping):
        if weights.keys() == set(range(n_edges)):
            return [weights[index] for index in range(n_edges)]
    elif np.shape(weights) == (n_edges,):
        return list(weights)
    raise ValueError(
        "weights must be the name of an edge attribute, or hold a number for each of "
        f"the {n_edges:,} edges: in their order, or in a dict by their indices. For a "
        "dict by pairs, pass [weights[edge.tuple] for edge in g.es]."
    )


def _taking_weights(function: Callable[..., Result]) -> Callable[..., Result]:
    """The `function`, also taking igraph's own way to name weights."""

    @wraps(function, assigned=("__name__", "__qualname__", "__doc__"), updated=())
    def call(G: Any, *arguments: Any, **options: Any) -> Result:
        graph = _with_weights(G, options)
        return function(graph, *arguments, **options)

    return call


block_modularity = _taking_weights(community.block_modularity)
community_tree = _taking_weights(community.community_tree)
partition_significance = _taking_weights(community.partition_significance)
scan = _taking_weights(community.scan)
significance = _taking_weights(community.significance)
zmod_communities = _taking_weights(community.zmod_communities)
zmodularity = _taking_weights(community.zmodularity)


def significant_communities(g: Any, null: NullLike = "auto", **options: Any) -> Any:
    """`canonz_nx.community.significant_communities`, as an ``igraph.VertexClustering``.

    Examples
    --------
    >>> import igraph
    >>> clustering = significant_communities(igraph.Graph.Famous("Zachary"), seed=1)
    >>> len(clustering), clustering.tree.pvalue
    (3, 0.01)
    """
    _require_igraph(g)
    weighted = _with_weights(g, options)
    try:
        tree = community_tree(weighted, null, **options)
    except NoEdgesError:
        whole = optional_module("igraph", "igraph").VertexClustering(
            g, [0] * g.vcount()
        )
        whole.seed = whole.tree = None
        return whole
    warn_of_what_leaves_hide(tree)
    return _clustering(g, tree, weighted)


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
    weighted = _with_weights(g, options)
    found = community.zmod_partition(weighted, pattern, null, **options)
    return _clustering(g, found, weighted)


def neighbor_graph(X: Any, k: int = 15, metric: str = "euclidean") -> Any:
    """`canonz_nx.neighbor_graph`, as an ``igraph.Graph``.

    A DataFrame's index becomes the vertices' ``name``.
    """
    igraph = optional_module("igraph", "igraph")
    graph = igraph.Graph.from_networkx(neighbors.neighbor_graph(X, k, metric), "name")
    if graph.vs["name"] == list(range(graph.vcount())):
        del graph.vs["name"]
    return graph


def as_clustering(g: Any, partition: Partition | CommunityTree) -> Any:
    """A ``VertexClustering`` of a partition, or of a tree's leaves.

    It also has ``seed``, and either ``partition`` and ``score`` or ``tree``. Unassigned
    vertices form a cluster like any other. Its ``modularity`` uses the weights that the
    result did, if `g` has that attribute. With signs, it is the signed modularity.
    """
    _require_igraph(g)
    return _clustering(g, partition, g)


def _clustering(g: Any, partition: Partition | CommunityTree, weighted: Any) -> Any:
    """A result as a clustering of `g`, whose weights are those of `weighted`."""
    igraph = optional_module("igraph", "igraph")
    positions = positions_in(g, partition)
    if len(positions) < g.vcount():
        raise ValueError(
            f"The partition covers {len(positions):,} of the {g.vcount():,} vertices, "
            "and a clustering needs all. Pass the part of the graph that was searched."
        )
    membership = partition.labels[np.argsort(positions)]
    name = partition.weight
    weights = weighted.es[name] if name in weighted.es.attributes() else None
    if name is not None and weights is None:
        warn(f"The graph has no edge attribute {name!r}, so modularity is unweighted.")
    # igraph would refuse to work it out for negative weights.
    signed = weights is not None and partition.signed
    modularity = _signed_modularity(g, membership.tolist(), weights) if signed else None
    clustering = igraph.VertexClustering(
        g, membership.tolist(), modularity, modularity_params={"weights": weights}
    )
    clustering.seed = partition.seed
    if isinstance(partition, CommunityTree):
        clustering.tree = partition
    else:
        clustering.partition, clustering.score = partition, partition.score
    return clustering


def _signed_modularity(g: Any, membership: list[int], weights: Any) -> float:
    """Gómez, Jensen and Arenas's (2009): the positive ties' less the negative ties'."""
    weights = np.array(weights, float)
    layers = ((sign, np.maximum(sign * weights, 0)) for sign in (1, -1))
    excess = sum(
        sign * sizes.sum() * g.modularity(membership, sizes.tolist())
        for sign, sizes in layers
        if sizes.any()
    )
    return float(excess / np.abs(weights).sum())


def _require_igraph(g: Any) -> None:
    if not is_igraph(g):
        raise TypeError(
            f"Expected an igraph.Graph, not {type(g).__name__}. For other graphs, use "
            "canonz_nx.community."
        )
