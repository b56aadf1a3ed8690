"""Sort the nodes into bands of like size.

A null that keeps the degrees has edges and weights go as a product of the nodes' sizes.
Where they go as a minimum, a threshold or an age, the large nodes seem a community
against the small. Draws that also keep the edges between each two bands follow any law.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from .._intake.network import Network
from .._support.arrays import Floats, Ints, renumbered
from .._support.validity import EDGES_PER_SIZE_CELL, LEAST_IN_SIZE_BAND, MOST_SIZE_BANDS


def count_bands(n_edges: int) -> int:
    return math.isqrt(n_edges // EDGES_PER_SIZE_CELL)


def size_bands(
    network: Network, strata: Ints | None, most: int = MOST_SIZE_BANDS
) -> Ints | None:
    """Each node's band, within its stratum. None if there are too few edges for any.

    A node can have many sizes: its degree and its strength, out and in, for each sign.
    So the band whose sizes vary most is halved, again and again, where they vary most.
    """
    bands = np.zeros(network.n_nodes, np.int32) if strata is None else strata
    bands = renumbered(bands)
    count = n_strata = int(bands.max()) + 1
    if (most := min(most, count_bands(network.n_edges))) <= count:
        return None
    sizes, degrees = np.array(list(_log_sizes(network))), network.degrees
    queue: list[tuple[float, int, np.ndarray, np.ndarray]] = []

    def offer(band: int, members: np.ndarray) -> None:
        spread, upper = _best_threshold(sizes[:, members], degrees[members])
        if spread > 0:
            heapq.heappush(queue, (-spread, band, members[~upper], members[upper]))

    for band in range(count):
        offer(band, np.flatnonzero((bands == band) & (degrees > 0)))
    while queue and count < most:
        _, band, lower, upper = heapq.heappop(queue)
        bands[upper] = count
        offer(band, lower)
        offer(count, upper)
        count += 1
    return bands if count > n_strata else None


def _log_sizes(network: Network) -> Iterator[Floats]:
    """Each measure of the nodes' sizes: degree and strength, by sign and direction."""
    n, signed = network.n_nodes, network.negative is not None
    for ties in map(network.of_sign, (1, -1)) if signed else [network]:
        varied = ties.weights is not None and ties.n_edges and np.ptp(ties.weights)
        for weights in (None, ties.weights) if varied else (None,):
            shares = None if weights is None else weights / weights.max()
            both = np.array([np.bincount(ends, shares, n) for ends in ties.edges.T])
            for totals in both if network.directed else [both.sum(axis=0)]:
                # Half of the least total stands for none at all.
                yield np.log(totals + totals[totals > 0].min(initial=1) / 2)


def _best_threshold(sizes: Floats, degrees: np.ndarray) -> tuple[float, np.ndarray]:
    """The variance that the best threshold takes away, and the nodes above it.

    Nodes count by their edges. Those of equal size stay together, so that the bands do
    not depend on the order of the nodes.
    """
    best, upper, n = 0.0, np.zeros(len(degrees), bool), len(degrees)
    if n < 2 * LEAST_IN_SIZE_BAND:
        return best, upper
    last_below = np.arange(LEAST_IN_SIZE_BAND - 1, n - LEAST_IN_SIZE_BAND)
    for values in sizes:
        order = np.argsort(values, kind="stable")
        ranked, ends = values[order], degrees[order].cumsum().astype(float)
        deviations = degrees[order] * (ranked - np.average(values, weights=degrees))
        below = ends[last_below]
        gains = deviations.cumsum()[last_below] ** 2 / (below * (1 - below / ends[-1]))
        gains *= ranked[last_below + 1] > ranked[last_below] + 1e-9
        if gains.max() > best:
            best, upper = gains.max(), values > ranked[last_below[gains.argmax()]]
    return float(best), upper
