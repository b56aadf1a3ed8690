"""Where to cut a group in two, and how well a cut fits. Both only steer the search."""

from typing import NamedTuple, Protocol

import numpy as np
import scipy

from .._ext.stop import Stop
from .._support.arrays import Bools, Floats, Ints
from ..nulls._groups.base import Group
from .dense import searched_parts
from .dispersion import linked_pairs, whole_dispersion
from .graph import Graph

TINY = 1e-12
# A group is dense up to this share of a sparse one's dispersion: 1 less its density.
_DENSE = 0.5
# Stars have little dispersion too.
_LEAST_DENSITY = 0.25
# More parts are tried until the evidence has fallen this often, and once more.
_PATIENCE = 3


class Cut(NamedTuple):
    side: Bools
    evidence: float
    # The same if pairs were as noisy as in a sparse graph. The search goes by this in
    # skipping draws, or it would cut up dense groups on differences that hardly matter.
    least_evidence: float


class _Measured(NamedTuple):
    """One group's subgraph, with the expectation and the noise of its own."""

    edges: Ints
    weights: Floats | None
    sent: Floats
    received: Floats
    dispersion: float
    sparse_dispersion: float  # its upper bound, Σ a² / Σ a

    @classmethod
    def of(cls, graph: Graph, group: Group) -> "_Measured":
        masses = graph.masses(*group.edges, len(group.members))
        pairs = linked_pairs(group.edges, group.network.mutual)
        held = np.asarray(pairs.weights)
        noise = whole_dispersion(pairs, *masses), held @ held / held.sum()
        return cls(*group.edges, *masses, *noise)


class Masses(Protocol):
    """Edges, and what their nodes expect, as in `Graph`."""

    @property
    def edges(self) -> Ints: ...
    @property
    def weights(self) -> Floats | None: ...
    @property
    def sent(self) -> Floats: ...
    @property
    def received(self) -> Floats: ...


class GroupSums(NamedTuple):
    """For each of several groups, its nodes' totals and the weight of its own edges."""

    size: Floats
    sent: Floats
    received: Floats
    own: Floats  # the part of sent × received that joins a node with itself
    inside: Floats

    @classmethod
    def of(cls, graph: Masses, labels: Ints) -> "GroupSums":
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
    weights = left.inside, right.inside, between
    pairs = left.pairs, right.pairs, left.pairs_with(right)
    weight, size = np.sum(weights, axis=0), left.size + right.size
    gain = np.sum(list(map(fit, weights, pairs)), axis=0)
    gain -= fit(weight, np.sum(pairs, axis=0))
    # More weight across the cut than expected means two sides, not two communities.
    gain *= np.sign(weight * pairs[2] - between * np.sum(pairs, axis=0))
    labels = fit(left.size, size) + fit(right.size, size)
    return gain / dispersion + labels - np.log1p(weight)


def best_cut(graph: Graph, group: Group, floor: int, stop: Stop | None) -> Cut:
    """The best threshold on the eigenvector."""
    n, (edges, weights) = len(group.members), group.edges
    values = group.spectrum.eigenvector(group.edges, group.seed, stop)
    order = np.argsort(values, kind="stable")
    rank = np.argsort(order)
    tails, heads = rank[edges.T]
    measured = _Measured.of(graph, group)
    sent, received = measured.sent[order], measured.received[order]
    shares = np.ones(n), sent, received, sent * received
    closed = np.bincount(np.maximum(tails, heads), weights, n)
    opened = np.bincount(np.minimum(tails, heads), weights, n)
    # Each side has from `floor` nodes up.
    usable = slice(floor - 1, n - floor)
    left = GroupSums(*(x.cumsum()[usable] for x in (*shares, closed)))
    right = GroupSums(*(x.sum() - x.cumsum()[usable] for x in (*shares, opened)))
    between = np.maximum(len(edges) - left.inside - right.inside, 0)
    merit = evidence(left, right, between, measured.dispersion)
    if_sparse = evidence(left, right, between, measured.sparse_dispersion).max()
    if (best := float(merit.max())) <= 0:
        # No cut gains more likelihood than its labels cost, as with faint groups. The
        # evidence would then pick a tiny side, so take the most missing edges over the
        # product of the sides' volumes, which the eigenvector approximates.
        strengths = np.sqrt(len(edges)) * (sent + received)
        volume = np.cumsum(strengths + group.spectrum.padding[order])
        volumes = volume[usable], volume[-1] - volume[usable]
        merit = (left.pairs_with(right) - between) / (volumes[0] * volumes[1])
    return Cut(rank < floor + merit.argmax(), best, float(if_sparse))


def best_parts(
    graph: Graph, group: Group, cut: Bools, floor: int, stop: Stop | None
) -> Ints:
    """The doubtful `cut`, or in a dense group more parts if they fit better.

    Among many equal groups, any cut in two is faint, and goes through most of them.
    """
    measured, best = _Measured.of(graph, group), cut.astype(np.int32)
    if (
        measured.dispersion > _DENSE * measured.sparse_dispersion
        or graph.n_tails is not None
        or group.network.n_edges < _LEAST_DENSITY * group.network.n_pairs
    ):
        return best
    most, n_worse = _evidence_of_parts(measured, best), 0
    last = most
    for labels in searched_parts(group, floor, stop):
        value = _evidence_of_parts(measured, labels)
        if value > most:
            best, most = labels, value
        n_worse, last = n_worse + (value < last), value
        if n_worse > _PATIENCE:
            break
    return best


def _evidence_of_parts(graph: _Measured, labels: Ints) -> float:
    """`evidence`, for any number of groups with one rate between them all."""
    parts, whole = (GroupSums.of(graph, each) for each in (labels, 0 * labels))
    weights = np.append(parts.inside, max(whole.inside[0] - parts.inside.sum(), 0))
    pairs = np.append(parts.pairs, max(whole.pairs[0] - parts.pairs.sum(), TINY))
    expected = pairs * weights.sum() / pairs.sum()
    gain = fit(weights, expected).sum()
    if graph.weights is None:  # Bernoulli's likelihood, at the density 1 − dispersion
        absent = expected * graph.dispersion / (1 - graph.dispersion)
        misses = np.maximum(absent + expected - weights, 0)
        gain += (fit(misses, absent) - misses + absent).sum()
    else:
        gain /= graph.dispersion
    rates = (len(parts.size) - 1) * np.log1p(weights.sum()) / 2
    return float(gain + fit(parts.size, whole.size).sum() - rates)


def fit(weight: Floats, pairs: Floats) -> Floats:
    return scipy.special.xlogy(weight, np.maximum(weight, TINY) / pairs)
