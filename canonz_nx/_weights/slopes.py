"""Take out of the weights between places how they fall with distance.

Each cell of lengths loses its slope, if that shows. So does each node.
"""

import numpy as np

from .._fits.space import LengthCells
from .._intake.network import Network
from .._support.arrays import ROUNDING, Floats, Ints, means_by
from .._support.validity import (
    CLEAR_SLOPES,
    REACH_SHARE,
    SLOPE_TURNS,
)
from .balance import Balancer

# For slopes, a weight counts as at most this many factors of e from the mean.
_OUTLIER = 5


def without_distance(
    network: Network, balancer: Balancer, weights: Floats, by_length: LengthCells
) -> Floats:
    """The balanced `weights`, less those slopes."""
    cells, lengths = by_length(network.edges), by_length.lengths(network.edges)
    logs = np.log(lengths.clip(lengths[lengths > 0].min(initial=lengths.max() or 1)))
    weights = _without_slopes(balancer, weights, cells, logs)
    evened = _without_reach(network, balancer, weights, logs)
    return (
        weights if evened is weights else _without_slopes(balancer, evened, cells, logs)
    )


def _without_slopes(
    balancer: Balancer, weights: Floats, cells: Ints, log_lengths: Floats
) -> Floats:
    """The `weights` less their slope with length in each cell, while that is clear."""
    logs = log_lengths - means_by(cells, log_lengths, 0)[cells]
    squares = np.bincount(cells, logs**2) + ROUNDING
    for _ in range(SLOPE_TURNS):
        heights = np.log(weights).clip(-_OUTLIER, _OUTLIER)
        slopes = np.bincount(cells, heights * logs) / squares
        by_chance = np.count_nonzero(np.bincount(cells)) * heights.var()
        if slopes**2 @ squares <= CLEAR_SLOPES * by_chance:
            break
        weights = balancer.exactly(weights / np.exp(slopes[cells] * logs))
    return weights


def _without_reach(
    network: Network, balancer: Balancer, weights: Floats, log_lengths: Floats
) -> Floats:
    """The `weights` less each node's own slope with length, if those clearly differ.

    Those that reach far would else be a community. A border gives the nodes along it a
    slope too, but those explain little of the weights' spread.
    """
    n_ends = network.n_nodes * (1 + network.directed)
    ends = np.add(network.edges, (0, n_ends - network.n_nodes)).ravel()
    # Each end's edges, by how much longer they are than that end's usual one.
    longer = log_lengths.repeat(2)
    longer = longer - means_by(ends, longer, n_ends)[ends]
    squares = np.bincount(ends, longer**2, n_ends) + ROUNDING
    for turn in range(SLOPE_TURNS):
        heights = np.log(weights).clip(-_OUTLIER, _OUTLIER)
        slopes = np.bincount(ends, heights.repeat(2) * longer, n_ends) / squares
        by_chance = CLEAR_SLOPES * n_ends * heights.var()
        least = 0 if turn else REACH_SHARE * len(heights) * heights.var()
        if slopes**2 @ squares <= by_chance + least:
            break
        trend = (slopes[ends] * longer).reshape(-1, 2).sum(axis=1)
        weights = balancer.exactly(weights / np.exp(trend.clip(-_OUTLIER, _OUTLIER)))
    return weights
