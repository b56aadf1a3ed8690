"""The null that keeps only the number of edges."""

import numpy as np

from .._intake.network import Network
from ._base import FittedNull, NullModel


class ErdosRenyi(NullModel):
    """Every pair is equally likely, and the expected edge count is the observed one.

    It asks: is there structure beyond the graph's density? Uneven degrees count as
    structure under this null.

    Examples
    --------
    >>> import networkx as nx
    >>> from canonz_nx import nulls
    >>> fitted = nulls.ErdosRenyi().fit(nx.path_graph(5))
    >>> float(fitted.probabilities()[0, 4])
    0.4
    """

    def __repr__(self) -> str:
        return "ErdosRenyi()"

    def _fit(self, network: Network) -> FittedNull:
        n_pairs = network.n_nodes * (network.n_nodes - 1) // 2
        density = network.n_edges / n_pairs
        return FittedNull(
            network,
            np.zeros(network.n_nodes, np.int32),
            np.array([[density]]),
            name="erdos_renyi",
            explanation="the number of edges",
            residual=abs(density * n_pairs - network.n_edges),
            default_sampler="bernoulli",
            honest_samplers=("bernoulli", "conditional"),
            uniform_given_degrees=True,
        )
