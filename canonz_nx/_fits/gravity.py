"""Fit a degree for each node and an edge count for each distance bin."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import scipy

from .._intake.network import Network
from .._support.arrays import Floats
from .._support.checks import counted, some
from .forced import forced_by_degrees
from .pairs import strips, symmetric_table
from .solver import (
    DAMPING,
    NEAR_ZERO,
    REACH,
    STEP_ACCURACY,
    TOLERANCE,
    conjugate_gradients,
    logistic,
    minimise,
)

_ABSOLUTE_AIM, _RELATIVE_AIM = 1e-9, 1e-12
# Keeps the start of an empty bin finite.
_BIN_PADDING = 1e-3


class InfeasibleError(ValueError):
    """No probabilities meet the importances, with these bins."""


@dataclass
class GravityFit:
    """The probabilities, and what the fit learnt on the way."""

    table: Floats
    deterrence: Floats
    residual: float


def fit_gravity(
    network: Network, labels: list[np.ndarray], n_bins: int, degrees: Floats | None
) -> GravityFit:
    """Fit to `degrees`, or to the observed ones, given each pair's bin by strips."""
    n = network.n_nodes
    counts = _edges_by_bin(network, labels, n_bins)
    goal = np.concatenate((network.degrees if degrees is None else degrees, counts))
    problem = _Gravity(n, labels, goal)
    if degrees is None:
        problem.set_aside(*forced_by_degrees(network))
    else:
        idle = (degrees == 0).astype(np.intp)
        problem.set_aside(
            idle, np.array([[0, 1], [1, 1]], bool), np.zeros((2, 2), bool)
        )
    left, room = problem.settle_bins()
    if degrees is not None:
        _check_room(network, problem)
    start = np.zeros(len(goal))
    start[:n] = np.log(np.maximum(goal[:n], NEAR_ZERO) / np.sqrt(2 * network.n_edges))
    expected = problem.evaluate(start)[1] + problem.targets
    wanted = problem.targets[n:].clip(0)
    start[n:] = np.log((wanted + _BIN_PADDING) / (expected[n:] + _BIN_PADDING))
    point = minimise(problem, start, _ABSOLUTE_AIM + _RELATIVE_AIM * goal)
    problem.variance.clear()
    table = symmetric_table(n, lambda rows: problem.probabilities(point, rows))
    reached = np.concatenate((table.sum(axis=1), np.zeros(n_bins)))
    for rows, bins in zip(strips(n), labels, strict=True):
        strip = table[rows, rows.start :]
        reached[n:] += np.bincount(bins.ravel(), strip.ravel(), n_bins + 1)[:n_bins]
    residual = np.abs(reached - goal).max()
    if degrees is not None and not residual <= TOLERANCE:
        # The multipliers of the nodes at fault run away from all the others.
        drift = (point - start)[:n]
        drift = np.abs(drift - np.median(drift))
        worst = np.argsort(-drift)[: np.sum(drift >= drift.max() / 2)]
        _refuse(network, worst, f"the fit misses by {residual:.2g}, above all for")
    deterrence = np.where((counts > 0) & (left >= room), np.inf, 0.0)
    if (mixed := (left > 0) & (left < room)).any():
        deterrence[mixed] = np.exp(point[n:][mixed] - point[n:][mixed].max())
    return GravityFit(table, deterrence, residual)


def _check_room(network: Network, problem: "_Gravity") -> None:
    """Refuse degrees that the empty and full bins alone rule out."""
    room = np.zeros(len(problem.targets))
    for rows in problem.strips:
        is_open = problem.labels[rows.start] < problem.n_bins
        problem.add_totals(room, rows, is_open.astype(float))
    excess = np.maximum(problem.targets - room, -problem.targets)[: problem.n]
    if count := np.sum(excess > TOLERANCE):
        worst = np.argsort(-excess)[:count]
        _refuse(network, worst, "empty or full bins rule out the degree asked of")


def _refuse(network: Network, culprits: np.ndarray, cause: str) -> NoReturn:
    raise InfeasibleError(
        f"The importances are infeasible with these distance bins: {cause} "
        f"{counted(len(culprits), 'node')} "
        f"({some([network.nodes[i] for i in culprits])}). Use importances closer to "
        "the degrees, or fewer bins."
    )


def _edges_by_bin(network: Network, labels: list[np.ndarray], n_bins: int) -> Floats:
    """The edge count in each bin. `labels` has the pairs' bins, strip by strip."""
    counts = np.zeros(n_bins)
    for rows, bins in zip(strips(network.n_nodes), labels, strict=True):
        first, last = np.searchsorted(network.edges[:, 0], (rows.start, rows.stop))
        u, v = (network.edges[first:last] - rows.start).T
        counts += np.bincount(bins[u, v], minlength=n_bins)
    return counts


class _Gravity:
    """Logits are ``x[i] + x[j] + y[bin]``; a point is x and then y.

    Two labels past the last bin mark the pairs that are impossible and certain.
    """

    reach = REACH

    def __init__(self, n_nodes: int, labels: list[np.ndarray], goal: Floats) -> None:
        self.n = n_nodes
        self.n_bins = len(goal) - n_nodes
        self.impossible, self.certain = self.n_bins, self.n_bins + 1
        self.strips = strips(n_nodes)
        self.labels = {
            r.start: b.copy() for r, b in zip(self.strips, labels, strict=True)
        }
        self.targets = goal.copy()
        self.variance: list[Floats] = []

    def set_aside(
        self, classes: np.ndarray, impossible: np.ndarray, certain: np.ndarray
    ) -> None:
        """Mark the pairs that their nodes' classes decide."""
        if not (impossible.any() or certain.any()):
            return
        for rows in self.strips:
            pairs = np.ix_(classes[rows], classes[rows.start :])
            self.mark(rows, impossible[pairs], certain[pairs])

    def settle_bins(self) -> tuple[Floats, Floats]:
        """Mark empty and full bins. Gives each bin's open edges and open pairs."""
        room = np.zeros(self.n_bins + 2)
        for bins in self.labels.values():
            room += np.bincount(bins.ravel(), minlength=len(room))
        left = self.targets[self.n :].copy()
        empty = np.append(left <= 0, (False, False))
        full = np.append(left >= room[:-2], (False, False)) & ~empty
        if empty.any() or full.any():
            for rows in self.strips:
                bins = self.labels[rows.start]
                self.mark(rows, empty[bins], full[bins])
        return left, room[:-2]

    def mark(self, rows: slice, impossible: np.ndarray, certain: np.ndarray) -> None:
        bins = self.labels[rows.start]
        still_open = bins < self.n_bins
        certain = certain & still_open
        self.add_totals(self.targets, rows, -certain.astype(float))
        bins[certain] = self.certain
        bins[impossible & still_open] = self.impossible

    def add_totals(self, totals: Floats, rows: slice, strip: Floats) -> None:
        """Add a strip's share to the degrees and to the bins' counts."""
        totals[rows] += strip.sum(axis=1)
        totals[rows.start : self.n] += strip.sum(axis=0)
        bins = self.labels[rows.start].ravel()
        totals[self.n :] += np.bincount(bins, strip.ravel(), self.n_bins + 2)[:-2]

    def logits(self, point: Floats, rows: slice, certain: float) -> Floats:
        by_label = np.append(point[self.n :], (-np.inf, certain))
        logits = by_label.take(self.labels[rows.start])
        logits += point[rows, None]
        logits += point[rows.start : self.n]
        return logits

    def probabilities(self, point: Floats, rows: slice) -> Floats:
        return scipy.special.expit(self.logits(point, rows, np.inf))

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        total, gradient = -float(point @ self.targets), -self.targets
        self.variance.clear()
        for rows in self.strips:
            # Certain pairs have left the targets, so here they count for nothing.
            loss, expected, variance = logistic(self.logits(point, rows, -np.inf))
            total += loss
            self.add_totals(gradient, rows, expected)
            self.variance.append(variance)
        return total, gradient

    def newton_step(self, gradient: Floats) -> Floats:
        n, width = self.n, self.n_bins + 2
        toward = np.zeros((n, width))
        for rows, variance in zip(self.strips, self.variance, strict=True):
            bins = self.labels[rows.start]
            for part, shape in (toward[rows], (-1, 1)), (toward[rows.start :], -1):
                keys = width * np.arange(len(part)).reshape(shape) + bins
                sums = np.bincount(keys.ravel(), variance.ravel(), part.size)
                part += sums.reshape(part.shape)
        toward = toward[:, :-2]
        diagonal = np.concatenate((toward.sum(axis=1), toward.sum(axis=0) / 2))
        # A multiplier with no open pairs has no effect, and stays where it is.
        inverse = np.divide(1, diagonal, np.zeros_like(diagonal), where=diagonal > 0)

        def product(direction: Floats) -> Floats:
            own, shared = direction[:n], direction[n:]
            image = (1 + DAMPING) * diagonal * direction
            image += np.concatenate((toward @ shared, own @ toward))
            for rows, variance in zip(self.strips, self.variance, strict=True):
                image[rows] += variance @ own[rows.start :]
                image[rows.start : n] += own[rows] @ variance
            return image

        return conjugate_gradients(
            product, lambda v: inverse * v, gradient, STEP_ACCURACY
        )
