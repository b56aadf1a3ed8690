"""The statistic of a group's test, and the vector by which the group comes apart.

It is the top eigenvalue of the excess of edges, with each node's strength padded as in
the Bethe Hessian. It needs no number of groups, and no search.
"""

import math

import numpy as np
from scipy.linalg import eigh_tridiagonal, lapack

from .._ext.lanczos import lanczos
from .._ext.stop import Stop
from .._intake.network import Network, Ties
from .._support.arrays import Floats
from .graph import Graph

_MOST_STEPS = 32
_PADDING = 1.5


def neighbours_degree(network: Network) -> float:
    """The mean degree at an edge's end."""
    degrees = network.degrees.astype(float)
    return float(degrees @ degrees / degrees.sum())


class Spectrum:
    """Measures a subgraph and its draws alike: it knows only what the draws keep."""

    def __init__(self, graph: Graph, network: Network) -> None:
        n = network.n_nodes
        degrees = (
            np.full(n, 2 * network.n_edges / n) if graph.uniform else network.degrees
        )
        onward = max(1, degrees[0] if graph.uniform else neighbours_degree(network) - 1)
        # The full padding would hide a small or sparse group beside a dense one. Its
        # root is enough to keep a chance chain of loose ends below the bulk.
        self.padding = np.minimum(
            onward, _PADDING * np.maximum(degrees, math.sqrt(onward))
        )
        self._n_steps = min(n, 10 + 2 * n.bit_length(), _MOST_STEPS)
        self._n_nodes, self._oriented, self._uniform = n, graph.oriented, graph.uniform

    def eigenvalue(self, ties: Ties, seed: int, stop: Stop | None) -> float:
        diagonal, beside, _ = self._lanczos(ties, seed, stop)
        values = lapack.dsterf(diagonal, beside)[0] if len(beside) else diagonal
        return float(values[-1])

    def eigenvector(self, ties: Ties, seed: int, stop: Stop | None) -> Floats:
        diagonal, beside, _ = self._lanczos(ties, seed, stop)
        mix = np.ascontiguousarray(eigh_tridiagonal(diagonal, beside)[1][:, -1])
        # The library may give either sign.
        mix *= math.copysign(1, mix[0])
        return self._lanczos(ties, seed, stop, mix)[2]

    def _lanczos(
        self, ties: Ties, seed: int, stop: Stop | None, mix: Floats | None = None
    ) -> tuple[Floats, Floats, Floats]:
        matrix = *ties, self._n_nodes, self._oriented, self._uniform, self.padding
        return lanczos(*matrix, self._n_steps, seed, stop, mix)
