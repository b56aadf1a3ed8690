"""What a null without a table expects: the mean of a few draws that are set aside."""

from collections.abc import Iterable

import numpy as np

from .._intake.network import Network, WeightedEdges
from .._support.arrays import Ints, edge_keys, pair_keys, pairs_of_keys

# Fewer for a huge graph, since the search holds all their edges.
_PILOTS, _FEW_PILOTS, _HUGE = 8, 4, 2_000_000


def count_pilots(network: Network) -> int:
    return _PILOTS if network.n_edges < _HUGE else _FEW_PILOTS


class Pilots:
    """The pairs that any pilot draw links, with the share of the draws that do."""

    def __init__(self, draws: Iterable[Ints], directed: bool) -> None:
        self._keys_of = pair_keys if directed else edge_keys
        each = [self._keys_of(*edges.T) for edges in draws]
        keys, counts = np.unique(np.concatenate(each), return_counts=True)
        self.mean = WeightedEdges(pairs_of_keys(keys), counts / len(each))

    def excess(self, graph: WeightedEdges) -> WeightedEdges:
        """The graph less that mean, so that most edges are negative."""
        keys = self._keys_of(*graph.edges.T)
        weights = graph.weights_or_ones
        at = pair_keys(*self.mean.edges.T).searchsorted(keys)
        at = at.clip(max=len(self.mean.edges) - 1)
        new = pair_keys(*self.mean.edges[at].T) != keys
        assert self.mean.weights is not None
        excess = np.append(self.mean.weights, -weights[new])
        excess[at[~new]] -= weights[~new]
        edges = np.concatenate((self.mean.edges, graph.edges[new]))
        return WeightedEdges(edges, np.negative(excess, out=excess))
