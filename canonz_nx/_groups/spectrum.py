"""The statistic of a group's test, and the vector by which the group comes apart.

It needs no number of groups, and no search. It is the top eigenvalue of

    (A[i, j] − d[i] d[j] / 2E) / √((d[i] + padding[i]) (d[j] + padding[j]))

Most nodes' padding is the mean excess degree, r² = Σ d² / Σ d − 1. That is one more
than the r² − 1 of the Bethe Hessian, (r² − 1) I − r A + D.

A signed graph has such a numerator for its positive ties, less one for its negative.
If it is dense, see `dense_signs`.
"""

import copy

import numpy as np
import scipy

from .._ext.lanczos import lanczos, pad_degrees, top_eigenvalues, top_eigenvector
from .._ext.options import ExcessMatrix
from .._ext.stop import Stop
from .._intake.network import Network, WeightedEdges
from .._support.arrays import Bools, Floats, Ints
from .._support.validity import RANK_POWER
from .dense_signs import DenseExcess, with_negative

_BRIEF_STEPS = 10
# Tempered weights lie within this factor of their median.
_WEIGHT_RANGE = 4.0
# Less is what a fit leaves where the degrees force every pair.
_NO_NOISE = 1e-3


def tempered(weights: Floats, ranked: bool | np.bool_ | Bools = False) -> Floats:
    """Roots of the weights, bounded and with a mean of 1, so that no few edges rule.

    The `ranked` edges get a power of their rank instead, which is bounded too, but
    leaves little to the light ones.
    """
    roots = np.sqrt(np.abs(weights))
    middle = np.median(roots)
    sizes = np.clip(roots, middle / _WEIGHT_RANGE, middle * _WEIGHT_RANGE)
    if np.any(ranked):
        powers = scipy.stats.rankdata(roots) ** RANK_POWER
        sizes = np.where(ranked, powers / powers.mean(), sizes / sizes.mean())
    return np.copysign(sizes / sizes.mean(), weights)


class Spectrum:
    """Measures a subgraph and its draws alike: it knows only what the draws keep.

    With `parts`, each of those counts as one node. With `strata`, only vectors count
    that favour none of those.
    """

    def __init__(
        self,
        network: Network,
        oriented: bool,
        uniform: bool,
        parts: Ints | None,
        strata: Ints | None,
        by_range: bool = False,
    ) -> None:
        self._by_range = by_range
        self._parts, signed = parts, network.negative is not None
        self._dense = None
        self._expected: WeightedEdges | None = None
        if signed and parts is None:
            self._dense = DenseExcess.if_dense(network, oriented)
        if parts is not None:
            nodes, edges = range(parts.max() + 1), parts[network.edges]
            network, strata = Network(nodes, edges, "matrix"), None
        n = network.n_nodes
        degrees = np.full(n, 2 * network.n_edges / n) if uniform else network.degrees
        excess_degree = degrees[0] if uniform else network.neighbours_degree - 1
        self.padding, n_steps = pad_degrees(degrees.astype(float), excess_degree)
        self._form = ExcessMatrix(
            self.padding, oriented, uniform, n_steps, strata, signed
        )

    def brief(self) -> "Spectrum":
        """This spectrum with few steps, which is enough for an eigenvalue far ahead."""
        other = copy.copy(self)
        other._form = self._form._replace(n_steps=min(self._form.n_steps, _BRIEF_STEPS))
        return other

    def less(self, expected: WeightedEdges) -> "Spectrum":
        """The spectrum of each graph less the `expected` edges, of like strengths.

        They count as negative ties, so the products of strengths cancel.
        """
        other = copy.copy(self)
        other._expected = expected
        other._form = self._form._replace(signed=True, oriented=False)
        return other

    def eigenvalues(
        self, edges: Ints, weights: Floats | None, seed: int, stop: Stop | None
    ) -> list[float]:
        """The top eigenvalue of each graph in a stack. Seeds count up from `seed`."""
        stack = self._as_read(edges, weights)
        if self._by_range:
            values = [self._range(stack, i, seed, stop) for i in range(len(edges))]
        else:
            values = top_eigenvalues(*stack, self._form, seed, stop)
        if self._dense is None or stack.weights is None:
            return values
        # It grows with the noise, which the draws match only to a percent.
        noises = map(self._dense.noise, stack.edges, stack.weights)
        return [
            v / x if x > _NO_NOISE else 0.0 for v, x in zip(values, noises, strict=True)
        ]

    def eigenvalue(self, graph: WeightedEdges, seed: int, stop: Stop | None) -> float:
        weights = None if graph.weights is None else graph.weights[None]
        return self.eigenvalues(graph.edges[None], weights, seed, stop)[0]

    def eigenvector(self, graph: WeightedEdges, seed: int, stop: Stop | None) -> Floats:
        vector = top_eigenvector(*self._as_read(*graph), self._form, seed, stop)
        return vector if self._parts is None else vector[self._parts]

    def _range(
        self, stack: WeightedEdges, index: int, seed: int, stop: Stop | None
    ) -> float:
        """The top eigenvalue less the bottom one, for one graph of a stack."""
        weights = None if stack.weights is None else stack.weights[index]
        steps = lanczos(stack.edges[index], weights, self._form, seed + index, stop)
        return float(np.ptp(scipy.linalg.eigvalsh_tridiagonal(*steps[:2])))

    def _as_read(self, edges: Ints, weights: Floats | None) -> WeightedEdges:
        """One graph or a stack: between the parts, or with what each pair expects."""
        if self._parts is not None:
            return WeightedEdges(self._parts.take(edges), weights)
        if self._expected is not None:
            return with_negative(WeightedEdges(edges, weights), self._expected)
        if self._dense is None or weights is None:
            return WeightedEdges(edges, weights)
        return self._dense.of(edges, weights)
