"""How a null treats edge weights: with no law for them, it deals out the observed."""

import math

import numpy as np

from .._ext.stop import Stop
from .._intake.network import NO_PAIRS, Network
from .._support.arrays import Bools, Floats, Ints
from .._support.validity import HEAVY_EDGE_FLOOR, HEAVY_EDGE_FLOOR_FOR_SAME_EDGES
from ._fit.balance import Balancer, spread_of


class Weighting:
    """One graph's weights, with a mean of 1, and the way to give a draw its own.

    Attributes
    ----------
    observed : ndarray
        The weight of each edge, as it is scored.
    spread : float
        Their variance.
    balanced : bool
        Whether each node's scale is divided out, or only the unit of the weights.
    keeps_edges : bool
        Whether the edges are given, so that only their weights are under test.
    """

    def __init__(
        self, network: Network, balanced: bool, keeps_edges: bool = False
    ) -> None:
        assert network.weights is not None
        self.name, self.balanced, self.keeps_edges = (
            network.weight,
            balanced,
            keeps_edges,
        )
        self._n_nodes, self._directed = network.n_nodes, network.directed
        largest = network.weights.max()
        shares = network.weights / largest
        self._unit = largest * shares.mean()
        shares /= shares.mean()
        self._free = np.ones(network.n_edges, bool)
        self._same_edges = None
        self.observed, self._scales = shares, np.ones(network.n_nodes)
        if balanced:
            balancer = Balancer(network.edges, network.n_nodes, network.directed)
            self.observed, self._free = balancer.exactly(network.weights), balancer.free
            strengths = np.bincount(
                network.edges.ravel(), shares.repeat(2), self._n_nodes
            )
            self._scales = strengths / np.maximum(network.degrees, 1)
            self._same_edges = balancer if keeps_edges else None
        self.spread = spread_of(self.observed)
        self._mutual = network.mutual

    @property
    def safe_group_size(self) -> int:
        """The size from which a group cannot owe its score to the heaviest edge.

        Balancing leaves the other edges at an outlier's two ends with almost no weight,
        so that pair looks like a community. Draws seldom match that, unless the weights
        are only shuffled. The size is c √(largest weight − 1).
        """
        excess = max(0, self.observed.max() - 1) * self.balanced
        factor = (
            HEAVY_EDGE_FLOOR_FOR_SAME_EDGES if self.keeps_edges else HEAVY_EDGE_FLOOR
        )
        return math.ceil(factor * math.sqrt(excess))

    def heavy_edge_caution(self, network: Network, labels: Ints) -> str | None:
        """If a searched group may owe its score to that edge."""
        heaviest = network.edges[self.observed.argmax()]
        group, other = labels[heaviest]
        if group != other or np.sum(labels == group) >= self.safe_group_size:
            return None
        return (
            f"Group {group} is small and holds the heaviest edge, "
            f"{network.edge_name(*heaviest)!r}. That can make the p-value too small. "
            f"Raise min_group_size to {self.safe_group_size}, or take roots of the "
            "weights."
        )

    def draw(
        self, edges: Ints, mutual: Ints, seed: int, stop: Stop | None = None
    ) -> Floats:
        """Weights for a drawn graph. `mutual` pairs up the arcs that it kept mutual."""
        if not self.spread:
            return np.ones(len(edges))
        rng = np.random.default_rng(seed)
        if not self.balanced:
            return self._deal(np.ones(len(edges), bool), mutual, rng)
        balancer = self._same_edges or Balancer(
            edges, self._n_nodes, self._directed, stop
        )
        dealt = self._deal(balancer.free, mutual, rng)[balancer.free]
        return balancer.to_spread(dealt, self.spread, stop)

    def in_users_units(self, edges: Ints, weights: Floats) -> Floats:
        """Drawn weights, with about the scale that each node had."""
        return self._unit * weights * self._scales[edges].prod(axis=1)

    def _deal(self, free: Bools, mutual: Ints, rng: np.random.Generator) -> Floats:
        """The two weights of a mutual pair stay together, as they are often alike."""
        source, target = _whole(self._mutual, self._free), _whole(mutual, free)
        if not (len(source) and len(target)):
            source = target = NO_PAIRS
        weights = np.ones(len(free))
        if len(target):
            pairs = _shuffled(self.observed[source], len(target), rng)
            weights[target] = rng.permuted(pairs, axis=1)
        lone = _without(free, target)
        pool = self.observed[_without(self._free, source)]
        pool = pool if len(pool) else self.observed[self._free]
        weights[lone] = _shuffled(pool, int(lone.sum()), rng)
        return weights


def _whole(pairs: Ints, free: Bools) -> Ints:
    return pairs[free[pairs].all(axis=1)]


def _without(chosen: Bools, pairs: Ints) -> Bools:
    rest = chosen.copy()
    rest[pairs] = False
    return rest


def _shuffled(pool: Floats, count: int, rng: np.random.Generator) -> Floats:
    """`count` rows of the pool in random order, each as seldom as can be."""
    order = rng.permutation(len(pool))
    return pool[
        order[:count]
        if count <= len(pool)
        else rng.permutation(np.resize(order, count))
    ]
