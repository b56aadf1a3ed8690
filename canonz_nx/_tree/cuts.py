"""Where to cut a group in two, and how well a cut fits. Both only steer the search."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from .._ext.stop import Stop
from .._support.arrays import Bools, Floats, Ints
from ..nulls._groups.base import Group
from .graph import Graph

TINY = 1e-12


class GroupSums(NamedTuple):
    """For each of several groups, its nodes' totals and the weight of its own edges."""

    size: Floats
    sent: Floats
    received: Floats
    own: Floats  # the part of sent × received that joins a node with itself
    inside: Floats

    @classmethod
    def of(cls, graph: Graph, labels: Ints) -> "GroupSums":
        n, (a, b) = int(labels.max()) + 1, labels[graph.edges.T]
        shares = None, graph.sent, graph.received, graph.sent * graph.received
        weights = None if graph.weights is None else graph.weights[a == b]
        totals = [np.bincount(labels, share, n) for share in shares]
        return cls(*np.array([*totals, np.bincount(a[a == b], weights, n)], float))

    @property
    def deviance(self) -> float:
        """The log likelihood gained by giving each dense group its own rate."""
        dense = np.maximum(self.inside, self.pairs)
        return float(np.sum(dense * np.log(dense / self.pairs) - dense + self.pairs))

    @property
    def pairs(self) -> Floats:
        """What the null expects inside."""
        return np.maximum(self.sent * self.received - self.own, TINY)

    def pairs_with(self, other: "GroupSums") -> Floats:
        return np.maximum(self.sent * other.received + self.received * other.sent, TINY)


def evidence(
    left: GroupSums, right: GroupSums, between: Floats, dispersion: float
) -> Floats:
    """The log odds of two groups against one, less the cost of their labels.

    With f(w, e) = w log(w / e), for a weight w where the null expects e, that is

        (Σ f(w, e) − f(Σ w, Σ e)) / dispersion + Σ n log(n / N) − log(1 + Σ w)

    The first sums run over the two groups and the cut, and n is each group's size.
    """

    def fit(weight: Floats, pairs: Floats) -> Floats:
        return xlogy(weight, np.maximum(weight, TINY) / pairs)

    weights = left.inside, right.inside, between
    pairs = left.pairs, right.pairs, left.pairs_with(right)
    weight, size = np.sum(weights, axis=0), left.size + right.size
    gain = np.sum(list(map(fit, weights, pairs)), axis=0)
    gain -= fit(weight, np.sum(pairs, axis=0))
    # More weight across the cut than expected means two sides, not two communities.
    gain *= np.sign(weight * pairs[2] - between * np.sum(pairs, axis=0))
    labels = fit(left.size, size) + fit(right.size, size)
    return gain / dispersion + labels - np.log1p(weight)


def best_cut(
    graph: Graph, group: Group, floor: int, stop: Stop | None
) -> tuple[Bools, float]:
    """One side of the best threshold on the eigenvector, and the best `evidence`."""
    n, (edges, weights) = len(group.members), group.edges
    values = group.spectrum.eigenvector(group.edges, group.seed, stop)
    order = np.argsort(values, kind="stable")
    rank = np.argsort(order)
    tails, heads = rank[edges.T]
    sent, received = (mass[order] for mass in graph.masses(edges, weights, n))
    shares = np.ones(n), sent, received, sent * received
    closed = np.bincount(np.maximum(tails, heads), weights, n)
    opened = np.bincount(np.minimum(tails, heads), weights, n)
    # Each side has from `floor` nodes up.
    usable = slice(floor - 1, n - floor)
    left = GroupSums(*(x.cumsum()[usable] for x in (*shares, closed)))
    right = GroupSums(*(x.sum() - x.cumsum()[usable] for x in (*shares, opened)))
    between = np.maximum(len(edges) - left.inside - right.inside, 0)
    merit = evidence(left, right, between, graph.dispersion)
    if (best := float(merit.max())) <= 0:
        # No cut gains more likelihood than its labels cost, as with faint groups. The
        # evidence would then pick a tiny side, so take the most missing edges over the
        # product of the sides' volumes, which the eigenvector approximates.
        strengths = np.sqrt(len(edges)) * (sent + received)
        volume = np.cumsum(strengths + group.spectrum.padding[order])
        volumes = volume[usable], volume[-1] - volume[usable]
        merit = (left.pairs_with(right) - between) / (volumes[0] * volumes[1])
    return rank < floor + merit.argmax(), best
