"""One cloud without a valley, as the null of each group of points."""

from typing import Any

import numpy as np
import scipy
from scipy import sparse

from ..._ext.stop import Stop
from ..._intake.measurements import Measurements
from ..._intake.network import Network, WeightedEdges
from ..._intake.points import joins_near_points, neighbor_edges
from ..._intake.row_order import edges_are_short
from ..._monte_carlo.parts import NOTHING_TO_TEST, MonteCarloTest
from ..._support.arrays import NEARLY_ZERO, Floats, Ints, renumbered
from ..._support.checks import counted
from ..._support.neighbors import nearest, pair_distances
from ..._support.seeds import Stream, generator
from ..._support.validity import FEW_NEIGHBORS, LEAST_BESIDE_GAP
from ..base import Group
from ..data import DataOnGroups
from .gaps import Gaps, gap_test, near_points
from .valleys import LEAST_POINTS, Profile, principal_axes, pulled_in, valley_test

_SETTLING_SWEEPS = 5
#: Points with more dimensions are reduced to their leading components.
MOST_COMPONENTS = 100
_INVENTED_GAPS = (
    " If these coordinates come from UMAP or t-SNE, they have gaps that the data lack, "
    "and the p-values mean nothing."
)


class CloudOnGroups(DataOnGroups):
    """Copies of a point count once, since they are no sign of a cluster."""

    sample_sizes, nested = (600, 5000), False

    def __init__(self, network: Network, points: Any, flat: bool, metric: str) -> None:
        weights = network.weights
        self.observed = WeightedEdges(
            network.edges, None if weights is None else weights / weights.mean()
        )
        n_columns = points.shape[1]
        has_own_graph = joins_near_points(network.edges, points)
        points, self._point_of = _distinct_rows(points)
        self._points, self._flat = _reduced(points), flat
        self.explanation = (
            "one cloud of points without a valley" if flat else "one Gaussian cloud"
        )
        shape = "Gaussian, with the group's covariance"
        if flat:
            shape = "uniform along their longest axis, and no wider than the group"
        reduced = f", reduced to {MOST_COMPONENTS} components" * (
            min(points.shape) > MOST_COMPONENTS + 1
        )
        self.words = {
            "input": f"{network.n_nodes:,} points ({counted(n_columns, 'dimension')}"
            f"{reduced}, {metric} distance)",
            "subject": "points",
            "statistic": "the deepest valley along the second eigenvector of their "
            "graph of nearest neighbours (or the clearest gap, against points on a "
            "line, if one stood out)",
            "draw": "random cloud",
            "draws": f"Those were {shape}. {self._sampling_in_words('points')}",
            "search": "found by cutting at such valleys and gaps",
            "caveat": "The p-values are approximate: no one null stands for all single "
            "clouds. Types that shade into each other stay together."
            + _INVENTED_GAPS
            * (n_columns in (2, 3)),
            "approximately": "as a single cloud can have many shapes",
        }
        edges, weights = self._point_of[network.edges], self.observed.weights
        n_points = len(self._points)
        if (
            not has_own_graph and n_points > 1
        ):  # it would move points by another geometry
            k = min(FEW_NEIGHBORS, n_points - 1)
            edges, weights = neighbor_edges(self._points, k), None
        weights = np.ones(len(edges)) if weights is None else weights
        weights = weights * np.not_equal(*edges.T)
        ties = sparse.csr_array((weights, edges.T), (n_points, n_points))
        self._ties = ties + ties.T

    def check_edges(self, network: Network) -> None:
        def lengths(pairs: Ints) -> Floats:
            return pair_distances(self._points, self._point_of[pairs])

        if not edges_are_short(network, lengths):
            raise ValueError(
                "The graph's edges join points that are no closer than random ones, so "
                "it was not built from these points. Check that their rows are in the "
                "order of its nodes."
            )

    def places(self, table: Measurements) -> Floats:
        """The points if they lie in a plane, or else their first two components."""
        if table.values.shape[1] == 2 and not sparse.issparse(table.values):
            return table.values.astype(float)
        points = self._points - self._points.mean(axis=0)
        axes = np.linalg.eigh(points.T @ points)[1][:, :-3:-1]
        return np.pad(points @ axes, ((0, 0), (0, 2 - axes.shape[1])))[self._point_of]

    def cut(self, group: Group, floor: int, stop: Stop | None) -> Ints:
        """Cut a sample at its gaps or valley. Other points follow their nearest."""
        sample = self.sample(group.members, self.sample_sizes[1], group.seed)
        least = floor * len(sample) // len(group.members)
        part_of = np.full(len(self._points), -1, np.int32)
        part_of[sample] = _parts(self._points[sample], least, group.seed, stop)
        rest = self._distinct(group.members)
        if len(rest := rest[part_of[rest] < 0]):
            closest = nearest(self._points[sample], 1, self._points[rest])
            part_of[rest] = part_of[sample[closest[:, 0]]]
        parts = part_of[self._point_of[group.members]]
        return parts if np.bincount(parts).min() >= floor else 0 * parts

    def settled(self, labels: Ints, family: Ints, floor: int) -> Ints:
        """A point goes where most of its edges lead, and its copies with it."""
        own = np.zeros(len(self._points), np.int32)
        own[self._point_of] = labels
        rows = np.arange(len(own))
        # Hubs are near to all, and would draw their neighbours to their own leaf.
        say = 1 / np.sqrt(np.maximum(self._ties.sum(axis=1), NEARLY_ZERO))
        ties = self._within_reach(np.bincount(own)[own])
        for _ in range(_SETTLING_SWEEPS):
            voters = sparse.csr_array((say, (rows, own)), (len(own), len(family)))
            votes = (ties @ voters + NEARLY_ZERO * voters.sign()).tocsr()
            starts = votes.indptr[:-1]
            most = np.maximum.reduceat(votes.data, starts).repeat(np.diff(votes.indptr))
            moved = np.maximum.reduceat(votes.indices * (votes.data == most), starts)
            if np.bincount(moved[self._point_of], minlength=len(family)).min() < floor:
                break
            own = moved.astype(np.int32)
        return own[self._point_of]

    def _within_reach(self, leaf_sizes: np.ndarray) -> sparse.csr_array:
        """Each point's shortest ties, at most half as many as its leaf has points.

        With more, a cluster of ten would be outvoted from afar.
        """
        ties, most = self._ties.copy(), leaf_sizes // 2
        for point in np.flatnonzero(np.diff(ties.indptr) > most).tolist():
            row = slice(*ties.indptr[point : point + 2])
            pairs = np.column_stack(np.broadcast_arrays(point, ties.indices[row]))
            by_length = np.argsort(pair_distances(self._points, pairs), kind="stable")
            ties.data[row][by_length[most[point] :]] = 0
        return ties

    def distances(self, labels: Ints) -> Floats:
        """Leaves are close if they share edges, or else if their centres are."""
        shape = len(self._points), labels.max() + 1
        members = sparse.csr_array(
            (np.ones(len(labels)), (self._point_of, labels)), shape
        )
        ties = (members.T @ self._ties @ members).toarray()
        volumes = np.sqrt(np.maximum(ties.sum(axis=1), NEARLY_ZERO))
        centres = members.T @ self._points / members.sum(axis=0)[:, None]
        far = scipy.spatial.distance.cdist(centres, centres)
        shares = ties / np.outer(volumes, volumes)
        return (1 - shares) * (1 - 1e-6 * (1 - far / (far.max() or 1)))

    def _test(
        self, group: Group, sample: Ints, seed: int, stop: Stop | None
    ) -> MonteCarloTest:
        points = _centred(self._points[sample])
        if len(points) < 2 * LEAST_BESIDE_GAP:
            return NOTHING_TO_TEST
        neighbors = near_points(points)
        if (gaps := Gaps(points, neighbors)).are_clear:
            return gap_test(gaps, len(points), seed)
        if len(points) < LEAST_POINTS:
            return NOTHING_TO_TEST
        return valley_test(points, self._flat, seed, stop, neighbors)

    def _distinct(self, members: Ints) -> Ints:
        return np.flatnonzero(np.bincount(self._point_of[members])).astype(np.int32)


def _distinct_rows(points: Any) -> tuple[Any, Ints]:
    """The different points, and which of them each row is."""
    if sparse.issparse(points):
        keys = points @ np.random.default_rng(0).random((points.shape[1], 2))
    else:
        keys = np.ascontiguousarray(points + 0.0)  # so that −0 is 0
    keys = keys.view(f"V{keys.itemsize * keys.shape[1]}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return points[first], which.astype(np.int32)


def _reduced(points: Any) -> Floats:
    """Dense, and with no more than the leading components."""
    if min(points.shape) > MOST_COMPONENTS + 1:
        from sklearn.decomposition import PCA

        solver = "arpack" if sparse.issparse(points) else "randomized"
        axes = PCA(MOST_COMPONENTS, svd_solver=solver, random_state=0)
        bulk = points if sparse.issparse(points) else pulled_in(points)
        return axes.fit(bulk).transform(points)
    points = points.toarray() if sparse.issparse(points) else points
    return principal_axes(points)[0] if 1 < len(points) < points.shape[1] else points


def _centred(points: Floats) -> Floats:
    """Far from the origin, short distances would be lost to rounding."""
    return points - np.median(points, axis=0)


def _parts(points: Floats, least: int, seed: int, stop: Stop | None) -> Ints:
    """Each point's part: between all clear gaps, or else beside the deepest valley."""
    whole = np.zeros(len(points), np.int32)
    if len(points) < 2 * LEAST_BESIDE_GAP:
        return whole
    points = _centred(points)
    neighbors = near_points(points)
    gaps = Gaps(points, neighbors)
    if gaps.are_clear and (parts := gaps.parts(least)).any():
        return parts
    if len(points) < LEAST_POINTS:
        return whole
    rng = generator(seed, Stream.SEARCH)
    least = int(np.clip(least, 1, len(points) // 2))
    return renumbered(1 * Profile(points, rng, stop, neighbors).cut(least, rng))
