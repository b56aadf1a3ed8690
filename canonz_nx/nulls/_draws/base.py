"""What every sampler is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..._ext.cores import are_connected
from ..._ext.options import PairOdds
from ..._ext.stop import Stop
from ..._intake.network import NO_PAIRS, Network, WeightedEdges
from ..._support.arrays import Bools, Floats, Ints
from ..._support.checks import counted
from ..._support.seeds import Stream, stream_seed
from ..._support.validity import LEAST_PAIRS_TO_MATCH
from .._signed_weighting import AnyWeighting, SignedWeighting
from .returned import ReturnedWeights

# A sparser directed graph can well be without a cycle by chance.
_ARCS_PER_NODE_FOR_CYCLES = 2


class Draws(ABC):
    """The random graphs of one test."""

    @abstractmethod
    def __call__(self, index: int, stop: Stop | None) -> WeightedEdges | Network:
        """Edges to score as the observed ones are, or a graph to score afresh.

        For a graph, ask the null what it expects of it.
        """

    @abstractmethod
    def cautions(
        self, network: Network, communities: bool, outlines: Floats
    ) -> Iterator[str]:
        """What the graph has and its draws lack.

        `outlines` has a row from `outline` for each draw that was a graph.
        """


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


class EdgeDraws(Draws):
    """Other edges on the observed nodes, onto which the observed weights are dealt."""

    def __init__(self, rules: Invariants, network: Network, seed: int) -> None:
        self.rules, self.seed = rules, seed
        self.n_nodes, self.directed = network.n_nodes, network.directed
        #: The rows of the two arcs of each pair that the draws keep mutual.
        self.mutual = NO_PAIRS
        #: The rows that are negative in every draw, if the graph has such ties.
        self.negative: Bools | None = None
        self._returned, weighting = None, rules.weighting
        enough = len(network.mutual) >= LEAST_PAIRS_TO_MATCH
        if enough and weighting and weighting.rebalances:
            self._returned = ReturnedWeights(network, weighting.observed)

    def __call__(self, index: int, stop: Stop | None) -> WeightedEdges:
        edges = self.edges(stream_seed(self.seed, Stream.DRAW, index), stop)
        if self.rules.weighting is None:
            return WeightedEdges(edges)
        seed = stream_seed(self.seed, Stream.WEIGHTS, index)
        return WeightedEdges(edges, self.weights(edges[None], seed, stop)[0])

    def weights(self, edges: Ints, seed: int, stop: Stop | None) -> Floats:
        """For a stack of `edges`, from `seed`, ``seed + 1`` and so on."""
        assert self.rules.weighting is not None
        if isinstance(weighting := self.rules.weighting, SignedWeighting):
            weights = weighting.several(edges, self.mutual, seed, stop, self.negative)
        else:
            weights = weighting.several(edges, self.mutual, seed, stop)
        if self._returned is None or not len(self.mutual):
            return weights
        return self._returned.match(weights, self.mutual, self.negative)

    def several(self, seed: int, count: int, stop: Stop | None) -> Ints:
        """A stack of `edges`, from `seed`, ``seed + 1`` and so on."""
        return np.stack([self.edges(seed + i, stop) for i in range(count)])

    @abstractmethod
    def edges(self, seed: int, stop: Stop | None) -> Ints: ...

    def cautions(
        self, network: Network, communities: bool, outlines: Floats
    ) -> Iterator[str]:
        return unmatched_arcs(network, len(self.mutual) > 0, communities)


class PairDraws(EdgeDraws):
    """Draws of linked pairs, of which the first `n_mutual` are linked both ways."""

    def __init__(self, rules: Invariants, network: Network, seed: int) -> None:
        super().__init__(rules, network, seed)
        self.n_mutual = len(network.mutual) if rules.reciprocity else 0
        self.n_linked = network.n_edges - self.n_mutual
        first = np.arange(self.n_mutual, dtype=np.int32)
        self.mutual = np.column_stack((first, first + self.n_linked))

    def arcs(self, pairs: Ints) -> Ints:
        """Of one graph, or of each of a stack."""
        back = pairs[..., : self.n_mutual, ::-1]
        return np.concatenate((pairs, back), axis=-2) if self.n_mutual else pairs


def is_connected(network: Network) -> bool:
    """Whether the nodes that have edges are in one piece, whatever the directions."""
    n_with_edges = int(np.count_nonzero(network.degrees))
    return are_connected(network.edges[None], network.n_nodes, n_with_edges)[0]


def unmatched_arcs(
    network: Network, keeps_mutual: bool, communities: bool
) -> Iterator[str]:
    """Warn of what a directed graph has and its draws lack."""
    if len(network.mutual) and not keeps_mutual:
        yield (
            f"The graph has {counted(len(network.mutual), 'mutual pair')}, which these "
            "draws do not keep. Any excess of them counts as structure, and can "
            "alone make communities significant."
        )
    dense = network.n_edges > _ARCS_PER_NODE_FOR_CYCLES * network.n_nodes
    if network.directed and communities and dense:
        n_pieces = sparse.csgraph.connected_components(
            network.adjacency(), connection="strong"
        )[0]
        if n_pieces == network.n_nodes:
            yield (
                "The graph has no directed cycle, and the draws have many. Its order "
                "alone, as of dates or ranks, can pass for communities. Check them "
                "without the directions."
            )
