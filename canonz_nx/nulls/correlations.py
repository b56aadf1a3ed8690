"""The null for a matrix of correlations: one factor that all series have in common."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import scipy

from .._ext.stop import Stop
from .._intake.correlations import Correlated, read_correlations, standard_scores
from .._intake.measurements import Measurements, read_measurements
from .._intake.network import Network, WeightedEdges
from .._support.arrays import ROUNDING, Floats, Ints, renumbered
from .._support.validity import CLOSE_FIT, MOST_AUTOCORRELATION
from ._base import FittedNull
from ._data import DataNull, FittedToData
from ._groups.base import Group, GroupTest, NothingToTest
from ._groups.data import DataOnGroups
from ._groups.factor import (
    LEAST_SERIES,
    RotationTest,
    Rows,
    SignFlipTest,
    centred,
    first_of_twins,
    fit_loadings,
    residual,
    without_indices,
)

# Ranks or gaps change a correlation by less than this, in the root mean square.
_MOST_MISMATCH = 0.1
_MOST_SWEEPS = 20
_WITHOUT_DATA = "Leave out data= (--independent-rows): the test then needs no rows."
_YES_OR_NO = (
    "Some columns have only two values. Such items are grouped by how often they get a "
    "yes, even if they measure one trait. Check that the groups do not follow their "
    "means."
)


class Correlations(DataNull):
    """One factor that all series share, such as the market. It is for the tree.

    It asks of a matrix of correlations: which groups of series move together, beyond
    that? In place of a graph, pass the matrix: an array, a DataFrame or a file, with
    its diagonal and its negative entries. Covariances are converted.

    Parameters
    ----------
    data : array_like or DataFrame, optional
        The table behind the matrix, with a column for each series, if its rows are
        independent, as people's answers are. The test is then far sharper on a few
        dozen columns. Rows that follow each other in time are refused.

    Examples
    --------
    >>> import numpy as np
    >>> import canonz_nx as cz
    >>> rng = np.random.default_rng(1)
    >>> market, sectors = rng.normal(size=(1, 500)), rng.normal(size=(3, 500))
    >>> series = market + sectors.repeat(20, axis=0) + rng.normal(size=(60, 500))
    >>> cz.community_tree(np.corrcoef(series), "correlations", seed=1).sizes
    [20, 20, 20]
    """

    name = "correlations"

    def __init__(self, data: Any = None) -> None:
        self.data = None
        if data is not None:
            table = read_measurements(data, "data")
            self.data = Measurements(standard_scores(table), table.rows, table.columns)

    def __repr__(self) -> str:
        given = "" if self.data is None else f"<{len(self.data.rows):,} rows>"
        return f"Correlations({given})"

    def read(self, G: Any, weight: Hashable) -> Network:
        return read_correlations(G, weight)

    def _fit(self, network: Network) -> FittedNull:
        assert isinstance(network, Correlated)
        scores = None if self.data is None else _matched(self.data, network)
        fitted = FittedToData(network, self, _Factor(network, scores))
        if scores is not None and any(len(np.unique(x[x == x])) == 2 for x in scores.T):
            fitted.fit_cautions = [_YES_OR_NO]
        return fitted


def _matched(data: Measurements, network: Correlated) -> Floats:
    """The scores in the matrix's order, if they are its table and fit for the test."""
    scores, (n_rows, n) = data.values, data.values.shape
    column_of = {label: i for i, label in enumerate(data.columns)}
    if not isinstance(network.nodes, range) and column_of.keys() >= set(network.nodes):
        scores, n = scores[:, [column_of[v] for v in network.nodes]], network.n_nodes
    rows = Rows(scores) if n == network.n_nodes else None
    if not rows or np.mean((rows.matrix - network.matrix) ** 2) > _MOST_MISMATCH**2:
        raise ValueError(
            f"data, with {n_rows:,} rows and {n:,} columns, does not give this matrix. "
            "Pass the table that the matrix was made from, with a column for each "
            "series."
        )
    if n_rows <= n:
        raise ValueError(
            f"data needs more rows than columns, and has {n_rows:,} for {n:,}. "
            f"{_WITHOUT_DATA}"
        )
    left = rows.scores - rows.common
    lengths = np.maximum(np.square(left).sum(axis=0), ROUNDING)
    squares = np.mean(np.square((left[1:] * left[:-1]).sum(axis=0) / lengths))
    by_chance = scipy.special.chdtri(n, 1e-4) / (n * n_rows)
    if squares > max(MOST_AUTOCORRELATION**2, by_chance):
        raise ValueError(
            "The rows of data are not independent: each correlates with the next, by "
            f"about {np.sqrt(squares):.2f}, which would make groups of noise. "
            f"{_WITHOUT_DATA} If the rows were only sorted, shuffle them."
        )
    return scores


class _Factor(DataOnGroups):
    sample_sizes, nested = (150, 1000), True

    def __init__(self, network: Correlated, scores: Floats | None) -> None:
        self.observed = WeightedEdges(network.edges, network.weights)
        self._matrix, self._scores = network.matrix, scores
        self.explanation = "one common factor"
        statistic = (
            "the larger of two measures of blocks, in what one common factor leaves,"
        )
        draws = "Each kept the factor, and turned the rest by a random rotation."
        if scores is not None:
            statistic = "the top eigenvalue of what one common factor leaves"
            draws = (
                "Each kept the factor, and flipped the sign of every residual at "
                f"random, taking the {len(scores):,} rows as independent. Residual "
                f"correlations of under {CLOSE_FIT} in root mean square did not count."
            )
        self.words = {
            "input": f"the correlations of {network.n_nodes:,} series",
            "subject": "correlations",
            "weights": "positive correlations",
            "statistic": statistic,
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
        matrix = self._among(group.members)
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
        """By the correlation of the leaves' own factors, whatever their loadings."""
        members = _members(labels)
        sizes = members.sum(axis=0)
        sums = members.T @ self._matrix @ members - np.diag(sizes)
        means = sums / np.maximum(np.outer(sizes, sizes) - np.diag(sizes), 1)
        own = np.sqrt(
            np.maximum(means.diagonal(), np.abs(means).mean() / 10 + ROUNDING)
        )
        return 1 / (1 + np.exp(means / np.outer(own, own)))

    def _test(self, sample: Ints, seed: int, stop: Stop | None) -> GroupTest:
        sample = sample[first_of_twins(self._among(sample))]
        sample = sample[without_indices(self._among(sample))]
        if len(sample) < LEAST_SERIES:
            return NothingToTest()
        if self._scores is None:
            return RotationTest(self._among(sample), seed, stop)
        rows = Rows(self._scores[:, sample])
        return SignFlipTest(rows, seed) if rows.misfit > CLOSE_FIT else NothingToTest()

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
