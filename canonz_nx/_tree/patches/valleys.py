"""Is a cluster harder to cut through than to cut out?

A patch is not: the graph is as thick at its border as through its middle. Only positive
ties count here.
"""

import numpy as np

from ..._support.arrays import Bools, Ints, sums_by
from ..._support.validity import (
    LEAST_WIDTH,
    LEAST_WIDTH_ALONE,
    STANDS_BY_CHANCE,
    VALLEY_DEPTH,
)
from .ties import Ties, members_of


class Valleys:
    """For each `chosen` cluster, its width against the weight on its border.

    The width is the weight across its own best halving. Borders are taken as counts, in
    units of `bundling` edges.

    Attributes
    ----------
    surrounded : ndarray of bool
        The clusters that have a valley all around them.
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
        self._width, members = np.zeros(len(least)), members_of(labels)
        for cluster in np.flatnonzero(chosen & (by_lot > least)):
            width = _width(ties.among(members[cluster]), rng)
            self._width[cluster] = min(width, by_lot[cluster])
        self.surrounded = self._width > least

    @property
    def lead(self) -> float:
        """Of all those clusters together: their widths over their closest borders."""
        width, border = self._width[self.surrounded], self._to_closest[self.surrounded]
        return float(self._lead(width.sum(), border.sum()))

    @property
    def leads_alone(self) -> np.ndarray:
        """The same for each cluster that needs no others to stand, and 0 for the rest.

        The bar is what chance seldom reaches among so many clusters.
        """
        leads = self._lead(self._width, self._to_closest)
        clear = leads > np.sqrt(np.log(len(leads) / STANDS_BY_CHANCE))
        closed = self._width > LEAST_WIDTH_ALONE * self._border
        return leads * (self.surrounded & clear & closed)

    def _lead(self, width: np.ndarray, border: np.ndarray) -> np.ndarray:
        """The root of a count has the same noise at any size."""
        return (np.sqrt(width) - np.sqrt(border)) / np.sqrt(self._bundling)


def _width(ties: Ties, rng: np.random.Generator) -> float:
    """The weight across the best halving, as if its sides were equal."""
    sides = ties.halved(rng)
    share = ties.strengths @ sides / ties.strengths.sum()
    if not 0 < share < 1:
        return np.inf
    return float(ties.between(sides)[0, 1] / (4 * share * (1 - share)))
