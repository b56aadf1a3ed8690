"""The networkx backend ``canonz``."""

from collections.abc import Callable, Hashable, Iterable
from types import SimpleNamespace
from typing import Any

import networkx as nx
import numpy as np
from networkx.algorithms.community.quality import NotAPartition

from . import community
from ._support.dispatch import PREFIX


class BackendGraph:
    """The user's own graph, marked for this backend. No copy, so never out of date."""

    __networkx_backend__ = "canonz"

    def __init__(self, graph: Any) -> None:
        self.graph = graph

    def is_directed(self) -> bool:
        return self.graph.is_directed()

    def is_multigraph(self) -> bool:
        return self.graph.is_multigraph()


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> BackendGraph:
    return BackendGraph(graph)


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result.graph if isinstance(result, BackendGraph) else result


def modularity(
    G: nx.Graph,
    communities: Iterable[Iterable[Hashable]],
    weight: str | None = "weight",
    resolution: float = 1,
) -> float:
    """Newman's modularity as networkx defines it, with weights, loops and arcs."""
    groups = list(communities)
    if not nx.community.is_partition(G, groups):
        raise NotAPartition(G, groups)
    group_of = {node: i for i, group in enumerate(groups) for node in group}
    edges = (
        ((u, v, 1) for u, v in G.edges())
        if weight is None
        else G.edges(data=weight, default=1)
    )
    # Adding to 0 refuses weights that are not numbers, as networkx does.
    arcs = [(group_of[u], group_of[v], 0 + value) for u, v, value in edges]
    tails, heads, weights = np.array(arcs, float).reshape(-1, 3).T
    leaving, arriving = (
        np.bincount(ends.astype(int), weights, len(groups)) for ends in (tails, heads)
    )
    if not G.is_directed():
        leaving = arriving = (leaving + arriving) / 2
    total, inside = float(weights.sum()), float(weights[tails == heads].sum())
    if total == 0:  # releases of networkx differ on this
        return nx.community.modularity.orig_func(G, groups, weight, resolution)
    return inside / total - resolution * float(leaving @ arriving) / total**2


def _serving(function: Callable[..., Any]) -> Callable[..., Any]:
    """The `function` as networkx calls it, on a graph that it has not cached for us."""

    def serve(G: Any, *args: Any, **kwargs: Any) -> Any:
        graph = convert_to_nx(G)
        # Left in networkx's cache, the wrapper would only earn a warning on each call.
        getattr(graph, "__networkx_cache__", {}).get("backends", {}).pop("canonz", None)
        return function(graph, *args, **kwargs)

    return serve


interface = SimpleNamespace(
    convert_from_nx=convert_from_nx,
    convert_to_nx=convert_to_nx,
    modularity=_serving(modularity),
    **{
        PREFIX + name: _serving(getattr(community, name).orig_func)
        for name in community.__all__
    },
)
