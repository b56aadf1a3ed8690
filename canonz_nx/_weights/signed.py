"""How the signed null treats weights: the sizes of each sign are a weighting."""

import numpy as np

from .._ext.stop import Stop
from .._intake.network import SIGNS, Network, mutual_among
from .._support.arrays import Bools, Floats, Ints
from .._support.validity import DENSE, LEAST_EDGES_IN_A_CELL, MOST_CELLS_BY_LIKING
from .weighting import Weighting

_NEGATIVE_STREAM = 1 << 61


class _ByLiking:
    """Cells by how liked an edge's two ends are, with equal shares of these `ties`.

    A rating is about a sum of two nodes' terms, cut off at 0 and at the ends of its
    scale. So its size is no product of scales, and in a dense graph that trend shows.
    """

    def __init__(self, network: Network, ties: Ints) -> None:
        assert network.weights is not None
        counts = np.array(
            [
                [np.bincount(ends, chosen, network.n_nodes) for ends in network.edges.T]
                for chosen in (network.weights > 0, network.weights < 0)
            ]
        )
        if not network.directed:
            counts = counts + counts[:, ::-1]
        self._liking = np.log((counts[0] + 0.5) / (counts[1] + 0.5))
        n = int(np.clip(len(ties) // LEAST_EDGES_IN_A_CELL, 1, MOST_CELLS_BY_LIKING))
        self._bounds = np.unique(np.quantile(self._sums(ties), np.arange(1, n) / n))
        self.count = len(self._bounds) + 1

    def __call__(self, edges: Ints) -> Ints:
        return self._bounds.searchsorted(self._sums(edges)).astype(np.int32)

    def _sums(self, edges: Ints) -> Floats:
        return self._liking[0].take(edges[..., 0]) + self._liking[1].take(edges[..., 1])


class SignedWeighting:
    """One graph's signed weights, whose sizes have a mean of 1.

    A node may give mild praise and harsh blame, so each sign has its own scales.

    Attributes
    ----------
    observed : ndarray
        The weight of each edge, as it is scored.
    units : dict
        The mean size of each sign.
    sizes : dict
        The weighting of each sign whose sizes are not all the same.
    """

    balanced, keeps_edges, strata = True, False, None

    def __init__(self, network: Network, strata: Ints | None = None) -> None:
        assert network.weights is not None
        self.name = network.weight
        largest = np.abs(network.weights).max()
        shares = network.weights / largest
        mean_size = np.abs(shares).mean()
        self._unit = largest * mean_size
        self.observed = np.sign(network.weights)
        self.units, self.sizes = dict.fromkeys(SIGNS, 1.0), dict[int, Weighting]()
        tails, heads = (np.count_nonzero(np.bincount(ends)) for ends in network.edges.T)
        dense = network.negative is not None and network.n_edges > DENSE * tails * heads
        for sign in SIGNS:
            if not (rows := sign * network.weights > 0).any():
                continue
            self.units[sign] = float(sign * shares[rows].mean() / mean_size)
            self.observed[rows] *= self.units[sign]
            if np.ptp(network.weights[rows]):
                ties = network.of_sign(sign)
                cells = _ByLiking(network, ties.edges) if dense else None
                self.sizes[sign] = Weighting(ties, True, strata=strata, cells=cells)
                self.observed[rows] *= self.sizes[sign].observed

    @property
    def rebalances(self) -> bool:
        return any(each.rebalances for each in self.sizes.values())

    @property
    def safe_group_size(self) -> int:
        return max((each.safe_group_size for each in self.sizes.values()), default=0)

    def heavy_edge_caution(self, network: Network, labels: Ints) -> str | None:
        if 1 not in self.sizes:
            return None
        return self.sizes[1].heavy_edge_caution(network.of_sign(1), labels)

    def several(
        self,
        edges: Ints,
        mutual: Ints,
        seed: int,
        stop: Stop | None,
        negative: Bools | None,
    ) -> Floats:
        """Weights for a stack of graphs, which all have the same rows `negative`."""
        if negative is None:
            negative = np.zeros(edges.shape[1], bool)
        weights = np.empty(edges.shape[:2])
        weights[:] = np.where(negative, -self.units[-1], self.units[1])
        for sign, weighting in self.sizes.items():
            if not (rows := negative == (sign < 0)).any():
                continue
            own = edges.compress(rows, axis=1), mutual_among(mutual, rows)
            own_seed = (seed + (sign < 0) * _NEGATIVE_STREAM) % 2**64
            weights[:, rows] *= weighting.several(*own, own_seed, stop)
        return weights

    def in_users_units(self, edges: Ints, weights: Floats) -> Floats:
        """Drawn weights, with about the scales that each node had."""
        result = self._unit * weights
        for sign, weighting in self.sizes.items():
            rows = sign * weights > 0
            own = edges[rows], weights[rows] / self.units[sign]
            result[rows] = weighting.in_users_units(*own)
        return result


AnyWeighting = Weighting | SignedWeighting
