"""Take out of the weights between places all that sizes and distance explain.

Each cell of lengths loses its mean, and its slope if that shows. So does each node.

A count with the mean λ is an edge only if it is not 0, and then has the mean

    λ / (1 − exp(−λ / unit))

So long edges weigh about one unit whatever their ends, while short ones follow their
ends' sizes, which would pass for groups. `counts` mends that with a table's chances.
Without a table, λ is fitted to the weights, as two node scales times one for the cell.
"""

import numpy as np

from .._fits.space import LengthCells
from .._intake.network import Network
from .._support.arrays import ROUNDING, Floats, Ints, means_by
from .._support.validity import (
    CLEAR_SLOPES,
    COUNT_RIDGE,
    COUNT_ROUNDS,
    REACH_SHARE,
    SLOPE_TURNS,
)
from .balance import Balancer
from .units import count_units

# All nodes step at once, so a whole step would overshoot.
_NODE_STEP = 0.6
# Past so many units, a count is never 0.
_CERTAIN = 50
# For slopes, a weight counts as at most this many factors of e from the mean.
_OUTLIER = 5


def without_distance(
    network: Network, balancer: Balancer, by_length: LengthCells
) -> Floats:
    """The balanced weights, less all those trends."""
    cells, lengths = by_length(network.edges), by_length.lengths(network.edges)
    weights = _without_least_count(network, balancer, cells)
    logs = np.log(lengths.clip(lengths[lengths > 0].min(initial=lengths.max() or 1)))
    weights = _without_slopes(balancer, weights, cells, logs)
    evened = _without_reach(network, balancer, weights, logs)
    return (
        weights if evened is weights else _without_slopes(balancer, evened, cells, logs)
    )


def _without_slopes(
    balancer: Balancer, weights: Floats, cells: Ints, log_lengths: Floats
) -> Floats:
    """Less the slope with length within each cell, while that is clear."""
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
    """Less each node's own slope with length, if the nodes clearly differ in that.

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


def _without_least_count(network: Network, balancer: Balancer, cells: Ints) -> Floats:
    assert network.weights is not None
    plain, units = balancer.exactly(network.weights), count_units(network)
    if not units.any() or (plain == 1).all():
        return plain
    weights, n_scales = network.weights, network.n_nodes * (1 + network.directed)
    ends = np.add(network.edges, (0, network.n_nodes * network.directed)).T
    # Each kind of scale: its logarithms, the edges that they act on, and its step.
    kinds = (
        (np.zeros(cells.max() + 1), cells[None], 1),
        (np.zeros(n_scales), ends, _NODE_STEP),
    )
    rates = weights / plain
    for _ in range(COUNT_ROUNDS):
        for logs, rows, step in kinds:
            means, slopes = _means(rates, units)
            ratios = weights / means
            miss, curvature = (
                sum(np.bincount(row, terms, len(logs)) for row in rows)
                for terms in (ratios - 1, slopes * (ratios + 1) / 2)
            )
            change = step * np.clip(
                (miss - COUNT_RIDGE * logs) / (curvature + COUNT_RIDGE), -1, 1
            )
            logs += change
            rates *= np.exp(change[rows].sum(axis=0))
    return balancer.exactly(weights / _means(rates, units)[0])


def _means(rates: Floats, units: Floats) -> tuple[Floats, Floats]:
    """Those of the counts that are not 0, and the slope of their logarithm in log λ."""
    counts = rates / np.maximum(units, rates / _CERTAIN)
    means = rates / -np.expm1(-counts)
    return means, 1 - counts / np.expm1(counts)
