"""Are there groups among correlations, beyond one common factor?

The factor's loadings b ≥ 0 play the part of the degrees. With s = √(1 − b²), what is
left of the matrix C is R = (C − b bᵀ) / (s sᵀ).
"""

import numpy as np
import scipy

from ..._ext.stop import Stop
from ..._support.arrays import ROUNDING, Bools, Floats
from ..._support.seeds import Stream
from ..._support.validity import INDEX_VARIANCE, LEAST_BLOCKINESS, MOST_DEVIATIONS
from .data import DataTest, random_frame

LEAST_SERIES = 6
_MOST_LOADING, _LOADING_MISS, _MOST_STEPS = 0.995, 1e-4, 100
_LEAST_VARIANCE = 1e-3
_MOST_FOR_DENSE_SOLVER = 150
_PILOTS = 12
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


class Rows:
    """A table of standard scores, with NaN for its gaps."""

    def __init__(self, scores: Floats) -> None:
        self._present = np.isfinite(scores).astype(float)
        self._overlaps = np.maximum(self._present.T @ self._present, 1)
        self.scores = np.nan_to_num(scores)
        self.matrix = self.correlations(self.scores)
        self._loadings = loadings = fit_loadings(self.matrix)
        shares = loadings / (1 - loadings**2)
        totals = np.maximum(self._present @ (shares * loadings), ROUNDING)
        #: What the factor gives of the scores.
        self.common = np.outer(self.scores @ shares / totals, loadings) * self._present

    def correlations(self, table: Floats) -> Floats:
        """Of a table with these gaps, each pair on the rows that have both."""
        return unit_diagonal(table.T @ table / self._overlaps)

    @property
    def misfit(self) -> float:
        """The root mean square of what the factor leaves, less what chance gives."""
        squares = residual(self.matrix, self._loadings) ** 2
        pairs = np.tri(len(squares), k=-1, dtype=bool)
        return float(np.sqrt(max(0, np.mean((squares - 1 / self._overlaps)[pairs]))))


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


class RotationTest(DataTest):
    """Turns R at random about the factor, which keeps its eigenvalues.

    So it holds under any dependence in time that the series share. The statistic is the
    larger of two, each in the units of a few draws that are not used again.
    """

    def __init__(self, matrix: Floats, seed: int, stop: Stop | None) -> None:
        super().__init__(seed)
        self._loadings = loadings = fit_loadings(matrix)
        self._own = np.sqrt(1 - loadings**2)
        # A basis whose first vector is the factor's, and in which the rest is diagonal.
        axis = loadings / self._own + ROUNDING
        basis = np.linalg.qr(axis[:, None], "complete")[0]
        left = basis.T @ residual(matrix, loadings) @ basis
        self._axis, self._along = basis[:, 0], left[0, 0]
        self._values, vectors = np.linalg.eigh(left[1:, 1:])
        self._across = left[0, 1:] @ vectors
        pilots = []
        for index in range(_PILOTS):
            if stop is not None:
                stop.check()
            rng = self._generator(Stream.HUB, index)
            pilots.append(self._measures(self.turned(rng), rng))
        self._mean = np.mean(pilots, axis=0)
        self._spread = np.maximum(np.std(pilots, axis=0), _LOADING_MISS)
        self.statistic = self._lead(matrix, self._generator(Stream.SEARCH))

    def turned(self, rng: np.random.Generator) -> Floats:
        axis, n = self._axis, len(self._axis)
        columns = np.column_stack((axis, rng.standard_normal((n, n - 1))))
        frame = random_frame(columns)[:, 1:]
        mixed = np.outer(axis, frame @ self._across + self._along / 2 * axis)
        left = (frame * self._values) @ frame.T + mixed + mixed.T
        left *= np.outer(self._own, self._own)
        return unit_diagonal(left + np.outer(self._loadings, self._loadings))

    def _on_draw(self, rng: np.random.Generator, stop: Stop | None) -> float:
        return self._lead(self.turned(rng), rng)

    def _lead(self, matrix: Floats, rng: np.random.Generator) -> float:
        measures = self._measures(matrix, rng)
        leads = (measures - self._mean) / self._spread
        return float(leads.max() if measures[0] > LEAST_BLOCKINESS else leads[1])

    @staticmethod
    def _measures(matrix: Floats, rng: np.random.Generator) -> Floats:
        left = residual(matrix, fit_loadings(matrix))
        return np.array([blockiness(left, rng), skewness(left)])


class SignFlipTest(DataTest):
    """For independent rows: flips the sign of each residual at random."""

    def __init__(self, rows: Rows, seed: int) -> None:
        super().__init__(seed)
        self._rows, self._residuals = rows, rows.scores - rows.common
        self.statistic = self._top(rows.scores, self._generator(Stream.SEARCH))

    def _on_draw(self, rng: np.random.Generator, stop: Stop | None) -> float:
        signs = 2 * rng.integers(2, size=self._residuals.shape, dtype=np.int8) - 1
        return self._top(self._rows.common + signs * self._residuals, rng)

    def _top(self, table: Floats, rng: np.random.Generator) -> float:
        matrix = self._rows.correlations(table)
        return top_eigenpair(residual(matrix, fit_loadings(matrix)), rng)[0]
