"""Draws that need no chain."""

import math
from collections.abc import Callable

import numpy as np

from .._ext.stop import Stop
from .._intake.network import Network
from .._support.arrays import Ints
from .base import EdgeSampler, Invariants, PairSampler


class SameEdgeSampler(EdgeSampler):
    """The observed edges each time, so that only the weights differ."""

    name, keeps_edges = "conditional", True

    def __init__(self, rules: Invariants, network: Network, seed: int) -> None:
        super().__init__(rules, network, seed)
        self.kept, self.mutual = network.edges, network.mutual

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        return self.kept


class BernoulliSampler(EdgeSampler):
    """Each edge or arc independently, with its probability."""

    name, method, keeps_mutual = "bernoulli", "taking each edge independently", False
    risk = "If it was fitted to degrees or eigenvectors, p can be far too small."

    def __init__(
        self,
        rules: Invariants,
        network: Network,
        seed: int,
        independent_edges: Callable[[int, Stop | None], Ints],
    ) -> None:
        super().__init__(rules, network, seed)
        self.independent_edges = independent_edges

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        return self.independent_edges(seed, stop)


class EdgeCountSampler(PairSampler):
    """Any graph with as many edges, and as many mutual pairs, is as likely."""

    name = "edge_count"
    method = "choosing uniformly among the graphs with as many edges"

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        n, rng = self.n_nodes, np.random.default_rng(seed)
        chosen = rng.choice(math.comb(n, 2), self.n_linked, replace=False)
        # With the nodes on a ring, a pair is a node and a distance of up to half of it.
        distance, first = np.divmod(chosen, n)
        pairs = np.column_stack((first, (first + distance + 1) % n)).astype(np.int32)
        return self.arcs(rng.permuted(pairs, axis=1))
