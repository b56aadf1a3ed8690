"""The points behind a graph, and the graph of their nearest neighbours."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import Ints, edge_keys, pairs_of_keys
from .._support.checks import counted, some, whole_number
from .._support.memory import require_memory
from .._support.neighbors import nearest, nearly_nearest, pair_distances
from .edges import check_size
from .measurements import (
    Measurements,
    require_distinct,
    warn_of_embedding,
)
from .network import Network
from .node_values import node_numbers, node_source, node_values, rows_by_label
from .read_data import read_measurements

METRICS = ("euclidean", "cosine")
_BYTES_A_CHOICE = 60
# A part of the graph lacks a few neighbours, and rounding changes some distances.
_SAMPLED_NODES, _NEARLY_ALL, _SLACK = 200, 0.95, 1.0001
# A point is near if it is among so many of the nearest: three times the mean degree.
_REACH_PER_EDGE, _LEAST_REACH = 6, 15


def checked_points(table: Any, what: str) -> Measurements:
    points = read_measurements(table, what, "points")
    points.require_finite(what)
    if not isinstance(points.columns, range):
        warn_of_embedding(points.columns)
    return points


def points_source(source: Any) -> str | dict[Any, Any] | Measurements:
    """Check an argument's kind, and copy it so that later edits don't reach it."""
    if isinstance(source, str | Mapping) or type(source).__name__ == "Series":
        return node_source("points", source)
    points = checked_points(source, "points")
    return Measurements(points.values.copy(), points.rows, points.columns)


def points_on_nodes(source: Any, network: Network) -> Measurements:
    """A row for each node. A DataFrame's go by their labels, if those are nodes."""
    if isinstance(source, Measurements):
        return Measurements(
            _in_node_order(source, network), network.nodes, source.columns
        )
    if isinstance(source, str):
        if source not in network.attribute_names():
            raise ValueError(
                f"The points null needs each node's point, and no node has {source!r}. "
                "Build the graph with cz.neighbor_graph(X), or give your own graph "
                "nulls.Points(X)."
            )
        warn_of_embedding([source])
    values = node_values("points", source, network)
    if all(map(sparse.issparse, values)):
        table = sparse.vstack(values)
    elif all(isinstance(v, np.ndarray) and v.ndim == 1 for v in values):
        table = values
    else:
        table = node_numbers("points", source, network)
    found = read_measurements(table, "points")
    points = Measurements(found.values, network.nodes, found.columns)
    points.require_finite("points")
    return points


def in_metric(points: Measurements, metric: str) -> Any:
    """The points, such that plain distances rank their pairs as `metric` does."""
    values = points.values
    if metric == "cosine":
        lengths = np.sqrt((values.astype(float) ** 2).sum(axis=1))
        if not lengths.all():
            rows = [points.rows[i] for i in np.flatnonzero(lengths == 0).tolist()]
            raise ValueError(
                f"A row of zeros has no direction, and so no cosine: {some(rows)}. "
                "Leave such rows out, or use metric='euclidean'."
            )
        values = values / lengths[:, None]
    if sparse.issparse(values):
        return sparse.csr_array(values, dtype=float) / (abs(values).max() or 1)
    # Far from the origin or at an extreme scale, squared distances would be lost.
    values = values.astype(float) - np.median(values, axis=0)
    values /= np.abs(values).max() or 1
    return values


def neighbor_network(
    points: Measurements, k: int = 15, metric: str = "euclidean"
) -> Network:
    """Joins each pair of which one is among the other's `k` nearest."""
    require_distinct(points.rows, "rows")
    n = len(points.rows)
    if n < 2:
        raise ValueError(f"There is only {counted(n, 'point')}. Give a row for each.")
    k = min(whole_number("k", k, 1), n - 1)
    check_size(n, n * k)
    require_memory(_BYTES_A_CHOICE * n * k, "The graph of neighbours", "Lower k.")
    edges = neighbor_edges(in_metric(points, metric), k)
    return Network(points.rows, edges, "table", source=points.texts)


def neighbor_edges(points: Any, k: int) -> Ints:
    """Each pair once, of which one is among the other's `k` nearest."""
    tails = np.arange(points.shape[0]).repeat(k)
    keys = np.sort(edge_keys(tails, nearly_nearest(points, k).ravel()))
    return pairs_of_keys(keys[np.diff(keys, prepend=-1) > 0])  # quicker than np.unique


def joins_near_points(edges: Ints, points: Any) -> bool:
    """Whether nearly all edges lead to one of the nearest points of an end.

    It leaves room for a search that is approximate. A graph from other coordinates or
    another metric fails, and so does one that was made to bridge batches.
    """
    n = points.shape[0]
    rank = min(n, max(_LEAST_REACH, _REACH_PER_EDGE * len(edges) // n))
    sample = np.random.default_rng(0).choice(edges, _SAMPLED_NODES)
    ends = sample.ravel()
    furthest = nearest(points, rank, points[ends])[:, -1]
    reach = pair_distances(points, np.column_stack((ends, furthest))).reshape(-1, 2)
    is_near = pair_distances(points, sample) <= _SLACK * reach.max(axis=1)
    return bool(is_near.mean() >= _NEARLY_ALL)


def noted_metric(network: Network) -> str | None:
    """The metric that `neighbor_graph` leaves on its graph."""
    noted = None
    if network.library == "networkx":
        noted = network.source.graph.get("metric")
    elif network.library == "igraph" and "metric" in network.source.attributes():
        noted = network.source["metric"]
    return noted if isinstance(noted, str) and noted in METRICS else None


def has_nearest_neighbors(network: Network) -> bool:
    """Whether it came from `neighbor_graph`, and still has the points that it joins.

    A layout may have taken their place. So a sample of the nodes must each be linked to
    as many of their very nearest points as the least degree is.
    """
    metric = noted_metric(network)
    if metric is None or network.on_every_node("pos") is None:
        return False
    try:
        points = in_metric(points_on_nodes("pos", network), metric)
    except (TypeError, ValueError):
        return False
    k, n = max(1, int(network.degrees.min())), network.n_nodes
    sample = np.random.default_rng(0).choice(n, min(n, _SAMPLED_NODES), replace=False)
    linked = network.adjacency()
    linked = (linked + linked.T)[sample]
    neighbors = np.split(linked.indices, linked.indptr[1:-1])
    # The first is the point itself, or a copy of it.
    furthest = nearest(points, min(k + 1, n), points[sample])[:, -1]
    n_near = 0
    for node, kth, others in zip(sample, furthest, neighbors, strict=True):
        pairs = np.column_stack((np.full(len(others) + 1, node), [kth, *others]))
        reach, *lengths = pair_distances(points, pairs)
        n_near += min(k, np.sum(lengths <= reach * _SLACK))
    return bool(n_near >= _NEARLY_ALL * k * len(sample))


def _in_node_order(points: Measurements, network: Network) -> Any:
    if len(points.rows) != network.n_nodes:
        raise ValueError(
            f"points has {counted(len(points.rows), 'row')}, and the graph has "
            f"{network.n_nodes:,} nodes. Give one for each node, in the graph's order."
        )
    labels = None if isinstance(points.rows, range) else points.rows
    rows = rows_by_label("points", labels, network.identity)
    return points.values if rows is None else points.values[rows]
