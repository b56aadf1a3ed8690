"""The statistic of a group's test, and the vector by which the group comes apart.

It needs no number of groups, and no search. It is the top eigenvalue of

    (A[i, j] − d[i] d[j] / 2E) / √((d[i] + padding[i]) (d[j] + padding[j]))

Most nodes' padding is the mean excess degree, r² = Σ d² / Σ d − 1. That is one more
than the r² − 1 of the Bethe Hessian, (r² − 1) I − r A + D.
"""

import math

import numpy as np
from scipy.linalg import eigh_tridiagonal

from .._ext.lanczos import lanczos, top_eigenvalues
from .._ext.options import ExcessMatrix
from .._ext.stop import Stop
from .._intake.network import Network, WeightedEdges
from .._support.arrays import Floats, Ints
from .graph import Graph

_MOST_STEPS = 32
_PADDING = 1.5


class Spectrum:
    """Measures a subgraph and its draws alike: it knows only what the draws keep."""

    def __init__(self, graph: Graph, network: Network) -> None:
        n = network.n_nodes
        degrees = (
            np.full(n, 2 * network.n_edges / n) if graph.uniform else network.degrees
        )
        excess_degree = max(
            1, degrees[0] if graph.uniform else network.neighbours_degree - 1
        )
        # Without padding, a chance path of low-degree nodes has the top eigenvalue. But
        # the full r² would hide a small or sparse group beside a dense one, so nodes of
        # low degree get less, down to a multiple of r.
        self.padding = np.minimum(
            excess_degree, _PADDING * np.maximum(degrees, math.sqrt(excess_degree))
        )
        n_steps = min(n, 10 + 2 * n.bit_length(), _MOST_STEPS)
        self._form = ExcessMatrix(self.padding, graph.oriented, graph.uniform, n_steps)

    def eigenvalues(
        self, edges: Ints, weights: Floats | None, seed: int, stop: Stop | None
    ) -> list[float]:
        """One for each of a stack of graphs, whose seeds count up from `seed`."""
        return top_eigenvalues(edges, weights, self._form, seed, stop)

    def eigenvector(self, graph: WeightedEdges, seed: int, stop: Stop | None) -> Floats:
        arguments = *graph, self._form, seed, stop
        diagonal, beside, _ = lanczos(*arguments)
        mix = np.ascontiguousarray(eigh_tridiagonal(diagonal, beside)[1][:, -1])
        # The library may give either sign.
        mix *= math.copysign(1, mix[0])
        return lanczos(*arguments, mix)[2]
