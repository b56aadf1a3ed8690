"""When do communities that beat the degrees need a second test, and which?

Two things pass for communities without any. Large and small nodes may link by another
law than the null's. And among dense weights, two nodes that are both close to a third
may be close to each other, as those are that meet in random parties.

The second test is the tree's own, within bands of size. It is only made where the graph
shows one of the two, and never for groups that neither can give. It would lose those
whose nodes differ in size for being in them, such as a dense group among sparse ones.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy
from scipy import sparse

from .._ext.stop import Stop
from .._groups.base import Group, GroupNull
from .._groups.evidence import naming_cost_given
from .._intake.network import Network, WeightedEdges
from .._monte_carlo.parts import MonteCarloTest
from .._search.blocks import BlockScores, sums_between
from .._search.scoring import score_blocks
from .._support.arrays import ROUNDING, Floats, Ints, renumbered, sums_by
from .._support.validity import (
    AS_DENSE,
    CUTS_FOR_MISFIT,
    DENSER,
    FAR_DENSER,
    GAIN_PER_COST,
    LEAST_DISCOUNT,
    LEFT_BY_BANDS,
    LEFT_TO_TELL,
    MEAN_NODES_IN_A_BAND,
    MISFIT_PER_ALPHA,
    NEARLY_AS_DENSE,
    SHARE_OF_LEAD,
    SKEWED,
    TRIANGLES_LEAD,
)
from .sizes import size_bands

_NODES_FOR_TRIANGLES = 1000


class Finding(NamedTuple):
    """A partition of a group, and the log likelihood gained by its blocks' rates."""

    labels: Ints
    gain: float

    @classmethod
    def of(cls, group: Group, labels: Ints) -> "Finding":
        null, k = group.expectation, int(labels.max()) + 1
        return cls(labels, gain_of(score_blocks(null.observed, null, labels, k)))

    def is_beyond_chance(self, bands: Ints | None = None) -> bool:
        """Whether it gains far more than a search could by picking the members."""
        cost = self._cost(bands) + np.log(len(self.labels))
        return bool(self.gain > GAIN_PER_COST * cost)

    def follows(self, bands: Ints) -> bool:
        """Whether the bands tell much of who is in which group."""
        return self._cost(bands) < LEFT_TO_TELL * self._cost(None)

    def _cost(self, bands: Ints | None) -> float:
        """The cost of naming each group's members, to someone who knows any `bands`."""
        return naming_cost_given(
            0 * self.labels if bands is None else bands, self.labels
        )


class FirstTest(NamedTuple):
    alpha: float
    lead: float = 0.0  # of a named test's score over its draws, in standard deviations


class Doubt(NamedTuple):
    """A group within its bands, and the factor on its statistic in the second test."""

    group: Group
    discount: float

    @property
    def bands(self) -> Ints:
        assert self.group.strata is not None
        return self.group.strata

    def test(self, null: GroupNull, stop: Stop | None) -> MonteCarloTest:
        test = null.test(self.group, stop)
        lowered = test.observed - (1 - self.discount) * abs(test.observed)
        return replace(test, observed=lowered)


def doubt_about(
    group: Group,
    findings: Sequence[Finding],
    finest: Finding | None,
    first: FirstTest | None,
    stop: Stop | None,
) -> Doubt | None:
    """The group's second test, or None if it needs none, as for sure `findings`.

    Only a whole graph is checked for triangles in its weights. For one, `finest` is the
    finest partition that was found, since many small groups make those too. Without
    the `first` test, the group is taken to miss its null.
    """
    cases = [(found, _Densities(group, found.labels)) for found in findings]
    if any(each.are_far_apart and found.is_beyond_chance() for found, each in cases):
        return None
    if (bands := size_bands(group.network, group.kept)) is None:
        return None
    if any(
        found.is_beyond_chance(bands) and each.defy_sizes(bands)
        for found, each in cases
    ):
        return None
    by_range = (
        finest is not None
        and not finest.is_beyond_chance(bands)
        and _weights_come_in_triangles(group, finest.labels)
    )
    if not (by_range or first is None or _misses_its_null(group, first)):
        return None
    within = group.within(bands)
    before, after = (
        max(each.spectrum.eigenvalue(each.edges, group.seed, stop), ROUNDING)
        for each in (group, within)
    )
    discount = float(np.clip((after / before) ** LEFT_BY_BANDS, LEAST_DISCOUNT, 1))
    return Doubt(group.within(bands, by_range=True) if by_range else within, discount)


def gain_of(blocks: BlockScores) -> float:
    """The log likelihood gained by giving each block its own rate."""
    # An undirected table holds each pair twice.
    return float(np.square(blocks.deviance).sum() / (2 if blocks.directed else 4))


def _misses_its_null(group: Group, first: FirstTest) -> bool:
    """Whether the χ² of the edges between a few bands is more than chance gives.

    A misfit of z standard deviations moves a score by about as many. So it must also
    be large enough to have given the first test much of its lead.
    """
    n_strata = 1 if group.kept is None else len(np.unique(group.kept))
    bands = size_bands(group.network, group.kept, n_strata + CUTS_FOR_MISFIT)
    assert bands is not None
    k, expectation = int(bands.max()) + 1, group.expectation
    blocks = score_blocks(expectation.observed, expectation, bands, k)
    # The nodes' own totals fix those of each row, and of each column.
    live = np.count_nonzero(blocks.variance)
    freedom = live - 2 * k + 1 if blocks.directed else (live - k) / 2
    by_chance = scipy.special.chdtri(
        max(freedom, 1), min(MISFIT_PER_ALPHA * first.alpha, 1)
    )
    return bool(2 * gain_of(blocks) > by_chance + (SHARE_OF_LEAD * first.lead) ** 2)


def _weights_come_in_triangles(group: Group, labels: Ints) -> bool:
    """Whether dense weights do, beyond the null and the means between these groups.

    Such noise shifts both ends of the spectrum up, and by as much (Marchenko and
    Pastur, 1967). Communities raise only the top, so the range tells the two apart.
    """
    network = group.network
    has_sizes = network.weights is not None and np.ptp(np.abs(network.weights)) > 0
    # In a sparse graph, or without weights, the search has looked past the triangles.
    if not has_sizes or not network.is_dense:
        return False
    rng, n = np.random.default_rng(group.seed), network.n_nodes
    sample = rng.permutation(n)[:_NODES_FOR_TRIANGLES]
    (edges, weights), null = group.edges, group.expectation
    excess = sparse.csr_array((weights, edges.T), (n, n))[sample][:, sample].toarray()
    pairs = np.ix_(null.classes[sample], null.head_classes[sample])
    excess -= null.kernel_moments(pairs)[0] / (2 - network.directed)
    excess = excess + excess.T
    np.fill_diagonal(excess, 0)
    labels = renumbered(labels[sample])
    members = np.eye(labels.max() + 1)[labels] / np.sqrt(np.bincount(labels))
    excess -= members @ (members.T @ excess @ members) @ members.T
    np.fill_diagonal(excess, 0)
    # Each triangle comes six times, and by chance the product around it has mean 0.
    total, variance = (np.sum(x @ x * x) for x in (excess, excess**2))
    # The skewness of the eigenvalues is the total over this.
    unit = np.sum(excess**2) ** 1.5 / np.sqrt(len(excess))
    return bool(total > max(TRIANGLES_LEAD * np.sqrt(6 * variance), SKEWED * unit))


class _Densities:
    """The mean weight on a pair: inside each group, and from it to the other nodes.

    Where larger nodes link more, the small ones link more to the large than to each
    other. And no group of large nodes is closer to itself than to the very largest.
    """

    def __init__(self, group: Group, labels: Ints) -> None:
        self._network, self._sides = group.network, group.sides
        self._labels = renumbered(labels)
        self._largest = np.bincount(self._labels).argmax()
        totals, pairs = self._sums(self._labels, signed=True)
        self._inside = totals.diagonal() / np.maximum(pairs.diagonal(), 1)
        self._outside = _to_others(totals, pairs)
        # With signs, margins are shares of all the weight, and not of what is left net.
        self._unit = self._outside
        if self._network.negative is not None:
            self._unit = _to_others(*self._sums(self._labels, signed=False))

    @property
    def are_far_apart(self) -> bool:
        lead = self._inside - self._outside
        return bool((lead >= (FAR_DENSER - 1) * self._unit).all())

    def defy_sizes(self, bands: Ints) -> bool:
        """Whether each group is denser inside than toward any band of the others.

        Or the largest is only as dense inside as outside, as the rest of a graph is
        beside a clique. Then the others must be far denser.
        """
        groups, largest = np.arange(len(self._inside)), self._largest
        closest = np.array(
            [self._to_closest_band(group, bands) for group in groups.tolist()]
        )
        lead = self._inside - closest
        if (lead > 0).all():
            return True
        of_rest = self._inside[largest] - self._outside[largest]
        unit, others = np.maximum(closest, self._unit), groups != largest
        return any(
            of_rest >= (as_dense - 1) * self._unit[largest]
            and (lead >= (denser - 1) * unit)[others].all()
            for as_dense, denser in ((AS_DENSE, DENSER), (NEARLY_AS_DENSE, FAR_DENSER))
        )

    def _to_closest_band(self, group: int, bands: Ints) -> float:
        """The highest mean weight from a `group` to the other nodes of any one band."""
        parts = np.where(self._labels == group, 0, bands + 1).astype(np.int32)
        totals, pairs = (table[0, 1:] for table in self._sums(parts, signed=True))
        # A band may have few nodes outside the group, so it gets more with the mean.
        linkable = pairs > 0
        totals, pairs = totals[linkable], pairs[linkable]
        extra = MEAN_NODES_IN_A_BAND * pairs / np.bincount(parts)[1:][linkable]
        means = (totals + extra * self._outside[group]) / (pairs + extra)
        return float(means.max(initial=self._outside[group]))

    def _sums(self, labels: Ints, signed: bool) -> tuple[Floats, Floats]:
        """The weight between each two labels, and the pairs that could hold it."""
        network, sizes = self._network, sums_by(labels, None)
        pairs = np.outer(sizes, sizes) - np.diag(sizes)
        if self._sides is not None:
            first = sums_by(labels, self._sides * 1.0)
            pairs = np.outer(first, sizes - first) + np.outer(sizes - first, first)
        graph = WeightedEdges(network.edges, _shares(network, signed))
        totals = sums_between(graph, labels, len(sizes), directed=False)
        return totals, pairs * (1 + network.directed)


def _to_others(totals: Floats, pairs: Floats) -> Floats:
    totals, pairs = (table.sum(axis=1) - table.diagonal() for table in (totals, pairs))
    return totals / np.maximum(pairs, 1)


def _shares(network: Network, signed: bool) -> Floats | None:
    if network.weights is None:
        return None
    shares = network.weights / np.abs(network.weights).max()
    return shares if signed else np.abs(shares)
