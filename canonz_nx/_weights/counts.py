"""Take out the trend that counts get from their missing zeros.

A count with the mean s[i] s[j] is an edge only if it is not 0, so an edge's own mean is
that over its chance of being there. That is no product of node scales. So balancing
leaves edges between two weak or two strong nodes heavy, which passes for communities.

The weights are multiplied by P ** θ before balancing, where P is the configuration
null's. With θ = 1, a pair of counts then holds P on average, as the score expects.
θ = 0 suits weights that do not depend on whether there is an edge. θ is fitted between
the two, so no more is taken out than counts could give. A complete graph has P = 1.

A count's own chance not to be 0 is q = 1 − exp(−κ s[i] s[j]), with s the strengths. In
a nearly complete graph P rests on a few missing edges and gives too low a θ, so q's is
taken if higher. Where the edges are given, the score expects 1 on each and not P, so
the factor is whichever of the two explains more.

In a sparse graph P is nearly a product of scales, so θ would be noise, and is 0.
"""

import numpy as np
import scipy

from .._fits.classes import fit_classes
from .._fits.table import ClassTable
from .._intake.network import Network, found_sides
from .._support.arrays import Floats, Ints
from .._support.validity import MOST_COUNT_TREND, NEARLY_COMPLETE, SPARSE
from .balance import Balancer

# Pairs without an edge must hold this share of Σ s[i] s[j], or all q are 1.
_LEAST_MISSING = 1e-9
_TINY = 1e-150


def strengths(network: Network) -> Floats:
    """2 × N: each node's share of the weight, as a tail and as a head."""
    assert network.weights is not None
    shares = network.weights / network.weights.max()
    both = np.array([np.bincount(e, shares, network.n_nodes) for e in network.edges.T])
    both = both if network.directed else both + both[::-1]
    return both / both[0].sum()


def without_count_trend(
    network: Network, balancer: Balancer, edges_given: bool, strata: Ints | None
) -> tuple[Floats, bool]:
    """The balanced weights, and whether the graph is too sparse to show a trend."""
    assert network.weights is not None
    plain = balancer.exactly(network.weights)
    if (plain == 1).all() or network.n_edges == network.n_pairs:
        return plain, False
    sides, (tails, heads) = found_sides(network), network.edges.T
    pairs = fit_classes(network, sides if strata is None else strata, "configuration")[
        0
    ]
    log_p = np.log(pairs.table[pairs.classes[tails], pairs.head_classes[heads]])
    if (mean_chance := np.exp(log_p).mean()) < SPARSE:
        return plain, True
    expected = log_p.sum() if edges_given else _expected_sum(pairs)
    gain, power = _trend(balancer, plain, log_p, expected)
    logs = power * log_p
    if edges_given or mean_chance > NEARLY_COMPLETE:
        log_q = _log_chances(network, sides)
        gain_q, power_q = _trend(balancer, plain, log_q, log_q.sum())
        if not edges_given:
            logs = max(power, power_q) * log_p
        elif gain_q > gain:
            logs = power_q * log_q
    return balancer.exactly(plain * np.exp(logs)) if logs.any() else plain, False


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
    slope = max(at_most - at_0, _TINY) / MOST_COUNT_TREND
    power = min(MOST_COUNT_TREND, -at_0 / slope)
    return -power * (at_0 + power * slope / 2), power


def _log_chances(network: Network, sides: Ints | None) -> Floats:
    """Each edge's log q, with κ such that Σ s s / q over edges is Σ s s over pairs."""
    (sent, received), (tails, heads) = strengths(network), network.edges.T
    products = np.maximum(sent[tails] * received[heads], _TINY)
    # Each node with those before it.
    total = sent[1:] @ received.cumsum()[:-1]
    total += network.directed * received[1:] @ sent.cumsum()[:-1]
    if sides is not None:
        total = np.bincount(sides, sent).prod()
    if (missing := total - products.sum()) <= _LEAST_MISSING * total:
        return np.zeros(len(products))

    def chances(log_kappa: float) -> Floats:
        return -np.expm1(-np.exp(log_kappa) * products)

    def surplus(log_kappa: float) -> float:
        return float(np.log(np.sum(products / chances(log_kappa)) / total))

    # Each term lies between 1 / κ and 1 / κ + s[i] s[j].
    low, high = np.log(len(products) / np.array([2 * total, missing / 2]))
    return np.log(chances(scipy.optimize.brentq(surplus, low, high)))


def _expected_sum(pairs: ClassTable) -> float:
    """Σ P log P over the pairs."""
    terms = scipy.special.xlogy(pairs.table, pairs.table)
    table = ClassTable(pairs.classes, pairs.head_classes, terms, pairs.directed)
    total = float(table.product(np.ones(len(pairs.classes))).sum())
    return total if pairs.directed else total / 2
