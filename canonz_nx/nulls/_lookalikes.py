"""Recognise graphs that get a yes for the way they were built, with no groups in them.

Each sign is a cheap guess from a sample of the edges. It only adds a caution.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._intake.network import Network
from .._intake.read import read_network
from .._intake.signs import CORRELATIONS_CURE, has_spectrum_of_correlations
from .._support.arrays import Floats
from .._support.checks import silenced

# Smaller graphs show these signs by chance.
_LEAST_NODES = 40
_SAMPLED_EDGES = 300
# The sample is cut short once its common neighbours have this many edges.
_MOST_WORK = 5_000_000

# Both kinds of graph below have most of their edges in triangles, which do not come
# from disjoint cliques: an edge's triangles cover at most this share of a node's.
_LEAST_IN_TRIANGLES, _MOST_COVERED = 0.6, 0.75
# With k nearest neighbours, many nodes have exactly k edges and none has fewer. Enough
# choices are mutual that there are at most this share of k N edges.
_LEAST_K, _LEAST_AT_K, _LEAST_SHARE_AT_K, _MOST_CHOICES = 3, 5, 0.05, 0.88
# In a projection, an edge's common neighbours are mostly linked, there are more of them
# than the degrees give, and the degrees vary more than a Poisson count does.
_LEAST_CLOSURE, _LEAST_EXCESS, _LEAST_DEGREE_DISPERSION = 0.7, 1.5, 1.3
# In a map of regions, nearly every border has a third region at each end, and those two
# do not touch. A planar graph has under 3 N edges, and corners add a few.
_LEAST_IN_MESH, _MOST_CLOSURE_IN_MESH, _MOST_EDGES_PER_NODE = 0.9, 0.5, 4
# Edges in space are shorter than this share of the distance between random nodes,
# and by so many standard errors.
_SHORT, _LEAST_DEVIATIONS = 0.85, 4
_PLACES = (("pos",), ("x", "y"), ("lat", "lon"), ("latitude", "longitude"))
# The positive part of correlations is dense, and has weights from near 0 to a few times
# their median.
_LEAST_DENSITY, _NEAR_ZERO, _MOST_SPREAD = 0.25, 0.2, 12
# Under Gravity, the nodes' trends with distance vary by up to this many times chance.
_MOST_SPREAD_OF_REACH = 1.5
# Without this many isolated nodes, a graph is not one of Erdős and Rényi's.
_MANY_ISOLATED = 3


class _Triangles(NamedTuple):
    """Means over a sample of the edges."""

    share: float  # of the edges that are in one
    closure: float  # the share of such an edge's common neighbours that are linked
    covered: float  # the share of its ends' edges in triangles that are in those
    excess: float  # their number, over what the degrees give


def shape_cautions(network: Network) -> Iterator[str]:
    """For a null that knows nothing of places or of shared events."""
    if network.n_nodes < _LEAST_NODES:
        return
    names = next((n for n in _PLACES if _has_short_edges(network, n)), None)
    if names:
        pos = names[0] if len(names) == 1 else names
        call, flags = repr(pos), f"--null gravity --pos {','.join(names)}"
        if names[0].startswith("lat"):
            call += ", metric='great_circle'"
            flags += " --metric great_circle"
        cure = f"use nulls.Gravity({call}) ({flags})"
        if network.negative is not None:
            cure = "test each sign alone under nulls.Gravity"
        yield (
            f"Edges join nodes that are close by {pos!r}. If those are real places and "
            f"no layout, a yes may show only that distance matters. For more, {cure}."
        )
    k, degrees = _nearest_count(network), network.degrees[network.degrees > 0]
    varied = degrees.var() > _LEAST_DEGREE_DISPERSION * degrees.mean()
    if not (k or (varied and not network.directed and not names)):
        return
    found = _sample_triangles(network)
    if found.share < _LEAST_IN_TRIANGLES or found.covered > _MOST_COVERED:
        return
    if k:
        yield (
            f"The graph looks as if each node was joined to its {k} nearest "
            "neighbours. Such a graph gets a yes even for one cloud of points, so a "
            "yes may show only how it was built. To ask for more, use the tree with "
            "nulls.Points(X) (--null points)."
        )
    elif found.closure > _LEAST_CLOSURE and found.excess > _LEAST_EXCESS:
        yield (
            "The graph looks like overlapping cliques, as when the authors of each "
            "paper are joined. Such a projection gets a yes even for random teams, so "
            "a yes may show only how it was built. If it is one, test the two-mode "
            "graph behind it, with nulls.TwoMode() (--null two_mode)."
        )


def mesh_cautions(network: Network) -> Iterator[str]:
    """For the table of Gravity, whose draws have edges that cross."""
    n = network.n_nodes
    if n < _LEAST_NODES or network.n_edges > _MOST_EDGES_PER_NODE * n:
        return
    found = _sample_triangles(network)
    if found.share > _LEAST_IN_MESH and found.closure < _MOST_CLOSURE_IN_MESH:
        yield (
            "The graph looks like a mesh of triangles, as when regions that touch are "
            "joined. With its table, Gravity can give a yes only because such edges "
            "never cross. Give positions alone, with table=False (--no-table)."
        )


def weight_cautions(network: Network) -> Iterator[str]:
    dense = network.n_edges > _LEAST_DENSITY * network.n_pairs
    if network.directed or not dense or network.n_nodes < _LEAST_NODES / 2:
        return
    if network.weights is None and network.weighted:  # its edges alone get a yes too
        with silenced(), suppress(TypeError, ValueError):
            network = read_network(network.source, "weight")
    if (weights := network.weights) is None or weights.max() > 1:
        return
    middle = np.median(weights)
    if (
        weights.min() < _NEAR_ZERO * middle
        and weights.max() < _MOST_SPREAD * middle
        and has_spectrum_of_correlations(network)
    ):
        yield (
            "The weights look like correlations, without their negative part or sign. "
            "Those get a yes even for independent series, so a yes may show only how "
            f"the graph was built. To ask for more, {CORRELATIONS_CURE}."
        )


def uniform_cautions(network: Network) -> Iterator[str]:
    """For a null that treats all nodes alike."""
    isolated = network.n_nodes * np.exp(-network.degrees.mean())
    if network.degrees.all() and isolated > _MANY_ISOLATED:
        yield (
            f"Every node has an edge, and about {isolated:,.0f} in each draw have "
            "none. If isolated nodes or small components were left out, that alone can "
            "give a yes. Put them back, or use the configuration null."
        )


def _has_short_edges(network: Network, names: tuple[str, ...]) -> bool:
    columns = [network.on_every_node(name) for name in names]
    if None in columns:
        return False
    try:
        places = np.column_stack([np.array(column, float) for column in columns])
    except (TypeError, ValueError):
        return False
    tails, heads = _sample_edges(network).T
    with np.errstate(all="ignore"):
        near, far = (
            np.linalg.norm(places[tails] - places[ends], axis=1)
            for ends in (heads, np.roll(heads, 1))
        )
        error = (far - near).std() / np.sqrt(len(near))
        gap = far.mean() - near.mean()
    return bool(near.mean() < _SHORT * far.mean() and gap > _LEAST_DEVIATIONS * error)


def _nearest_count(network: Network) -> int:
    """The k of a nearest-neighbour graph with these degrees, or 0."""
    degrees = network.degrees
    if network.directed:
        sent = np.bincount(network.edges[:, 0], minlength=network.n_nodes)
        return int(sent[0]) if sent.min() == sent.max() >= _LEAST_K else 0
    k, n = int(degrees.min()), network.n_nodes
    at_k = np.count_nonzero(degrees == k)
    enough = max(_LEAST_AT_K, _LEAST_SHARE_AT_K * n) <= at_k <= n / 2
    mutual_enough = network.n_edges <= _MOST_CHOICES * k * n
    return k if k >= _LEAST_K and enough and mutual_enough else 0


def _sample_edges(network: Network) -> np.ndarray:
    count = min(_SAMPLED_EDGES, network.n_edges)
    rows = np.random.default_rng(0).choice(network.n_edges, count, replace=False)
    return network.edges[rows]


def _sample_triangles(network: Network) -> _Triangles:
    n, (tails, heads) = network.n_nodes, network.edges.T
    linked = sparse.csr_array((np.ones(len(tails), bool), (tails, heads)), (n, n))
    linked = linked + linked.T
    degrees, (u, v) = np.diff(linked.indptr), _sample_edges(network).T
    common = sparse.csr_array(linked[u].multiply(linked[v]))
    counts = np.diff(common.indptr)
    rows = np.flatnonzero(counts)
    if not len(rows):
        return _Triangles(0, 0, 0, 0)
    share = len(rows) / len(counts)
    rows = rows[: 1 + np.sum(np.cumsum((common @ degrees)[rows]) < _MOST_WORK)]
    k = counts[rows]
    neighbours = np.split(common.indices, common.indptr[1:-1])
    links = np.array([_links_among(linked, neighbours[row]) for row in rows])
    closure = np.where(k > 1, links / np.maximum(k * (k - 1), 1), 1)
    covered = (k + 1) * (1 / degrees[u[rows]] + 1 / degrees[v[rows]]) / 2
    # By chance an edge is in (Σ d² / Σ d − 1)³ / Σ d triangles.
    onward = np.square(degrees, dtype=float).sum() / degrees.sum() - 1
    excess = counts.mean() * degrees.sum() / onward**3
    return _Triangles(share, closure.mean(), covered.mean() / share, excess)


def _links_among(linked: sparse.csr_array, nodes: np.ndarray) -> int:
    """Each is counted from both ends."""
    if len(nodes) < 2:
        return 0
    chosen = np.zeros(linked.shape[0], bool)
    chosen[nodes] = True
    starts, ends = linked.indptr[nodes].tolist(), linked.indptr[nodes + 1].tolist()
    rows = [linked.indices[a:b] for a, b in zip(starts, ends, strict=True)]
    return int(np.count_nonzero(chosen[np.concatenate(rows)]))


def reach_cautions(network: Network, weights: Floats, lengths: Floats) -> Iterator[str]:
    """If the balanced `weights` fall with length at some nodes, and rise at others."""
    ends, n = network.edges.ravel(), network.n_nodes
    is_long = (lengths > np.median(lengths)).repeat(2)
    share = np.bincount(ends, is_long, n) / np.maximum(network.degrees, 1)
    terms = (weights - 1).repeat(2) * (is_long - share[ends])
    sums, squares = (np.bincount(ends, x, n) for x in (terms, terms**2))
    ratios = np.square(sums[squares > 0]) / squares[squares > 0]
    # By chance their mean is 1, or up to 2 where the two arcs of a pair are alike.
    most = (1 + len(network.mutual) * 2 / network.n_edges) * _MOST_SPREAD_OF_REACH
    if len(ratios) >= _LEAST_NODES and ratios.mean() > most:
        rescaled = bool((np.asarray(network.weights) % 1).any())
        yield (
            "Nodes differ in how their weights fall with distance. A border does that, "
            "but a yes may also show only which nodes reach far."
        ) + " If the weights were made from counts, pass the counts." * rescaled
