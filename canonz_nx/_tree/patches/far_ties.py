"""Do a node's unrelated ties lead to the same cluster?

A node's circles are the groups among its neighbours that short cycles hold together: a
family, say, and each team. A local process puts two circles in unrelated places. In a
graph with communities, both tend to lie in the node's own.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._support.arrays import ROUNDING, Floats, Ints, renumbered, sums_by
from .proposals import Proposal
from .ties import Ties


class Following(NamedTuple):
    excess: float  # of the chance that two circles share a cluster
    lead: float  # the same, in standard errors


class Circles:
    """Every node's circles, by triangles or also by `squares`.

    Attributes
    ----------
    n_spare : float
        The mean number of circles that a node has beyond its first.
    """

    def __init__(self, ties: Ties, squares: bool) -> None:
        self._ties = ties
        self._of_end = renumbered(ties.cycles.circles(squares).ravel())
        self.n_spare = (self._of_end.max() + 1) / np.count_nonzero(ties.strengths) - 1

    def bundling(self, labels: Ints) -> float:
        """How many edges cross the groups' borders together, from one circle."""
        a, b = labels[self._ties.edges.T]
        counts = sums_by(self._of_end[(a != b).repeat(2)], None)
        return max(1.0, float(counts @ counts / max(counts.sum(), 1)))

    def follow(self, proposal: Proposal) -> Following:
        """How much more often than by chance two circles of a node share a cluster.

        Each node is judged by the clusters of the fold that left it out, which its own
        edges cannot have shaped.
        """
        says, terms = np.hstack(
            [
                self._agreements(proposal.fold == index, labels)
                for index, labels in enumerate(proposal.in_folds)
            ]
        )
        total, error = says @ terms, np.linalg.norm(says * terms)
        return Following(total / max(says.sum(), 1), total / max(error, ROUNDING))

    def _agreements(self, left_out: np.ndarray, labels: Ints) -> Floats:
        """For each node with several circles: its say, and a term that is 0 by chance.

        A circle's place is a vector, with its mean weight to each cluster. The term is
        the mean product of two places, each less the usual one. So a circle of foes
        counts for the split if it lies apart from the friends.
        """
        ties = self._ties
        own, other = ties.edges.ravel(), ties.edges[:, ::-1].ravel()
        ends = np.flatnonzero(left_out[own] & ~left_out[other])
        first = np.unique(self._of_end[ends], return_index=True)[1]
        ends = ends[sums_by(own[ends[first]], None, ties.n_nodes)[own[ends]] > 1]
        if not len(ends):
            return np.empty((2, 0))
        _, first, circle, sizes = np.unique(
            self._of_end[ends],
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        weights = ties.weights[ends // 2] / sizes[circle]
        places = sparse.csr_array((weights, (circle, labels[other[ends]])))
        owner = renumbered(own[ends[first]])
        counts = np.bincount(owner)
        # A node with many circles tells more, but a hub must not tell all.
        say = np.sqrt(counts - 1)
        usual = (say / counts)[owner] @ abs(places)
        usual /= max(usual.sum(), ROUNDING)
        by_node = sparse.csr_array(
            (np.ones(len(owner)), (owner, np.arange(len(owner))))
        )
        products = _squares(by_node @ places, usual) - by_node @ _squares(places, usual)
        return np.array([say, products / (counts * (counts - 1))])


def _squares(places: sparse.csr_array, usual: Floats) -> Floats:
    """The squared length of each row, less its total times the `usual` place."""
    totals = places.sum(axis=1)
    own = (places * places).sum(axis=1)
    return own - 2 * totals * (places @ usual) + totals**2 * (usual @ usual)
