"""The one objective by which the tree judges groups: in its search, and in its bound.

Some groups divide the pairs of nodes into blocks. With f(w, e) = w log(w / e), for a
block that holds the weight w where the null expects e, their log odds against one are

    (Σ f(w, e) − f(Σ w, Σ e)) / dispersion + Σ n log(n / N) − (B − 1) log(1 + Σ w) / 2

The first term is the Poisson likelihood that the B blocks gain by rates of their own.
The second is the cost of naming each node's group, where a group has n of the N nodes.
The third is the cost of the rates, as in the Bayesian information criterion.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._support.arrays import ROUNDING, Floats, Ints, pair_keys, pairs_of_keys


class BlockWeights(NamedTuple):
    """The blocks of one layer along the first axis. Other axes hold other proposals.

    Attributes
    ----------
    observed, expected : ndarray
        The weight in each block. The last block is the one between the groups.
    dispersion : float or ndarray
        The variance of what a pair holds, over its mean.
    coefficient : int
        1, or -1 for ties that should gather between the groups and not within them.
    padding : float
        Added to what is expected, where that was estimated and can be 0 by chance.
    """

    observed: Floats
    expected: Floats
    dispersion: Any
    coefficient: int = 1
    padding: float = 0

    @property
    def gain(self) -> Floats:
        """The first term. It is negative for sides that prefer each other."""
        weight, expected = self.observed.sum(axis=0), self.expected.sum(axis=0)
        gain = log_likelihood(self.observed, self.expected + self.padding).sum(axis=0)
        gain -= log_likelihood(weight, expected + self.padding)
        lacks_between = np.sign(
            weight * self.expected[-1] - self.observed[-1] * expected
        )
        return self.coefficient * lacks_between * gain / self.dispersion


def evidence(layers: Sequence[BlockWeights], sizes: Floats) -> Floats:
    """The log odds of groups with these `sizes`, along the first axis, against one."""
    gain = np.sum([layer.gain for layer in layers], axis=0)
    return gain - naming_cost(sizes) - rates_cost(layers)


def log_likelihood(weight: Floats, expected: Floats) -> Floats:
    """f(w, e): Poisson's log likelihood at the best rate, but for terms that cancel."""
    return scipy.special.xlogy(weight, np.maximum(weight, ROUNDING) / expected)


def deviance(weight: Floats, expected: Floats) -> Floats:
    """What a block gains by a rate of its own over the rate 1."""
    return log_likelihood(weight, expected) - weight + expected


def naming_cost(sizes: Floats) -> Floats:
    """The second term, with its sign changed."""
    return -log_likelihood(sizes, sizes.sum(axis=0)).sum(axis=0)


def naming_cost_given(known: Ints, labels: Ints) -> float:
    """The cost of naming each node's label to someone who has the `known` labels."""
    cells, counts = np.unique(pair_keys(known, labels), return_counts=True)
    totals = np.bincount(known)[pairs_of_keys(cells)[:, 0]]
    return float(-counts @ np.log(counts / totals))


def rates_cost(layers: Sequence[BlockWeights]) -> Floats:
    """The third term, with its sign changed."""
    weight = np.sum([layer.observed.sum(axis=0) for layer in layers], axis=0)
    return (len(layers[0].observed) - 1) * np.log1p(weight) / 2
