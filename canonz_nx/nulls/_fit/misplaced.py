"""Find the nodes whose positions their edges contradict.

A node with wrong coordinates has a bunch of long edges to one place. The draws would
scatter those, so the node and its neighbours would pass for a community.
"""

import numpy as np
import scipy

from ..._intake.network import Network
from ..._support.arrays import Floats, Ints, sums_by
from .space import Space

# A node's place is judged by its strongest ties, and by the nearest share of those.
_LEAST_TIES, _MOST_TIES, _NEAREST_SHARE = 3, 12, 0.75
# They must lie so many times as far from it as from their own middle.
_FURTHER = 2
_SAMPLED_ENDS = 50_000
# Misplaced neighbours mislead the first round.
_ROUNDS = 2


def with_nodes_in_place(network: Network, space: Space) -> tuple[Space, np.ndarray]:
    """With the misplaced nodes moved to their neighbours, and which those are.

    Say that a ball around a node's place must take in the share s of all edge ends to
    hold k of its neighbours, and a ball around their median only s′. Chance bunches
    them so with about (s′ / s)^(k − 1), and a node moves if that is below 1 / N.
    """
    partners, counts = _strongest_ties(network)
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
        if not len(wrong):
            break
        points = points.copy()
        points[nodes[wrong]], moved[nodes[wrong]] = middles[wrong], True
        space = space.with_points(points, space.scales)
    return space, np.flatnonzero(moved)


def _strongest_ties(network: Network) -> tuple[Ints, np.ndarray]:
    """A row of each node's partners, filled up with −1; and how many it has."""
    n, (tails, heads) = network.n_nodes, network.edges.T
    own, other = np.append(tails, heads), np.append(heads, tails)
    # In a table of flows all pairs are linked, and the weights say who is near.
    strengths = np.random.default_rng(0).random(len(own))
    if network.weights is not None:
        weights = np.tile(network.weights / network.weights.max(), 2)
        strengths = weights / sums_by(own, weights, n)[other] * (1 + 1e-9 * strengths)
    order = np.lexsort((-strengths, own))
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
