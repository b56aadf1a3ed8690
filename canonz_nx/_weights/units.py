"""What a count of 1 weighs on each edge, where the weights were made from counts."""

import numpy as np
import scipy
from scipy import sparse

from .._intake.network import Network
from .._support.arrays import ROUNDING, Floats, Ints

# Each node's lightest edges are tried as its counts of 1.
_LIGHTEST = 12
# Logarithms of weights that went through a file agree to about this.
_SAME = 1e-5
# Scales fit as many edges as there are scales, whatever the weights. Counts fit more.
_FITS_PER_SCALE = 1.5
# A quick look takes the ratios of two nodes' weights, for so many pairs of nodes.
_PAIRS_TO_LOOK_AT, _REPEATS = 40, 3


def count_units(network: Network) -> Floats:
    """What a count of 1 weighs on each edge, or 0 if the weights seem to be no counts.

    It is the least weight, if that comes more than once: in the whole graph, or, if the
    weights have no common unit, at one end of the edge, as with shares of a row. Or
    else it is the product of a scale for each end.
    """
    weights, (tails, heads) = np.asarray(network.weights), network.edges.T
    units = _repeated_least(weights, 0 * tails)
    if _have_common_unit(weights):
        return units
    if network.directed:
        for ends in (tails, heads):
            units = np.maximum(units, _repeated_least(weights, ends))
    if np.mean(units > 0) < 0.5 and _have_like_ratios(network):
        return _product_of_scales(network)
    return units


def _product_of_scales(network: Network) -> Floats:
    """The largest products that pass no weight, by linear programming; or zeros."""
    logs, n = np.log(np.asarray(network.weights)), network.n_nodes
    ends = np.add(network.edges, (0, n * network.directed))
    order = np.lexsort((logs.repeat(2), ends.ravel()))
    by_scale = ends.ravel()[order]
    is_light = np.arange(len(order)) - by_scale.searchsorted(by_scale) < _LIGHTEST
    rows = np.unique(order[is_light] // 2)
    sums = sparse.csr_array(
        (np.ones(2 * len(rows)), ends[rows].ravel(), 2 * np.arange(len(rows) + 1)),
        (len(rows), 2 * n),
    )
    found = scipy.optimize.linprog(
        -sums.sum(axis=0), sums, logs[rows], bounds=(None, None)
    )
    if not found.success:
        return np.zeros(len(logs))
    units = found.x[ends].sum(axis=1)
    n_fitted = np.count_nonzero(np.abs(logs - units) < _SAME)
    if n_fitted <= _FITS_PER_SCALE * len(np.unique(ends)):
        return np.zeros(len(logs))
    return np.exp(np.minimum(units, logs))


def _have_like_ratios(network: Network) -> bool:
    """Whether two linked nodes' weights have one ratio toward several others."""
    shape = (network.n_nodes,) * 2
    matrix = sparse.csr_array((network.weights, tuple(network.edges.T)), shape)
    matrix = matrix if network.directed else matrix + matrix.T
    pairs = np.random.default_rng(0).choice(network.edges, _PAIRS_TO_LOOK_AT)
    one, other = (matrix[ends] for ends in pairs.T)
    ratios = one.multiply(other.power(-1.0)).tocsr()
    for row in np.split(np.log(ratios.data), ratios.indptr[1:-1]):
        row = np.sort(row)
        if (row[_REPEATS - 1 :] - row[: 1 - _REPEATS] < _SAME / 10).any():
            return True
    return False


def _have_common_unit(weights: Floats) -> bool:
    """Whether all are whole multiples of the least gap between them."""
    distinct = np.unique(weights)
    multiples = distinct / np.diff(distinct, prepend=0).min()
    # Past that, every float looks whole.
    small = multiples[-1] < 1 / ROUNDING
    return small and np.allclose(multiples, multiples.round(), rtol=0, atol=0.01)


def _repeated_least(weights: Floats, labels: Ints) -> Floats:
    least = np.full(labels.max() + 1, np.inf)
    np.minimum.at(least, labels, weights)
    repeated = np.bincount(labels, weights == least[labels]) > 1
    return np.where(repeated, least, 0)[labels]
