"""How often a tree's leaves, and their nodes, come back in further runs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._support.arrays import Floats, Ints

# Above a half, a leaf can have only one match (Hennig, 2007, calls it dissolved below).
_LEAST_JACCARD = 0.5


class Agreement(NamedTuple):
    nodes: Floats
    leaves: Floats


def agreement(labels: Ints, others: Iterable[Ints]) -> Agreement:
    """A leaf comes back if it and a leaf of the other run share most of their union.

    A node does if it is in both.
    """
    sizes, n_runs = np.bincount(labels), 0
    nodes, leaves = np.zeros(len(labels)), np.zeros(len(sizes))
    for other in others:
        shared = sparse.csr_array((np.ones(len(labels)), (labels, other))).tocoo()
        union = sizes[shared.row] + np.bincount(other)[shared.col] - shared.data
        back = shared.data > _LEAST_JACCARD * union
        match = np.full(len(sizes), -1)
        match[shared.row[back]] = shared.col[back]
        nodes += match[labels] == other
        leaves += match >= 0
        n_runs += 1
    return Agreement(nodes / n_runs, leaves / n_runs)
