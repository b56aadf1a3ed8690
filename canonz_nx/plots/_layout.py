"""Where to draw the nodes."""

import networkx as nx
import numpy as np
from scipy import sparse

from .._support.arrays import Floats
from ._groups import Groups

# A force layout costs N² a step.
MOST_FOR_FORCES = 1500
_SMOOTHING_STEPS = 3
# Foes only keep a graph in one piece. Past this share, friends are too few to place it.
_PULL_OF_FOES, _MOST_FOES = 0.02, 0.8
_MOST_ON_A_RING, _ROW_LENGTH = 14, 1.1


def layout(groups: Groups) -> tuple[Floats, str]:
    """Each node's position, and a caption that says what it shows."""
    found, n = groups.found, len(groups.labels)
    ends = found.edges.ravel(), found.edges[:, ::-1].ravel()
    pulls = np.ones(len(ends[0]))
    if found.weights is not None:
        pulls = found.weights.repeat(2)
    mostly_foes = np.mean(pulls < 0) > _MOST_FOES
    pulls = np.where(pulls < 0, _PULL_OF_FOES, pulls)
    matrix = sparse.csr_array((pulls, ends), shape=(n, n))
    if n > MOST_FOR_FORCES or mostly_foes:
        return _around_groups(groups, matrix), "placed by group"
    return _by_forces(matrix), ""


def _by_forces(matrix: sparse.csr_array) -> Floats:
    """The largest component by forces, and the other nodes on a ring around it."""
    _, component = sparse.csgraph.connected_components(matrix, directed=False)
    sizes = np.bincount(component)
    # Nothing holds a small component near the rest, so it would set the scale.
    inside = np.flatnonzero(sizes[component] >= max(2, sizes.max() / 4))
    part = matrix[inside][:, inside]
    graph = nx.from_scipy_sparse_array(part)
    few = len(graph) < 500
    start = None if few else dict(enumerate(_smoothed_noise(part)))
    placed = nx.forceatlas2_layout(
        graph, start, max_iter=150 if few else 50, weight="weight", seed=0
    )
    points = np.array([placed[i] for i in range(len(inside))], float)
    points -= np.median(points, axis=0)
    # Draw in the long tendrils, which would leave the core a dot.
    radii = np.linalg.norm(points, axis=1, keepdims=True) + 1e-12
    typical = 2 * np.quantile(radii, 0.8)
    points *= np.tanh(radii / typical) / radii
    positions = np.empty((len(component), 2))
    positions[inside] = points / np.linalg.norm(points, axis=1).max()
    outside = np.setdiff1d(np.arange(len(component)), inside)
    positions[outside[np.argsort(component[outside])]] = 1.1 * _ring(len(outside))
    return positions


def _smoothed_noise(matrix: sparse.csr_array) -> Floats:
    """A start in which neighbours are already close, which saves most of the steps."""
    noise = np.random.default_rng(0).standard_normal((matrix.shape[0], 2))
    points, degrees = noise, matrix.sum(axis=1)[:, None]
    for _ in range(10):
        points = (points + matrix @ points) / (degrees + 1)
    points -= np.median(points, axis=0)
    points = np.tanh(points / (2 * np.median(np.abs(points)) + 1e-12))
    return 20 * np.sqrt(len(points)) * (points + 0.2 * noise)


def _around_groups(groups: Groups, matrix: sparse.csr_array) -> Floats:
    """A cloud for each group, with each node drawn toward its neighbours."""
    shares = groups.sizes / len(groups.labels)
    scatter = np.random.default_rng(0).standard_normal((len(groups.labels), 2))
    middles, spread = _ring(len(shares)), 0.55
    if len(shares) > _MOST_ON_A_RING:
        middles, spread = _rows(shares), 0.17
    home = (
        middles[groups.labels] + spread * np.sqrt(shares)[groups.labels, None] * scatter
    )
    degrees = matrix.sum(axis=1)[:, None]
    positions, pull = home, 0.3 * min(1, _MOST_ON_A_RING / len(shares))
    for _ in range(_SMOOTHING_STEPS):
        positions = (1 - pull) * home + pull * (matrix @ positions + home) / (
            degrees + 1
        )
    return positions


def _rows(shares: Floats) -> Floats:
    """The middles of squares with these areas, laid in rows from the largest down."""
    middles, x, top, height = np.zeros((len(shares), 2)), 0.0, 0.0, 0.0
    for group in np.argsort(-shares, kind="stable"):
        side = np.sqrt(shares[group])
        if x + side > _ROW_LENGTH:
            x, top, height = 0.0, top - height, 0.0
        height = max(height, side)
        middles[group], x = (x + side / 2, top - height / 2), x + side
    return middles


def _ring(count: int) -> Floats:
    angles = np.pi + np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])
