"""Renumber the groups that a pattern treats alike."""

import numpy as np

from .._support.arrays import Floats, Ints

# Patterns whose symmetries are this hard to find keep their numbering.
_MAX_STEPS = 20_000


def number_by_size(labels: Ints, matrix: Floats, pins: Ints) -> Ints:
    """Give the lower numbers to the larger groups, and on a tie to the earlier node."""
    k, n = len(matrix), len(labels)
    first_node = np.full(k, n)
    np.minimum.at(first_node, labels, np.arange(n))
    merit = np.bincount(labels, minlength=k) - first_node / (n + 1)
    return _renumbering(matrix, pins, np.broadcast_to(merit, (k, k)))[labels]


def match_groups(labels: Ints, reference: Ints, matrix: Floats, pins: Ints) -> Ints:
    """Renumber `labels` to agree with `reference` on as many nodes as possible."""
    from scipy.optimize import linear_sum_assignment

    k, n = len(matrix), len(labels)
    merit = np.bincount(reference * k + labels, minlength=k * k).reshape(k, k)
    kinds = _kinds(matrix, pins)
    cost = np.where(kinds[:, None] == kinds, -merit, np.inf)
    # The best assignment comes first wherever the pattern's symmetry allows it.
    merit[linear_sum_assignment(cost)] += n
    return _renumbering(matrix, pins, merit)[labels]


def _kinds(matrix: Floats, pins: Ints) -> np.ndarray:
    """Equal for groups that might be exchanged. A group with pins never is."""
    matrix = matrix + 0.0
    seen: dict[tuple[float, bytes], int] = {}
    keys = zip(matrix.diagonal(), map(bytes, np.sort(matrix, axis=1)), strict=True)
    kinds = np.array([seen.setdefault(key, len(seen)) for key in keys])
    pinned = pins[pins >= 0]
    kinds[pinned] = -1 - pinned
    return kinds


def _renumbering(matrix: Floats, pins: Ints, merit: np.ndarray) -> Ints:
    """A symmetry of the pattern, as the new number of each old group.

    New numbers choose in turn, by ``merit[new, old]``, and go back on a dead end.
    """
    kinds, k = _kinds(matrix, pins), len(matrix)
    chosen: list[int] = []
    untried: list[list[int]] = []
    for _ in range(_MAX_STEPS):
        new = len(chosen)
        if new == k:
            return np.argsort(chosen).astype(np.int32)
        if len(untried) == new:
            free = kinds == kinds[new]
            free[chosen] = False
            candidates = np.flatnonzero(free)
            untried.append(candidates[np.argsort(merit[new, candidates])].tolist())
        if not untried[-1]:
            untried.pop()
            chosen.pop()
            continue
        old = untried[-1].pop()
        if all(
            np.array_equal(m[old, chosen], m[new, :new]) for m in (matrix, matrix.T)
        ):
            chosen.append(old)
    return np.arange(k, dtype=np.int32)
