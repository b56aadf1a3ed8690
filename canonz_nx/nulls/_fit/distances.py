"""Distances between nodes, a strip at a time, and the bins that they fall in."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..._intake.network import Network
from ..._support.arrays import Floats
from ..._support.checks import whole_number
from .pairs import blank, fill_pairs, strips

Distances = Callable[[slice], Floats]

EARTH_RADIUS_KM = 6371.0088
MAX_BINS = 10_000


def euclidean(positions: Floats) -> Distances:
    """Straight-line distances between the rows of `positions`."""
    return lambda rows: cdist(positions[rows], positions[rows.start :])


def great_circle(positions: Floats, network: Network) -> Distances:
    """Kilometres over the Earth, between latitudes and longitudes in degrees."""
    if positions.shape[1] != 2:
        raise ValueError(
            "Great-circle distance needs a latitude and a longitude for each node, "
            f"and the positions have {positions.shape[1]} coordinates."
        )
    for column, what, limit in (0, "latitude", 90), (1, "longitude", 360):
        if (bad := np.abs(positions[:, column]) > limit).any():
            i = int(bad.argmax())
            raise ValueError(
                f"Node {network.nodes[i]!r} has the {what} {positions[i, column]:g}, "
                f"outside -{limit} to {limit}. Give degrees, with the latitude first."
            )
    latitude, longitude = np.radians(positions.T)
    ring = np.cos(latitude)
    points = ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
    chords = euclidean(np.column_stack(points))
    return lambda rows: 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords(rows) / 2, 1))


def precomputed(matrix: np.ndarray) -> Distances:
    """Distances read from above a matrix's diagonal."""
    return lambda rows: matrix[rows, rows.start :].astype(float)


def check_bins(bins: Any) -> int | Floats:
    """A number of bins, or a copy of their edges."""
    if not isinstance(bins, list | tuple) and np.ndim(bins) == 0:
        return whole_number("bins", bins, 1, MAX_BINS)
    try:
        edges = np.array(bins, float)
    except (TypeError, ValueError):
        edges = np.empty(0)
    if edges.ndim != 1 or len(edges) < 2 or not np.all(edges[1:] > edges[:-1]):
        raise ValueError(
            "bins must be a number of bins, or two or more edges in rising order, "
            f"not {bins!r}."
        )
    whole_number("The number of bins", len(edges) - 1, 1, MAX_BINS)
    return edges


def quantile_edges(distances: Distances, n_nodes: int, n_bins: int) -> Floats:
    """Edges that share the pairs out evenly. Tied distances leave fewer bins."""
    everything = np.empty(n_nodes * (n_nodes - 1) // 2)
    fill_pairs(everything, n_nodes, distances)
    if not np.isfinite(everything.max()):
        raise ValueError("The distances overflow. Give the positions in larger units.")
    edges = np.quantile(everything, np.linspace(0, 1, n_bins + 1), overwrite_input=True)
    # The last bin is closed, so it may hold the greatest distance alone.
    return np.append(np.unique(edges[:-1]), edges[-1])


def bin_pairs(
    distances: Distances, edges: Floats, network: Network
) -> list[np.ndarray]:
    """Each pair's bin, by strips. Entries that are no pair get the number of bins."""
    n_bins = len(edges) - 1
    labels = []
    for rows in strips(network.n_nodes):
        strip = blank(distances(rows), edges[0])
        if (outside := (strip < edges[0]) | (strip > edges[-1])).any():
            i, j = np.argwhere(outside)[0]
            u, v = network.nodes[rows.start + i], network.nodes[rows.start + j]
            raise ValueError(
                f"Nodes {u!r} and {v!r} are {strip[i, j]:g} apart, outside the bins, "
                f"which run from {edges[0]:g} to {edges[-1]:g}. Start the edges at 0 "
                "and end them at numpy.inf."
            )
        bins = np.searchsorted(edges[1:-1], strip, side="right")
        labels.append(blank(bins.astype(np.min_scalar_type(n_bins + 1)), n_bins))
    return labels
