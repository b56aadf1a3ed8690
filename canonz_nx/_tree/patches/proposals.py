"""Propose splits of a group, from fine to coarse, and see whether they come back.

Each search is repeated without a fifth of the nodes, for each fifth. A patch depends on
which nodes happen to be there, and a community does not.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._support.arrays import Floats, Ints, sums_by
from .ties import Ties

_FOLDS = 5
# The first resolution gives about as many clusters as there are leaves. That is so if
# modularity itself gives this many.
_USUAL_CLUSTERS = 12
# The resolution falls by these factors: fast while it is above the first, then slowly.
_FAST, _SLOW, _LEAST_RESOLUTION = 2, 1.5, 1e-3
# A proposal is no split if one cluster has this share of the weight.
_NEARLY_ALL = 0.8


class Proposal:
    """Clusters of a group, and those that the same search gives in each fold.

    Attributes
    ----------
    fold : ndarray
        For each node, the fold from which it was left out.
    shares : ndarray
        Each cluster's share of the group's weight.
    others : ndarray
        The same, but among the clusters other than the largest. That one is 0, since it
        would come back even if it were only what the others leave.
    """

    def __init__(self, ties: Ties, fold: Ints, runs: list[Ints]) -> None:
        self.fold, (self.labels, *self.in_folds) = fold, runs
        self.shares = sums_by(self.labels, ties.strengths) / ties.strengths.sum()
        self.others = self.shares.copy()
        self.others[self.shares.argmax()] = 0
        self.others /= self.others.sum() or 1
        self._ties = ties

    @property
    def is_split(self) -> bool:
        return bool(self.shares.max() <= _NEARLY_ALL)

    @property
    def openness(self) -> float:
        """The weight between the clusters, over what clusters by lot would have."""
        by_lot = self._ties.strengths.sum() * (1 - self.shares @ self.shares)
        return float(abs(self._ties.between(self.labels)).sum() / by_lot)

    @cached_property
    def comes_back(self) -> Floats:
        """Each cluster's mean Jaccard index with its best match in a fold."""
        best, present = np.zeros((2, len(self.in_folds), len(self.shares)))
        for index, found in enumerate(self.in_folds):
            kept = self.fold != index
            ours, theirs = self.labels[kept], found[kept]
            present[index] = sizes = sums_by(ours, None, len(self.shares))
            shared = sparse.csr_array((np.ones(len(ours)), (ours, theirs))).tocoo()
            union = sizes[shared.row] + np.bincount(theirs)[shared.col] - shared.data
            np.maximum.at(best[index], shared.row, shared.data / union)
        return best.sum(axis=0) / np.maximum(np.count_nonzero(present, axis=0), 1)

    @property
    def steadiness(self) -> float:
        """How well the split as a whole comes back."""
        return float(self.others @ self.comes_back)


def proposals(
    ties: Ties, n_leaves: int, rng: np.random.Generator
) -> Iterator[Proposal]:
    """Clusters of high modularity at ever lower resolutions, and last a halving."""
    fold = (rng.permutation(ties.n_nodes) % _FOLDS).astype(np.int32)
    of_ends = fold[ties.edges]
    graphs = [ties, *(ties.only((of_ends != i).all(axis=1)) for i in range(_FOLDS))]
    resolution = max(1.0, n_leaves / _USUAL_CLUSTERS)
    alone = np.arange(ties.n_nodes, dtype=np.int32)
    runs = [graph.clustered(alone, resolution, rng) for graph in graphs]
    while resolution > _LEAST_RESOLUTION:
        runs = [
            graph.clustered(labels, resolution, rng)
            for graph, labels in zip(graphs, runs, strict=True)
        ]
        yield (proposal := Proposal(ties, fold, runs))
        if not proposal.is_split or ties.between(proposal.labels).max() <= 0:
            break
        resolution /= _FAST if resolution > _FAST else _SLOW
    whole = np.zeros(ties.n_nodes, np.int32)
    yield Proposal(ties, fold, [graph.halved(whole, rng) for graph in graphs])
