"""The sums over groups of nodes from which the search works out their evidence."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from .._groups.evidence import BlockWeights, deviance, evidence
from .._support.arrays import ROUNDING, Floats, Ints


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

    def deviance(self, sign: int = 1) -> float:
        """The log likelihood gained by giving each dense group its own rate.

        For negative ties, that goes for each sparse group.
        """
        own = (np.maximum if sign > 0 else np.minimum)(self.inside, self.pairs)
        return float(deviance(own, self.pairs).sum())

    @property
    def pairs(self) -> Floats:
        """What the null expects inside."""
        return np.maximum(self.sent * self.received - self.own, ROUNDING)

    def pairs_with(self, other: "GroupSums") -> Floats:
        return np.maximum(
            self.sent * other.received + self.received * other.sent, ROUNDING
        )


class Halves(NamedTuple):
    """Pairs of groups, as the ties of one sign see them."""

    left: GroupSums
    right: GroupSums
    between: Floats
    dispersion: float
    sign: int = 1

    @property
    def weight(self) -> Floats:
        return self.left.inside + self.right.inside + self.between

    @property
    def blocks(self) -> BlockWeights:
        left, right = self.left, self.right
        return BlockWeights(
            np.array([left.inside, right.inside, self.between]),
            np.array([left.pairs, right.pairs, left.pairs_with(right)]),
            self.dispersion,
            self.sign,
        )

    @property
    def missing(self) -> Floats:
        """What the cut lacks of positive ties, or has too much of negative ones."""
        return self.sign * (self.left.pairs_with(self.right) - self.between)

    def only(self, rows: np.ndarray) -> "Halves":
        left, right = (GroupSums(*(x[rows] for x in each)) for each in self[:2])
        return self._replace(left=left, right=right, between=self.between[rows])


def evidence_of_halves(layers: Sequence[Halves]) -> Floats:
    sizes = np.array([layers[0].left.size, layers[0].right.size])
    return evidence([each.blocks for each in layers], sizes)
