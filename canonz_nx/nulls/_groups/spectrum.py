"""The statistic of a group's test, and the vector by which the group comes apart.

It needs no number of groups, and no search. It is the top eigenvalue of

    (A[i, j] − d[i] d[j] / 2E) / √((d[i] + padding[i]) (d[j] + padding[j]))

Most nodes' padding is the mean excess degree, r² = Σ d² / Σ d − 1. That is one more
than the r² − 1 of the Bethe Hessian, (r² − 1) I − r A + D.

A signed graph has such a numerator for its positive ties, less one for its negative.
If it is dense, such products fit badly, and the numerator is A less the signed null's
own expectation. Else the misfit would be the top eigenvalue, and would be significant
wherever ratings depart a little from that null.
"""

import copy
import math
from dataclasses import replace

import numpy as np
import scipy

from ..._ext.lanczos import lanczos, top_eigenvalues
from ..._ext.options import ExcessMatrix
from ..._ext.stop import Stop
from ..._intake.network import Network, WeightedEdges
from ..._support.arrays import Floats, Ints
from ..._support.validity import DENSE_SIGNED
from .._fit.signs import fit_signs

# Lanczos's steps: a few, and more for each doubling of the nodes.
_LEAST_STEPS, _STEPS_PER_DOUBLING, _MOST_STEPS = 10, 2, 32
_BRIEF_STEPS = 10
# A node's padding is at most this many times its degree, or r if that is more.
_PADDING = 1.5
# Tempered weights lie within this factor of their median.
_WEIGHT_RANGE = 4.0


def tempered(weights: Floats) -> Floats:
    """Roots of the weights, bounded and with a mean of 1, so that no few edges rule."""
    roots = np.sqrt(np.abs(weights))
    middle = np.median(roots)
    roots = np.clip(roots, middle / _WEIGHT_RANGE, middle * _WEIGHT_RANGE)
    return np.copysign(roots / roots.mean(), weights)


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
    ) -> None:
        self._parts, signed = parts, network.negative is not None
        self._chances = None
        if signed and parts is None:
            self._chances = _chances_if_dense(network, oriented)
        if parts is not None:
            nodes, edges = range(parts.max() + 1), parts[network.edges]
            network, strata = Network(nodes, edges, "matrix"), None
        n = network.n_nodes
        degrees = np.full(n, 2 * network.n_edges / n) if uniform else network.degrees
        excess_degree = max(1, degrees[0] if uniform else network.neighbours_degree - 1)
        # Without padding, a chance path of low-degree nodes has the top eigenvalue. But
        # the full r² would hide a small or sparse group beside a dense one, so nodes of
        # low degree get less, down to a multiple of r.
        self.padding = np.minimum(
            excess_degree, _PADDING * np.maximum(degrees, math.sqrt(excess_degree))
        )
        n_steps = min(
            n, _LEAST_STEPS + _STEPS_PER_DOUBLING * n.bit_length(), _MOST_STEPS
        )
        self._form = ExcessMatrix(
            self.padding, oriented, uniform, n_steps, strata, signed
        )

    def brief(self) -> "Spectrum":
        """The same with few steps, which is enough for an eigenvalue far ahead."""
        other = copy.copy(self)
        other._form = self._form._replace(n_steps=min(self._form.n_steps, _BRIEF_STEPS))
        return other

    def eigenvalues(
        self, edges: Ints, weights: Floats | None, seed: int, stop: Stop | None
    ) -> list[float]:
        """One for each of a stack of graphs, whose seeds count up from `seed`."""
        return top_eigenvalues(*self._as_read(edges, weights), self._form, seed, stop)

    def eigenvalue(self, graph: WeightedEdges, seed: int, stop: Stop | None) -> float:
        weights = None if graph.weights is None else graph.weights[None]
        return self.eigenvalues(graph.edges[None], weights, seed, stop)[0]

    def eigenvector(self, graph: WeightedEdges, seed: int, stop: Stop | None) -> Floats:
        arguments = *self._as_read(*graph), self._form, seed, stop
        diagonal, beside, _ = lanczos(*arguments)
        mix = np.ascontiguousarray(
            scipy.linalg.eigh_tridiagonal(diagonal, beside)[1][:, -1]
        )
        # The library may give either sign.
        mix *= math.copysign(1, mix[0])
        vector = lanczos(*arguments, mix)[2]
        return vector if self._parts is None else vector[self._parts]

    def _as_read(self, edges: Ints, weights: Floats | None) -> WeightedEdges:
        """One graph or a stack: between the parts, or with what each pair expects."""
        if self._parts is not None:
            return WeightedEdges(self._parts.take(edges), weights)
        if self._chances is None or weights is None:
            return WeightedEdges(edges, weights)
        pairs, chances = self._chances
        ties = np.stack((weights > 0, weights < 0), axis=-2)
        means = (ties * weights[..., None, :]).sum(-1) / np.maximum(ties.sum(-1), 1)
        all_pairs = np.broadcast_to(pairs, (*edges.shape[:-2], *pairs.shape))
        expected = (means[..., None] * chances).sum(axis=-2)
        return WeightedEdges(
            np.concatenate((edges, all_pairs), axis=-2),
            np.concatenate((weights, -expected), axis=-1),
        )


def _chances_if_dense(network: Network, oriented: bool) -> tuple[Ints, Floats] | None:
    """The pairs that could be linked, and a row with their chances for each sign."""
    tails, heads = (np.unique(ends) for ends in network.edges.T)
    if not oriented:
        tails = heads = np.union1d(tails, heads)
    if network.n_edges * (2 - oriented) < DENSE_SIGNED * len(tails) * len(heads):
        return None
    u, v = np.repeat(tails, len(heads)), np.tile(heads, len(tails))
    pairs = np.column_stack((u, v))[u != v if oriented else u < v]
    # Two modes count as arcs from one side to the other.
    tables = fit_signs(replace(network, directed=oriented), None, "signed")[0]
    index = tables[0].classes[pairs[:, 0]], tables[0].head_classes[pairs[:, 1]]
    return pairs, np.array([each.table[index] for each in tables])
