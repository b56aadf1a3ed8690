"""The null whose probabilities the user gives."""

from typing import Any

import numpy as np
from scipy import sparse

from .._fits.pairs import require_pair_memory, symmetric_table
from .._intake.network import Network
from .._intake.node_values import frame_labels
from ._base import FittedNull
from ._matrices import check_pair_values, in_node_order, square_matrix
from ._model import NullModel


class Fixed(NullModel):
    """Each pair is an edge with a probability that you give.

    Parameters
    ----------
    P : array_like or sparse matrix
        N × N probabilities in the graph's node order: symmetric, or for a directed
        graph from row to column. The diagonal is ignored. The matrix is copied.

    Notes
    -----
    The p-value is exact if `P` was chosen without looking at the graph's edges.

    Examples
    --------
    >>> import networkx as nx
    >>> import numpy as np
    >>> from canonz_nx import nulls
    >>> nulls.Fixed(np.full((3, 3), 0.25)).fit(nx.path_graph(3)).expected_degrees()
    array([0.5, 0.5, 0.5])
    """

    takes_directions, takes_groups = True, False

    def __init__(self, P: Any) -> None:
        matrix, self._labels = square_matrix("P", P), frame_labels(P)
        n_nodes = matrix.shape[0]
        require_pair_memory("fixed", n_nodes, 16 * n_nodes**2)
        if sparse.issparse(matrix):
            matrix = matrix.toarray()
        check_pair_values("P", matrix, 1.0, symmetric=False)
        self.P = np.array(matrix, np.float64, order="C")
        np.fill_diagonal(self.P, 0.0)

    def __repr__(self) -> str:
        return f"Fixed(<{len(self.P)} × {len(self.P)} matrix>)"

    def fit_network(self, network: Network) -> FittedNull:
        table = given = in_node_order("P", self.P, self._labels, network)
        if not network.directed and not np.array_equal(table, table.T):
            check_pair_values("P", table, 1.0)
            table = symmetric_table(len(table), lambda r: given[r, r.start :].copy())
        return FittedNull(
            network,
            np.arange(network.n_nodes),
            table,
            name="fixed",
            explanation="the given edge probabilities",
            residual=0.0,
            default_sampler="bernoulli",
            honest_samplers=("bernoulli", "conditional"),
            fitted_to_edges=False,
        )
