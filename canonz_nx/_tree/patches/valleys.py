"""Is a cluster harder to cut through than to cut out?

A patch is not: the graph is as thick at its border as through its middle. Only positive
ties count here.
"""

import numpy as np

from ..._ext.halves import measure_widths
from ..._ext.stop import Stop
from ..._support.arrays import Bools, Ints, sums_by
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
        seed: int,
        stop: Stop | None,
    ) -> None:
        ties, self._bundling = ties.friends, bundling
        cluster, _, weights = ties.between(labels)
        self._border = sums_by(cluster, weights, len(chosen))
        self._to_closest = np.zeros(len(chosen))
        np.maximum.at(self._to_closest, cluster, weights)
        least = np.maximum(VALLEY_DEPTH * self._to_closest, LEAST_WIDTH * self._border)
        # A halving by lot cuts half of the weight inside, and the best one no more.
        by_lot = (sums_by(labels, ties.strengths) - self._border) / 4
        wanted = np.where(chosen & (by_lot > least), least, np.inf)
        widths = measure_widths(ties.lists, labels, wanted, seed, stop)
        self._width = np.minimum(widths, by_lot).clip(0)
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
