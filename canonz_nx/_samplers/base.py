"""What every sampler of graphs is."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._ext.cores import are_connected
from .._ext.options import PairOdds
from .._ext.stop import Stop
from .._intake.network import NO_PAIRS, Network, WeightedEdges
from .._monte_carlo.parts import Sampler
from .._support.arrays import Bools, Floats, Ints
from .._support.seeds import Stream, stream_seed
from .._support.validity import LEAST_PAIRS_TO_MATCH
from .._weights.returned import ReturnedWeights
from .._weights.signed import AnyWeighting


@dataclass(frozen=True)
class Invariants:
    """What draws keep of a graph, besides its degrees or its number of edges."""

    reciprocity: bool = True
    weighting: AnyWeighting | None = None
    strata: Ints | None = None
    odds: PairOdds | None = None  # None where all graphs are equally likely
    # Whether the groups are found in the edges, and not given by outside labels.
    searched: bool = True
    apart: Ints | None = None  # nodes with one label are never linked


class GraphSampler(Sampler):
    """Draws graphs like one `Network`. The attributes say what kind of graphs.

    Attributes
    ----------
    name : str
        What ``sampler=`` calls it.
    method : str
        How it draws, to follow "They were drawn by".
    keeps_edges, keeps_degrees, keeps_mutual : bool
        Whether each draw has the observed edges; their degrees; and, if the rules ask
        for it, as many mutual pairs.
    is_own : bool
        Whether the draws are whole networks from a function of the user's.
    risk : str
        How its p-value may be wrong, besides being approximate.
    least_noise_ratio : float or None
        If the graph can be noisier than its draws without having groups: the least
        factor by which a draw's score is scaled to that noise. See `AtObservedNoise`.
    """

    name: ClassVar[str]
    method: ClassVar[str]
    keeps_edges = keeps_degrees = is_own = False
    keeps_mutual, risk = True, ""
    least_noise_ratio: float | None = None

    def __init__(self, rules: Invariants, network: Network, seed: int) -> None:
        super().__init__(seed)
        self.rules = rules
        self.n_nodes, self.directed = network.n_nodes, network.directed


class EdgeSampler(GraphSampler):
    """Other edges on the observed nodes, onto which the observed weights are dealt."""

    def __init__(self, rules: Invariants, network: Network, seed: int) -> None:
        super().__init__(rules, network, seed)
        #: The rows of the two arcs of each pair that the draws keep mutual.
        self.mutual = NO_PAIRS
        #: The rows that are negative in every draw, if the graph has such ties.
        self.negative: Bools | None = None
        self._returned, weighting = None, rules.weighting
        enough = len(network.mutual) >= LEAST_PAIRS_TO_MATCH
        if enough and weighting and weighting.rebalances:
            self._returned = ReturnedWeights(network, weighting.observed)

    def draw(self, index: int, stop: Stop | None) -> WeightedEdges:
        edges = self.edges(stream_seed(self.seed, Stream.DRAW, index), stop)
        if self.rules.weighting is None:
            return WeightedEdges(edges)
        seed = stream_seed(self.seed, Stream.WEIGHTS, index)
        return WeightedEdges(edges, self.weights(edges[None], seed, stop)[0])

    def weights(self, edges: Ints, seed: int, stop: Stop | None) -> Floats:
        """Weights for a stack of `edges`, from `seed`, ``seed + 1`` and so on."""
        assert self.rules.weighting is not None
        deal = self.rules.weighting.several
        weights = deal(edges, self.mutual, seed, stop, self.negative)
        if self._returned is None or not len(self.mutual):
            return weights
        return self._returned.match(weights, self.mutual, self.negative)

    def several(self, seed: int, count: int, stop: Stop | None) -> Ints:
        """A stack of `edges`, from `seed`, ``seed + 1`` and so on."""
        return np.stack([self.edges(seed + i, stop) for i in range(count)])

    @abstractmethod
    def edges(self, seed: int, stop: Stop | None) -> Ints: ...


class PairSampler(EdgeSampler):
    """Draws of linked pairs, of which the first `n_mutual` are linked both ways."""

    def __init__(self, rules: Invariants, network: Network, seed: int) -> None:
        super().__init__(rules, network, seed)
        self.n_mutual = len(network.mutual) if rules.reciprocity else 0
        self.n_linked = network.n_edges - self.n_mutual
        first = np.arange(self.n_mutual, dtype=np.int32)
        self.mutual = np.column_stack((first, first + self.n_linked))

    def arcs(self, pairs: Ints) -> Ints:
        """The `pairs` of a graph or a stack, and then the mutual ones turned round."""
        back = pairs[..., : self.n_mutual, ::-1]
        return np.concatenate((pairs, back), axis=-2) if self.n_mutual else pairs


def is_connected(network: Network) -> bool:
    """Whether the nodes that have edges are in one piece, whatever the directions."""
    n_with_edges = int(np.count_nonzero(network.degrees))
    return are_connected(network.edges[None], network.n_nodes, n_with_edges)[0]
