"""Read a NumPy or SciPy adjacency matrix."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import SYMMETRY_TOLERANCE
from .._support.checks import warn
from .._support.memory import require_memory
from .._support.triangles import has_empty_half, triangle_warning
from .edges import check_size, make_network
from .network import Network

# At the peak of the least that is done with a sparse matrix.
_BYTES_A_NODE, _BYTES_AN_ENTRY = 85, 100


def from_matrix(matrix: Any, weight: Hashable) -> Network:
    """An asymmetric matrix is directed, from row to column."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"An adjacency matrix must be square, and this one has shape "
            f"{matrix.shape}. For a list of edges, pass nx.from_edgelist(edges); "
            "for two-mode data, nx.bipartite.from_biadjacency_matrix(A). For the tree "
            "of a table's rows, pass neighbor_graph(X); and of its columns as series, "
            "the null 'correlations'."
        )
    if matrix.dtype.kind not in "biuf":
        raise TypeError(
            f"An adjacency matrix must hold real numbers, not {matrix.dtype}. "
            "Convert it with A.astype(float)."
        )
    if np.ma.is_masked(matrix):
        raise ValueError(
            "The matrix has masked entries, which could mean an edge or none. "
            "Pass A.filled(0) for no edge, or A.filled(1) for an edge."
        )
    n_nodes = matrix.shape[0]
    check_size(n_nodes, 0)
    if sparse.issparse(matrix):
        need = _BYTES_A_NODE * n_nodes + _BYTES_AN_ENTRY * matrix.nnz
        require_memory(need, "Reading the matrix", "Pass only its rows with entries.")
    elif has_empty_half(np.asarray(matrix)):
        matrix = np.where(np.isnan(matrix), 0, matrix)
    entries = _nonzero_entries(matrix)
    check_size(n_nodes, entries.nnz // 2)
    tails = np.repeat(np.arange(n_nodes, dtype=np.int32), np.diff(entries.indptr))
    heads, values = entries.indices, entries.data
    full = np.sum(tails != heads) == n_nodes * (n_nodes - 1)
    if weight is None and full and np.isnan(values).any():
        raise ValueError(
            "The matrix has NaN and no zeros, so every pair would be an edge. "
            "If NaN means no edge, pass np.nan_to_num(A)."
        )
    mirror = entries.tocsc()
    directed = not (
        np.array_equal(entries.indptr, mirror.indptr)
        and np.array_equal(heads, mirror.indices)
        and np.allclose(values, mirror.data, SYMMETRY_TOLERANCE, atol=0, equal_nan=True)
    )
    if fault := triangle_warning(tails, heads, directed=True):
        warn(f"The matrix {fault}")
    once = (tails <= heads) | directed
    return make_network(
        range(n_nodes),
        tails[once],
        heads[once],
        "matrix",
        directed=directed,
        weights=None if weight is None else values[once],
        weight=weight,
        unused={"weight": values[(tails != heads) & (values != 1)]},
    )


def _nonzero_entries(matrix: Any) -> sparse.csr_array:
    """A sorted copy without repeats. A stored zero is no edge."""
    if not sparse.issparse(matrix):
        dense = np.asarray(matrix)
        at = np.nonzero(dense)
        # SciPy has no sparse half-precision or big-endian types.
        return sparse.csr_array((dense[at].astype(float), at), shape=dense.shape)
    copy = sparse.csr_array(matrix, copy=True)
    copy.sum_duplicates()
    copy.eliminate_zeros()
    return copy
