"""Settle the splits that are beyond doubt, without any draws.

Take the `evidence` of a group's parts: the log likelihood that they gain, less the cost
of naming their members. By Chernoff's bound, chance lets given parts gain x with a
probability of about exp(−x) at most. The cost pays for all the ways to choose the
parts. So in a group that is one, no search at all finds an evidence of x, but for about
that probability.

The parts are set against graphs that keep the degrees, and also the edges between bands
of degree. That allows for hubs, which cannot link twice, and for any other law of
sizes. The weights play no part.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .._ext.cores import order_by
from .._ext.inside import count_inside
from .._ext.options import EdgesInOrder
from .._groups.evidence import BlockWeights, evidence
from .._intake.network import SIGNS
from .._samplers.kinds import LinkedPairs
from .._support.arrays import ROUNDING, Floats, Ints
from .._support.validity import EVIDENCE_COUNTED
from .._support.workers import thread_map
from .graph import Graph

# A thread is worth starting for so many edges.
_EDGES_PER_THREAD = 200_000


class Bound:
    """Bounds the p-values of groups that are runs in one `order` of the nodes.

    Its methods return −log₁₀ of that bound, which is 0 where it says nothing. The
    `strata` are each node's known group or side, if there are any.
    """

    def __init__(
        self, graph: Graph, strata: Ints | None, order: np.ndarray, n_threads: int = 1
    ) -> None:
        linked, n = LinkedPairs.of(graph.whole, reciprocity=True), graph.n_nodes
        place = np.empty(n, np.int32)
        place[order] = np.arange(n, dtype=np.int32)
        edges = place[linked.edges]
        lower = np.minimum(*edges.T)
        rows = order_by(lower)
        kinds, signs = linked.kinds_of_ends()
        self._runs = EdgesInOrder(
            edges.take(rows, axis=0),
            kinds.take(rows, axis=0),
            np.append(0, np.bincount(lower, minlength=n).cumsum()).astype(np.int32),
            np.zeros(n, np.int32) if strata is None else strata[order].astype(np.int32),
            np.select([signs == sign for sign in SIGNS], [0, 1], 2).astype(np.int32),
        )
        self._signs = SIGNS if signs.min() < 0 else SIGNS[:1]
        self._n_threads = n_threads

    def of_halvings(self, bounds: Sequence[tuple[int, int, int]]) -> Floats:
        """For each group, given by its start, its second half's, and its end."""
        if not bounds:
            return np.empty(0)
        cuts = np.array(bounds, np.int32)
        sums = self._count(cuts.ravel(), 3 * np.arange(len(cuts) + 1))
        return self._from_sums(sums.reshape(len(cuts), 3, -1)[:, :2].T)

    def of_parts(self, groups: Sequence[np.ndarray]) -> Floats:
        """For each group, given by the start of each of its parts, and then its end."""
        if not groups:
            return np.empty(0)
        first = np.cumsum([0, *map(len, groups)])
        sums = self._count(np.concatenate(groups), first)
        return np.array(
            [self._from_sums(sums[a : b - 1].T) for a, b in pairwise(first)]
        )

    def _count(self, cuts: np.ndarray, first: np.ndarray) -> Floats:
        """`count_inside`, with the groups shared among the threads by their edges."""
        cuts, first = cuts.astype(np.int32), first.astype(np.int32)
        before = self._runs.first[cuts].astype(np.int64)
        work = np.cumsum(before[first[1:] - 1] - before[first[:-1]])
        n_threads = min(self._n_threads, 1 + int(work[-1]) // _EDGES_PER_THREAD)
        shares = work.searchsorted(np.arange(1, n_threads) * work[-1] / n_threads)
        with thread_map(n_threads) as (mapper, stop):

            def count(span: tuple[int, int]) -> Floats:
                own = first[span[0] : span[1] + 1]
                return count_inside(
                    self._runs, cuts[own[0] : own[-1]], own - own[0], stop
                )

            spans = pairwise(sorted({0, *shares.tolist(), len(work)}))
            return np.concatenate(list(mapper(count, spans)))

    def _from_sums(self, sums: Floats) -> Floats:
        """The rows of `sums` are the kernel's columns, and its next axis the parts."""
        layers = []
        for layer, sign in enumerate(self._signs):
            inside, expected, totals = sums[1 + layer :: 2]
            total = totals.sum(axis=0)
            blocks = _and_between(inside, total), _and_between(expected, total)
            layers.append(BlockWeights(*blocks, 1, sign))
        odds = evidence(layers, np.maximum(sums[0], ROUNDING))
        return EVIDENCE_COUNTED * np.maximum(odds, 0) / math.log(10)


def _and_between(inside: Floats, total: Floats) -> Floats:
    """The blocks inside the parts, and then one with the rest of the `total`."""
    blocks = np.concatenate((inside, [total - inside.sum(axis=0)]))
    return np.maximum(blocks, ROUNDING)
