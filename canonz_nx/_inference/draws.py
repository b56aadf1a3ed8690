"""Random graphs from a null, each fixed by the seed and its own index alone."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import erfc

from .._ext.stop import Stop
from .._ext.swaps import swap_edges
from .._ext.triangles import reverse_triangles
from .._intake.network import NO_PAIRS, Network, Ties
from .._support.arrays import Floats, Ints
from .._support.checks import counted
from .._support.seeds import Stream, kernel_seed, stream_seed
from ..nulls import FittedNull
from ..nulls._base import degrees_in_words
from ..nulls._weighting import Weighting
from ..nulls.rdpg import FittedRDPG

SAMPLERS = ("auto", "bernoulli", "conditional", "edge_count", "held")

_STEPS_PER_EDGE = 10
# The Metropolis rule rejects most swaps under a null with strong preferences.
_STEPS_PER_EDGE_WITH_ODDS = 30
_STEPS_PER_EDGE_HELD = 60
# Noise is in standard deviations of a vector over the edges' ends.
_LEAST_NOISE = 0.5
_LEAST_PASSING = 0.005
_SWAPS_SAMPLED = 4000
# Small graphs are cheap to mix, and dense ones reject most swaps.
_LEAST_STEPS = 5000
_LEAST_TRIANGLE_SHARE = 0.01
# Only a small directed graph needs swaps and reversals to take many turns.
_PAIRS_FOR_ONE_TURN, _MOST_TURNS = 200, 24


@dataclass(frozen=True)
class Rules:
    """What draws keep of a graph: all that they need of a null. See `FittedNull`."""

    reciprocity: bool = True
    weighting: Weighting | None = None
    strata: Ints | None = None
    classes: Ints | None = None
    table: Floats | None = None  # None where all graphs are equally likely

    @classmethod
    def of(cls, null: FittedNull) -> "Rules":
        table = None if null.uniform_given_degrees else null.table
        return cls(null.reciprocity, null.weighting, null.strata, null.classes, table)


class Draws(ABC):
    """The graphs of one test."""

    def __init__(self, rules: Rules, network: Network, seed: int) -> None:
        self.rules, self.seed = rules, seed
        self.n_nodes, self.directed = network.n_nodes, network.directed
        #: The rows of the two arcs of each pair that the draws keep mutual.
        self.mutual = NO_PAIRS

    def __call__(self, index: int, stop: Stop | None) -> Ties:
        weighted = self.rules.weighting is not None
        weight_seed = stream_seed(self.seed, Stream.WEIGHTS, index) if weighted else 0
        return self.ties(stream_seed(self.seed, Stream.DRAW, index), weight_seed, stop)

    def ties(self, edge_seed: int, weight_seed: int, stop: Stop | None) -> Ties:
        edges, weighting = self.edges(edge_seed, stop), self.rules.weighting
        if weighting is None:
            return Ties(edges)
        return Ties(edges, weighting.draw(edges, self.mutual, weight_seed, stop))

    @abstractmethod
    def edges(self, seed: int, stop: Stop | None) -> Ints: ...


class SameEdgeDraws(Draws):
    """The observed edges each time, so that only the weights differ."""

    def __init__(self, rules: Rules, network: Network, seed: int) -> None:
        super().__init__(rules, network, seed)
        self.kept, self.mutual = network.edges, network.mutual

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        return self.kept


class BernoulliDraws(Draws):
    """Each edge or arc independently, with its probability."""

    def __init__(self, null: FittedNull, network: Network, seed: int) -> None:
        super().__init__(Rules.of(null), network, seed)
        self.null = null

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        return self.null.independent_edges(seed, stop)


class _PairDraws(Draws):
    """Draws of linked pairs, of which the first `n_mutual` are linked both ways."""

    def __init__(self, rules: Rules, network: Network, seed: int) -> None:
        super().__init__(rules, network, seed)
        self.n_mutual = len(network.mutual) if rules.reciprocity else 0
        self.n_linked = network.n_edges - self.n_mutual
        first = np.arange(self.n_mutual, dtype=np.int32)
        self.mutual = np.column_stack((first, first + self.n_linked))

    def arcs(self, pairs: Ints) -> Ints:
        back = pairs[: self.n_mutual, ::-1]
        return np.concatenate((pairs, back)) if self.n_mutual else pairs


class EdgeCountDraws(_PairDraws):
    """Any graph with as many edges, and as many mutual pairs, is as likely."""

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        n, rng = self.n_nodes, np.random.default_rng(seed)
        chosen = rng.choice(math.comb(n, 2), self.n_linked, replace=False)
        # With the nodes on a ring, a pair is a node and a distance of up to half of it.
        distance, first = np.divmod(chosen, n)
        pairs = np.column_stack((first, (first + distance + 1) % n)).astype(np.int32)
        return self.arcs(rng.permuted(pairs, axis=1))


class ConditionalDraws(_PairDraws):
    """Graphs with the observed degrees, each a chain of swaps away from one hub.

    The hub is as many steps from the observed graph. The chain is reversible, so under
    the null the observed graph is just one more draw from the hub, however slowly the
    chain mixes (Besag and Clifford, 1989).
    """

    def __init__(
        self,
        rules: Rules,
        network: Network,
        seed: int,
        n_steps: int | None = None,
        stop: Stop | None = None,
    ) -> None:
        super().__init__(rules, network, seed)
        usual = _STEPS_PER_EDGE if rules.table is None else _STEPS_PER_EDGE_WITH_ODDS
        self.n_steps = n_steps or max(usual * self.n_linked, _LEAST_STEPS)
        pairs = network.edges
        if self.n_mutual:
            single = np.delete(pairs, network.mutual.ravel(), axis=0)
            pairs = np.concatenate((pairs[network.mutual[:, 0]], single))
        if network.n_edges == network.n_pairs:
            self.n_steps = 0  # a complete graph has only its weights to draw
        self.hub = self._walk(pairs, stream_seed(seed, Stream.HUB), stop)

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        return self.arcs(self._walk(self.hub, seed, stop))

    def _walk(self, pairs: Ints, seed: int, stop: Stop | None) -> Ints:
        rules, n = self.rules, self.n_nodes
        if not self.n_steps:
            return pairs
        common = rules.strata, rules.classes, rules.table, stop
        if not self.directed:
            return swap_edges(pairs, n, self.n_steps, seed, *common)
        # The denser the graph, the more swaps are blocked: in a tournament, all.
        density = self.n_linked / math.comb(n, 2)
        n_turns = min(_MOST_TURNS, 1 + _PAIRS_FOR_ONE_TURN // self.n_linked)
        n_swaps = self.n_steps // (n_turns + 1)
        n_tries = math.ceil(
            self.n_steps * max(density, _LEAST_TRIANGLE_SHARE) / n_turns
        )
        kinds = self.n_mutual, rules.reciprocity
        # Reversible stages that read the same backwards are reversible together.
        rng = np.random.default_rng(seed)
        pairs = swap_edges(pairs, n, n_swaps, kernel_seed(rng), *common, *kinds)
        for _ in range(n_turns):
            arcs = reverse_triangles(
                self.arcs(pairs), n, n_tries, kernel_seed(rng), *common
            )
            pairs = arcs[: self.n_linked]
            pairs = swap_edges(pairs, n, n_swaps, kernel_seed(rng), *common, *kinds)
        return pairs


class HeldDraws(ConditionalDraws):
    """Graphs with the observed degrees, and nearly the observed ``A @ vectors``.

    No swap keeps real-valued sums exactly. So noise is added once to the observed ones,
    and each graph is weighed by how likely it makes that noisy reading (approximate
    co-sufficient sampling: Barber and Janson, 2022). The null's odds were fitted to the
    sums without noise, and overfit them. In full they would make the draws too tame, so
    they count by their square root.
    """

    def __init__(
        self, rules: Rules, network: Network, seed: int, vectors: Floats
    ) -> None:
        spread = vectors[network.edges.ravel()].std(axis=0)
        varied = spread > 1e-9 * np.abs(vectors).max(axis=0)
        self.vectors = self.targets = None
        if varied.any():  # the degrees hold a constant vector's sums
            rng = np.random.default_rng(stream_seed(seed, Stream.READING))
            vectors = vectors[:, varied] / spread[varied]
            self.vectors = np.ascontiguousarray(vectors / _noise(vectors, network, rng))
            self.targets = rng.normal(network.adjacency() @ self.vectors)
        n_steps = max(_STEPS_PER_EDGE_HELD * network.n_edges, _LEAST_STEPS)
        super().__init__(rules, network, seed, n_steps)

    def _walk(self, pairs: Ints, seed: int, stop: Stop | None) -> Ints:
        return swap_edges(
            pairs,
            self.n_nodes,
            self.n_steps,
            seed,
            classes=self.rules.classes,
            table=self.rules.table,
            stop=stop,
            vectors=self.vectors,
            targets=self.targets,
        )


def _noise(vectors: Floats, network: Network, rng: np.random.Generator) -> float:
    """The least noise that lets enough swaps through. More vectors need more."""
    a, b, c, d = vectors[rng.choice(network.edges.ravel(), (4, _SWAPS_SAMPLED))]
    lengths = np.sqrt(2 * (np.square(a - c) + np.square(b - d)).sum(axis=1))
    lengths = lengths[lengths > 0]
    noise = _LEAST_NOISE
    # The Metropolis rule's rate, for a step of that length under a standard normal.
    while erfc(lengths / noise / math.sqrt(8)).mean() < _LEAST_PASSING:
        noise *= 1.05
    return noise


def choose_sampler(null: FittedNull, sampler: str) -> str:
    """The sampler that `sampler` means for this null, if the null has it."""
    if sampler == "auto":
        return null.default_sampler
    if sampler == "edge_count" and sampler not in null.honest_samplers:
        raise ValueError(
            f"sampler 'edge_count' is for the Erdős–Rényi null, and the {null.name} "
            "null keeps more than the edge count. Use 'auto'."
        )
    if sampler == "held" and not isinstance(null, FittedRDPG):
        raise ValueError(
            f"sampler 'held' is for the RDPG null, not for {null.name}. Use 'auto'."
        )
    if sampler != "conditional" and null.kept_edges is not None:
        raise ValueError(
            f"sampler {sampler!r} draws edges, and the {null.name} null keeps them. "
            "Use 'auto'."
        )
    return sampler


def make_draws(null: FittedNull, network: Network, sampler: str, seed: int) -> Draws:
    if sampler == "bernoulli":
        return BernoulliDraws(null, network, seed)
    if sampler == "edge_count":
        return EdgeCountDraws(Rules.of(null), network, seed)
    if sampler == "held" and isinstance(null, FittedRDPG):
        return HeldDraws(Rules.of(null), network, seed, null.eigenvectors)
    if null.kept_edges is not None:
        return SameEdgeDraws(Rules.of(null), network, seed)
    return ConditionalDraws(Rules.of(null), network, seed)


def accounted_for(null: FittedNull, sampler: str) -> str:
    """All that the draws keep, in words that follow "beyond"."""
    kept = [null.explanation]
    if sampler in ("conditional", "held") and null.default_sampler != "conditional":
        kept.append(degrees_in_words(null.directed))
    keeps_mutual = null.reciprocity and sampler != "bernoulli"
    if null.directed and keeps_mutual and null.kept_edges is None:
        kept.append("the mutual ties")
    if null.weighting is not None:
        balanced = null.weighting.balanced
        kept.append(
            "each node's scale of weights" if balanced else "the set of weights"
        )
    if len(kept) == 1:
        return kept[0]
    return f"{', '.join(kept[:-1]).replace(' and the ', ', the ')} and {kept[-1]}"


def unmatched_arcs(
    network: Network, keeps_mutual: bool, communities: bool
) -> Iterator[str]:
    """Warn of what a directed graph has and its draws lack."""
    if len(network.mutual) and not keeps_mutual:
        yield (
            f"The graph has {counted(len(network.mutual), 'mutual pair')}, which these "
            "draws do not keep. More than chance gives count as structure, and can "
            "alone make communities significant."
        )
    if network.directed and communities and network.n_edges > 2 * network.n_nodes:
        n_pieces = connected_components(network.adjacency(), connection="strong")[0]
        if n_pieces == network.n_nodes:
            yield (
                "The graph has no directed cycle, and the draws have many. Its order "
                "alone, as of dates or ranks, can pass for communities. Check them "
                "without the directions."
            )
