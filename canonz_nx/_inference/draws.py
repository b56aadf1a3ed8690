"""Random graphs from a null, each fixed by the seed and its own index alone."""

from .._ext.bernoulli import draw_edges
from .._ext.stop import Stop
from .._ext.swaps import swap_edges
from .._support.arrays import Ints
from .._support.seeds import Stream, stream_seed
from ..nulls import FittedNull

_STEPS_PER_EDGE = 10
# The Metropolis rule rejects most swaps under a null with strong preferences.
_STEPS_PER_EDGE_WITH_ODDS = 30
# Small graphs are cheap to mix, and dense ones reject most swaps.
_LEAST_STEPS = 5000


class BernoulliDraws:
    """Each edge independently, with its probability."""

    def __init__(self, null: FittedNull, seed: int) -> None:
        self.null, self.seed = null, seed

    def edges(self, index: int, stop: Stop | None) -> Ints:
        seed = stream_seed(self.seed, Stream.DRAW, index)
        return draw_edges(self.null.classes, self.null.table, seed, stop)


class ConditionalDraws:
    """Graphs with the observed degrees, each a chain of swaps away from one hub.

    The hub is as many steps from the observed graph. The chain is reversible, so under
    the null the observed graph is just one more draw from the hub, however slowly the
    chain mixes (Besag and Clifford, 1989).
    """

    def __init__(self, null: FittedNull, observed: Ints, seed: int) -> None:
        self.null, self.seed = null, seed
        uniform = null.uniform_given_degrees
        per_edge = _STEPS_PER_EDGE if uniform else _STEPS_PER_EDGE_WITH_ODDS
        self.n_steps = max(per_edge * len(observed), _LEAST_STEPS)
        self.hub = self._swapped(observed, stream_seed(seed, Stream.HUB), None)

    def edges(self, index: int, stop: Stop | None) -> Ints:
        return self._swapped(self.hub, stream_seed(self.seed, Stream.DRAW, index), stop)

    def _swapped(self, edges: Ints, seed: int, stop: Stop | None) -> Ints:
        null = self.null
        table = None if null.uniform_given_degrees else null.table
        n_nodes = len(null.classes)
        return swap_edges(
            edges, n_nodes, self.n_steps, seed, null.strata, null.classes, table, stop
        )
