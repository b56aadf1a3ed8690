"""Find the nodes whose positions their edges contradict.

A node with wrong coordinates has a bunch of long edges to one place. The draws would
scatter those, so the node and its neighbours would pass for a community.
"""

from typing import NamedTuple

import numpy as np
import scipy
from scipy import sparse

from .._intake.network import Network
from .._support.arrays import Bools, Floats, Ints
from .distances import equal_share_edges
from .node_sizes import node_sizes
from .space import Space

# A node's place is judged by its strongest ties, and by the nearest share of those.
_LEAST_TIES, _MOST_TIES, _NEAREST_SHARE = 3, 12, 0.75
# They must lie so many times as far from it as from their own middle.
_FURTHER = 2
# Weights clearly fall with distance from so many standard errors.
_CLEAR_FALL = 3
_SAMPLED_ENDS, _LENGTH_CELLS = 50_000, 16
# Misplaced neighbours mislead the first round.
_ROUNDS = 2


class _Ties(NamedTuple):
    """Each edge, from both its ends."""

    own: Ints
    other: Ints
    weights: Floats


def with_nodes_in_place(network: Network, space: Space) -> tuple[Space, np.ndarray]:
    """The space with misplaced nodes moved to their neighbours; and those nodes.

    Say that a ball around a node's place must take in the share s of all edge ends to
    hold k of its neighbours, and a ball around their median only s′. Chance bunches
    them so with about (s′ / s)^(k − 1), and a node moves if that is below 1 / N.
    """
    ties = _ties(network, space)
    partners, counts = _strongest_ties(ties, network.n_nodes)
    nodes = np.flatnonzero(counts >= _LEAST_TIES)
    partners, moved = partners[nodes], np.zeros(network.n_nodes, bool)
    n_held = np.ceil(_NEAREST_SHARE * counts[nodes]).astype(int)
    ends = np.random.default_rng(0).permutation(network.edges.ravel())[:_SAMPLED_ENDS]
    for _ in range(_ROUNDS if len(nodes) else 0):
        points = space.points
        around = np.where(partners[..., None] < 0, np.nan, points[partners])
        middles = np.nanmedian(around, axis=1)
        old, new = (_reach(around, each, n_held) for each in (points[nodes], middles))
        doubted = np.flatnonzero(old > _FURTHER * new)
        crowd = scipy.spatial.KDTree(points[ends])
        ends_in_old, ends_in_new = (
            1 + crowd.query_ball_point(x[doubted], r[doubted], return_length=True)
            for x, r in ((points[nodes], old), (middles, new))
        )
        evidence = (n_held[doubted] - 1) * np.log(ends_in_old / ends_in_new)
        wrong = doubted[evidence > np.log(network.n_nodes)]
        if network.weights is not None and len(wrong):
            wrong = wrong[~_weights_object(ties, points, nodes[wrong], middles[wrong])]
        if not len(wrong):
            break
        points = points.copy()
        points[nodes[wrong]], moved[nodes[wrong]] = middles[wrong], True
        space = space.with_points(points, space.scales)
    return space, np.flatnonzero(moved)


def _weights_object(
    ties: _Ties, points: Floats, nodes: np.ndarray, places: Floats
) -> Bools:
    """Whether each node's weights speak for its own place, and not that in `places`.

    A village's strongest ties may all go to one town. But its weights still fall with
    the distance from the village.
    """
    own, other, weights = ties
    rows = sparse.csr_array((weights, (own, other)), (len(points),) * 2)[nodes]
    objects = np.zeros(len(nodes), bool)
    for i, node in enumerate(nodes):
        row = slice(*rows.indptr[i : i + 2])
        around, ranks = points[rows.indices[row]], scipy.stats.rankdata(rows.data[row])
        old, new = (
            _correlation(
                ranks, scipy.stats.rankdata(np.linalg.norm(around - x, axis=1))
            )
            for x in (points[node], places[i])
        )
        objects[i] = old < min(new, -_CLEAR_FALL / np.sqrt(len(around)))
    return objects


def _correlation(x: Floats, y: Floats) -> float:
    return float(np.mean((x - x.mean()) * (y - y.mean())) / (x.std() * y.std() or 1))


def _ties(network: Network, space: Space) -> _Ties:
    """Weights are divided by their ends' sizes, so that what is left tells distance."""
    tails, heads = network.edges.T
    weights = np.ones(network.n_edges)
    if network.weights is not None:
        lengths = space.lengths(network.edges)
        cells = equal_share_edges(lengths, _LENGTH_CELLS).searchsorted(lengths)
        sent, received = node_sizes(network, cells.astype(np.int32))
        weights = network.weights / sent[tails] / received[heads]
    return _Ties(np.append(tails, heads), np.append(heads, tails), np.tile(weights, 2))


def _strongest_ties(ties: _Ties, n: int) -> tuple[Ints, np.ndarray]:
    """A row of each node's partners, filled up with −1; and how many it has."""
    # In a table of flows all pairs are linked, and the weights say who is near.
    own, other, weights = ties
    order = np.lexsort((np.random.default_rng(0).random(len(own)), -weights, own))
    own, other = own[order], other[order]
    places = np.arange(len(own)) - own.searchsorted(own)
    partners, kept = np.full((n, _MOST_TIES), -1, np.int32), places < _MOST_TIES
    partners[own[kept], places[kept]] = other[kept]
    partners.sort(axis=1)
    partners[:, 1:][np.diff(partners) == 0] = -1  # a mutual pair is one tie
    return partners, np.count_nonzero(partners >= 0, axis=1)


def _reach(around: Floats, centres: Floats, n_held: np.ndarray) -> Floats:
    """For each centre, the radius that holds so many of the points `around` it."""
    distances = np.sort(np.linalg.norm(around - centres[:, None], axis=2))
    return distances[np.arange(len(centres)), n_held - 1] * (1 + 1e-9)
