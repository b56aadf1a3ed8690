"""How well groups fit a graph, by a Poisson likelihood. It only steers the search."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
import scipy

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
        return float(
            np.sum(scipy.special.xlogy(own, own / self.pairs) - own + self.pairs)
        )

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
    def gain(self) -> Floats:
        """The log likelihood gained by a rate for each group, and one for the cut."""
        left, right, between, weight = self.left, self.right, self.between, self.weight
        pairs = left.pairs, right.pairs, left.pairs_with(right)
        gain = np.sum(
            list(map(fit, (left.inside, right.inside, between), pairs)), axis=0
        )
        gain -= fit(weight, np.sum(pairs, axis=0))
        # More weight across the cut than expected means two sides, not two communities.
        gain *= np.sign(weight * pairs[2] - between * np.sum(pairs, axis=0))
        return self.sign * gain / self.dispersion

    @property
    def missing(self) -> Floats:
        """What the cut lacks of positive ties, or has too much of negative ones."""
        return self.sign * (self.left.pairs_with(self.right) - self.between)

    def only(self, rows: np.ndarray) -> "Halves":
        left, right = (GroupSums(*(x[rows] for x in each)) for each in self[:2])
        return self._replace(left=left, right=right, between=self.between[rows])


def evidence(layers: Sequence[Halves]) -> Floats:
    """The log odds of two groups against one, less the cost of their labels.

    With f(w, e) = w log(w / e), for a weight w where the null expects e, that is

        (Σ f(w, e) − f(Σ w, Σ e)) / dispersion + Σ n log(n / N) − log(1 + Σ w)

    The first sums run over the two groups and the cut, and n is each group's size. Each
    sign has a first term of its own.
    """
    left, right = layers[0].left.size, layers[0].right.size
    labels = fit(left, left + right) + fit(right, left + right)
    gain, weight = np.sum([(each.gain, each.weight) for each in layers], axis=0)
    return gain + labels - np.log1p(weight)


def fit(weight: Floats, pairs: Floats) -> Floats:
    return scipy.special.xlogy(weight, np.maximum(weight, ROUNDING) / pairs)
