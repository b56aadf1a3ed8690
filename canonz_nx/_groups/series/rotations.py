"""The test of a matrix of correlations, which needs nothing of the series behind it.

It uses the terms of `factor`: R is what the common factor leaves.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._ext.stop import Stop
from ..._monte_carlo.parts import MonteCarloTest
from ..._support.arrays import ROUNDING, Floats
from ..._support.seeds import Stream, generator
from ..._support.validity import (
    ABOVE_THE_REST,
    BUNCHED,
    BUNCHED_NOISE,
    LEAST_BLOCKINESS,
    LESSER_BOND,
    LIKE_THE_FIRST,
    MANY_FACTORS,
    MORE_TRIANGLES,
    SOME_FACTORS,
    SPECTRUM_LEAD,
    TOP_FEW,
    TRIANGLES_NOISE,
    TWO_FACTORS,
)
from ..data import DataSampler, OfArray, random_frame
from .factor import (
    angles,
    block_means,
    blockiness,
    bunches,
    closed_shares,
    fit_loadings,
    residual,
    skewness,
    spectrum_skewness,
    unit_diagonal,
)

_PILOTS, _PILOTS_FOR_TRIANGLES, _LEAST_SPREAD = 12, 6, 1e-4
_FEW = 3  # the closest series, among which the smallest groups close their triangles


def rotation_test(
    matrix: Floats,
    seed: int,
    stop: Stop | None,
    of_ranks: bool = False,
    is_whole: bool = True,
) -> MonteCarloTest:
    """Set the blocks in R against those of its random rotations.

    Skewed series have skewed correlations, and yes-or-no items a second factor. So each
    measure counts for the observed matrix only if it shows more than those would. Such
    conditions can only lower the level.

    Parameters
    ----------
    of_ranks : bool
        Whether the matrix is of ranks with few ties, in which a factor has no curve.
    is_whole : bool
        Whether the series are all that there are, so that no groups were shown yet.
    """
    rotations = Rotations(matrix, seed)
    leads, rng = _Leads(rotations, stop), generator(seed, Stream.SEARCH)
    conditions = _Conditions(matrix, rotations, of_ranks, is_whole)
    by_split, by_skewness = leads.both(matrix, rng)
    if by_split > 0 and not conditions.has_two_groups(rng):
        by_split = 0
    if by_skewness > max(by_split, 0) and not conditions.has_many_groups(rng):
        by_skewness = 0
    return MonteCarloTest(max(by_split, by_skewness), rotations, OfArray(leads.larger))


class Rotations(DataSampler):
    """Turns R at random about the factor, which keeps its eigenvalues, the `values`.

    So it holds under any dependence in time that the series share.
    """

    def __init__(self, matrix: Floats, seed: int) -> None:
        super().__init__(seed)
        self._loadings = loadings = fit_loadings(matrix)
        self._own = np.sqrt(1 - loadings**2)
        # A basis whose first vector is the factor's, and in which the rest is diagonal.
        axis = loadings / self._own + ROUNDING
        basis = np.linalg.qr(axis[:, None], "complete")[0]
        left = basis.T @ residual(matrix, loadings) @ basis
        self._axis, self._along = basis[:, 0], left[0, 0]
        self.values, vectors = np.linalg.eigh(left[1:, 1:])
        self._across = left[0, 1:] @ vectors

    def array(self, rng: np.random.Generator) -> Floats:
        axis, n = self._axis, len(self._axis)
        columns = np.column_stack((axis, rng.standard_normal((n, n - 1))))
        frame = random_frame(columns)[:, 1:]
        mixed = np.outer(axis, frame @ self._across + self._along / 2 * axis)
        left = (frame * self.values) @ frame.T + mixed + mixed.T
        left *= np.outer(self._own, self._own)
        return unit_diagonal(left + np.outer(self._loadings, self._loadings))


class _Leads:
    """Two measures of blocks, each in the units of a few draws that are set aside."""

    def __init__(self, rotations: Rotations, stop: Stop | None) -> None:
        pilots = []
        for index in range(_PILOTS):
            if stop is not None:
                stop.check()
            rng = generator(rotations.seed, Stream.HUB, index)
            pilots.append(self._measures(rotations.array(rng), rng))
        self._mean = np.mean(pilots, axis=0)
        self._spread = np.maximum(np.std(pilots, axis=0), _LEAST_SPREAD)

    def larger(
        self, matrix: Floats, rng: np.random.Generator, stop: Stop | None
    ) -> float:
        return max(self.both(matrix, rng))

    def both(self, matrix: Floats, rng: np.random.Generator) -> tuple[float, float]:
        """The lead of the best split, if it is clear enough, and of the skewness."""
        measures = self._measures(matrix, rng)
        by_split, by_skewness = ((measures - self._mean) / self._spread).tolist()
        return by_split if measures[0] > LEAST_BLOCKINESS else -np.inf, by_skewness

    @staticmethod
    def _measures(matrix: Floats, rng: np.random.Generator) -> Floats:
        left = residual(matrix, fit_loadings(matrix))
        return np.array([blockiness(left, rng), skewness(left)])


@dataclass(frozen=True)
class _Conditions:
    """What the observed matrix must show besides a lead. See `rotation_test`."""

    _matrix: Floats
    _rotations: Rotations
    _of_ranks: bool
    _is_whole: bool

    def _factors_beyond(self, n_top: int) -> float:
        """The skewness of R's eigenvalues but the top few, or 0 if it is by chance."""
        ratio, deviation = spectrum_skewness(
            self._rotations.values[: len(self._rotations.values) - n_top]
        )
        return ratio if ratio > 1 + SPECTRUM_LEAD * deviation else 0

    def has_two_groups(self, rng: np.random.Generator) -> bool:
        """Whether the series form two bunches, and no even fan.

        In a bare matrix, series that lived through a crisis which the others missed
        form a bunch too. So if nothing else speaks for groups, each bunch needs a bond
        of its own.
        """
        if self._of_ranks:
            return bunches(angles(self._matrix, rng), 2)[0] > BUNCHED
        if (runs := _clear_bunches(self._matrix, 2, rng)) is None:
            return False
        if not self._is_whole or self._factors_beyond(1):
            return True
        means = block_means(self._matrix, runs)
        bonds = means.diagonal() - means[0, 1]
        return bool(bonds.min() > LESSER_BOND * bonds.max())

    def has_many_groups(self, rng: np.random.Generator) -> bool:
        """Whether the high correlations come in groups, and are no mere long tail.

        Three groups form three bunches, or give two large eigenvalues. A curved factor
        can give two too, but its second is far smaller. More groups show in the rest
        of the eigenvalues, and close their triangles.
        """
        has_factor = self._factors_beyond(0) > SOME_FACTORS
        if has_factor and _clear_bunches(self._matrix, 3, rng) is not None:
            return True
        if not (ratio := self._factors_beyond(1)):
            return False
        third, second, first = (
            self._rotations.values[-3:] - self._rotations.values.mean()
        )
        stands_out = second > max(LIKE_THE_FIRST * first, ABOVE_THE_REST * third)
        if stands_out and ratio > TWO_FACTORS:
            return True
        if (ratio := self._factors_beyond(TOP_FEW)) < SOME_FACTORS:
            return False
        if ratio > MANY_FACTORS and not self._is_whole:
            return True
        n = len(self._matrix)
        reaches = np.maximum(_FEW, [0, n // 10, n // 4])
        turned = (self._rotations.array(rng) for _ in range(_PILOTS_FOR_TRIANGLES))
        observed, *drawn = (
            closed_shares(residual(each, fit_loadings(each)), reaches)
            for each in (self._matrix, *turned)
        )
        lead = observed - np.mean(drawn, axis=0)
        if self._is_whole:
            lead -= np.std(drawn, axis=0) + TRIANGLES_NOISE / reaches
        return bool(lead.max() > MORE_TRIANGLES)


def _clear_bunches(
    matrix: Floats, k: int, rng: np.random.Generator
) -> np.ndarray | None:
    """Each series' bunch, if `k` of those fit better than chance makes an even fan."""
    gain, runs = bunches(angles(matrix, rng), k)
    return runs if gain > BUNCHED + k * BUNCHED_NOISE / math.sqrt(len(matrix)) else None
