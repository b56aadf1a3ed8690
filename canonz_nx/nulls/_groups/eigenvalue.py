"""Set a group's top eigenvalue against those of its draws."""

from collections.abc import Callable

import numpy as np

from ..._ext.stop import Stop
from ..._intake.network import WeightedEdges
from ..._support.arrays import Floats, Ints
from ..._support.seeds import Stream, stream_seed
from .._draws.base import EdgeDraws

_DRAWS_AT_ONCE, _EDGES_AT_ONCE = 64, 50_000
# Whatever takes a seed hashes it, so neighbouring numbers will do.
_OF_EDGES, _OF_WEIGHTS, _OF_STARTS = (part << 32 for part in (1, 2, 3))


class InBatches:
    def __init__(self, n_edges: int) -> None:
        self._most_at_once = min(_DRAWS_AT_ONCE, 1 + _EDGES_AT_ONCE // n_edges)

    def batch_size(self, n_made: int) -> int:
        """Batches grow, since most tests end after a few draws."""
        return min(2 + 2 * n_made, self._most_at_once)


class TopEigenvalue(InBatches):
    """`measure` is a `Spectrum.eigenvalues`, or works like one."""

    def __init__(
        self,
        graph: WeightedEdges,
        measure: Callable[[Ints, Floats | None, int, Stop | None], list[float]],
        draws: EdgeDraws,
        stop: Stop | None,
    ) -> None:
        edges, weights = graph
        self._sorted_weights = None if weights is None else np.sort(weights)
        self._draws, self._measure = draws, measure
        super().__init__(len(edges))
        self._seed = stream_seed(draws.seed, Stream.SEARCH) // 2
        alone = edges[None], None if weights is None else weights[None]
        (self.statistic,) = measure(*alone, self._seed, stop)

    def __call__(
        self, first: int, count: int, stop: Stop | None
    ) -> list[tuple[float, ...]]:
        seed = self._seed + first
        stack = drawn_alike(self._draws, self._sorted_weights, seed, count, stop)
        return list(zip(self._measure(*stack, seed + _OF_STARTS, stop)))


def drawn_alike(
    draws: EdgeDraws,
    sorted_weights: Floats | None,
    seed: int,
    count: int,
    stop: Stop | None,
) -> WeightedEdges:
    """A stack of draws, which have just these weights if there are any."""
    edges = draws.several(seed + _OF_EDGES, count, stop)
    if sorted_weights is None:
        return WeightedEdges(edges)
    if draws.rules.weighting is None:
        assert draws.negative is not None
        return WeightedEdges(edges, np.tile(1 - 2.0 * draws.negative, (count, 1)))
    weights = draws.weights(edges, seed + _OF_WEIGHTS, stop)
    # Drawn weights match the observed in spread; by rank, in shape too.
    ranks = np.argsort(weights, kind="stable")
    np.put_along_axis(weights, ranks, sorted_weights, axis=1)
    return WeightedEdges(edges, weights)
