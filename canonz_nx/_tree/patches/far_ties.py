"""Do a node's unrelated ties lead to the same cluster?

A node's circles are the groups among its neighbours that short cycles hold together: a
family, say, and each team. A local process puts two circles in unrelated places. In a
graph with communities, both tend to lie in the node's own.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._ext.cores import order_by
from ..._ext.folds import compare_circles
from ..._ext.options import HeldOutCircles
from ..._ext.stop import Stop
from ..._support.arrays import (
    ROUNDING,
    Floats,
    Ints,
    label_of_parts,
    renumbered,
    sums_by,
)
from ..._support.cached import cached_property
from .proposals import FOLDS, Proposal
from .ties import Ties


class Following(NamedTuple):
    excess: float  # of the chance that two circles share a cluster
    lead: float  # the same, in standard errors


def spare_circles(ties: Ties, squares: bool, stop: Stop | None) -> float:
    """The mean number of circles that a node has beyond its first."""
    labels = ties.cycles.circles(squares, stop).ravel()
    return _spare(np.count_nonzero(labels == np.arange(len(labels))), ties)


def _spare(n_circles: int | np.intp, ties: Ties) -> float:
    return float(n_circles / np.count_nonzero(ties.strengths) - 1)


class Circles:
    """Every node's circles, by triangles or also by `squares`.

    `fold` says which fold each node is left out of.

    Attributes
    ----------
    n_spare : float
        As `spare_circles` gives it.
    """

    def __init__(
        self, ties: Ties, squares: bool, fold: Ints, stop: Stop | None = None
    ) -> None:
        self._ties, self._fold = ties, fold
        self._of_end = renumbered(ties.cycles.circles(squares, stop).ravel())
        self.n_spare = _spare(int(self._of_end.max()) + 1, ties)

    def bundling(self, labels: Ints) -> float:
        """How many edges cross the groups' borders together, from one circle."""
        a, b = labels[self._ties.edges.T]
        counts = sums_by(self._of_end[(a != b).repeat(2)], None)
        return max(1.0, float(counts @ counts / max(counts.sum(), 1)))

    def follow(self, proposal: Proposal) -> Following:
        """How much more often than by chance two circles of a node share a cluster.

        Each node is judged by the clusters of the fold that left it out, which its own
        edges cannot have shaped. A circle of foes counts for the split if it lies apart
        from the friends.
        """
        in_folds, says = self._held_out
        terms = np.concatenate(list(map(compare_circles, in_folds, proposal.in_folds)))
        total, error = says @ terms, np.linalg.norm(says * terms)
        return Following(total / max(says.sum(), 1), total / max(error, ROUNDING))

    @cached_property
    def _held_out(self) -> tuple[list[HeldOutCircles], Floats]:
        """For each fold, the circles of the nodes left out; and each such node's say.

        Only ties to nodes in that fold count, and only nodes with several circles.
        """
        ties, fold = self._ties, self._fold
        own, other = ties.edges.ravel(), ties.edges[:, ::-1].ravel()
        ends = np.flatnonzero(fold[own] != fold[other])
        sizes = np.bincount(self._of_end[ends], minlength=self._of_end.max() + 1)
        owner = label_of_parts(self._of_end, own)
        counts = np.bincount(owner[sizes > 0], minlength=ties.n_nodes)
        # Nodes are put in the order of their folds, circles in that of their nodes, and
        # ties in that of their circles.
        nodes = np.flatnonzero(counts > 1)
        nodes = nodes[order_by(fold[nodes])]
        circles = _in_order_of(nodes, np.where(sizes > 0, owner, -1), ties.n_nodes)
        ends = ends[_in_order_of(circles, self._of_end[ends], len(sizes))]
        first_circle, first_tie = (
            np.append(0, each.cumsum()).astype(np.int32)
            for each in (counts[nodes], sizes[circles])
        )
        weights = ties.weights[ends // 2] / sizes[self._of_end[ends]]
        bounds, neighbours = fold[nodes].searchsorted(range(FOLDS + 1)), other[ends]
        in_folds = [
            HeldOutCircles(first_circle[a : b + 1], first_tie, neighbours, weights)
            for a, b in pairwise(bounds.tolist())
        ]
        # A node with many circles tells more, but a hub must not tell all.
        return in_folds, np.sqrt(counts[nodes] - 1)


def _in_order_of(owners: np.ndarray, owner_of: np.ndarray, n_owners: int) -> np.ndarray:
    """The items of these `owners`, in their order. An item of nobody's has -1."""
    place = np.full(n_owners + 1, -1, np.int32)
    place[owners] = np.arange(len(owners))
    items = np.flatnonzero((places := place[owner_of]) >= 0)
    return items[order_by(places[items])]
