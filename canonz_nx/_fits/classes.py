"""Fit degrees, and edge counts between strata, with a multiplier for each class."""

import numpy as np
import scipy

from .._intake.network import Network
from .._support.arrays import Bools, Floats
from .._support.memory import require_memory
from .arcs import fit_arcs
from .forced import (
    block_sums,
    class_counts,
    degree_classes,
    free_pairs,
    movable,
    stratum_starts,
)
from .solver import (
    DAMPING,
    NEAR_ZERO,
    REACH,
    TOLERANCE,
    factorise,
    logistic,
    minimise,
    report_miss,
)
from .table import ClassTable

_TABLES_AT_PEAK = 11
_WARM_UP_STEPS = 9
_AIM_FOR_DEGREES, _AIM_FOR_TOTALS, _RELATIVE_AIM = 1e-11, 1e-10, 1e-14


def fit_classes(
    network: Network, strata: np.ndarray | None, name: str
) -> tuple[ClassTable, float]:
    """The table that keeps the degrees and counts between `strata`; its residual."""
    if network.directed:
        classes, heads, table, residual = fit_arcs(network, strata, name)
    else:
        classes, table, residual = _fit_edges(network, strata, name)
        heads = classes
    report_miss(name, residual, TOLERANCE, "Test a part of the graph.")
    tails = classes.astype(np.int32)
    if heads is classes:
        return ClassTable(tails, tails, table, network.directed), residual
    pairs = ClassTable(tails, heads.astype(np.int32), table, network.directed)
    # Each class meets its total, but not each node.
    sent = np.bincount(network.edges[:, 0], minlength=network.n_nodes)
    for direction, degrees in (("out", sent), ("in", network.degrees - sent)):
        misses = np.abs(pairs.expected_degrees(direction) - degrees)
        residual = max(residual, float(misses.max()))
    return pairs, residual


def _fit_edges(
    network: Network, strata: np.ndarray | None, name: str
) -> tuple[np.ndarray, Floats, float]:
    classes = degree_classes(network.degrees)
    if strata is not None:
        keys = strata.astype(np.int64) * network.n_nodes + classes
        classes = np.unique(keys, return_inverse=True)[1]
    sizes = np.bincount(classes)
    n = len(sizes)
    require_memory(
        8 * _TABLES_AT_PEAK * n**2,
        f"The {name} null, with {n:,} classes of nodes,",
        "Use an attribute with fewer values, or test a part of the graph.",
    )
    degrees, stratum = np.zeros(n), np.zeros(n, np.intp)
    degrees[classes] = network.degrees
    edges, pairs = class_counts(network, classes)
    start = np.log(np.maximum(degrees, 0.5) / np.sqrt(2 * network.n_edges))
    problem: _Degrees
    if strata is None:
        problem = _Degrees(edges, pairs, movable(edges, pairs, pairs > 0))
        start = problem.warm_up(start)
        tolerance = sizes * (_AIM_FOR_DEGREES + _RELATIVE_AIM * degrees)
    else:
        stratum[classes] = strata
        problem = _DegreesAndBlocks(edges, pairs, stratum)
        start = np.concatenate((start, problem.block_start(start)))
        tolerance = _AIM_FOR_TOTALS + _RELATIVE_AIM * problem.targets
    table = scipy.special.expit(problem.logits(minimise(problem, start, tolerance)))
    # A one-node class has no pair with itself; its entry stays smooth if it can.
    smooth = problem.free.any(axis=1) & (sizes == 1)
    if strata is not None:
        smooth &= block_sums(edges, stratum, stratum).diagonal()[stratum] > 0
    fitted = problem.free | np.diag(smooth)
    np.copyto(table, edges > 0, where=~fitted)
    misses = table * pairs - edges
    residual = np.abs(misses.sum(axis=1) / sizes).max()
    if strata is not None:
        blocks = block_sums(misses, stratum, stratum)
        residual = max(residual, np.abs(blocks - np.diag(blocks.diagonal() / 2)).max())
    return classes, table, residual


class _Degrees:
    """The logit of classes a and b is ``x[a] + x[b]``."""

    reach = REACH

    def __init__(self, edges: Floats, pairs: Floats, free: Bools) -> None:
        self.free = free
        self.pairs = pairs * free
        self.targets = self.totals(edges * free)

    def logits(self, multipliers: Floats) -> Floats:
        return multipliers[:, None] + multipliers

    def totals(self, counts: Floats) -> Floats:
        """The value of each constraint, for these counts between classes."""
        return counts.sum(axis=1)

    def warm_up(self, start: Floats) -> Floats:
        """Come close by steps that need no matrix of logarithms and no factorisation.

        They take the Hessian to be its diagonal plus a matrix of rank one.
        """
        for _ in range(_WARM_UP_STEPS):
            odds = np.outer(*[np.exp(start)] * 2)
            absent = 1 / (odds + 1)
            expected = odds * absent * self.pairs
            curvature = np.einsum("ab,ab->a", expected, absent) + 1e-300
            miss = self.targets - expected.sum(axis=1)
            step = miss / curvature - miss.sum() / (2 * curvature.sum())
            start = start + np.clip(step, -1.0, 1.0)
        return start

    def evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        loss, expected, self.variance = logistic(self.logits(multipliers), self.pairs)
        total = loss / 2 - float(multipliers @ self.targets)
        return total, self.totals(expected) - self.targets

    def degree_hessian(self) -> tuple[Floats, Floats]:
        """The Hessian in the classes' multipliers, and its scale. Spends `variance`."""
        hessian, diagonal = self.variance, self.variance.sum(axis=1)
        diagonal[diagonal == 0] = 1.0
        hessian.flat[:: len(hessian) + 1] += diagonal
        return hessian, diagonal

    def newton_step(self, gradient: Floats) -> Floats:
        return factorise(*self.degree_hessian())(-gradient)


class _DegreesAndBlocks(_Degrees):
    """Adds a multiplier for each two strata. Classes come sorted by stratum."""

    def __init__(self, edges: Floats, pairs: Floats, stratum: np.ndarray) -> None:
        self.stratum = stratum
        self.n_strata = stratum[-1] + 1
        self.upper = np.triu_indices(self.n_strata)
        # Ordered pairs count an edge within a stratum twice.
        self.share = np.where(self.upper[0] == self.upper[1], 0.5, 1.0)
        super().__init__(edges, pairs, free_pairs(edges, pairs, stratum, stratum))

    def square(self, blocks: Floats) -> Floats:
        matrix = np.empty((self.n_strata, self.n_strata))
        matrix[self.upper] = matrix.T[self.upper] = blocks
        return matrix

    def block_totals(self, counts: Floats) -> Floats:
        return block_sums(counts, self.stratum, self.stratum)[self.upper] * self.share

    def block_start(self, start: Floats) -> Floats:
        """Block multipliers that would meet their counts in a sparse graph."""
        expected = self.block_totals(
            scipy.special.expit(super().logits(start)) * self.pairs
        )
        return np.log((self.targets[len(start) :] + NEAR_ZERO) / (expected + NEAR_ZERO))

    def logits(self, multipliers: Floats) -> Floats:
        own, blocks = np.split(multipliers, [len(self.stratum)])
        return super().logits(own) + self.square(blocks)[self.stratum][:, self.stratum]

    def totals(self, counts: Floats) -> Floats:
        return np.concatenate((super().totals(counts), self.block_totals(counts)))

    def newton_step(self, gradient: Floats) -> Floats:
        # Blocks share no pairs, so their part of the Hessian is diagonal and can be
        # eliminated, which leaves one equation for each class.
        stratum = self.stratum
        own, blocks = np.split(-gradient, [len(stratum)])
        toward = np.add.reduceat(self.variance, stratum_starts(stratum), axis=1)
        curvature = self.block_totals(self.variance) * (1 + DAMPING)
        curvature[curvature == 0] = 1.0
        scaled = toward / self.square(curvature)[stratum]
        hessian, diagonal = self.degree_hessian()
        coupling = scaled[:, stratum] * toward[:, stratum].T
        for members in np.split(np.arange(len(stratum)), stratum_starts(stratum)[1:]):
            coupling[np.ix_(members, members)] = scaled[members] @ toward[members].T
        hessian -= coupling
        own = own - (scaled * self.square(blocks)[stratum]).sum(axis=1)
        own = factorise(hessian, diagonal)(own)
        pull = np.add.reduceat(toward * own[:, None], stratum_starts(stratum))
        blocks = blocks - (pull + pull.T)[self.upper] * self.share
        return np.concatenate((own, blocks / curvature))
