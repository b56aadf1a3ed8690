"""Fit out- and in-degrees, and arc counts between strata, with multipliers by class."""

import numpy as np
import scipy

from .._intake.network import Network
from .._support.arrays import Floats
from .._support.memory import require_memory
from .forced import block_sums, counts_between, free_pairs, stratum_starts
from .solver import (
    DAMPING,
    NEAR_ZERO,
    REACH,
    STEP_ACCURACY,
    conjugate_gradients,
    logistic,
    minimise,
)

# Up to here, a class is a pair of degrees. A large graph has too many such pairs, so
# it gets classes by out-degree for the tails and by in-degree for the heads. Each class
# then meets its total, and a node misses by less than its P toward itself.
MAX_PAIR_CLASSES = 2000
_TABLES_AT_PEAK = 10
_ABSOLUTE_AIM, _RELATIVE_AIM = 1e-10, 1e-13


def fit_arcs(
    network: Network, strata: np.ndarray | None, name: str
) -> tuple[np.ndarray, np.ndarray, Floats, float]:
    """The tails' classes, the heads', the table, and the most that a class misses."""
    n = network.n_nodes
    stratum = np.zeros(n, np.int64) if strata is None else strata.astype(np.int64)
    sent, received = (np.bincount(ends, minlength=n) for ends in network.edges.T)
    tails, heads = _ranks(stratum * n + sent), _ranks(stratum * n + received)
    if (both := _ranks(tails * n + heads)).max() < MAX_PAIR_CLASSES:
        tails = heads = both
    sizes = np.bincount(tails), np.bincount(heads)
    shape = len(sizes[0]), len(sizes[1])
    require_memory(
        8 * _TABLES_AT_PEAK * shape[0] * shape[1],
        f"The {name} null, with {max(shape):,} classes of nodes,",
        "Use an attribute with fewer values, or test a part of the graph.",
    )
    pairs, arcs = counts_between(tails, heads, network.edges)
    layers = np.zeros(shape[0], np.intp), np.zeros(shape[1], np.intp)
    layers[0][tails] = layers[1][heads] = stratum
    problem = _Arcs(arcs, pairs, layers)
    point = minimise(
        problem, problem.start(), _ABSOLUTE_AIM + _RELATIVE_AIM * problem.targets
    )
    table = scipy.special.expit(problem.logits(point))
    # A node with a class of its own has no pair with itself; that entry stays smooth.
    free = problem.free
    smooth = (pairs == 0) & free.any(axis=1, keepdims=True) & free.any(axis=0)
    smooth &= block_sums(arcs * free, *layers)[np.ix_(*layers)] > 0
    np.copyto(table, arcs > 0, where=~(free | smooth))
    members = np.concatenate((*sizes, np.ones((layers[0][-1] + 1) ** 2)))
    miss = np.abs(problem.totals(table * pairs - arcs) / members).max()
    return tails, heads, table, float(miss)


def _ranks(keys: np.ndarray) -> np.ndarray:
    return np.unique(keys, return_inverse=True)[1]


class _Arcs:
    """The logit from class a to class b is ``x[a] + y[b] + block[their strata]``.

    A point is x, y and the blocks, flat. Classes come sorted by stratum.
    """

    reach = REACH

    def __init__(
        self, arcs: Floats, pairs: Floats, layers: tuple[np.ndarray, np.ndarray]
    ) -> None:
        self.layers = layers
        self.free = free_pairs(arcs, pairs, *layers)
        self.pairs = pairs * self.free
        self.targets = self.totals(arcs * self.free)

    def parts(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        sending, receiving, blocks = np.split(point, np.cumsum(self.pairs.shape))
        return sending, receiving, blocks.reshape(self.layers[0][-1] + 1, -1)

    def logits(self, point: Floats) -> Floats:
        sending, receiving, blocks = self.parts(point)
        by_tail = (blocks[:, self.layers[1]] + receiving)[self.layers[0]]
        by_tail += sending[:, None]
        return by_tail

    def totals(self, counts: Floats) -> Floats:
        blocks = block_sums(counts, *self.layers).ravel()
        return np.concatenate((counts.sum(axis=1), counts.sum(axis=0), blocks))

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
        variance, (tails, heads) = self.variance, self.layers
        starts = stratum_starts(tails), stratum_starts(heads)
        to_layer = np.add.reduceat(variance, starts[1], axis=1)
        from_layer = np.add.reduceat(variance, starts[0], axis=0)
        diagonal = self.totals(variance)
        # A multiplier with no free pairs has no effect, and stays where it is.
        inverse = np.divide(1, diagonal, np.zeros_like(diagonal), where=diagonal > 0)

        def product(direction: Floats) -> Floats:
            sending, receiving, blocks = self.parts(direction)
            shared = np.add.reduceat(to_layer * sending[:, None], starts[0], axis=0)
            shared += np.add.reduceat(from_layer * receiving, starts[1], axis=1)
            coupling = (
                variance @ receiving + (to_layer * blocks[tails]).sum(axis=1),
                sending @ variance + (from_layer * blocks[:, heads]).sum(axis=0),
                shared.ravel(),
            )
            return (1 + DAMPING) * diagonal * direction + np.concatenate(coupling)

        return conjugate_gradients(
            product, lambda v: inverse * v, gradient, STEP_ACCURACY
        )
