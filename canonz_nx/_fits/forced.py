"""Find the pairs that the degrees alone make certain or impossible.

Their multipliers are infinite, so they are set aside before any fit.
"""

import numpy as np
from scipy import sparse

from .._intake.network import Network
from .._support.arrays import Bools, Floats, renumbered, sums_by
from .pairs import strips

# An expected degree below this is what a fit left of 0.
_NO_DEGREE = 1e-5


def counts_between(
    tails: np.ndarray, heads: np.ndarray, *lists_of_arcs: np.ndarray
) -> list[Floats]:
    """From each class of tails to each of heads: the pairs, then each list's arcs."""
    sizes = np.bincount(tails), np.bincount(heads)
    shape, nodes = (len(sizes[0]), len(sizes[1])), np.arange(len(tails))

    def between(from_nodes: np.ndarray, to_nodes: np.ndarray) -> Floats:
        keys = tails.take(from_nodes) * shape[1] + heads.take(to_nodes)
        return sums_by(keys, None, shape[0] * shape[1]).reshape(shape)

    pairs = np.outer(*sizes) - between(nodes, nodes)
    return [pairs, *(between(*arcs.T) for arcs in lists_of_arcs)]


def movable(edges: Floats, pairs: Floats, free: Bools) -> Bools:
    """Which of the `free` class pairs can change density while all degrees stay.

    Density moves around cycles that add and remove by turns. Take two copies of each
    class, with an arc forth where there is room and an arc back where there are
    edges: a pair lies on such a cycle if its ends are strongly connected. This finds
    the Erdős–Gallai and the Gale–Ryser equalities alike.
    """
    n, m = free.shape
    forth, back = free & (edges < pairs), (free & (edges > 0)).T
    counts = [np.count_nonzero(arcs, axis=1) for arcs in (forth, back)]
    starts = np.cumsum(np.concatenate(([0], *counts)), dtype=np.int32)
    heads = np.concatenate(
        (
            np.broadcast_to(np.arange(n, n + m, dtype=np.int32), (n, m))[forth],
            np.broadcast_to(np.arange(n, dtype=np.int32), (m, n))[back],
        )
    )
    graph = sparse.csr_array((np.ones(len(heads)), heads, starts), (n + m, n + m))
    _, component = sparse.csgraph.connected_components(graph, connection="strong")
    return free & (component[:n, None] == component[n:])


def stratum_starts(stratum: np.ndarray) -> np.ndarray:
    """Where each stratum begins, among classes that are sorted by stratum."""
    return np.flatnonzero(np.diff(stratum, prepend=-1))


def block_sums(counts: Floats, rows: np.ndarray, columns: np.ndarray) -> Floats:
    """Sum a table between strata, given those of its rows and of its columns."""
    by_column = np.add.reduceat(counts, stratum_starts(columns), axis=1)
    return np.add.reduceat(by_column, stratum_starts(rows))


def free_pairs(
    edges: Floats, pairs: Floats, rows: np.ndarray, columns: np.ndarray
) -> Bools:
    """Set aside empty blocks, full blocks and what the degrees force, by turns."""
    free = pairs > 0
    while True:
        filled = block_sums(edges * free, rows, columns)
        mixed = (filled > 0) & (filled < block_sums(pairs * free, rows, columns))
        remaining = movable(edges, pairs, free & mixed[rows][:, columns])
        if mixed.size == 1 or np.array_equal(remaining, free):
            return remaining
        free = remaining


def forced_by_degrees(network: Network) -> tuple[np.ndarray, Bools, Bools]:
    """Classes by degree, and the class pairs that are impossible and certain."""
    classes = renumbered(network.degrees)
    pairs, arcs = counts_between(classes, classes, network.edges)
    edges = arcs + arcs.T
    forced = ~movable(edges, pairs, pairs > 0)
    return classes, forced & (edges == 0), forced & (edges > 0)


def settle_forced(table: Floats, network: Network) -> None:
    """Write the exact 0s and 1s into an N × N table that keeps the degrees."""
    classes, impossible, certain = forced_by_degrees(network)
    for rows in strips(network.n_nodes):
        table[rows][impossible[classes[rows]][:, classes]] = 0.0
        table[rows][certain[classes[rows]][:, classes]] = 1.0
    np.fill_diagonal(table, 0.0)


def clear_idle_nodes(table: Floats, network: Network) -> None:
    """Give exact zeros to the isolated nodes that the fit has all but cut off."""
    idle = (network.degrees == 0) & (table.sum(axis=1) < _NO_DEGREE)
    table[idle] = table[:, idle] = 0.0
