"""Is the graph clustered locally, beyond what its leaves explain?

Communities give triangles too, most of them inside a leaf. So only the cycles that run
across leaves count, and the draws keep the edges between each two leaves.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._ext.cycles import ShortCycles
from ..._support.arrays import Floats, Ints
from ..._support.validity import (
    CLUSTERED,
    COMES_BACK_ALONE,
    COMES_BACK_ROUGHLY,
    FEW_WITH_FAR_TIES,
    MUCH_CLUSTERED,
    SLIGHTLY_CLUSTERED,
    SMALL_GRAPH,
)
from .distinct import is_arbitrary
from .far_ties import Circles
from .ties import Ties

# The draws go on until they would hold this many cycles at the observed rate.
_CYCLES_TO_DRAW, _MOST_DRAWS = 5000, 10
# The root of a count has a standard deviation of a half, so this is three of those.
_LEAST_LEAD = 1.5
# With fewer cycles for each leaf, as among roads, those did not make the leaves.
_LEAST_PER_LEAF = 0.25


class Clustering(NamedTuple):
    squares: bool  # whether it shows in squares, and not in triangles
    excess: float  # the cycles across leaves, as a multiple of the draws'

    def words(self, is_all: bool) -> dict[str, str]:
        """What a result says of it, and more if it `is_all` that the graph has."""
        cycles = "squares" if self.squares else "triangles"
        method = (
            "Across the finest groups of a first search, there were "
            f"{self.excess:,.1f} times as many {cycles} as in random graphs that kept "
            "the degrees and the edges between each two groups. So the network was "
            "searched again, by modularity at several resolutions, and only the groups "
            "of that search were told apart. Each split needed evidence that local "
            "clustering does not give: groups that are harder to cut through than to "
            "cut out, unrelated ties of held-out nodes that follow it, or groups that "
            "come back without a fifth of the nodes."
        )
        return {"patches": method} | ({"only_clustering": cycles} if is_all else {})


def local_clustering(
    ties: Ties, leaves: Ints, rng: np.random.Generator
) -> Clustering | None:
    """The shortest kind of cycle that is clearly in excess, if any is."""
    across = _CyclesAcross(ties, leaves, rng)
    for squares in False, True:
        excess = across.excess(squares)
        if _may_have_patches(ties, leaves, Clustering(squares, excess), rng):
            return Clustering(squares, excess)
    return None


def _may_have_patches(
    ties: Ties, leaves: Ints, found: Clustering, rng: np.random.Generator
) -> bool:
    """Whether it is safe to ask for more evidence than the tests give.

    Real networks are often a little clustered. Small ones have little evidence to give,
    and dense ones no far ties. One group for such a network would be worse than patches
    in a mesh, so those keep their leaves if any split comes back.
    """
    if found.excess <= (MUCH_CLUSTERED if found.squares else SLIGHTLY_CLUSTERED):
        return False
    if np.count_nonzero(ties.strengths) < SMALL_GRAPH:
        is_much = found.excess > MUCH_CLUSTERED
        return is_much and is_arbitrary(ties, leaves, COMES_BACK_ALONE, rng)
    return (
        found.excess > MUCH_CLUSTERED
        or (
            found.excess > CLUSTERED
            and Circles(ties, False).n_spare > FEW_WITH_FAR_TIES
        )
        or is_arbitrary(ties, leaves, COMES_BACK_ROUGHLY, rng)
    )


class _CyclesAcross:
    """Counts the cycles that do not lie within one leaf, in the graph and its draws.

    A hub is in many by chance. So a cycle counts by its share of the pairs of edges at
    each of its corners, as in the mean clustering coefficient.
    """

    def __init__(self, ties: Ties, leaves: Ints, rng: np.random.Generator) -> None:
        self._ties, self._leaves, self._rng = ties, leaves, rng
        degrees = np.bincount(ties.edges.ravel(), minlength=ties.n_nodes)
        self._shares = 1 / np.maximum(degrees * (degrees - 1.0), 1)
        self._draws: list[Ties] = []

    def excess(self, squares: bool) -> float:
        """Their weight as a multiple of the draws', or 1 if that may be chance."""
        count, weight = self._count(self._ties, squares)
        if (
            math.sqrt(count) <= _LEAST_LEAD
            or count < _LEAST_PER_LEAF * self._leaves.max()
        ):
            return 1.0
        n_draws = min(math.ceil(_CYCLES_TO_DRAW / count), _MOST_DRAWS)
        while len(self._draws) < n_draws:
            self._draws.append(self._ties.drawn(self._leaves, self._rng))
        drawn = np.mean([self._count(each, squares)[1] for each in self._draws])
        # As a number of cycles like the observed ones. None at all is taken as one.
        expected = max(count * drawn / weight, 1)
        clear = math.sqrt(count) - math.sqrt(expected) > _LEAST_LEAD
        return count / expected if clear else 1.0

    def _count(self, ties: Ties, squares: bool) -> Floats:
        """The triangles, or the `squares`, that do not lie within one leaf."""
        everywhere, within = (
            ShortCycles(each.edges, each.n_nodes).count(self._shares, squares)
            for each in (ties, ties.inside(self._leaves))
        )
        return np.subtract(everywhere, within)
