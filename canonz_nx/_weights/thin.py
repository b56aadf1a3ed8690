"""A preconditioner for long, thin graphs, along which plain steps spread slowly."""

import numpy as np
import scipy
from scipy import sparse

from .._fits.solver import Operator
from .._support.arrays import Floats

# A last band with fewer entries is not worth its cost.
_MOST_BANDS, _LEAST_ENTRIES = 32, 200
# A graph with two sides has a singular matrix.
_DAMPING = 1e-12


def banded_inverse(between: sparse.csr_array, diagonal: Floats) -> Operator:
    """The inverse of the matrix's part near its diagonal, in breadth-first order.

    That is all of it where the graph is thin. The diagonal must dominate.
    """
    order = sparse.csgraph.reverse_cuthill_mckee(between, symmetric_mode=True)
    place, entries = np.argsort(order), between.tocoo()
    columns = place[entries.col]
    offsets = place[entries.row] - columns
    counts = np.bincount(offsets[offsets > 0])[: _MOST_BANDS + 1]
    n_bands = np.flatnonzero(counts >= _LEAST_ENTRIES).max(initial=0)
    near = (offsets > 0) & (offsets <= n_bands)
    bands = np.zeros((1 + n_bands, len(order)))
    bands[0] = diagonal[order] * (1 + _DAMPING)
    bands[offsets[near], columns[near]] = entries.data[near]
    factor = scipy.linalg.cholesky_banded(bands, overwrite_ab=True, lower=True), True
    return lambda x: scipy.linalg.cho_solve_banded(
        factor, x[order], check_finite=False
    )[place]
