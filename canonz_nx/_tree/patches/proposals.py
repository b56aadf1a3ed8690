"""Propose splits of a group, from fine to coarse, and see whether they come back.

Each search is repeated without a fifth of the nodes, for each fifth. A patch depends on
which nodes happen to be there, and a community does not.
"""

import numpy as np

from ..._ext.folds import cluster_ever_coarser, match_clusters
from ..._support.arrays import Bools, Floats, Ints, sums_by
from ..._support.cached import cached_property
from ..._support.workers import Threads
from .ties import Ties

FOLDS = 5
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

    def __init__(self, ties: Ties, fold: Ints, runs: Ints) -> None:
        self.fold, self.labels, self.in_folds = fold, runs[0], runs[1:]
        self.shares = sums_by(self.labels, ties.strengths) / ties.strengths.sum()
        self.others = self.shares.copy()
        self.others[self.shares.argmax()] = 0
        self.others /= self.others.sum() or 1
        self._ties = ties

    @property
    def is_split(self) -> bool:
        return bool(self.shares.max() <= _NEARLY_ALL)

    def share_of(self, chosen: Bools) -> float:
        """What these clusters hold: of all the weight, or of the `others` if less."""
        return float(min(self.shares @ chosen, self.others @ chosen))

    @property
    def openness(self) -> float:
        """The weight between the clusters, over what clusters by lot would have."""
        by_lot = self._ties.strengths.sum() * (1 - self.shares @ self.shares)
        return float(abs(self._ties.between(self.labels)[2]).sum() / by_lot)

    @cached_property
    def comes_back(self) -> Floats:
        """Each cluster's mean Jaccard index with its best match in a fold."""
        return match_clusters(self.labels, len(self.shares), self.in_folds, self.fold)

    @property
    def steadiness(self) -> float:
        """How well the split as a whole comes back."""
        return float(self.others @ self.comes_back)


def deal_folds(n_nodes: int, rng: np.random.Generator) -> Ints:
    """For each node, the fold from which it is left out."""
    return (rng.permutation(n_nodes) % FOLDS).astype(np.int32)


def proposals(
    ties: Ties, fold: Ints, n_leaves: int, seed: int, threads: Threads
) -> list[Proposal]:
    """Clusters of high modularity at ever lower resolutions, and last a halving."""
    resolutions = [max(1.0, n_leaves / _USUAL_CLUSTERS)]
    while (last := resolutions[-1]) > _SLOW * _LEAST_RESOLUTION:
        resolutions.append(last / (_FAST if last > _FAST else _SLOW))
    lists, steps, stop = ties.lists, np.array(resolutions), threads.stop

    def search(index: int) -> Ints:
        """A row of labels for each proposal. Index 0 leaves no node out."""
        kept = np.flatnonzero(fold != index - 1).astype(np.int32)
        found = cluster_ever_coarser(
            lists, kept, steps, _NEARLY_ALL, seed + index, stop
        )
        rows = np.zeros((len(found), ties.n_nodes), np.int32)
        rows[:, kept] = found
        return rows

    runs = list(threads.map(search, range(1 + FOLDS)))
    # A fold's search may have ended sooner than that of the whole group.
    stacks = [
        [run[min(step, len(run) - 2)] for run in runs]
        for step in range(len(runs[0]) - 1)
    ]
    stacks.append([run[-1] for run in runs])
    return [Proposal(ties, fold, np.array(stack)) for stack in stacks]
