"""What a graph that got a yes has besides groups, measured against a few of its draws.

Each of these can give a yes by itself, and so the result says how much of it there is.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from .._ext.cycles import ShortCycles
from .._intake.network import Network, WeightedEdges
from .._support.arrays import Floats, Ints, edge_keys, pairs_of_keys
from ._draws.base import Draws

_DRAWS = 3
# The draws of a smaller graph vary too much for so few to tell.
_LEAST_NODES = 40
# No draws are made for a lower clustering coefficient. It does not move a score.
_LEAST_CLUSTERING = 0.05
_PLACES = (("pos",), ("x", "y"), ("lat", "lon"), ("latitude", "longitude"))
# Edges are short at this share of their length in the draws.
_SHORT = 0.8
_MANY_ISOLATED = 3
# A mesh's draws have this many times its edges that lie in no triangle.
_MESH = 3


class Departures:
    """`make_draws` is only called if there is something to measure."""

    def __init__(self, network: Network, make_draws: Callable[[], Draws]) -> None:
        self._network, self._make_draws = network, make_draws

    def triangles(self, least_ratio: float) -> Iterator[str]:
        """If the mean clustering coefficient is that multiple of every draw's."""
        network = self._network
        if network.n_nodes < _LEAST_NODES:
            return
        if (observed := _clustering(network.edges, network)) < _LEAST_CLUSTERING:
            return
        drawn = [_clustering(draw.edges, network) for draw in self._draws]
        if observed > least_ratio * max(drawn):
            yield (
                f"The mean clustering coefficient is {observed:.2f}, and "
                f"{np.mean(drawn):.2f} in the draws. Triangles alone can give a yes. "
                "community_tree (--pattern auto) tells whether there are distinct "
                "communities."
            )

    def mesh(self) -> Iterator[str]:
        """If nearly all edges lie in triangles, and in the draws many do not."""
        network = self._network
        observed = _count_bare(network.edges, network)
        drawn = [_count_bare(draw.edges, network) for draw in self._draws]
        if _MESH * (observed + 1) < np.mean(drawn):
            yield (
                f"Edges in no triangle number {observed:,}, and {np.mean(drawn):,.0f} "
                "in the draws. A mesh, such as regions that touch, can get a yes for "
                "that alone. Give positions alone, without table=True (--table)."
            )

    def distances(self) -> Iterator[str]:
        """If the nodes have positions, by which the edges are short."""
        network = self._network
        for names in _PLACES if network.n_nodes >= _LEAST_NODES else ():
            if (places := _places(network, names)) is None:
                continue
            observed, *drawn = (
                np.linalg.norm(np.subtract(*places[edges.T]), axis=1).mean()
                for edges in (network.edges, *(draw.edges for draw in self._draws))
            )
            if observed < _SHORT * min(drawn):
                yield _short_edges(network, names, observed / np.mean(drawn))
                return

    def isolated_nodes(self) -> Iterator[str]:
        """If the draws have many, and the graph has none."""
        n = self._network.n_nodes
        if not self._network.degrees.all():
            return
        drawn = np.mean([n - len(np.unique(draw.edges)) for draw in self._draws])
        if drawn > _MANY_ISOLATED:
            yield (
                f"Every node has an edge, and about {drawn:,.0f} in each draw have "
                "none. If isolated nodes or small components were left out, that alone "
                "can give a yes. Put them back, or use the configuration null."
            )

    @cached_property
    def _draws(self) -> list[WeightedEdges]:
        draws = self._make_draws()
        graphs = (draws(index, None) for index in range(_DRAWS))
        return [WeightedEdges(graph.edges, graph.weights) for graph in graphs]


def _pairs(edges: Ints, network: Network) -> Ints:
    """Each linked pair once, whatever the directions."""
    return pairs_of_keys(np.unique(edge_keys(*edges.T))) if network.directed else edges


def _count_bare(edges: Ints, network: Network) -> int:
    """The edges that lie in no triangle, and so are alone in their circles."""
    circles = ShortCycles(_pairs(edges, network), network.n_nodes).circles(False)
    return int(np.count_nonzero(np.bincount(circles.ravel()) == 1)) // 2


def _clustering(edges: Ints, network: Network) -> float:
    """The mean clustering coefficient."""
    edges, n = _pairs(edges, network), network.n_nodes
    degrees = np.bincount(edges.ravel(), minlength=n)
    shares = 2 / np.maximum(degrees * (degrees - 1.0), 1)
    return ShortCycles(edges, n).count(shares, squares=False)[1] / n


def _places(network: Network, names: tuple[str, ...]) -> Floats | None:
    columns = [network.on_every_node(name) for name in names]
    if None in columns:
        return None
    try:
        places = np.column_stack([np.array(column, float) for column in columns])
    except (TypeError, ValueError):
        return None
    largest = np.abs(places).max(initial=0)
    return places / largest if 0 < largest < np.inf else None


def _short_edges(network: Network, names: tuple[str, ...], share: float) -> str:
    pos = names[0] if len(names) == 1 else names
    call, flags = repr(pos), f"--null gravity --pos {','.join(names)}"
    cure = f"use nulls.Gravity({call}) ({flags})"
    if network.negative is not None:
        cure = "test each sign alone under nulls.Gravity"
    return (
        f"By {pos!r}, the edges are {share:.0%} as long as in the draws. If those are "
        "real places and no layout, a yes may show only that distance matters. For "
        f"more, {cure}."
    )
