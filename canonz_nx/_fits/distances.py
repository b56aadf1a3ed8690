"""Distances between nodes, a strip at a time, and the bins that they fall in."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from .._intake.network import Network
from .._support.arrays import NEGLIGIBLE, Floats
from .._support.checks import one_of, whole_number
from .._support.validity import AUTO_LEAST_EDGES, AUTO_SHARES
from .pairs import blank, fill_pairs, strips

Distances = Callable[[slice], Floats]

EARTH_RADIUS_KM = 6371.0088
MAX_BINS = 10_000


def euclidean(positions: Floats) -> Distances:
    """Straight-line distances between the rows of `positions`."""
    return lambda rows: scipy.spatial.distance.cdist(
        positions[rows], positions[rows.start :]
    )


def great_circle(points: Floats) -> Distances:
    """Kilometres over the Earth, between `unit_vectors`."""
    chords = euclidean(points)
    return lambda rows: kilometres(chords(rows))


def kilometres(chords: Floats) -> Floats:
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))


def unit_vectors(positions: Floats, network: Network) -> Floats:
    """Points on the unit sphere, from latitudes and longitudes in degrees."""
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
                f"outside -{limit} to {limit}. Give degrees, and without names the "
                "latitude first. For projected coordinates, pass metric='euclidean'."
            )
    latitude, longitude = np.radians(positions.T)
    ring = np.cos(latitude)
    points = ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
    return np.column_stack(points)


def precomputed(matrix: np.ndarray) -> Distances:
    """Distances read from above a matrix's diagonal."""
    return lambda rows: matrix[rows, rows.start :].astype(float)


def check_bins(bins: Any) -> int | Floats | None:
    """A number of bins, a copy of their edges, or None for "auto"."""
    if isinstance(bins, str):
        one_of("bins, as text,", bins, ("auto",))
        return None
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
    require_finite(everything)
    edges = np.quantile(everything, np.linspace(0, 1, n_bins + 1), overwrite_input=True)
    # The last bin is closed, so it may hold the greatest distance alone.
    return np.append(np.unique(edges[:-1]), edges[-1])


def edge_lengths(distances: Distances, network: Network) -> Floats:
    tails, heads = network.edges.T
    lengths = np.empty(network.n_edges)
    for rows in strips(network.n_nodes):
        part = slice(*tails.searchsorted([rows.start, rows.stop]))
        strip = distances(rows)
        require_finite(blank(strip, 0))
        lengths[part] = strip[tails[part] - rows.start, heads[part] - rows.start]
    return lengths


def automatic_edges(lengths: Floats) -> Floats:
    """Bins with equal shares of the edges, and one for all longer pairs.

    The first and the last share are halved again and again, since the odds can change
    many times over within them.
    """
    n = len(lengths)
    n_shares = int(np.clip(n // AUTO_LEAST_EDGES, 1, AUTO_SHARES))
    n_halvings = int(np.log2(max(1, n / n_shares / AUTO_LEAST_EDGES)))
    ends = 0.5 ** np.arange(1, n_halvings + 1) / n_shares
    shares = np.concatenate((ends, np.arange(1, n_shares + 1) / n_shares, 1 - ends))
    return _edges_at(lengths, shares)


def equal_share_edges(lengths: Floats, n_bins: int) -> Floats:
    """Bins with equally many edges, of which the last takes all longer pairs too."""
    return _edges_at(lengths, np.arange(1, n_bins) / n_bins)


def _edges_at(lengths: Floats, shares: Floats) -> Floats:
    """Edges of bins just above these quantiles, so that equal lengths stay together."""
    inner = np.unique(np.quantile(lengths, shares, method="lower"))
    # Each bin ends just above its longest edge, so that equal lengths stay together.
    inner = np.nextafter(inner * (1 + NEGLIGIBLE), np.inf)
    distinct = np.diff(inner, append=np.inf) > NEGLIGIBLE * inner
    return np.concatenate(([0], inner[distinct], [np.inf]))


def decay_within_bins(
    distances: Distances, network: Network, bins: np.ndarray, table: Floats
) -> float:
    """By how many standard deviations the edges are shorter than their bins expect."""
    n_bins = int(bins.max()) + 1
    sums = np.zeros((5, n_bins))
    for rows in strips(network.n_nodes):
        p = blank(table[rows, rows.start :].copy(), 0).ravel()
        length, labels = (
            blank(distances(rows), 0).ravel(),
            bins[rows, rows.start :].ravel(),
        )
        variance = p * (1 - p)
        terms = p * length, variance, variance * length, variance * length**2
        sums[:4] += [np.bincount(labels, term, n_bins) for term in terms]
    own = bins[tuple(network.edges.T)]
    sums[4] = np.bincount(own, edge_lengths(distances, network), n_bins)
    expected, v0, v1, v2, observed = sums[:, sums[1] > 1]
    variance = v2 - v1**2 / v0  # of a bin's total length, given its count
    varied = variance > NEGLIGIBLE * v2
    return worst_decay((expected - observed)[varied] / np.sqrt(variance[varied]))


def worst_decay(z: Floats) -> float:
    """The largest of the bins' z-scores `z`, or their pooled one if that is larger."""
    return max(z.max(initial=0), z.sum() / np.sqrt(max(1, len(z))))


def require_finite(distances: Floats) -> None:
    if not np.isfinite(np.max(distances)):
        raise ValueError("The distances overflow. Give the positions in larger units.")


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
            raise outside_bins(u, v, strip[i, j], edges)
        bins = np.searchsorted(edges[1:-1], strip, side="right")
        labels.append(blank(bins.astype(np.min_scalar_type(n_bins + 1)), n_bins))
    return labels


def outside_bins(u: object, v: object, length: float, edges: Floats) -> ValueError:
    return ValueError(
        f"Nodes {u!r} and {v!r} are {length:g} apart, outside the bins, which run from "
        f"{edges[0]:g} to {edges[-1]:g}. Start the edges at 0 and end them at "
        "numpy.inf."
    )
