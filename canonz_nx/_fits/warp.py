"""Measure distance as the edges do, where that is not as the positions say.

Ties may reach further along one axis, or less far where nodes are crowded. One decay
for all would then make a community of each strip, or of each town. So the space is
warped, a step at a time, until the edges look like those of the draws in both respects.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from .._intake.network import WeightedEdges
from .._support.arrays import ROUNDING, Floats
from .._support.validity import LEAST_WARP, WARP_LEAD
from .space import MOST_DIMENSIONS, Space

_MOST_STEPS = 6
# A node's spacing is the distance within which it has so many other places.
_NEAR_PLACES = 16
# It keeps the axes in which nothing extends, as up from a plane, as they are.
_RIDGE = 0.01
# The standard error of a stretch's logarithm, times the root of the number of edges.
_STRETCH_ERROR = 1.4
_MOST_WEIGHT = 10

#: Fits the null in a space, and gives the graph as it is scored and the draws' mean.
Refit = Callable[[Space], tuple[WeightedEdges, WeightedEdges]]


class Warp(NamedTuple):
    stretch: Floats  # the logarithm of a symmetric linear map
    crowding: float  # lengths are divided by this power of their ends' spacing

    def of(self, space: Space) -> Space:
        """The warped space. No pair grows, so that chords of a sphere stay chords."""
        values, axes = np.linalg.eigh(self.stretch)
        points = space.points @ (axes * np.exp(values - values[-1])) @ axes.T
        if not self.crowding:
            return space.with_points(points)
        logs = _log_spacings(space)
        return space.with_points(
            points, np.exp(self.crowding * (logs.min() - logs) / 2)
        )

    def in_words(self) -> Iterator[str]:
        if self.stretch.any():
            ratio = np.exp(np.ptp(np.linalg.eigvalsh(self.stretch)))
            yield (
                f"Edges reached {ratio:.2f} times as far along one axis as along "
                "another, and distances were scaled to match."
            )
        if self.crowding:
            yield (
                "Edges were shorter where nodes are crowded, so distances were divided "
                f"by the nodes' spacing, to the power {self.crowding:.2f}."
            )


def fit_warp(space: Space, refit: Refit) -> Warp | None:
    """The warp that the space needs, if any. `refit` is last called in the best one."""
    stretch, crowding = np.zeros((MOST_DIMENSIONS, MOST_DIMENSIONS)), 0.0
    logs, warped, last, gain = _log_spacings(space), space, 0 * stretch, 1.0
    graph, drawn = refit(space)
    for _ in range(_MOST_STEPS):
        graph = WeightedEdges(graph.edges, graph.weights_or_ones.clip(max=_MOST_WEIGHT))
        step = _missing_stretch(warped, graph, drawn, has_begun=bool(stretch.any()))
        more = _missing_crowding(warped, logs, graph, drawn, has_begun=crowding > 0)
        more = float(np.clip(more, -crowding, 1 - crowding))
        if not step.any() and not more:
            break
        if np.sum(step * last) < 0:  # the last step went too far
            gain /= 2
        stretch, crowding, last = stretch + gain * step, crowding + more, step
        warped = Warp(stretch, crowding).of(space)
        graph, drawn = refit(warped)
    return Warp(stretch, crowding) if stretch.any() or crowding else None


def _matters(miss: float, error: float, has_begun: bool) -> bool:
    """Warping goes on until less is missing than it took to begin."""
    return abs(miss) > max(LEAST_WARP, WARP_LEAD * error) / (2 if has_begun else 1)


def _inverse_root_count(graph: WeightedEdges) -> float:
    """One over the root of the number of equal edges that would tell as much."""
    weights = graph.weights_or_ones
    return float(np.linalg.norm(weights) / weights.sum())


def _missing_stretch(
    space: Space, graph: WeightedEdges, drawn: WeightedEdges, has_begun: bool
) -> Floats:
    """The logarithm of the map that gives the edges the draws' directions, or zeros."""
    values, axes = np.linalg.eigh(_directions(space, drawn))
    whitening = axes / np.sqrt(values) @ axes.T
    ratios, axes = np.linalg.eigh(whitening @ _directions(space, graph) @ whitening)
    error = _STRETCH_ERROR * _inverse_root_count(graph)
    if not _matters(np.ptp(np.log(ratios)), error, has_begun):
        return 0 * axes
    return -axes * np.log(ratios) @ axes.T


def _directions(space: Space, graph: WeightedEdges) -> Floats:
    """The mean of u uᵀ over the edges' unit vectors u."""
    steps = np.subtract(*space.points[graph.edges.T])
    squares = np.square(steps).sum(axis=1)
    shares = graph.weights_or_ones / np.where(squares > 0, squares, np.inf)
    scatter = steps.T * shares @ steps
    return scatter / (scatter.trace() or 1) + _RIDGE * np.eye(MOST_DIMENSIONS)


def _missing_crowding(
    space: Space,
    logs: Floats,
    graph: WeightedEdges,
    drawn: WeightedEdges,
    has_begun: bool,
) -> float:
    """By what power the edges' lengths follow the spacing more than the draws' do."""
    (slope, spread), (by_chance, _) = (_slope(space, logs, x) for x in (graph, drawn))
    error = spread * _inverse_root_count(graph)
    return slope - by_chance if _matters(slope - by_chance, error, has_begun) else 0


def _slope(space: Space, logs: Floats, graph: WeightedEdges) -> tuple[float, float]:
    """The slope of log length on the ends' log spacing; and their ratio of spreads."""
    lengths = space.lengths(graph.edges)
    if np.count_nonzero(is_apart := lengths > 0) < _NEAR_PLACES:
        return 0, np.inf
    x, y = logs[graph.edges[is_apart]].mean(axis=1), np.log(lengths[is_apart])
    moments = np.cov(x, y, aweights=graph.weights_or_ones[is_apart], ddof=0)
    variance = max(moments[0, 0], ROUNDING)
    return moments[0, 1] / variance, np.sqrt(moments[1, 1] / variance)


def _log_spacings(space: Space) -> Floats:
    """Nodes at one place count once."""
    places, which = np.unique(space.points, axis=0, return_inverse=True)
    if len(places) <= _NEAR_PLACES:
        return np.zeros(len(space.points))
    spacings = scipy.spatial.KDTree(places).query(places, [_NEAR_PLACES + 1])[0]
    return np.log(spacings.ravel().clip(min=np.finfo(float).tiny))[which.ravel()]
