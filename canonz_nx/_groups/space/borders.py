"""Find regions whose borders the null's decay has absorbed.

Long pairs mostly cross a border, so the fitted decay is too steep, and two regions that
lie far apart seem to have all the ties that one would. The cure is to fit both at once:

    mean[i, j] = μ[i, j] a[i] a[j] f(length) ρ^(i and j share a cluster)

The clusters are then found again against all but the last factor, in turns.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._ext.stop import Stop
from ..._support.arrays import Floats, Ints, pair_keys, sums_by
from .excess import Excess

_TURNS, _NODE_ROUNDS, _TABLE_ROUNDS, _CELLS = 4, 4, 50, 16
# It is added to each total, since a few pilots can miss a rare kind of pair.
_PRIOR = 0.5


class _Pairs(NamedTuple):
    """The entries of a symmetric matrix, with the cell of each one's length."""

    rows: Ints
    columns: Ints
    values: Floats
    cells: np.ndarray

    def table(self, labels: Ints, values: Floats) -> Floats:
        """The totals for each cell: between clusters, and inside them."""
        kinds = 2 * self.cells + (labels[self.rows] == labels[self.columns])
        return sums_by(kinds, values, 2 * _CELLS).reshape(_CELLS, 2)


class _Fit(NamedTuple):
    labels: Ints
    evidence: float  # the log likelihood gained over μ, less the cost of the labels
    beside: Excess  # against the mean without ρ
    resolution: float  # between the rates inside and outside clusters


def with_borders(
    excess: Excess,
    labels: Ints,
    patches: Ints,
    lengths: Callable[[Ints], np.ndarray],
    floor: int,
    rng: np.random.Generator,
    stop: Stop | None,
) -> tuple[Excess, Ints]:
    """These clusters or likelier ones, and the excess over the decay that those leave.

    The turns begin from the clusters, cut up along any `patches` of nearby nodes.
    """
    observed, expected = _in_cells(excess, lengths)
    best = _fitted(excess, observed, expected, labels)
    pieces = np.unique(pair_keys(labels, patches), return_inverse=True)[1]
    fit = _fitted(excess, observed, expected, pieces.astype(np.int32))
    for _ in range(_TURNS):
        found = fit.beside.clusters_at(fit.resolution, floor, rng, stop)
        if not found.any():
            break
        last, fit = fit, _fitted(excess, observed, expected, found)
        best = max(best, fit, key=lambda each: each.evidence)
        if math.isclose(fit.evidence, last.evidence):
            break
    return best.beside, best.labels


def _in_cells(
    excess: Excess, lengths: Callable[[Ints], np.ndarray]
) -> tuple[_Pairs, _Pairs]:
    """The graph's pairs and the pilots', in cells that share the graph's out evenly."""
    both = excess.observed_matrix.tocoo(), excess.expected_matrix.tocoo()
    spans = [lengths(np.column_stack((each.row, each.col))) for each in both]
    bounds = np.quantile(spans[0], np.arange(1, _CELLS) / _CELLS)
    observed, expected = (
        _Pairs(each.row, each.col, each.data, bounds.searchsorted(span))
        for each, span in zip(both, spans, strict=True)
    )
    return observed, expected


def _fitted(excess: Excess, observed: _Pairs, expected: _Pairs, labels: Ints) -> _Fit:
    """Fit a, f and ρ, by scaling to the observed totals in turn."""
    n, rows, columns = len(labels), expected.rows, expected.columns
    wanted = observed.table(labels, observed.values)
    strengths = sums_by(observed.rows, observed.values, n)
    is_inside = labels[rows] == labels[columns]
    scales, decay, rates = np.ones(n), np.ones(_CELLS), np.ones(2)
    for turn in range(_NODE_ROUNDS + 1):
        means = expected.values * scales[rows] * scales[columns]
        table = expected.table(labels, means)
        for _ in range(_TABLE_ROUNDS):
            rates = (wanted.sum(axis=0) + _PRIOR) / (decay @ table + _PRIOR)
            decay = (wanted.sum(axis=1) + _PRIOR) / (table @ rates + _PRIOR)
        means *= decay[expected.cells]
        if turn < _NODE_ROUNDS:
            totals = sums_by(rows, means * rates[1 * is_inside], n)
            scales *= np.sqrt((strengths + _PRIOR) / (totals + _PRIOR))
    # The matrices hold each pair twice.
    of_pairs = np.sum(wanted * np.log(np.outer(decay, rates))) / 2
    gain = of_pairs + strengths @ np.log(scales)
    unit = wanted.sum() / means.sum()
    beside = excess.against(sparse.csr_array((unit * means, (rows, columns)), (n, n)))
    outside, inside = rates / unit
    resolution = (
        (inside - outside) / np.log(inside / outside) if inside > outside else 1
    )
    evidence = gain / excess.dispersion - excess.cost_of(labels)
    return _Fit(labels, float(evidence), beside, float(resolution))
