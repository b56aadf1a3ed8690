"""Propose groups of leaves, and groups within those, from the edges between leaves."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._ext.cores import connected_pieces
from .._ext.louvain import find_clusters
from .._groups.evidence import BlockWeights, evidence
from .._intake.network import WeightedEdges
from .._support.arrays import (
    ROUNDING,
    Floats,
    Ints,
    label_of_parts,
    renumbered,
    sums_by,
)
from .._support.louvain import rate_graph
from .._support.seeds import kernel_seed
from .._support.workers import Threads
from .dispersion import flat_dispersions
from .graph import Graph, leaf_links, scaled_to_totals

# Louvain's method runs as often as it takes to read so many links, within these bounds.
_LINKS_TO_READ, _LEAST_RUNS, _MOST_RUNS = 2_000_000, 2, 8
_IMPROVEMENTS = 2  # of each run for the main groups, unless links are that many
_FIT_STEPS = 50
# As a share of the edge ends of a typical main group.
_SMALL_GROUP = 0.05
# Among fewer parts, their numbers of edges fix the edges between them.
LEAST_PARTS = 4


class Levels(NamedTuple):
    """Partitions of the leaves, each within the one before.

    The first has the graph's components. A leaf that is in no group stands alone.
    """

    groups: list[Ints]
    arbitrary: bool  # whether runs differed on the main groups

    def of_leaves(self, kept: np.ndarray) -> "Levels":
        return self._replace(groups=[renumbered(group[kept]) for group in self.groups])


def propose_levels(
    graph: Graph,
    beyond_null: Graph,
    labels: Ints,
    rng: np.random.Generator,
    threads: Threads,
) -> Levels:
    """Group the leaves from the top down, while some are clearly closer than others.

    Where `beyond_null` has other weights than `graph`, they must be closer in both.
    """
    views = list(dict.fromkeys((beyond_null, graph)))
    links = [leaf_links(view, labels) for view in views]
    edges, n = links[0].edges, int(labels.max()) + 1
    group = connected_pieces(edges, n)
    groups, arbitrary = [group], False
    whole = sums_by(labels, graph.sent), sums_by(labels, graph.received)
    while True:
        large = np.bincount(group)[group] >= LEAST_PARTS
        kept = (group[edges[:, 0]] == group[edges[:, 1]]) & large[edges[:, 0]]
        if not kept.any():
            return Levels(groups, arbitrary)
        between = [
            _BetweenLeaves(
                edges[kept], np.asarray(weights)[kept], group, graph.oriented
            )
            for _, weights in links
        ]
        clusters, differed = between[0].best_clusters(
            whole, len(groups) == 1, rng, threads
        )
        arbitrary |= differed and len(groups) == 1
        clear = np.ones(n, bool)
        for view, each in zip(views, between, strict=True):
            noise = flat_dispersions(
                view.pairs, view.sent, view.received, group[labels]
            )
            clear &= each.evidence(clusters, noise)[clusters] > 0
        group = renumbered(np.where(clear, clusters, n + np.arange(n)))
        if clear.any() and len(groups) == 1:
            group = _without_small(group, groups[0], whole[0] + whole[1], between[0])
        if clear.any():
            groups.append(group)


def _without_small(
    main: Ints, component: Ints, volume: Floats, between: "_BetweenLeaves"
) -> Ints:
    """Put each tiny main group in the large one to which it has most weight."""
    volumes = np.bincount(main, volume)[main]
    typical = np.bincount(component, volume * volumes) / np.maximum(
        np.bincount(component, volume), ROUNDING
    )
    small = volumes < _SMALL_GROUP * typical[component]
    a, b = np.concatenate((between.edges, between.edges[:, ::-1])).T
    rows, n = small[a] & ~small[b], int(main.max()) + 1
    weights = np.tile(between.weights, 2)[rows]
    ties = sparse.csr_array((weights, (main[a[rows]], main[b[rows]])), (n, n))
    closest = np.ravel(ties.argmax(axis=1))
    return renumbered(np.where(np.diff(ties.indptr), closest, np.arange(n))[main])


class _BetweenLeaves:
    """The links within each group of leaves, and what the leaves' totals expect."""

    def __init__(
        self, edges: Ints, weights: Floats, group: Ints, oriented: bool
    ) -> None:
        self.edges, self.weights, self.group = edges, weights, group
        out, in_ = (np.bincount(ends, weights, len(group)) for ends in edges.T)
        self.total = sums_by(group, out)
        if not oriented:
            out = in_ = (out + in_) / 2
        # A leaf has no link to itself, so its mass is not simply its total.
        sent, received = np.sqrt(out), np.sqrt(in_)
        for _ in range(_FIT_STEPS):
            sent, received = (
                np.sqrt(sent * out / np.maximum(self._of_others(received), ROUNDING)),
                np.sqrt(received * in_ / np.maximum(self._of_others(sent), ROUNDING)),
            )
        self.sent, self.received = sent, received

    def best_clusters(
        self,
        whole: tuple[Floats, Floats],
        is_top: bool,
        rng: np.random.Generator,
        threads: Threads,
    ) -> tuple[Ints, bool]:
        """For each group, the best of several runs; and whether those differed.

        A leaf's mass changes with where its borders fall, and the `whole` masses of its
        nodes make a tight leaf a group by itself. Their geometric mean is steadier.
        """
        masses = np.sqrt(self.sent * whole[0]), np.sqrt(self.received * whole[1])
        masses = scaled_to_totals(*masses, self.group, self.total)
        rates = rate_graph(WeightedEdges(self.edges, self.weights), *masses)
        n_runs = np.clip(_LINKS_TO_READ // len(self.edges), _LEAST_RUNS, _MOST_RUNS)

        def run_once(seed: int) -> Ints:
            labels = find_clusters(rates, None, seed, threads.stop)
            for turn in range(_IMPROVEMENTS * (is_top and n_runs == _MOST_RUNS)):
                labels = find_clusters(rates, labels, seed + 1 + turn, threads.stop)
            return labels

        seeds = [kernel_seed(rng) // 2 for _ in range(n_runs)]
        runs = np.array(list(threads.map(run_once, seeds)))
        excess = np.array(
            [
                np.bincount(self._above(run), np.subtract(*self._inside(run, *masses)))
                for run in runs
            ]
        )
        leaves, best = np.arange(len(self.group)), excess.argmax(axis=0)[self.group]
        differed = np.ptp(excess.sum(axis=1)) > ROUNDING * self.weights.sum()
        return renumbered(best * len(leaves) + runs[best, leaves]), bool(differed)

    def evidence(self, clusters: Ints, dispersion: Floats) -> Floats:
        """The log odds that each stands out from its group, less the cost of naming it.

        The blocks are the cluster, the rest of its group, and the border between them.
        """
        above = self._above(clusters)
        inside, pairs = self._inside(clusters, self.sent, self.received)
        ends = np.bincount(
            clusters[self.edges].ravel(), self.weights.repeat(2), len(above)
        )
        total = self.total[above]

        def blocks(within: Floats) -> Floats:
            cells = np.array([within, total - ends + within, ends - 2 * within])
            return np.maximum(cells, ROUNDING)

        layer = BlockWeights(blocks(inside), blocks(pairs), dispersion[above])
        size, whole = sums_by(clusters, None), sums_by(self.group, None)[above]
        odds = evidence([layer], np.array([size, whole - size]))
        return np.where(size < whole, odds, -np.inf)

    def _of_others(self, masses: Floats) -> Floats:
        return np.bincount(self.group, masses)[self.group] - masses

    def _above(self, clusters: Ints) -> Ints:
        return label_of_parts(clusters, self.group)

    def _inside(
        self, clusters: Ints, sent: Floats, received: Floats
    ) -> tuple[Floats, Floats]:
        """Each cluster's weight between its own leaves, and what is expected there."""
        a, b = clusters[self.edges.T]
        masses = sent, received, sent * received
        sent, received, own = (sums_by(clusters, mass) for mass in masses)
        return sums_by(a, self.weights * (a == b), len(own)), sent * received - own
