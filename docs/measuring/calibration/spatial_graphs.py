"""Spatial graphs of any size, made by NumPy and SciPy alone."""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

# The expected edges of a pair fall with its distance d, in units of the usual spacing.
DECAYS = {
    "short": lambda d: np.exp(-d / 1.5),
    "heavy-tailed": lambda d: (1 + d) ** -3.0,
}


def towns(n: int, rng: np.random.Generator) -> np.ndarray:
    """Half the nodes are spread evenly, one to a unit square. The rest are in towns."""
    side, n_towns = np.sqrt(n / 2), max(2, n // 250)
    points, sizes = side * rng.random((n, 2)), rng.lognormal(0, 0.8, n_towns)
    home = rng.choice(n_towns, n // 2, p=sizes / sizes.sum())
    centres, radii = side * rng.random((n_towns, 2)), 2.5 * np.sqrt(sizes)
    points[: n // 2] = centres[home] + radii[home, None] * rng.normal(size=(n // 2, 2))
    return rng.permutation(points)


def counts(
    points: np.ndarray,
    decay: str,
    degree: float,
    rng: np.random.Generator,
    groups: np.ndarray | None = None,
) -> sparse.coo_array:
    """A Poisson count for each pair u < v, with the mean c x[u] x[v] decay(d).

    x is lognormal, and lower in towns. With `groups`, it is 9 times as much inside one.
    Each ring of distances is sampled through a grid of its own size, and then thinned.
    """
    n, falls = len(points), DECAYS[decay]
    crowding = KDTree(points).query_ball_point(points, 3, return_length=True)
    x = rng.lognormal(0, 0.4, n) * crowding**-0.5
    radii = [0, *2.0 ** np.arange(np.log2(np.ptp(points)) + 2)]

    def sample(c: float) -> np.ndarray:
        found = []
        for low, high in pairwise(radii):
            u, v = _near_pairs(points, x, high, c * falls(low), rng)
            d = np.linalg.norm(points[u] - points[v], axis=1)
            share = falls(d) / max(falls(low), 1e-300) * (low <= d) * (d < high)
            if groups is not None:
                share *= np.where(groups[u] == groups[v], 1, 1 / 9)
            kept = (rng.random(len(u)) < share) & (u < v)
            found.append(np.stack((u[kept], v[kept])))
        return np.hstack(found)

    c = 10.0
    for _ in range(3):  # until about that many pairs are linked
        pairs = sample(c)
        c *= degree * n / 2 / len(np.unique(pairs[0] * n + pairs[1]))
    matrix = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (n, n))
    matrix.sum_duplicates()
    return matrix


def _near_pairs(
    points: np.ndarray,
    x: np.ndarray,
    width: float,
    rate: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs in the same or adjacent cells, Poisson(rate x[u] x[v]) times each."""
    column, row = ((points - points.min(axis=0)) // width).astype(int).T + 1
    height = row.max() + 2
    cell = column * height + row
    order = np.argsort(cell)
    totals = np.append(0, x[order].cumsum())
    tails, heads = [], []
    for shift in (-height, 0, height):  # three cells of a column follow each other
        low, high = totals[
            cell[order].searchsorted([cell + shift - 1, cell + shift + 2])
        ]
        u = np.repeat(np.arange(len(x)), rng.poisson(rate * x * (high - low)))
        tails.append(u)
        heads.append(order[totals.searchsorted(rng.uniform(low[u], high[u])) - 1])
    return np.concatenate(tails), np.concatenate(heads)


def spatial_graph(
    kind: str, decay: str, n: int, seed: int, degree: float = 10
) -> tuple[sparse.csr_array, np.ndarray]:
    """A matrix without groups, and the positions."""
    rng = np.random.default_rng([n, seed, *kind.encode(), *decay.encode()])
    points = towns(n, rng)
    upper = counts(points, decay, degree, rng)
    u, v, weights = upper.row, upper.col, upper.data
    lengths = np.linalg.norm(points[u] - points[v], axis=1)
    if "weighted" in kind:  # long edges are lighter, and nodes have scales
        scales = rng.lognormal(0, 0.7, n)
        weights = rng.lognormal(0, 0.7, len(u)) * scales[u] * scales[v] / (1 + lengths)
    elif "counts" not in kind:
        weights = np.ones(len(u))
    forth = back = weights
    if "directed" in kind:  # short arcs are more often returned, with a like weight
        mutual, way = rng.random(len(u)) < 1 / (1 + lengths), rng.random(len(u)) < 0.5
        noise = rng.lognormal(0, 0.3 * ("weighted" in kind), len(u))
        forth, back = weights * (mutual | way), weights * noise * (mutual | ~way)
    ends = np.append(u, v), np.append(v, u)
    matrix = sparse.csr_array((np.append(forth, back), ends), (n, n))
    matrix.eliminate_zeros()
    return matrix, points


def sampled_edges(kind: str, n: int, seed: int) -> tuple[sparse.csr_array, np.ndarray]:
    """A quarter of a denser graph's edges, as a survey might catch them.

    That graph has a heavy-tailed "decay", or links each node to its "nearest" 35.
    """
    rng = np.random.default_rng([n, seed, *kind.encode()])
    points = towns(n, rng)
    if kind == "nearest":
        nearest = KDTree(points).query(points, range(2, 37))[1]
        ends = np.arange(n).repeat(nearest.shape[1]), nearest.ravel()
        arcs = sparse.csr_array((np.ones(nearest.size), ends), (n, n))
        u, v = sparse.triu(arcs + arcs.T).nonzero()
    else:
        u, v = counts(points, "heavy-tailed", 40, rng).nonzero()
    kept = rng.random(len(u)) < 1 / 4
    upper = sparse.csr_array((np.ones(kept.sum()), (u[kept], v[kept])), (n, n))
    return upper + upper.T, points


def misplaced(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One node in twenty gets a random place."""
    anywhere = rng.uniform(points.min(axis=0), points.max(axis=0), points.shape)
    return np.where(rng.random((len(points), 1)) < 0.05, anywhere, points)


def squeezed(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Along a random axis, so that edges are 2.5 times as long across it."""
    axis = rng.normal(size=2)
    return points - 0.6 * np.outer(points @ axis, axis) / (axis @ axis)


def flows(kind: str, n: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Trips between places of uneven size, without groups: the matrix and positions.

    Their mean is the two sizes over a power of the distance. "Noisy" means vary by
    pair, alike both ways. In "trade", nearly all pairs are linked.
    """
    rng = np.random.default_rng([n, seed, *kind.encode()])
    points, sizes = towns(n, rng), rng.lognormal(0, 1, n)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    scale, power = (3000, 1) if "trade" in kind else (30, 2.5)
    means = scale * np.outer(sizes, sizes) / (0.3 + distances) ** power
    if "noisy" in kind:
        noise = np.triu(rng.normal(0, 0.7, (n, n)))
        means *= np.exp(noise + noise.T)
    trips = rng.poisson(means) * (1 - np.eye(n))
    if "both ways" in kind:
        trips += trips.T
    totals = np.maximum(trips.sum(axis=1, keepdims=True), 1)
    if "shares" in kind:
        trips /= totals
    if "root" in kind:
        trips /= np.sqrt(totals * totals.T)
    if "logarithms" in kind:
        trips = np.log1p(trips)
    return trips * (trips >= 3 * ("at least 3" in kind)), points


def with_groups(
    n: int,
    seed: int,
    decay: str = "short",
    n_groups: int = 2,
    degree: float = 10,
    regions: bool = False,
) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    """Groups side by side or in `regions`: the matrix, positions and groups."""
    rng = np.random.default_rng([n, seed])
    points, groups = towns(n, rng), rng.integers(n_groups, size=n)
    if regions:
        groups = KDTree(points[:n_groups]).query(points)[1]
    upper = counts(points, decay, degree, rng, groups) > 0
    return sparse.csr_array(upper + upper.T), points, groups
