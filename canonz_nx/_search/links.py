"""A graph's edges in the terms that the kernels read."""

import numpy as np

from .._ext.level import Links, link_nodes
from .._ext.stop import Stop
from .._support.arrays import Floats, Ints

# Sums of weights stay below this many units, which leaves room in 32 bits.
_MOST_UNITS = 2.0**30


def link(
    edges: Ints,
    weights: Floats | None,
    directed: bool,
    position: Ints,
    n_nodes: int,
    stop: Stop | None,
    largest_sum: float | None = None,
) -> Links:
    """Neighbour lists, with node u as ``position[u]``.

    Weights are rounded as finely as `largest_sum` allows; by default, that of them all.
    """
    tagged = directed or weights is not None
    start, neighbour, tag = link_nodes(edges, position, n_nodes, tagged, stop)
    weight, unit = None, 1.0
    if weights is not None:
        unit = ((largest_sum or 2 * np.abs(weights).sum()) or 1.0) / _MOST_UNITS
        # Not by take(), which would first copy the indices at twice the size.
        weight = np.rint(weights / unit).astype(np.int32)[tag >> 1]
    outward = None
    if directed:
        outward = tag & 1 if weight is None else weight * (tag & 1)
    return Links(start, neighbour, weight, outward, unit)


def gain_noise(links: Links) -> float:
    """The factor on the variance that a move's gain has by chance.

    An edge changes two blocks at once, which gives 2. Arcs give 1/2, plus the share of
    edge ends that repeat a neighbour. Not all draws keep that share of mutual pairs.
    """
    if links.outward is None or not len(links.neighbour):
        return 2.0
    twice = np.append(False, links.neighbour[1:] == links.neighbour[:-1])
    twice[links.start[links.start < len(twice)]] = False
    return 0.5 + np.count_nonzero(twice) / len(twice)
