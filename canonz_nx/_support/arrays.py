"""The array types that pass between the package's layers, and how they are compared."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._ext.cores import order_by

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Bools = NDArray[np.bool_]

#: A computed matrix is symmetric only up to rounding, of about this relative size.
SYMMETRY_TOLERANCE = 1e-5
#: Sums in double precision differ by rounding up to this.
ROUNDING = 1e-12
# The same after many steps of arithmetic, or a way through a file.
NEGLIGIBLE = 1e-9
# It stands in for 0 in a division or a logarithm.
NEARLY_ZERO = 1e-100


def pair_keys(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One number for each ordered pair of indices, sorting as the pairs do."""
    return first.astype(np.int64) << 32 | second


def edge_keys(tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """One number for each pair, whichever of its two ends comes first."""
    return pair_keys(np.minimum(tails, heads), np.maximum(tails, heads))


def pairs_of_keys(keys: np.ndarray) -> Ints:
    """A row for each key, with the two indices that it was made from."""
    pairs = np.empty((len(keys), 2), np.int32)
    pairs[:, 0], pairs[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return pairs


def renumbered(labels: np.ndarray) -> Ints:
    """Small whole numbers from -1 up, numbered again from 0 without gaps."""
    used = np.zeros(labels.max(initial=0) + 2, bool)
    used[labels + 1] = True
    return (np.cumsum(used, dtype=np.int32) - 1)[labels + 1]


def label_of_parts(parts: np.ndarray, labels: np.ndarray) -> Ints:
    """Each part's label, where all members of a part have the same."""
    result = np.zeros(parts.max() + 1, np.int32)
    result[parts] = labels
    return result


def members_of(labels: np.ndarray, least: int = 0) -> list[Ints]:
    """The sorted nodes of each label from 0, for at `least` so many labels."""
    order, ends = order_by(labels), np.bincount(labels, minlength=least).cumsum()
    return [order[a:b] for a, b in pairwise([0, *ends.tolist()])]


def sums_by(labels: np.ndarray, values: np.ndarray | None, least: int = 0) -> Floats:
    """The total of the values, or the count, for each label from 0."""
    return np.bincount(labels, values, least).astype(np.float64, copy=False)


def net_weights(labels: np.ndarray, weights: Floats) -> tuple[Floats, int]:
    """The total for each label from 0, and how many labels have both signs."""
    if weights.min(initial=0) == 0:
        return sums_by(labels, weights), 0
    gains, losses = (sums_by(labels, np.maximum(w, 0)) for w in (weights, -weights))
    with np.errstate(invalid="ignore"):
        totals = gains - losses
    # 0.1 + 0.2 − 0.3 is no tie.
    totals[np.abs(totals) < ROUNDING * np.minimum(gains, losses)] = 0
    return totals, int(np.count_nonzero((gains > 0) & (losses > 0)))


def labels_of_runs(order: np.ndarray, starts: ArrayLike) -> Ints:
    """Each node's run, where `order` is cut at these `starts`, none of them 0."""
    marks = np.zeros(len(order), np.int32)
    marks[np.asarray(starts, np.intp)] = 1
    labels = np.empty_like(marks)
    labels[order] = marks.cumsum()
    return labels


def means_by(labels: Ints, values: Floats, least: int) -> Floats:
    """The mean value for each label, or 0. There are at least `least` labels."""
    counts = np.bincount(labels, minlength=least)
    return np.bincount(labels, values, least) / np.maximum(counts, 1)


def ranks_of_rows(first: np.ndarray, *others: np.ndarray) -> Ints:
    """Number the distinct rows of these columns of counts from 0, in sorted order."""
    ranks = first.astype(np.int64)
    for column in others:
        keys = ranks * (column.max() + 1) + column
        if keys.max() < len(keys):  # counting is quicker than sorting
            ranks = renumbered(keys).astype(np.int64)
        else:
            ranks = np.unique(keys, return_inverse=True)[1]
    return ranks.astype(np.int32)
