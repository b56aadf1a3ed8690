"""Fit the degrees, and the edge counts between strata, with multipliers by class.

An undirected edge is fitted as an arc each way.
"""

import numpy as np
import scipy

from .._intake.network import Network
from .._support.arrays import Floats, Ints, ranks_of_rows
from .._support.memory import require_memory
from .forced import block_sums, counts_between, free_pairs, stratum_starts
from .solver import (
    DAMPING,
    NEAR_ZERO,
    REACH,
    STEP_ACCURACY,
    TOLERANCE,
    aim_for,
    conjugate_gradients,
    logistic,
    minimise,
    report_miss,
)
from .table import ClassTable

# Up to here, a class is a pair of degrees. A large directed graph has too many such
# pairs, so it gets classes by out-degree for the tails and by in-degree for the heads.
# Each class then meets its total, and a node misses by less than its P toward itself.
MAX_PAIR_CLASSES = 2000
_TABLES_AT_PEAK = 10


def fit_classes(
    network: Network, strata: np.ndarray | None, name: str
) -> tuple[ClassTable, float]:
    """The table that keeps the degrees and the counts between `strata`.

    Also returns the most by which it misses any of those. Messages use the null's
    `name`.
    """
    n = network.n_nodes
    stratum = np.zeros(n, np.int64) if strata is None else strata.astype(np.int64)
    sent = received = network.degrees
    if network.directed:
        sent, received = (np.bincount(ends, minlength=n) for ends in network.edges.T)
    tails = heads = ranks_of_rows(stratum, sent)
    if network.directed:
        heads = ranks_of_rows(stratum, received)
        if (both := ranks_of_rows(tails, heads)).max() < MAX_PAIR_CLASSES:
            tails = heads = both
    table, residual = _fit_table(network, tails, heads, stratum, name)
    report_miss(name, residual, TOLERANCE, "Test a part of the graph.")
    pairs = ClassTable(tails, heads, table, network.directed)
    if heads is not tails:  # each class meets its total, but not each node
        for direction, degrees in (("out", sent), ("in", received)):
            misses = np.abs(pairs.expected_degrees(direction) - degrees)
            residual = max(residual, float(misses.max()))
    return pairs, residual


def _fit_table(
    network: Network, tails: Ints, heads: Ints, stratum: np.ndarray, name: str
) -> tuple[Floats, float]:
    """The chances from each class of `tails` to each of `heads`; their worst miss."""
    sizes = np.bincount(tails), np.bincount(heads)
    shape = len(sizes[0]), len(sizes[1])
    require_memory(
        8 * _TABLES_AT_PEAK * shape[0] * shape[1],
        f"The {name} null, with {max(shape):,} classes of nodes,",
        "Use an attribute with fewer values, or test a part of the graph.",
    )
    pairs, arcs = counts_between(tails, heads, network.edges)
    if not network.directed:
        arcs = arcs + arcs.T
    strata = np.zeros(shape[0], np.intp), np.zeros(shape[1], np.intp)
    strata[0][tails] = strata[1][heads] = stratum
    problem = _Arcs(arcs, pairs, strata)
    point = minimise(problem, problem.start(), aim_for(problem.targets))
    table = scipy.special.expit(problem.logits(point))
    if not network.directed:
        table = (table + table.T) / 2
    # A node with a class of its own has no pair with itself; that entry stays smooth.
    free = problem.free
    smooth = (pairs == 0) & free.any(axis=1, keepdims=True) & free.any(axis=0)
    smooth &= block_sums(arcs * free, *strata)[np.ix_(*strata)] > 0
    np.copyto(table, arcs > 0, where=~(free | smooth))
    members = np.concatenate((*sizes, np.ones((strata[0][-1] + 1) ** 2)))
    miss = np.abs(problem.totals(table * pairs - arcs) / members).max()
    return table, float(miss)


class _Arcs:
    """The logit from class a to class b is ``x[a] + y[b] + block[their strata]``.

    A point is x, y and the blocks, flat. Classes come sorted by stratum.
    """

    reach = REACH

    def __init__(
        self, arcs: Floats, pairs: Floats, strata: tuple[np.ndarray, np.ndarray]
    ) -> None:
        self.strata, self.starts = strata, [stratum_starts(each) for each in strata]
        self.free = free_pairs(arcs, pairs, *strata)
        self.pairs = pairs * self.free
        self.targets = self.totals(arcs * self.free)

    def parts(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        n_tails, n_heads = self.pairs.shape
        blocks = point[n_tails + n_heads :].reshape(len(self.starts[0]), -1)
        return point[:n_tails], point[n_tails : n_tails + n_heads], blocks

    def logits(self, point: Floats) -> Floats:
        sending, receiving, blocks = self.parts(point)
        by_tail = (blocks[:, self.strata[1]] + receiving)[self.strata[0]]
        by_tail += sending[:, None]
        return by_tail

    def totals(self, counts: Floats) -> Floats:
        """The value of each constraint, for these counts between classes."""
        to_stratum = np.add.reduceat(counts, self.starts[1], axis=1)
        blocks = np.add.reduceat(to_stratum, self.starts[0]).ravel()
        return np.concatenate((to_stratum.sum(axis=1), counts.sum(axis=0), blocks))

    def start(self) -> Floats:
        """Multipliers that would meet the targets in a sparse graph."""
        point = np.log(
            (self.targets + NEAR_ZERO) / (self.totals(self.pairs) + NEAR_ZERO)
        )
        sending, receiving, blocks = self.parts(point)
        overall = np.log(
            (self.targets.sum() + NEAR_ZERO) / (3 * self.pairs.sum() + NEAR_ZERO)
        )
        sending -= overall / 2
        receiving -= overall / 2
        blocks[:] = 0
        expected = self.evaluate(point)[1] + self.targets
        blocks += self.parts(
            np.log((self.targets + NEAR_ZERO) / (expected + NEAR_ZERO).clip(NEAR_ZERO))
        )[2]
        return point

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        loss, expected, self.variance = logistic(self.logits(point), self.pairs)
        return loss - float(point @ self.targets), self.totals(expected) - self.targets

    def newton_step(self, gradient: Floats) -> Floats:
        """The Hessian couples a class with each other class, and with its blocks."""
        variance, (tails, heads), starts = self.variance, self.strata, self.starts
        diagonal = self.totals(variance)
        # A multiplier with no free pairs has no effect, and stays where it is.
        inverse = np.divide(1, diagonal, np.zeros_like(diagonal), where=diagonal > 0)
        if one_block := len(starts[0]) == 1:
            inverse[-1] = 0  # the degrees already fix the number of all edges
        else:
            to_stratum = np.add.reduceat(variance, starts[1], axis=1)
            from_stratum = np.add.reduceat(variance, starts[0], axis=0)

        def product(direction: Floats) -> Floats:
            sending, receiving, blocks = self.parts(direction)
            image = (1 + DAMPING) * diagonal * direction
            of_tails, of_heads, of_blocks = self.parts(image)
            of_tails += variance @ receiving
            of_heads += sending @ variance
            if not one_block:
                of_tails += (to_stratum * blocks[tails]).sum(axis=1)
                of_heads += (from_stratum * blocks[:, heads]).sum(axis=0)
                of_blocks += np.add.reduceat(to_stratum * sending[:, None], starts[0])
                of_blocks += np.add.reduceat(
                    from_stratum * receiving, starts[1], axis=1
                )
            return image

        return conjugate_gradients(
            product, lambda v: inverse * v, gradient, STEP_ACCURACY
        )
