"""Where to cut a group, in two or more parts. It only steers the search."""

from typing import NamedTuple

import numpy as np

from .._ext.stop import Stop
from .._groups.base import Group
from .._groups.evidence import BlockWeights, evidence
from .._intake.network import WeightedEdges, mutual_among
from .._support.arrays import ROUNDING, Bools, Floats, Ints, sums_by
from .dense import searched_parts
from .dispersion import linked_pairs, whole_dispersion
from .graph import Graph, with_mean_of_one
from .sums import GroupSums, Halves, evidence_of_halves

# A group is dense up to this share of a sparse one's dispersion: 1 less its density.
_DENSE = 0.5
# Stars have little dispersion too.
_LEAST_DENSITY = 0.25
# More parts are tried until the evidence has fallen this often, and once more.
_PATIENCE = 3


class Cut(NamedTuple):
    side: Bools
    evidence: float
    # The same if pairs were as noisy as in a sparse graph. The search calls a cut
    # clear by this, since dense groups have differences that hardly matter.
    least_evidence: float


class _Measured(NamedTuple):
    """One group's ties of one sign, with the expectation and the noise of their own."""

    edges: Ints
    weights: Floats | None
    sent: Floats
    received: Floats
    dispersion: float
    sparse_dispersion: float  # its upper bound, Σ a² / Σ a
    sign: int

    @classmethod
    def layers(cls, graph: Graph, group: Group) -> list["_Measured"]:
        (edges, weights), network = group.edges, group.network
        if network.negative is None or weights is None:
            return [cls._of(graph, group.edges, network.mutual, network.n_nodes, 1)]
        return [
            cls._of(
                graph,
                WeightedEdges(edges[rows], with_mean_of_one(sign * weights[rows])),
                mutual_among(network.mutual, rows),
                network.n_nodes,
                sign,
            )
            for sign, rows in ((1, ~network.negative), (-1, network.negative))
            if rows.any()
        ]

    @classmethod
    def _of(
        cls, graph: Graph, ties: WeightedEdges, mutual: Ints, n_nodes: int, sign: int
    ) -> "_Measured":
        masses, pairs = graph.masses(*ties, n_nodes), linked_pairs(ties, mutual)
        held = np.asarray(pairs.weights)
        noise = whole_dispersion(pairs, *masses), held @ held / held.sum()
        return cls(*ties, *masses, *noise, sign)

    def cuts(self, order: np.ndarray, usable: slice) -> Halves:
        """The nodes up to each `usable` place in the order, and the rest."""
        n, (tails, heads) = len(order), np.argsort(order)[self.edges.T]
        sent, received = self.sent[order], self.received[order]
        shares = np.ones(n), sent, received, sent * received
        closed = np.bincount(np.maximum(tails, heads), self.weights, n)
        opened = np.bincount(np.minimum(tails, heads), self.weights, n)
        left = GroupSums(*(x.cumsum()[usable] for x in (*shares, closed)))
        right = GroupSums(*(x.sum() - x.cumsum()[usable] for x in (*shares, opened)))
        between = np.maximum(len(self.edges) - left.inside - right.inside, 0)
        return Halves(left, right, between, self.dispersion, self.sign)


def best_cut(graph: Graph, group: Group, floor: int, stop: Stop | None) -> Cut:
    """The best threshold on the eigenvector."""
    values = group.spectrum.eigenvector(group.edges, group.seed, stop)
    order, layers = np.argsort(values, kind="stable"), _Measured.layers(graph, group)
    # Each side has from `floor` nodes up.
    usable = slice(floor - 1, len(order) - floor)
    cuts = [layer.cuts(order, usable) for layer in layers]
    merit = evidence_of_halves(cuts)
    if_sparse = evidence_of_halves(
        [
            cut._replace(dispersion=layer.sparse_dispersion)
            for cut, layer in zip(cuts, layers, strict=True)
        ]
    ).max()
    if (best := float(merit.max())) <= 0:
        # No cut gains more likelihood than its labels cost, as with faint groups. The
        # evidence would then pick a tiny side, so take the most missing edges over the
        # product of the sides' volumes, which the eigenvector approximates.
        strengths = sum(np.sqrt(len(x.edges)) * (x.sent + x.received) for x in layers)
        volume = np.cumsum((strengths + group.spectrum.padding)[order])
        volumes = volume[usable], volume[-1] - volume[usable]
        merit = sum(cut.missing for cut in cuts) / (volumes[0] * volumes[1])
    return Cut(np.argsort(order) < floor + merit.argmax(), best, float(if_sparse))


def best_parts(
    graph: Graph, group: Group, cut: Bools, floor: int, stop: Stop | None
) -> Ints:
    """The doubtful `cut`, or in a dense group more parts if they fit better.

    Among many equal groups, any cut in two is faint, and goes through most of them.
    """
    measured, best = _Measured.layers(graph, group), cut.astype(np.int32)
    if (
        all(layer.dispersion > _DENSE * layer.sparse_dispersion for layer in measured)
        or graph.two_mode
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


def _evidence_of_parts(layers: list[_Measured], labels: Ints) -> float:
    """For any number of groups, with one rate between them all."""
    blocks = [each for layer in layers for each in _blocks_of_parts(layer, labels)]
    return float(evidence(blocks, sums_by(labels, None)))


def _blocks_of_parts(ties: _Measured, labels: Ints) -> list[BlockWeights]:
    """A block inside each part of `labels`, and one between them all."""
    parts, whole = (GroupSums.of(ties, each) for each in (labels, 0 * labels))
    weights = np.append(parts.inside, max(whole.inside[0] - parts.inside.sum(), 0))
    pairs = np.append(parts.pairs, max(whole.pairs[0] - parts.pairs.sum(), ROUNDING))
    if ties.weights is not None or ties.dispersion >= 1:
        return [BlockWeights(weights, pairs, ties.dispersion, ties.sign)]
    # Bernoulli's likelihood is Poisson's for the linked pairs, plus Poisson's for the
    # unlinked ones. The density is 1 − dispersion.
    expected = pairs * weights.sum() / pairs.sum()
    absent = expected * ties.dispersion / (1 - ties.dispersion)
    unlinked = np.maximum(absent + expected - weights, 0)
    return [
        BlockWeights(weights, expected, 1, ties.sign),
        BlockWeights(unlinked, absent, 1, -ties.sign),
    ]
