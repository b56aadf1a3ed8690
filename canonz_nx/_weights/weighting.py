"""How a null treats edge weights: with no law for them, it deals out the observed."""

import math
from typing import ClassVar

import numpy as np

from .._ext.stop import Stop
from .._fits.node_sizes import node_sizes
from .._fits.space import LengthCells
from .._intake.network import Network
from .._support.arrays import Bools, Floats, Ints
from .._support.validity import HEAVY_EDGE_FLOOR, HEAVY_EDGE_FLOOR_FOR_SAME_EDGES
from .balance import Balancer, CellBalancer, spread_of
from .counts import strengths, without_count_trend
from .dealing import AnyCells, BandDealer, Cells, Dealer
from .slopes import without_distance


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
    strata : ndarray or None
        Each node's known group, if each two of those keep their own weights.
    """

    units: ClassVar[dict[int, float]] = {1: 1.0}  # one layer, with a mean size of 1

    def __init__(
        self,
        network: Network,
        balanced: bool,
        keeps_edges: bool = False,
        strata: Ints | None = None,
        cells: AnyCells | None = None,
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
        self._same_edges, self.strata = None, strata
        self.observed, self._scales = shares, np.ones(network.n_nodes)
        if balanced:
            edges = network.edges
            if strata is not None:
                cells = Cells(strata, network.directed, edges)
            shape = edges, network.n_nodes, network.directed
            balancer = (
                Balancer(*shape)
                if cells is None
                else CellBalancer(*shape, cells(edges))
            )
            lengths = cells(edges) if isinstance(cells, LengthCells) else None
            self.observed, sparse = without_count_trend(
                network, balancer, keeps_edges, strata, lengths
            )
            sizes, coarseness = None if sparse else strengths(network), 1
            if isinstance(cells, LengthCells):
                self.observed = without_distance(
                    network, balancer, self.observed, cells
                )
                sizes = None if sparse else node_sizes(network, cells(edges))
                # With so many cells, fine bands would give each edge its weight back.
                coarseness = cells.count
            totals = np.bincount(edges.ravel(), shares.repeat(2), self._n_nodes)
            self._scales = totals / np.maximum(network.degrees, 1)
            self._same_edges = balancer if keeps_edges else None
            dealt = self.observed, balancer.free, network.mutual
            if sparse and cells is None:
                self._deal = Dealer(*dealt)
            else:
                heights = np.ones((2, self._n_nodes)) if sizes is None else sizes
                self._deal = BandDealer(*dealt, edges, heights, cells, coarseness)
        else:
            self._deal = Dealer(shares, np.ones(len(shares), bool), network.mutual)
        self.spread = spread_of(self.observed)

    @property
    def rebalances(self) -> bool:
        """Whether a draw's weights are changed after the dealing."""
        return self.balanced and self.spread > 0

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
        """A caution if one of the `labels`' groups may owe its score to that edge."""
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

    def several(
        self,
        edges: Ints,
        mutual: Ints,
        seed: int,
        stop: Stop | None = None,
        negative: Bools | None = None,
    ) -> Floats:
        """Weights for a stack of drawn graphs, whose seeds count up from `seed`.

        `mutual` has the rows of the two arcs of each pair that the draws kept mutual.
        `negative` is for a `SignedWeighting`, which takes the same arguments.
        """
        shape = edges.shape[:2]
        if not self.spread:
            return np.ones(shape)
        if not self.balanced:
            return self._deal(edges, np.ones(shape, bool), mutual, seed)
        balancer = self._same_edges if len(edges) == 1 else None
        balancer = balancer or Balancer(edges, self._n_nodes, self._directed)
        dealt = self._deal(edges, balancer.free.reshape(shape), mutual, seed)
        return balancer.to_spread(dealt, self.spread, stop)

    def in_users_units(self, edges: Ints, weights: Floats) -> Floats:
        """Drawn weights, with about the scale that each node had."""
        return self._unit * weights * self._scales[edges].prod(axis=1)
