"""One common factor, as the null of each group of series."""

import numpy as np
import scipy

from ..._ext.stop import Stop
from ..._intake.correlations import Correlated
from ..._intake.network import WeightedEdges
from ..._monte_carlo.parts import NOTHING_TO_TEST, MonteCarloTest
from ..._support.arrays import ROUNDING, Floats, Ints, renumbered
from ..._support.seeds import Stream, generator
from ..._support.validity import CLOSE_FIT
from ..base import Group
from ..data import DataOnGroups
from .factor import (
    LEAST_SERIES,
    block_means,
    centred,
    first_of_twins,
    fit_loadings,
    residual,
    without_indices,
)
from .rotations import rotation_test
from .rows import Series, independent_runs, sign_flip_test

_MOST_SWEEPS = 20
_ROTATIONS = "Each kept the factor, and turned the rest by a random rotation."
_WITH_SERIES = (
    "Within each group, gaps were drawn from the factor, and series with many ties "
    "lost the curve in their dependence on it. Where the rows, or long runs of them, "
    "were independent, and the factor left two bunches of series and correlations of "
    f"over {CLOSE_FIT} in root mean square, their top eigenvalue was set against "
    "random flips of the residuals' signs instead."
)


class FactorOnGroups(DataOnGroups):
    """Tests a `matrix` of correlations, with the series' rank `scores` if known."""

    sample_sizes, nested = (150, 1000), True

    def __init__(
        self, network: Correlated, matrix: Floats, scores: Floats | None, by_row: bool
    ) -> None:
        self.observed = WeightedEdges(network.edges, network.weights)
        self._matrix, self._scores, self._by_row = matrix, scores, by_row
        self.explanation = "one common factor"
        given, draws = f"the correlations of {network.n_nodes:,} series", _ROTATIONS
        if scores is not None:
            given = (
                f"the rank correlations of {network.n_nodes:,} series of "
                f"{len(scores):,} rows"
            )
            draws = f"{_ROTATIONS} {_WITH_SERIES}"
        self.words = {
            "input": given,
            "subject": "correlations",
            "weights": "positive correlations",
            "statistic": "the larger of two measures of blocks, in what one common "
            "factor leaves,",
            "draw": "draw",
            "draws": f"{draws} {self._sampling_in_words('series')}",
            "search": "found by average linkage on what the factor leaves, and moves "
            "of single series",
            "caveat": "The p-values are approximate, since the factor is fitted. The "
            "documentation's calibration page has the measured rates.",
            "approximately": "as the factor is fitted",
        }

    def cut(self, group: Group, floor: int, stop: Stop | None) -> Ints:
        """Clusters with the largest sum inside, of what the factor leaves."""
        series = self._series(group.members, group.seed)
        matrix = self._among(group.members) if series is None else series.matrix
        left = residual(matrix, fit_loadings(matrix))
        np.fill_diagonal(left, 0)
        left = centred(left)
        np.fill_diagonal(left, 0)
        top, hierarchy = left.max(), scipy.cluster.hierarchy
        joins = hierarchy.linkage(top - left[np.triu_indices(len(left), 1)], "average")
        labels = hierarchy.fcluster(joins, top, "distance") - 1
        for _ in range(_MOST_SWEEPS):
            before, labels = labels, _joined(left, _moved(left, labels, floor))
            if np.array_equal(before, labels):
                break
        return labels

    def settled(self, labels: Ints, family: Ints, floor: int) -> Ints:
        """A series goes to the leaf with whose factor it correlates most.

        A leaf that falls below the floor was no group, and all its series leave.
        """
        labels, matrix = labels.copy(), self._matrix - np.eye(len(labels))
        members = _members(labels)
        sums, sizes = members.T @ matrix, np.bincount(labels)
        for sweep in range(_MOST_SWEEPS + 1):
            before = labels.copy()
            for i, old in enumerate(before.tolist()):
                if sweep == _MOST_SWEEPS and sizes[old] >= floor:
                    continue
                own = sums[labels, np.arange(len(labels))]
                inside = np.bincount(labels, own, len(sizes))
                inside[old] -= 2 * sums[old, i]
                n = sizes - (np.arange(len(sizes)) == old)
                fits = sums[:, i] / np.sqrt(np.maximum(inside + n, ROUNDING))
                is_open = (family == family[old]) & (sizes >= floor) & (n > 0)
                if not is_open.any():
                    continue
                new = np.where(is_open, fits, -np.inf).argmax()
                sums[old] -= matrix[i]
                sums[new] += matrix[i]
                sizes[old] -= 1
                sizes[new] += 1
                labels[i] = new
            if np.array_equal(before, labels):
                break
        return labels

    def distances(self, labels: Ints) -> Floats:
        """Leaves are close if their own factors correlate, whatever the loadings."""
        means = block_means(self._matrix, labels)
        own = np.sqrt(
            np.maximum(means.diagonal(), np.abs(means).mean() / 10 + ROUNDING)
        )
        return 1 / (1 + np.exp(means / np.outer(own, own)))

    def _test(
        self, group: Group, sample: Ints, seed: int, stop: Stop | None
    ) -> MonteCarloTest:
        is_whole = len(group.members) == len(self._matrix)
        sample = sample[first_of_twins(self._among(sample))]
        sample = sample[without_indices(self._among(sample))]
        if len(sample) < LEAST_SERIES:
            return NOTHING_TO_TEST
        if (series := self._series(sample, seed)) is None:
            return rotation_test(self._among(sample), seed, stop, is_whole=is_whole)
        # The user's word on the rows adds a test, and takes none away: series that
        # differ between sites can hide the bunches that runs of rows show without them.
        for by_row in (True, False) if self._by_row else (False,):
            runs = independent_runs(series.scores, by_row)
            if runs and (test := sign_flip_test(runs, seed)):
                return test
        return rotation_test(series.matrix, seed, stop, not series.has_ties, is_whole)

    def _series(self, members: Ints, seed: int) -> Series | None:
        if self._scores is None:
            return None
        rng = generator(seed, Stream.PILOT)
        return Series(self._scores[:, members], rng)

    def _among(self, members: Ints) -> Floats:
        return self._matrix[np.ix_(members, members)]


def _members(labels: Ints) -> Floats:
    """A row for each series, with a 1 in its cluster's column."""
    return np.eye(labels.max() + 1)[labels]


def _moved(left: Floats, labels: Ints, floor: int) -> Ints:
    """Each series goes where it has the largest sum, and out of a cluster too small."""
    labels = renumbered(labels)
    sums, sizes = _members(labels).T @ left, np.bincount(labels)
    while True:
        small = np.flatnonzero((sizes > 0) & (sizes < floor))
        closed = sizes == 0
        if len(small) and np.count_nonzero(sizes) > 1:
            closed[small[sizes[small].argmin()]] = True
            due = np.flatnonzero(closed[labels])
        else:
            due = np.arange(len(labels))
        for i in due.tolist():
            old, new = labels[i], np.where(closed, -np.inf, sums[:, i]).argmax()
            if new != old and (closed[old] or sizes[old] > floor):
                sums[old] -= left[i]
                sums[new] += left[i]
                sizes[old] -= 1
                sizes[new] += 1
                labels[i] = new
        if len(due) == len(labels):
            return renumbered(labels)


def _joined(left: Floats, labels: Ints) -> Ints:
    """Join the two clusters with the largest sum between them, if it is above 0."""
    members = _members(labels)
    sums = np.triu(members.T @ left @ members, 1)
    one, other = np.unravel_index(sums.argmax(), sums.shape)
    return (
        renumbered(np.where(labels == other, one, labels)) if sums.max() > 0 else labels
    )
