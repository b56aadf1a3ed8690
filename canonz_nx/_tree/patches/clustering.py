"""Is the graph clustered locally, beyond what its leaves explain?

Communities give triangles too, most of them inside a leaf. So only the cycles that run
across leaves count, and the draws keep the edges between each two leaves.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Ints
from ..._support.seeds import kernel_seed
from ..._support.validity import (
    CLUSTERED,
    COMES_BACK_ALONE,
    COMES_BACK_ROUGHLY,
    FEW_WITH_FAR_TIES,
    MUCH_CLUSTERED,
    SLIGHTLY_CLUSTERED,
    SMALL_GRAPH,
)
from ..._support.workers import Threads
from .distinct import is_arbitrary
from .far_ties import spare_circles
from .ties import Ties

# The draws go on until they would hold this many cycles at the observed rate.
_CYCLES_TO_DRAW, _MOST_DRAWS = 5000, 10
# The root of a count has a standard deviation of a half, so this is three of those.
_LEAST_LEAD = 1.5
# With fewer cycles for each leaf, as among roads, those did not make the leaves.
_LEAST_PER_LEAF = 0.25
# With more paths of two edges than these, only a sample of the squares is counted.
_LEAST_PATHS, _PATHS_PER_EDGE = 2_000_000, 5


class Clustering(NamedTuple):
    squares: bool  # whether it shows in squares, and not in triangles
    excess: float  # the cycles across leaves, as a multiple of the draws'
    inside: bool = False  # whether those inside the leaves were counted too

    def words(self, is_all: bool) -> dict[str, str]:
        """What a result says of it, and more if it `is_all` that the graph has."""
        cycles = "squares" if self.squares else "triangles"
        method = (
            f"{'In and across' if self.inside else 'Across'} the finest groups of a "
            "first search, there were "
            f"{self.excess:,.1f} times as many {cycles} as in random graphs that kept "
            "the degrees and the edges between each two groups. So the network was "
            "searched again, by modularity at several resolutions, and only the groups "
            "of that search were told apart. Each split needed evidence that local "
            "clustering does not give: groups that are harder to cut through than to "
            "cut out, unrelated ties of held-out nodes that follow it, or groups that "
            "come back without a fifth of the nodes. The p-values are still against "
            "the null alone, and local clustering makes them smaller."
        )
        return {"patches": method} | ({"only_clustering": cycles} if is_all else {})


def local_clustering(
    ties: Ties, leaves: Ints, cells: Ints, rng: np.random.Generator, threads: Threads
) -> Clustering | None:
    """The shortest kind of cycle that is clearly in excess, if any is.

    The `cells` are the `leaves`, divided by any known groups.
    """
    cycles = _Cycles(ties, cells, kernel_seed(rng) // 2, threads)
    for squares, bar in (False, SLIGHTLY_CLUSTERED), (True, MUCH_CLUSTERED):
        excess = cycles.excess(squares, bar, leaves)
        if excess > bar and _may_have_patches(ties, leaves, excess, rng, threads):
            return Clustering(squares, excess)
    # Triangles that hang off single nodes all fall inside leaves, and yet they let an
    # arbitrary cut pass.
    if np.count_nonzero(ties.strengths) < SMALL_GRAPH:
        return None
    excess = cycles.excess(False, MUCH_CLUSTERED, None)
    if excess > MUCH_CLUSTERED and is_arbitrary(
        ties, leaves, COMES_BACK_ROUGHLY, rng, threads
    ):
        return Clustering(False, excess, inside=True)
    return None


def _may_have_patches(
    ties: Ties, leaves: Ints, excess: float, rng: np.random.Generator, threads: Threads
) -> bool:
    """Whether it is safe to ask for more evidence than the tests give.

    Real networks are often a little clustered. Small ones have little evidence to give,
    and dense ones no far ties. One group for such a network would be worse than patches
    in a mesh, so those keep their leaves if any split comes back.
    """
    is_much = excess > MUCH_CLUSTERED
    if np.count_nonzero(ties.strengths) < SMALL_GRAPH:
        return is_much and is_arbitrary(ties, leaves, COMES_BACK_ALONE, rng, threads)
    if is_much:
        return True
    if excess > CLUSTERED and spare_circles(ties, False, None) > FEW_WITH_FAR_TIES:
        return True
    return is_arbitrary(ties, leaves, COMES_BACK_ROUGHLY, rng, threads)


class _Cycles:
    """Counts cycles in the graph, and in draws that keep the edges between its `cells`.

    A hub is in many by chance. So a cycle counts by its share of the pairs of edges at
    each of its corners, as in the mean clustering coefficient.
    """

    def __init__(self, ties: Ties, cells: Ints, seed: int, threads: Threads) -> None:
        self._ties, self._cells, self._seed = ties, cells, seed
        self._threads = threads
        degrees = np.bincount(ties.edges.ravel(), minlength=ties.n_nodes)
        self._shares = 1 / np.maximum(degrees * (degrees - 1.0), 1)
        most_paths = max(_LEAST_PATHS, _PATHS_PER_EDGE * len(ties.edges))
        self._stride_for_squares = 1 + int(degrees @ degrees) // most_paths
        self._graphs = {0: ties}  # and the draws, from 1

    def excess(self, squares: bool, bar: float, leaves: Ints | None) -> float:
        """Their weight as a multiple of the draws', or 1 if that may be chance.

        Those within one of any `leaves` do not count. The draws end early once it is
        clearly below the `bar`.
        """
        counted = partial(self._count, squares=squares, leaves=leaves)
        (count, weight), (_, drawn) = self._threads.map(counted, (0, 1))
        in_all = count * (self._stride_for_squares if squares else 1)
        if count <= _LEAST_LEAD**2 or in_all < _LEAST_PER_LEAF * self._cells.max():
            return 1.0
        # As numbers of cycles like the observed ones.
        draws = [count * drawn / weight]
        while len(draws) < min(_CYCLES_TO_DRAW / count, _MOST_DRAWS):
            ahead = math.sqrt(np.mean(draws)) - math.sqrt(count / bar)
            if ahead * math.sqrt(len(draws)) > _LEAST_LEAD:
                break
            draws.append(count * counted(len(draws) + 1)[1] / weight)
        expected = max(float(np.mean(draws)), 1)  # none at all is taken as one
        clear = math.sqrt(count) - math.sqrt(expected) > _LEAST_LEAD
        return count / expected if clear else 1.0

    def _count(
        self, index: int, squares: bool, leaves: Ints | None
    ) -> tuple[float, float]:
        """The number and the weight of the triangles or `squares` in one graph."""
        stop, cells = self._threads.stop, self._cells
        if index not in self._graphs:
            self._graphs[index] = self._ties.drawn(cells, self._seed + index, stop)
        stride = self._stride_for_squares if squares else 1
        cycles = self._graphs[index].cycles
        return cycles.count(self._shares, squares, stop, leaves, stride)
