"""Fit each node's positive and negative degree, with two multipliers for each class.

A pair is unlinked, positive or negative, with the odds 1 : x[a] x'[b] : y[a] y'[b] from
class a to class b. An undirected edge is fitted as an arc each way.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._intake.network import Network
from .._support.arrays import Bools, Floats, Ints, ranks_of_rows
from .classes import fit_classes
from .forced import counts_between, movable
from .solver import (
    NEAR_ZERO,
    REACH,
    STEP_ACCURACY,
    TOLERANCE,
    aim_for,
    conjugate_gradients,
    minimise,
    report_miss,
)
from .table import ClassTable

# Past this many classes, degrees are rounded until there are no more. The first step is
# a small share of a degree's standard deviation, and each further one is larger.
MOST_CLASSES = 1500
_FIRST_STEP, _STEP_GROWTH = 0.02, 1.3
# A complete graph leaves the Hessian singular, so it gets this share of its diagonal.
_DAMPING = 1e-10
_LEAST_LOGIT = -200.0  # arithmetic on denormal numbers is very slow


class SignTables(NamedTuple):
    """The chance of each sign. The two share their classes."""

    positive: ClassTable
    negative: ClassTable


def fit_signs(
    network: Network, sides: Ints | None, name: str
) -> tuple[SignTables, float]:
    """The tables, and the most by which they miss a node's degree of either sign."""
    negative = network.negative
    if negative is None or negative.all():
        pairs, residual = fit_classes(replace(network, weights=None), sides, name)
        both = pairs, pairs.with_table(np.zeros_like(pairs.table))
        return SignTables(*both[:: 1 if negative is None else -1]), residual
    arcs = [network.edges[~negative], network.edges[negative]]
    if not network.directed:
        arcs = [np.vstack((edges, edges[:, ::-1])) for edges in arcs]
    n = network.n_nodes
    # By sign, and then as tail and as head.
    degrees = np.array([[np.bincount(e, minlength=n) for e in each.T] for each in arcs])
    tails, heads = _classes(degrees, sides)
    counts = _pair_counts(arcs, tails, heads, sides)
    problem = _Signs(counts)
    tolerance = aim_for(problem.targets)
    chances = problem.chances(minimise(problem, problem.start(), tolerance))[1:]
    sizes = np.tile(np.concatenate((np.bincount(tails), np.bincount(heads))), 2)
    misses = problem.totals(chances * problem.pairs - counts[1:]) / sizes
    report_miss(name, np.abs(misses).max(), TOLERANCE, "Test a part of the graph.")
    if not network.directed:
        chances = (chances + chances.transpose(0, 2, 1)) / 2
    tables = [ClassTable(tails, heads, table, network.directed) for table in chances]
    residual = max(
        np.abs(table.expected_degrees(direction) - wanted).max()
        for table, both in zip(tables, degrees, strict=True)
        for direction, wanted in zip(("out", "in"), both, strict=True)
    )
    return SignTables(*tables), float(residual)


def _classes(degrees: np.ndarray, sides: Ints | None) -> tuple[Ints, Ints]:
    """Each node's class as a tail and as a head: the same, unless those are many."""
    side = np.zeros(degrees.shape[-1], np.int32) if sides is None else sides
    alike = np.array_equal(degrees[:, 0], degrees[:, 1])
    if not alike:
        both = ranks_of_rows(side, *degrees.reshape(4, -1))
        if both.max() < MOST_CLASSES:
            return both, both
    for rounded in _roundings(degrees):
        tails = ranks_of_rows(side, *rounded[:, 0])
        heads = tails if alike else ranks_of_rows(side, *rounded[:, 1])
        if max(tails.max(), heads.max()) < MOST_CLASSES:
            break
    return tails, heads


def _roundings(degrees: np.ndarray) -> Iterator[np.ndarray]:
    """The `degrees`, rounded ever more coarsely in equal steps of their roots."""
    yield degrees
    step, roots = _FIRST_STEP, np.sqrt(degrees)
    while True:
        yield np.ceil(roots / step).astype(np.int64)
        step *= _STEP_GROWTH


def _pair_counts(
    arcs: list[Ints], tails: Ints, heads: Ints, sides: Ints | None
) -> Floats:
    """The unlinked, the positive and the negative pairs from each class to each."""
    pairs, positive, negative = counts_between(tails, heads, *arcs)
    if sides is not None:
        of_tails, of_heads = (np.zeros(size, np.int32) for size in pairs.shape)
        of_tails[tails] = of_heads[heads] = sides
        pairs *= of_tails[:, None] != of_heads
    return np.array([pairs - positive - negative, positive, negative], float)


def _possible_states(counts: Floats) -> Bools:
    """Rule out what any one state's degrees do, in turns.

    What only several rule out together gets a chance very close to 0 from the fit.
    """
    pairs = counts.sum(axis=0)
    possible = np.array([pairs > 0] * 3)
    while True:
        before = possible.copy()
        for state, count in enumerate(counts):
            free = possible[state] & (possible.sum(axis=0) > 1)
            fixed = free & ~movable(count, pairs, free)
            possible[:, fixed & (count > 0)] = False
            possible[state, fixed] = count[fixed] > 0
        if np.array_equal(possible, before):
            return possible


class _Signs:
    """A point has the tails' and the heads' logarithms for each sign in turn."""

    reach = REACH

    def __init__(self, counts: Floats) -> None:
        self.pairs, self.possible = counts.sum(axis=0), _possible_states(counts)
        self.targets = self.totals(counts[1:])
        # A class of one node has no pair with itself. The search reads smooth tables
        # faster, so that entry gets each state that its row and its column have.
        in_column = self.possible.max(axis=1, keepdims=True)
        somewhere = in_column & self.possible.max(axis=2, keepdims=True)
        rows, columns = np.nonzero(self.pairs == 0)
        alone = np.bincount(rows, minlength=len(self.pairs))[rows] == 1
        self.possible[:, rows[alone], columns[alone]] = somewhere[
            :, rows[alone], columns[alone]
        ]
        self.possible[0] |= ~self.possible.any(axis=0)

    def totals(self, counts: Floats) -> Floats:
        return np.hstack((counts.sum(axis=2), counts.sum(axis=1))).ravel()

    def parts(self, point: Floats) -> list[Floats]:
        return np.split(point.reshape(2, -1), [len(self.pairs)], axis=1)

    def start(self) -> Floats:
        """Multipliers that would meet the targets in a sparse graph."""
        shares = (self.targets + NEAR_ZERO) / (
            self.totals(self.pairs * self.possible[1:]) + 1
        )
        overall = self.parts(self.targets)[0].sum(axis=1) / self.pairs.sum()
        return (np.log(shares).reshape(2, -1) - np.log(overall)[:, None] / 2).ravel()

    def chances(self, point: Floats) -> Floats:
        """The chances of no tie and of each sign. Also sets `_log_sums`."""
        sending, receiving = self.parts(point)
        odds = np.zeros(self.possible.shape)
        np.add(sending[:, :, None], receiving[:, None], out=odds[1:])
        np.copyto(odds, -np.inf, where=~self.possible)
        largest = odds.max(axis=0)
        odds -= largest
        np.exp(np.maximum(odds, _LEAST_LOGIT, out=odds), out=odds)
        odds *= self.possible
        total = odds.sum(axis=0)
        self._log_sums = largest + np.log(total)
        odds /= total
        return odds

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        self._chances = self.chances(point)
        loss = np.vdot(self._log_sums, self.pairs) - point @ self.targets
        return float(loss), self.totals(self._chances[1:] * self.pairs) - self.targets

    def newton_step(self, gradient: Floats) -> Floats:
        # The curvature is in three contrasts: each sign against no tie, and the signs.
        none, positive, negative = self._chances
        curvatures = np.array([positive * none, negative * none, positive * negative])
        curvatures *= self.pairs
        sums = self.totals(curvatures).reshape(3, -1)
        own = (sums[:2] + sums[2]) * (1 + _DAMPING)
        own[own == 0] = 1  # a multiplier without free pairs stays where it is
        determinant = own[0] * own[1] - sums[2] ** 2

        def product(direction: Floats) -> Floats:
            plus, minus = direction.reshape(2, -1)
            images = []
            for table, total, change in zip(
                curvatures, sums, (plus, minus, plus - minus), strict=True
            ):
                sending, receiving = np.split(change, [len(table)])
                images.append(
                    total * change + np.append(table @ receiving, sending @ table)
                )
            image = np.append(images[0] + images[2], images[1] - images[2])
            return image + _DAMPING * own.ravel() * direction

        def precondition(vector: Floats) -> Floats:
            """Each class's own 2 × 2 block, inverted."""
            both = vector.reshape(2, -1)
            solved = own[::-1] * both + sums[2] * both[::-1]
            return (solved / np.maximum(determinant, 1e-300)).ravel()

        return conjugate_gradients(product, precondition, gradient, STEP_ACCURACY)
