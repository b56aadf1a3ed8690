"""The null that keeps only the number of edges."""

import numpy as np

from .._intake.network import Network
from ._base import FittedNull, SamplerName
from ._model import NullModel


class ErdosRenyi(NullModel):
    """Every pair is equally likely, and the expected edge count is the observed one.

    It asks: is there structure beyond the graph's density? Uneven degrees count as
    structure under this null, and so do nodes whose weights are all large. Draws keep
    the number of edges, and in a directed graph the number of mutual pairs.

    Examples
    --------
    >>> import networkx as nx
    >>> from canonz_nx import nulls
    >>> fitted = nulls.ErdosRenyi().fit(nx.path_graph(5))
    >>> float(fitted.probabilities()[0, 4])
    0.4
    """

    takes_directions = takes_weights = True

    def __repr__(self) -> str:
        return "ErdosRenyi()"

    def fit_network(self, network: Network) -> FittedNull:
        density = network.n_edges / network.n_pairs
        plain = not network.directed and network.weights is None
        keeping: tuple[SamplerName, ...] = ("edge_count", "conditional")
        fitted = FittedNull(
            network,
            np.zeros(network.n_nodes, np.int32),
            np.array([[density]]),
            name="erdos_renyi",
            explanation=f"the number of {'arcs' if network.directed else 'edges'}",
            residual=abs(density * network.n_pairs - network.n_edges),
            default_sampler="edge_count",
            honest_samplers=("bernoulli", *keeping) if plain else keeping,
            uniform_given_degrees=True,
        )
        fitted.balances_weights = False
        return fitted
