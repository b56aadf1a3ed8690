"""The array types that pass between the package's layers, and how they are compared."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Bools = NDArray[np.bool_]

#: A computed matrix is symmetric only up to rounding, of about this relative size.
SYMMETRY_TOLERANCE = 1e-5
#: Sums in double precision differ by rounding up to this.
ROUNDING = 1e-12


def pair_keys(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One number for each ordered pair of indices, sorting as the pairs do."""
    return first.astype(np.int64) << 32 | second


def edge_keys(tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """The same, for pairs without an order."""
    return pair_keys(np.minimum(tails, heads), np.maximum(tails, heads))
