"""Is a cluster harder to cut through than to cut out?

A patch is not: the graph is as thick at its border as through its middle. Only positive
ties count here.
"""

import numpy as np

from ..._support.arrays import ROUNDING, Bools, Floats, Ints, label_of_parts, sums_by
from ..._support.validity import (
    CLOSED_WIDTH,
    LEAST_WIDTH,
    STANDS_BY_CHANCE,
    VALLEY_DEPTH,
)
from .ties import Ties


class Valleys:
    """For each `chosen` cluster, its width against the weight on its border.

    The width is the weight across its own best halving. Borders are taken as counts, in
    units of `bundling` edges.

    Attributes
    ----------
    surrounded : ndarray of bool
        The clusters that have a valley all around them.
    closed : ndarray of bool
        Those of them that also have little weight on their whole border.
    """

    def __init__(
        self,
        ties: Ties,
        labels: Ints,
        chosen: Bools,
        bundling: float,
        rng: np.random.Generator,
    ) -> None:
        ties, self._bundling = ties.friends, bundling
        between = ties.between(labels)
        self._border = between.sum(axis=1)
        self._to_closest = between.max(axis=1).toarray().ravel()
        least = np.maximum(VALLEY_DEPTH * self._to_closest, LEAST_WIDTH * self._border)
        # A halving by lot cuts half of the weight inside, and the best one no more.
        by_lot = (sums_by(labels, ties.strengths) - self._border) / 4
        self._width = np.zeros(len(least))
        if (chosen := chosen & (by_lot > least)).any():
            inside = ties.inside(labels)
            inside = inside.only(chosen[labels[inside.edges[:, 0]]])
            self._width = chosen * np.minimum(_widths(inside, labels, rng), by_lot)
        self.surrounded = self._width > least
        self.closed = self.surrounded & (self._width > CLOSED_WIDTH * self._border)

    def lead(self, clusters: Bools) -> float:
        """Of these together: their widths over their closest borders."""
        width, border = self._width[clusters], self._to_closest[clusters]
        return float(self._lead(width.sum(), border.sum()))

    def leads_alone(self, n_candidates: int) -> np.ndarray:
        """The lead of each cluster that needs no others to stand, and 0 for the rest.

        The bar is what chance seldom reaches among so many candidates.
        """
        leads = self._lead(self._width, self._to_closest)
        clear = leads > np.sqrt(np.log(n_candidates / STANDS_BY_CHANCE))
        return leads * (self.closed & clear)

    def _lead(self, width: np.ndarray, border: np.ndarray) -> np.ndarray:
        """The root of a count has the same noise at any size."""
        return (np.sqrt(width) - np.sqrt(border)) / np.sqrt(self._bundling)


def _widths(inside: Ties, labels: Ints, rng: np.random.Generator) -> Floats:
    """The weight across each cluster's best halving, as if its sides were equal."""
    sides = inside.halved(labels, rng)
    cluster = label_of_parts(sides, labels)
    across = sums_by(cluster, inside.between(sides).sum(axis=1)) / 2
    strengths = sums_by(sides, inside.strengths)
    shares = strengths / np.maximum(sums_by(cluster, strengths), ROUNDING)[cluster]
    balance = 2 * (1 - sums_by(cluster, shares**2))  # 1 for two equal sides
    return np.where(balance > ROUNDING, across / np.maximum(balance, ROUNDING), np.inf)
