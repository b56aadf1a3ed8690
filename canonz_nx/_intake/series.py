"""Turn a table with a column for each series into ranks, and correlate those."""

import numpy as np
import scipy
from scipy import sparse

from .._support.arrays import Floats
from .._support.checks import counted, some
from .measurements import Measurements

LEAST_ROWS = 3
# A run of one value is padding from this length, and this share of the rows.
_LEAST_PADDING, _PADDED_SHARE = 10, 0.05


def standard_scores(table: Measurements) -> Floats:
    """Columns with a mean of 0 and a variance of 1, and NaN for a gap."""
    values = table.values.toarray() if sparse.issparse(table.values) else table.values
    values = np.ma.masked_invalid(values.astype(float))
    if flat := np.flatnonzero(~np.ma.filled(values.ptp(axis=0) > 0, False)).tolist():
        raise ValueError(
            f"A series that never changes has no correlations: "
            f"{some([table.columns[i] for i in flat])}. Leave such series out."
        )
    return ((values - values.mean(axis=0)) / values.std(axis=0)).filled(np.nan)


def rank_scores(table: Measurements) -> Floats:
    """The standard scores of each column's ranks, in which no few values rule."""
    if len(table.rows) < LEAST_ROWS:
        raise ValueError(
            f"The table has only {counted(len(table.rows), 'row')}. Give each series a "
            "column, and each observation a row."
        )
    values = table.values.toarray() if sparse.issparse(table.values) else table.values
    values = np.where(np.isfinite(values), values, np.nan)
    ranks = scipy.stats.rankdata(values, axis=0, nan_policy="omit")
    return standard_scores(Measurements(ranks, table.rows, table.columns))


def padded_series(scores: Floats) -> np.ndarray:
    """The series that begin or end with a run of one value, and else seldom repeat."""
    least = max(_LEAST_PADDING, int(_PADDED_SHARE * len(scores)))
    if len(scores) < 2 * least:
        return np.empty(0, int)
    repeats = np.diff(scores, axis=0) == 0
    has_run = repeats[:least].all(axis=0) | repeats[-least:].all(axis=0)
    n_values = 1 + np.count_nonzero(np.diff(np.sort(scores, axis=0), axis=0), axis=0)
    n_changes = np.count_nonzero(~repeats, axis=0)
    return np.flatnonzero(has_run & (n_values > np.maximum(least, n_changes / 2)))


def pairwise_correlations(scores: Floats) -> Floats:
    """Each from the rows that have both series, or 0 if those tell nothing."""
    present, scores = np.isfinite(scores).astype(float), np.nan_to_num(scores)
    counts, sums = np.maximum(present.T @ present, 1), scores.T @ present
    squares = np.square(scores).T @ present - sums**2 / counts
    products = scores.T @ scores - sums * sums.T / counts
    known = (counts >= LEAST_ROWS) & (np.minimum(squares, squares.T) > 1e-9)
    matrix = products / np.sqrt(np.where(known, squares * squares.T, np.inf))
    np.fill_diagonal(matrix, 1)
    return matrix.clip(-1, 1)
