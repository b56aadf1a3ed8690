"""Take out the trend that counts get from their missing zeros.

A count with the mean λ is an edge only if it is not 0, which has the chance

    q = 1 − exp(−λ / unit)

An edge's own mean is then λ / q. That is no product of node scales, so balancing leaves
edges between two weak or two strong nodes heavy, which passes for communities. The cure
is to multiply each weight by its edge's chance, to a power θ, and to balance again.

Where the null has a table, the chance is its P and not q. With θ = 1 a pair of counts
then holds P on average, as the score expects; with q it would hold q, and the tree
splits that difference. θ = 0 suits weights that do not depend on whether there is an
edge, and θ is fitted between the two. q is used in three cases:

- Between places there is no table, and θ is 1.
- In a nearly complete graph P rests on a few missing edges and gives too low a θ.
- Where the edges are given, the score expects 1 on each and not P.
"""

import numpy as np
import scipy

from .._fits.classes import fit_classes
from .._fits.table import ClassTable
from .._intake.network import Network, found_sides
from .._support.arrays import NEARLY_ZERO, Floats, Ints
from .._support.validity import (
    COUNT_RIDGE,
    COUNT_ROUNDS,
    MOST_COUNT_TREND,
    NEARLY_COMPLETE,
    UNLIKELY_EDGES,
)
from .balance import Balancer
from .units import count_units

# All nodes step at once, so a whole step would overshoot.
_NODE_STEP = 0.6
# Past so many units, a count is never 0.
_CERTAIN = 50


def strengths(network: Network) -> Floats:
    """2 × N: each node's share of the weight, as a tail and as a head."""
    assert network.weights is not None
    shares = network.weights / network.weights.max()
    both = np.array([np.bincount(e, shares, network.n_nodes) for e in network.edges.T])
    both = both if network.directed else both + both[::-1]
    return both / both[0].sum()


def without_count_trend(
    network: Network,
    balancer: Balancer,
    edges_given: bool,
    strata: Ints | None,
    length_cells: Ints | None,
) -> tuple[Floats, bool]:
    """The balanced weights; and whether the edges are too unlikely to show a trend.

    Parameters
    ----------
    edges_given : bool
        Whether the null keeps the edges, and draws only the weights.
    strata : ndarray or None
        Each node's known group.
    length_cells : ndarray or None
        Between places: each edge's cell of length.
    """
    assert network.weights is not None
    plain = balancer.exactly(network.weights)
    if length_cells is not None:
        mean_chance = network.neighbours_degree**2 / (2 * network.n_edges)
        logs = _log_chances(network, plain, length_cells)
    elif (plain == 1).all() or network.n_edges == network.n_pairs:
        return plain, False
    else:
        sides = found_sides(network) if strata is None else strata
        pairs, (tails, heads) = (
            fit_classes(network, sides, "configuration")[0],
            network.edges.T,
        )
        log_p = np.log(pairs.table[pairs.classes[tails], pairs.head_classes[heads]])
        if (mean_chance := np.exp(log_p).mean()) < UNLIKELY_EDGES:
            return plain, True
        expected = log_p.sum() if edges_given else _expected_sum(pairs)
        gain, power = _trend(balancer, plain, log_p, expected)
        logs = power * log_p
        if edges_given or mean_chance > NEARLY_COMPLETE:
            log_q = _log_chances(network, plain, np.zeros(len(plain), np.int32))
            gain_q, power_q = _trend(balancer, plain, log_q, log_q.sum())
            if not edges_given:
                logs = max(power, power_q) * log_p
            elif gain_q > gain:
                logs = power_q * log_q
    weights = balancer.exactly(plain * np.exp(logs)) if logs.any() else plain
    return weights, bool(mean_chance < UNLIKELY_EDGES)


def _trend(
    balancer: Balancer, plain: Floats, logs: Floats, expected: float
) -> tuple[float, float]:
    """How much the trend explains, and its θ.

    θ is where the balanced weights w have ``w @ logs == expected``, by the line through
    θ's two limits. What is explained is the area under that line's miss.
    """
    if (at_0 := float(plain @ logs - expected)) >= 0:
        return 0, 0
    most = balancer.exactly(plain * np.exp(MOST_COUNT_TREND * logs))
    at_most = float(most @ logs - expected)
    slope = max(at_most - at_0, NEARLY_ZERO) / MOST_COUNT_TREND
    power = min(MOST_COUNT_TREND, -at_0 / slope)
    return -power * (at_0 + power * slope / 2), power


def _expected_sum(pairs: ClassTable) -> float:
    """Σ P log P over the pairs."""
    terms = scipy.special.xlogy(pairs.table, pairs.table)
    table = ClassTable(pairs.classes, pairs.head_classes, terms, pairs.directed)
    total = float(table.product(np.ones(len(pairs.classes))).sum())
    return total if pairs.directed else total / 2


def _log_chances(network: Network, plain: Floats, cells: Ints) -> Floats:
    """Each edge's log q, or 0 if the weights seem to be no counts.

    λ is fitted to the weights, as a scale for each end times one for the edge's cell.
    The fit starts from the scales that give the `plain` balanced weights.
    """
    assert network.weights is not None
    if (plain == 1).all() or not (units := count_units(network)).any():
        return np.zeros(len(plain))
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
    return np.log(rates / _means(rates, units)[0])


def _means(rates: Floats, units: Floats) -> tuple[Floats, Floats]:
    """The mean of each count unless it is 0, and its logarithm's slope in log λ."""
    counts = rates / np.maximum(units, rates / _CERTAIN)
    means = rates / -np.expm1(-counts)
    return means, 1 - counts / np.expm1(counts)
