"""Set a group's top eigenvalue against those of its draws, many draws at a time."""

from collections.abc import Callable

import numpy as np

from .._ext.stop import Stop
from .._intake.network import WeightedEdges
from .._monte_carlo.parts import MonteCarloTest, Row, Sampler, Statistic
from .._samplers.base import EdgeSampler
from .._support.arrays import Floats, Ints
from .._support.seeds import Stream, stream_seed

_DRAWS_AT_ONCE, _EDGES_AT_ONCE = 64, 50_000
#: Whatever takes a seed hashes it, so draws can count up from one. Seeds that are this
#: far apart never meet.
SEED_GAP = 1 << 32

#: Works like `Spectrum.eigenvalues`.
Measure = Callable[[Ints, Floats | None, int, Stop | None], list[float]]


class Stacks(Sampler):
    """Gives a batch of draws as one array, which a kernel measures in one call.

    The draws come from `graphs`, and have just the weights of the `observed` graph.
    """

    def __init__(self, graphs: EdgeSampler, observed: WeightedEdges, seed: int) -> None:
        super().__init__(seed)
        edges, weights = observed
        self._graphs, self._sorted = (
            graphs,
            None if weights is None else np.sort(weights),
        )
        self.most_at_once = min(_DRAWS_AT_ONCE, 1 + _EDGES_AT_ONCE // len(edges))

    def draw(self, index: int, stop: Stop | None) -> WeightedEdges:
        edges, weights = self.draws(index, 1, stop)
        return WeightedEdges(edges[0], None if weights is None else weights[0])

    def draws(self, first: int, count: int, stop: Stop | None) -> WeightedEdges:
        graphs, seed = self._graphs, self.seed + first
        edges = graphs.several(seed, count, stop)
        if self._sorted is None:
            return WeightedEdges(edges)
        if graphs.rules.weighting is None:
            assert graphs.negative is not None
            return WeightedEdges(edges, np.tile(1 - 2.0 * graphs.negative, (count, 1)))
        weights = graphs.weights(edges, seed + SEED_GAP, stop)
        # Drawn weights match the observed in spread; by rank, in shape too.
        ranks = np.argsort(weights, kind="stable")
        np.put_along_axis(weights, ranks, self._sorted, axis=1)
        return WeightedEdges(edges, weights)


class OfStacks(Statistic):
    """A statistic that measures all the graphs of a stack at once."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure

    def measure(self, draw: WeightedEdges, seed: int, stop: Stop | None) -> Row:
        weights = None if draw.weights is None else draw.weights[None]
        return tuple(self._measure(draw.edges[None], weights, seed, stop))

    def measure_all(
        self, draws: WeightedEdges, seed: int, first: int, stop: Stop | None
    ) -> list[Row]:
        return list(zip(self._measure(*draws, seed + first + 2 * SEED_GAP, stop)))


def eigenvalue_test(
    graph: WeightedEdges, measure: Measure, graphs: EdgeSampler, stop: Stop | None
) -> MonteCarloTest:
    """Set what `measure` gives for a group's `graph` against the draws of `graphs`."""
    seed, statistic = stream_seed(graphs.seed, Stream.SEARCH) // 2, OfStacks(measure)
    (observed,) = statistic.measure(graph, seed, stop)
    return MonteCarloTest(observed, Stacks(graphs, graph, seed + SEED_GAP), statistic)
