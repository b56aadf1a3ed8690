"""The null for a graph that was built from points: one cloud, without a valley."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from .._groups.points.null import MOST_COMPONENTS, CloudOnGroups
from .._intake.measurements import Measurements
from .._intake.network import Network
from .._intake.node_values import describe
from .._intake.points import (
    METRICS,
    in_metric,
    noted_metric,
    points_on_nodes,
    points_source,
)
from .._support.arrays import Ints
from .._support.checks import counted, one_of
from .._support.validity import CENTRED
from ._base import FittedNull
from ._data import DataNull, FittedToData

SHAPES = ("unimodal", "gaussian")
_SAMPLED_EDGES = 2000
# A column has gaps if it has few values, and nearly no edge joins two of them.
_FEW_VALUES, _FEW_ACROSS = 20, 0.05
_NO_DIRECTIONS = (
    " The points lie around the origin, where one long cloud has two directions. So "
    "the tests used Euclidean distances, and not the cosine."
)


class Points(DataNull):
    """One cloud of points, of any shape but without a valley. It is for the tree.

    It asks of a graph of nearest neighbours: which clusters do the points have?

    Parameters
    ----------
    points : str, mapping, array_like or DataFrame
        Each node's point: a node attribute's name, a mapping from nodes, or a row for
        each node, dense or sparse. Not coordinates from UMAP or t-SNE, which invent
        gaps.
    shape : {"unimodal", "gaussian"}
        What one cluster may be. ``"gaussian"`` finds fainter clusters, but also splits
        a single cloud that is flat, skewed or curved.
    metric : {"euclidean", "cosine"}, optional
        By default the one that `neighbor_graph` used, and else Euclidean. Centred
        points are always tested by Euclidean distances.

    Examples
    --------
    >>> import numpy as np
    >>> import canonz_nx as cz
    >>> X = np.random.default_rng(1).normal(size=(300, 5))
    >>> X[:100, 0] += 8
    >>> cz.community_tree(cz.neighbor_graph(X), "points", seed=1).sizes
    [200, 100]
    """

    name = "points"

    def __init__(
        self, points: Any = "pos", shape: str = "unimodal", *, metric: str | None = None
    ) -> None:
        self.points, self.shape = points_source(points), one_of("shape", shape, SHAPES)
        self.metric = metric and one_of("metric", metric, METRICS)

    def __repr__(self) -> str:
        given = self.points
        text = describe(given.rows if isinstance(given, Measurements) else given)
        return f"Points({text}, shape={self.shape!r})"

    def read(self, G: Any, weight: Any) -> Network:
        if isinstance(self.points, str) and hasattr(G, "shape"):
            raise TypeError(
                "The points null takes a graph with its points. For a table with a row "
                "for each point, pass cz.neighbor_graph(X). For an adjacency matrix, "
                "give the points too, as nulls.Points(X)."
            )
        return super().read(G, weight)

    def fit_network(self, network: Network) -> FittedNull:
        table = points_on_nodes(self.points, network)
        asked = self.metric or noted_metric(network) or "euclidean"
        has_directions = asked == "cosine" and not _is_centred(table.values)
        metric = "cosine" if has_directions else "euclidean"
        cloud = CloudOnGroups(
            network, in_metric(table, metric), self.shape == "unimodal", metric
        )
        cloud.words["caveat"] += _NO_DIRECTIONS * (metric != asked)
        cloud.check_edges(network)
        fitted = FittedToData(network, self, cloud)
        fitted.fit_cautions = list(_stepped_columns(table, network))
        fitted.places = cloud.places(table)
        return fitted


def _is_centred(points: Any) -> bool:
    """Whether the points lie around the origin, so that the cosine would mislead."""
    if points.min() >= 0:
        return False
    points = points / abs(points).max()
    mean_square = (points * points).sum() / points.shape[0]
    return bool(np.square(points.mean(axis=0)).sum() < CENTRED * mean_square)


def _stepped_columns(table: Measurements, network: Network) -> Iterator[str]:
    """A caution on the first column with few values that the edges seldom cross."""
    if sparse.issparse(table.values) or len(table.columns) > MOST_COMPONENTS:
        return
    ends = table.values[_some_edges(network)]
    ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]
    across = np.sum(ends[:, 0] != ends[:, 1], axis=0)
    for index in np.flatnonzero(across < _FEW_ACROSS * len(ends)).tolist():
        if 1 < (count := len(np.unique(table.values[:, index]))) <= _FEW_VALUES:
            yield (
                f"The column {table.columns[index]!r} has only "
                f"{counted(count, 'value')}, and the clusters may show only the gaps "
                "between those. If it is a label or a coarse scale, leave it out."
            )
            return


def _some_edges(network: Network) -> Ints:
    rows = np.random.default_rng(0).integers(network.n_edges, size=_SAMPLED_EDGES)
    return network.edges[rows]
