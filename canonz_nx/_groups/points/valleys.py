"""Is there a valley in a cloud of points?

The points are ordered along their own graph of nearest neighbours. With c for the
number of choices that cross a place in that order, and the peak for the lesser of the
highest c on its two sides, the valley's depth is √peak − √c. A thin cut alone is no
valley, so flat, skewed and curved clouds have none.
"""

import numpy as np
import scipy

from ..._ext.lanczos import lanczos
from ..._ext.options import ExcessMatrix
from ..._ext.stop import Stop
from ..._monte_carlo.parts import MonteCarloTest
from ..._support.arrays import Bools, Floats, Ints
from ..._support.louvain import by_modularity
from ..._support.neighbors import nearest
from ..._support.seeds import Stream, generator, kernel_seed
from ..._support.validity import (
    AS_THIN,
    FEW_NEIGHBORS,
    FURTHEST,
    MANY_NEIGHBORS,
    MOST_CLOUDS_FOR_WIDTH,
    MOST_POINTS,
    NARROWINGS,
    POINTS_FOR_WIDTH,
    POINTS_PER_FAR_NEIGHBOR,
    POINTS_PER_NEIGHBOR,
    THICK,
    VALLEY_MISS,
)
from ..data import DataSampler, OfArray, random_frame

LEAST_POINTS = 3 * POINTS_PER_NEIGHBOR
_FIRST_STEPS, _MORE_STEPS = 40, 2.5
_SWEEPS = 5
# Smaller axes, as a share of the largest, are rounding.
_LEAST_AXIS = 1e-7


class Profile:
    """√c between each two points that follow each other in the order.

    It has a row for few neighbours, which see small clusters, and one for many, which
    see through chance gaps. Each is divided by √k, so that chance is alike in both.
    Each point's nearest `neighbors` may be given, if they are known.
    """

    def __init__(
        self,
        points: Floats,
        rng: np.random.Generator,
        stop: Stop | None,
        neighbors: Ints | None = None,
    ) -> None:
        n = len(points)
        few = min(FEW_NEIGHBORS, n // POINTS_PER_NEIGHBOR)
        many = min(MANY_NEIGHBORS, n // POINTS_PER_FAR_NEIGHBOR)
        known = nearest(points, many) if neighbors is None else neighbors
        self._neighbors = known[:, :many]
        self._few = self._neighbors[:, :few]
        tails = np.arange(n, dtype=np.int32).repeat(few)
        self._arcs = np.column_stack((tails, self._few.ravel()))
        self._along = points[:, 0]
        if points.shape[1] > 1:
            self._along = slowest_mode(self._arcs, n, kernel_seed(rng), stop)
        self._roots = roots = self._crossings(self._ranks(self._along))
        before = np.maximum.accumulate(roots, axis=1)
        after = np.maximum.accumulate(roots[:, ::-1], axis=1)
        self._peaks = np.minimum(before, after[:, ::-1])

    @property
    def depth(self) -> float:
        return float(np.max(self._peaks - self._roots))

    @property
    def width(self) -> float:
        """The profile's height in its thick parts, so that valleys do not count."""
        return float(np.quantile(self._roots[0], THICK))

    def cut(self, least: int, rng: np.random.Generator) -> Bools:
        """Each point's side of the deepest valley that leaves `least` on both.

        The order runs through any clusters that lie side by side. So it is also tried
        with the points of each of Louvain's clusters together.
        """
        cluster = by_modularity((self._arcs, None), len(self._along), rng)
        means = np.bincount(cluster, self._along) / np.bincount(cluster)
        ranks = np.array([self._ranks(self._along), self._ranks(means[cluster])])
        depths = self._peaks - [self._crossings(each) for each in ranks]
        depths = depths.max(axis=1)[:, least - 1 : len(cluster) - least]
        which, place = np.unravel_index(depths.argmax(), depths.shape)
        side = ranks[which] >= least + place
        for _ in range(_SWEEPS):  # each point follows most of its neighbours
            votes = 2 * side[self._few].sum(axis=1) + side
            side = votes > self._few.shape[1]
        return side

    def _ranks(self, values: Floats) -> np.ndarray:
        return np.argsort(np.lexsort((self._along, values)))

    def _crossings(self, ranks: np.ndarray) -> Floats:
        """√(c / k) at each place, if the points stand in the order of these `ranks`."""
        rows, own = [], ranks[:, None]
        for others in (ranks[self._few], ranks[self._neighbors]):
            opened = np.bincount(np.minimum(own, others).ravel(), minlength=len(own))
            closed = np.bincount(np.maximum(own, others).ravel(), minlength=len(own))
            rows.append(np.cumsum(opened - closed)[:-1] / others.shape[1])
        return np.sqrt(rows)


def slowest_mode(arcs: Ints, n: int, seed: int, stop: Stop | None) -> Floats:
    """The second eigenvector of the random walk, in as many steps as that takes.

    A mixture of eigenvectors would fold a long cloud, and the folds would be valleys.
    """
    n_steps = _FIRST_STEPS
    while True:
        form = ExcessMatrix(np.zeros(n), False, False, n_steps)
        diagonal, beside, _ = lanczos(arcs, None, form, seed, stop)
        last = len(diagonal) - 1
        values, vectors = scipy.linalg.eigh_tridiagonal(
            diagonal, beside, select="i", select_range=(max(0, last - 1), last)
        )
        mix = vectors[:, -1] * np.copysign(1, vectors[0, -1])
        gap = max(values[-1] - values[0], _LEAST_AXIS)
        if abs(mix[-1]) < VALLEY_MISS * gap or last + 1 < n_steps or n_steps > n:
            return lanczos(arcs, None, form, seed, stop, mix)[2]
        n_steps = int(_MORE_STEPS * n_steps)


def pulled_in(points: Floats) -> Floats:
    """The `points`, with far-out ones moved inward so that no few make the axes."""
    middle = np.median(points, axis=0)
    distances = np.linalg.norm(points - middle, axis=1)
    furthest = FURTHEST * np.quantile(distances, MOST_POINTS)
    shrinking = furthest / np.maximum(distances, furthest)
    return middle + (points - middle) * shrinking[:, None]


def principal_axes(points: Floats) -> tuple[Floats, Floats]:
    """The points along the axes of their bulk, and those axes' singular values."""
    bulk = pulled_in(points)
    centre = bulk.mean(axis=0)
    _, lengths, axes = np.linalg.svd(bulk - centre, False)
    kept = lengths > _LEAST_AXIS * lengths[0]
    return (points - centre) @ axes[kept].T / lengths[0], lengths[kept] / lengths[0]


class Clouds(DataSampler):
    """Clouds without a valley, whose axes have given `lengths`.

    If `flat`, they are uniform along their longest axis: of all clouds without a
    valley, the flattest has the deepest ones by chance. Else they are Gaussian.
    """

    def __init__(self, n_points: int, lengths: Floats, flat: bool, seed: int) -> None:
        super().__init__(seed)
        self._n_points, self._lengths, self._flat = n_points, lengths, flat

    def array(self, rng: np.random.Generator) -> Floats:
        columns = rng.standard_normal((self._n_points, len(self._lengths)))
        if self._flat:
            columns[:, 0] = rng.random(self._n_points)
        return random_frame(columns - columns.mean(axis=0)) * self._lengths

    def narrow_to(self, width: float, stop: Stop | None) -> None:
        """Shorten all axes but the first, until the draws have this mean width.

        A curved cloud is thinner than its covariance says, and a thin one has deeper
        valleys by chance. If need be, the draws become a line.
        """
        lengths, rng = self._lengths, generator(self.seed, Stream.HUB)
        n_clouds = np.clip(POINTS_FOR_WIDTH // self._n_points, 1, MOST_CLOUDS_FOR_WIDTH)
        factors, widths = [], []
        for factor in NARROWINGS:
            self._lengths = np.append(lengths[0], lengths[1:] / factor)
            clouds = (self.array(rng) for _ in range(n_clouds))
            factors.append(factor)
            widths.append(np.mean([Profile(x, rng, stop).width for x in clouds]))
            if widths[-1] < width:
                between = np.interp(width, widths[:-3:-1], factors[:-3:-1])
                self._lengths = np.append(lengths[0], lengths[1:] / between)
                return
        self._lengths = lengths[:1]


def _depth(points: Floats, rng: np.random.Generator, stop: Stop | None) -> float:
    return Profile(points, rng, stop).depth


def valley_test(
    points: Floats,
    flat: bool,
    seed: int,
    stop: Stop | None,
    neighbors: Ints | None = None,
) -> MonteCarloTest:
    """Set the deepest valley against those of `Clouds` with the same covariance."""
    points, lengths = principal_axes(points)
    found = Profile(points, generator(seed, Stream.SEARCH), stop, neighbors)
    clouds = Clouds(len(points), lengths, flat, seed)
    if flat and len(lengths) > 1:
        clouds.narrow_to(AS_THIN * found.width, stop)
    return MonteCarloTest(found.depth, clouds, OfArray(_depth))
