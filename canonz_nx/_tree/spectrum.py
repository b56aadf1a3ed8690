"""The statistic of a group's test, and the vector by which the group comes apart.

It is the top eigenvalue of the excess of edges, with each node's strength padded as in
the Bethe Hessian. It needs no number of groups, and no search.
"""

import math

import numpy as np
from scipy.linalg import eigh_tridiagonal

from .._ext.lanczos import lanczos, top_eigenvalues
from .._ext.stop import Stop
from .._intake.network import Network, Ties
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
        onward = max(1, degrees[0] if graph.uniform else network.neighbours_degree - 1)
        # The full padding would hide a small or sparse group beside a dense one. Its
        # root is enough to keep a chance chain of loose ends below the bulk.
        self.padding = np.minimum(
            onward, _PADDING * np.maximum(degrees, math.sqrt(onward))
        )
        n_steps = min(n, 10 + 2 * n.bit_length(), _MOST_STEPS)
        self._settings = n, graph.oriented, graph.uniform, self.padding, n_steps

    def eigenvalues(
        self, edges: Ints, weights: Floats | None, seed: int, stop: Stop | None
    ) -> list[float]:
        """One for each of a stack of graphs, whose seeds count up from `seed`."""
        return top_eigenvalues(edges, weights, *self._settings, seed, stop)

    def eigenvector(self, ties: Ties, seed: int, stop: Stop | None) -> Floats:
        arguments = *ties, *self._settings, seed, stop
        diagonal, beside, _ = lanczos(*arguments)
        mix = np.ascontiguousarray(eigh_tridiagonal(diagonal, beside)[1][:, -1])
        # The library may give either sign.
        mix *= math.copysign(1, mix[0])
        return lanczos(*arguments, mix)[2]
