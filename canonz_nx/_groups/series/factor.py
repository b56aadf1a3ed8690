"""Are there groups among correlations, beyond one common factor?

The factor's loadings b ≥ 0 play the part of the degrees. With s = √(1 − b²), what is
left of the matrix C is R = (C − b bᵀ) / (s sᵀ).
"""

import math

import numpy as np
import scipy

from ..._support.arrays import ROUNDING, Bools, Floats
from ..._support.validity import INDEX_VARIANCE, MOST_DEVIATIONS

LEAST_SERIES = 6
_MOST_LOADING, _LOADING_MISS, _MOST_STEPS = 0.995, 1e-4, 100
_LEAST_VARIANCE = 1e-3
_MOST_FOR_DENSE_SOLVER = 150
_DEVIATIONS_PER_MAD = 1.4826


def fit_loadings(matrix: Floats) -> Floats:
    """Least squares on the entries off the diagonal, which is 1."""
    sums = np.maximum(matrix.sum(axis=1) - 1, 0) + _LOADING_MISS
    loadings = np.minimum(sums / np.sqrt(sums.sum()), _MOST_LOADING)
    for _ in range(_MOST_STEPS):
        others = np.maximum(loadings @ loadings - loadings**2, ROUNDING)
        best = ((matrix @ loadings - loadings) / others).clip(0, _MOST_LOADING)
        step = (best - loadings) / 2  # a whole step would swing about the answer
        loadings += step
        if np.abs(step).max() < _LOADING_MISS:
            break
    return loadings


def residual(matrix: Floats, loadings: Floats) -> Floats:
    own = np.sqrt(1 - loadings**2)
    return (matrix - np.outer(loadings, loadings)) / np.outer(own, own)


def without_indices(matrix: Floats) -> Bools:
    """All series but any that is nearly the factor itself, as a total of the others is.

    What the factor leaves of such a series is made of what it leaves of the others.
    """
    own = 1 - fit_loadings(matrix) ** 2
    return own > INDEX_VARIANCE * np.median(own)


def first_of_twins(matrix: Floats) -> Bools:
    """All series but the second of each pair that are close to each other alone.

    Such a pair, as of one firm's two shares, is no sign of groups among the others.
    """
    n = len(matrix)
    if n < LEAST_SERIES:
        return np.ones(n, bool)
    z = np.arctanh(matrix.clip(-_MOST_LOADING, _MOST_LOADING))
    np.fill_diagonal(z, np.nan)
    mate, ranked = np.nanargmax(z, axis=1), np.sort(z, axis=1)
    alone = ranked[:, -2] - ranked[:, -3] > ranked[:, -3] - ranked[:, n // 2 - 1]
    own = np.arange(n)
    return ~(alone & alone[mate] & (mate[mate] == own) & (mate < own))


def block_means(matrix: Floats, labels: np.ndarray) -> Floats:
    """The mean correlation between each two groups, and between members of each."""
    members = np.eye(labels.max() + 1)[labels]
    sizes = members.sum(axis=0)
    sums = members.T @ matrix @ members - np.diag(sizes)
    return sums / np.maximum(np.outer(sizes, sizes) - np.diag(sizes), 1)


def centred(matrix: Floats) -> Floats:
    means = matrix.mean(axis=0)
    return matrix - means - (means - means.mean())[:, None]


def unit_diagonal(matrix: Floats) -> Floats:
    scales = np.sqrt(np.maximum(matrix.diagonal(), _LEAST_VARIANCE))
    matrix = matrix / np.outer(scales, scales)
    np.fill_diagonal(matrix, 1)
    return matrix


def top_eigenpair(matrix: Floats, rng: np.random.Generator) -> tuple[float, Floats]:
    n = len(matrix)
    if n <= _MOST_FOR_DENSE_SOLVER:
        values, vectors = np.linalg.eigh(matrix)
    else:
        start = rng.standard_normal(n)
        values, vectors = scipy.sparse.linalg.eigsh(
            matrix, 1, which="LA", v0=start, tol=_LOADING_MISS
        )
    return float(values[-1]), vectors[:, -1]


def blockiness(left: Floats, rng: np.random.Generator) -> float:
    """The most variance that one split explains, over the most that anything does."""
    left, n = centred(left), len(left)
    top, vector = top_eigenpair(left, rng)
    order, sizes = np.argsort(vector, kind="stable"), np.arange(1, n)
    left = left[np.ix_(order, order)]
    inside = np.cumsum(2 * np.tril(left).sum(axis=1) - left.diagonal())[:-1]
    return float(np.max(inside * n / (sizes * (n - sizes))) / max(top, ROUNDING))


def skewness(left: Floats) -> float:
    """Among many groups, a few pairs are high and most are a little low."""
    entries = left[np.tri(len(left), k=-1, dtype=bool)]
    entries = entries - np.median(entries)
    bound = MOST_DEVIATIONS * _DEVIATIONS_PER_MAD * np.median(np.abs(entries))
    entries = entries.clip(-bound, bound)
    entries -= entries.mean()
    squares = entries * entries
    return float(np.mean(squares * entries) / max(squares.mean(), ROUNDING) ** 1.5)


def angles(matrix: Floats, rng: np.random.Generator) -> Floats:
    """Each series' direction in the plane of the first two factors, about their mean.

    Groups form bunches there. Items on one trait fan out evenly, from easy to hard.
    """
    loadings = fit_loadings(matrix)
    first = loadings / np.sqrt(1 - loadings**2) + ROUNDING
    beside = np.eye(len(matrix)) - np.outer(first, first) / (first @ first)
    value, second = top_eigenpair(beside @ residual(matrix, loadings) @ beside, rng)
    found = np.arctan2(second * np.sqrt(max(value - 1, _LEAST_VARIANCE)), first)
    return found - found.mean()


def bunches(values: Floats, k: int) -> tuple[float, np.ndarray]:
    """The best division of centred values into `k` runs, for k = 2 or 3.

    Returns the log likelihood, for each value, that k normal laws gain over one; and
    each value's run. Evenly spread values gain nothing.
    """
    n, order = len(values), np.argsort(values)
    sums = np.append(0, np.cumsum(values[order]))
    cuts = np.arange(n)[:, None] if k == 2 else np.transpose(np.triu_indices(n))
    bounds = np.pad(cuts, ((0, 0), (1, 1)), constant_values=(0, n))
    bounds = bounds[np.diff(bounds).min(axis=1) >= 2]
    sizes = np.diff(bounds)
    between = np.sum(np.diff(sums[bounds]) ** 2 / sizes, axis=1)
    within = np.maximum(1 - between / max(values @ values, ROUNDING), ROUNDING)
    gains = -np.log(within) / 2 - scipy.special.entr(sizes / n).sum(axis=1)
    runs = np.arange(k).repeat(sizes[gains.argmax()])
    return float(gains.max()), runs[np.argsort(order)]


def spectrum_skewness(values: Floats) -> tuple[float, float]:
    """The third central moment of eigenvalues over the square of the second.

    For independent series that is 1, whatever their law and their length (Marchenko and
    Pastur, 1967). Also returns its standard deviation for those.
    """
    misses = values / max(values.mean(), ROUNDING) - 1
    second = max(float(np.mean(misses**2)), _LEAST_VARIANCE**2)
    return float(np.mean(misses**3)) / second**2, math.sqrt(6 / second) / len(values)


def closed_shares(left: Floats, reaches: np.ndarray) -> Floats:
    """The share of closed triangles, among pairs that are each other's k closest.

    There is one for each k in `reaches`.
    """
    ranks = np.argsort(np.argsort(np.where(np.eye(len(left)), np.inf, -left)))
    shares = []
    for k in reaches:
        close = (np.maximum(ranks, ranks.T) < k).astype(np.float32)
        degrees = close.sum(axis=1)
        shares.append(np.sum(close @ close * close) / max(degrees @ (degrees - 1), 1))
    return np.array(shares)
