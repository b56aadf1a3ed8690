"""What a group's own series add to the test of their correlations.

Gaps and coarse scales each make a second factor where there is one alone. Both are
taken out first. Rows that are independent then allow a sharper test.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ..._ext.stop import Stop
from ..._monte_carlo.parts import MonteCarloTest
from ..._support.arrays import ROUNDING, Floats
from ..._support.seeds import Stream, generator
from ..._support.validity import (
    BUNCHED,
    CLEAR_TRAIT,
    CLOSE_FIT,
    LEAST_RUN,
    MOST_AUTOCORRELATION,
    MOST_IN_RUN_MEANS,
    MOST_TIED,
    RUNS,
    TOP_FEW,
    TRAIT_DEGREE,
)
from ..data import DataSampler, OfArray
from .factor import (
    LEAST_SERIES,
    angles,
    bunches,
    fit_loadings,
    residual,
    top_eigenpair,
    unit_diagonal,
)

_FILLING_ROUNDS, _LEAST_VARIANCE = 10, 0.01
# A row is kept if it has this share of the values that the fullest row has.
_LEAST_FILLED = 0.4
# A curve through fewer rows would take out their noise too.
_LEAST_ROWS_FOR_CURVE = 20


class Series:
    """One group's standard scores, without gaps, and linear in their common factor.

    Attributes
    ----------
    has_ties : bool
        Whether many rows share one value in some series, so that it has no even ranks.
    matrix : ndarray
        Their correlations.
    """

    def __init__(self, scores: Floats, rng: np.random.Generator) -> None:
        self.has_ties = _has_ties(scores)
        if np.isnan(scores).any():
            scores = _standardised(_filled(scores, rng))
        if self.has_ties and len(scores) >= _LEAST_ROWS_FOR_CURVE:
            scores = _standardised(_straightened(scores))
        self.scores, self.matrix = scores, _correlations(scores)


class Runs(NamedTuple):
    """Series that are independent from one run of rows to the next."""

    scores: Floats
    run_of_row: np.ndarray


def independent_runs(scores: Floats, by_row: bool) -> Runs | None:
    """Single rows if those are independent, or else long runs of them, or None.

    Rows that were sorted, or come from a few sites, are alike only in a few series or
    only slightly. Series that hardly change within a run are left out.
    """
    n_rows, n = scores.shape
    if n_rows <= n:
        return None
    left = _standardised(scores - _common(scores))
    squares = np.mean(np.square((left[1:] * left[:-1]).mean(axis=0)))
    by_chance = scipy.special.chdtri(n, 1e-4) / (n * n_rows)
    if by_row or squares <= max(MOST_AUTOCORRELATION**2, by_chance):
        return Runs(scores, np.arange(n_rows))
    if n_rows < RUNS * LEAST_RUN:
        return None
    run_of_row = np.arange(n_rows) * RUNS // n_rows
    means = np.array([left[run_of_row == run].mean(axis=0) for run in range(RUNS)])
    is_quick = np.square(means).mean(axis=0) < MOST_IN_RUN_MEANS
    if is_quick.sum() < max(LEAST_SERIES, n / 2):
        return None
    return Runs(scores[:, is_quick], run_of_row)


class _SignFlips(DataSampler):
    """Flips the sign of each series' residuals at random, a run of rows at a time."""

    def __init__(self, runs: Runs, seed: int) -> None:
        super().__init__(seed)
        self._run_of_row, self._common = runs.run_of_row, _common(runs.scores)
        self._residuals = runs.scores - self._common

    def array(self, rng: np.random.Generator) -> Floats:
        shape = self._run_of_row[-1] + 1, self._residuals.shape[1]
        signs = 2 * rng.integers(2, size=shape, dtype=np.int8) - 1
        return self._common + signs[self._run_of_row] * self._residuals


def sign_flip_test(runs: Runs, seed: int) -> MonteCarloTest | None:
    """Set the top eigenvalue of what the factor leaves against that of flipped signs.

    None unless the factor leaves enough to matter, and the series form two bunches.
    """
    flips, rng, scores = (
        _SignFlips(runs, seed),
        generator(seed, Stream.HUB),
        runs.scores,
    )
    observed, by_chance = (
        np.mean(_left(table)[np.tri(scores.shape[1], k=-1, dtype=bool)] ** 2)
        for table in (scores, flips.array(rng))
    )
    if observed - by_chance <= CLOSE_FIT**2:
        return None
    if bunches(angles(_correlations(scores), rng), 2)[0] <= BUNCHED:
        return None
    top = _top_eigenvalue(scores, generator(seed, Stream.SEARCH), None)
    return MonteCarloTest(top, flips, OfArray(_top_eigenvalue))


def _top_eigenvalue(
    table: Floats, rng: np.random.Generator, stop: Stop | None
) -> float:
    return top_eigenpair(_left(table), rng)[0]


def _standardised(table: Floats) -> Floats:
    return (table - table.mean(axis=0)) / np.maximum(table.std(axis=0), ROUNDING)


def _correlations(scores: Floats) -> Floats:
    return unit_diagonal(scores.T @ scores / len(scores))


def _left(scores: Floats) -> Floats:
    """What one factor leaves of their correlations."""
    matrix = _correlations(scores)
    return residual(matrix, fit_loadings(matrix))


def _factor(scores: Floats) -> tuple[Floats, Floats]:
    """The common factor in each row, by Bartlett's method, and its loadings."""
    loadings = fit_loadings(_correlations(scores))
    shares = loadings / (1 - loadings**2)
    return scores @ shares / max(float(shares @ loadings), ROUNDING), loadings


def _common(scores: Floats) -> Floats:
    """What the factor gives of the scores."""
    return np.outer(*_factor(scores))


def _has_ties(scores: Floats) -> bool:
    step = max(2, int(MOST_TIED * len(scores)))
    ordered = np.sort(scores, axis=0)
    return bool((ordered[step:] == ordered[:-step]).any())


def _straightened(scores: Floats) -> Floats:
    """The `scores`, without the curve in each series' dependence on the factor.

    An easy item tells the low values of a trait apart, and a hard one the high. So
    items of like difficulty correlate more than one linear factor allows.
    """
    factor, loadings = _factor(scores)
    # Without a clear factor, a series would only be fitted to itself and a few others.
    signals = np.sort(loadings**2 / (1 - loadings**2))
    if signals[:-TOP_FEW].sum() < CLEAR_TRAIT:
        return scores
    trait = _standardised(factor)
    curves = np.linalg.qr(np.vander(trait, TRAIT_DEGREE + 1, increasing=True))[0][:, 2:]
    return scores - curves @ (curves.T @ scores)


def _filled(scores: Floats, rng: np.random.Generator) -> Floats:
    """The `scores`, with each gap drawn from one factor that EM fits to the rest.

    Two series that both lived through a crisis correlate more than two that began after
    it. Once the gaps are filled, all pairs have the same rows.
    """
    counts = np.isfinite(scores).sum(axis=1)
    scores = scores[counts >= _LEAST_FILLED * counts.max()]
    present, known = np.isfinite(scores), np.nan_to_num(scores)
    n_rows = np.maximum(present.sum(axis=0), 1)
    loadings = fit_loadings(_correlations(known))
    levels, variances = np.zeros(len(loadings)), 1 - loadings**2
    for _ in range(_FILLING_ROUNDS):
        # The factor's mean and variance in each row, given that row's values.
        doubt = 1 / (1 + present @ (loadings**2 / variances))
        factor = doubt * ((known - levels * present) @ (loadings / variances))
        # Each series' regression on it, over its own rows.
        mean, square = np.array([factor, factor**2 + doubt]) @ present / n_rows
        own_mean, own_square = (np.sum(known**k, axis=0) / n_rows for k in (1, 2))
        covariances = factor @ known / n_rows - mean * own_mean
        loadings = covariances / np.maximum(square - mean**2, _LEAST_VARIANCE)
        levels = own_mean - loadings * mean
        variances = own_square - own_mean**2 - loadings * covariances
        variances = np.maximum(variances, _LEAST_VARIANCE)
    factor = rng.normal(factor, np.sqrt(doubt))
    drawn = rng.normal(levels + np.outer(factor, loadings), np.sqrt(variances))
    return np.where(present, scores, drawn)
