"""Take out the trend that counts get from their missing zeros.

A count with the mean λ = κ s[i] s[j] is an edge only if it is not 0. An edge's mean is
then λ / q, with q = 1 − exp(−λ), and that is no product of node scales. So balancing
leaves edges between two weak or two strong nodes heavy, which passes for communities.

The weights are multiplied by q ** θ before balancing. θ is fitted: 1 suits counts, and
0 weights that do not depend on whether there is an edge. No more than that is taken
out, so groups that differ in strength keep their signal. A complete graph has q = 1.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components

from ..._intake.network import Network
from ..._support.arrays import Floats
from ..._support.validity import MOST_COUNT_TREND
from .balance import Balancer

# Pairs without an edge must hold this share of Σ s[i] s[j], or there is no trend.
_LEAST_MISSING = 1e-9
_LEAST_PRODUCT = 1e-150


def strengths(network: Network) -> Floats:
    """2 × N: each node's share of the weight, as a tail and as a head."""
    assert network.weights is not None
    shares = network.weights / network.weights.max()
    both = np.array([np.bincount(e, shares, network.n_nodes) for e in network.edges.T])
    both = both if network.directed else both + both[::-1]
    return both / both[0].sum()


def without_count_trend(network: Network, balancer: Balancer) -> Floats:
    """The balanced weights."""
    assert network.weights is not None
    plain = balancer.exactly(network.weights)
    log_q = _log_chances(network) if (plain != 1).any() else None
    # At the best θ, the balanced weights are uncorrelated with log q.
    if log_q is None or (at_0 := (plain - 1) @ log_q) >= 0:
        return plain
    full = balancer.exactly(plain * np.exp(MOST_COUNT_TREND * log_q))
    if (at_most := (full - 1) @ log_q) <= 0:
        return full
    power = MOST_COUNT_TREND * at_0 / (at_0 - at_most)
    return balancer.exactly(plain * np.exp(power * log_q))


def _log_chances(network: Network) -> Floats | None:
    """Each edge's log q, with the κ for which Σ λ / q over edges is Σ λ over pairs."""
    sent, received = strengths(network)
    products = sent[network.edges[:, 0]] * received[network.edges[:, 1]]
    products = np.maximum(products, _LEAST_PRODUCT)
    total = _sum_over_pairs(network, sent, received)
    missing = total - products.sum()
    if missing <= _LEAST_MISSING * total:
        return None

    def chances(log_kappa: float) -> Floats:
        return -np.expm1(-np.exp(log_kappa) * products)

    def surplus(log_kappa: float) -> float:
        return float(np.log(np.sum(products / chances(log_kappa)) / total))

    # Each term lies between 1 / κ and 1 / κ + s[i] s[j].
    low, high = np.log(network.n_edges / np.array([2 * total, missing / 2]))
    return np.log(chances(brentq(surplus, low, high)))


def _sum_over_pairs(network: Network, sent: Floats, received: Floats) -> float:
    """Σ s[i] s[j] over the pairs that the graph's shape allows.

    Those join a tail and a head that are connected by edges, taken forward and backward
    in turn. That leaves out the pairs within a side of a two-mode graph.
    """
    n, arcs = network.n_nodes, network.edges
    if not network.directed:
        arcs = np.concatenate((arcs, arcs[:, ::-1]))
    ends = arcs[:, 0], arcs[:, 1] + n
    cover = sparse.coo_array((np.ones(len(arcs), bool), ends), (2 * n, 2 * n))
    n_pieces, pieces = connected_components(cover, directed=False)
    of_tail, of_head = pieces.reshape(2, n)
    total = np.bincount(of_tail, sent, n_pieces) @ np.bincount(
        of_head, received, n_pieces
    )
    total -= (sent * received)[of_tail == of_head].sum()
    return float(total if network.directed else total / 2)
