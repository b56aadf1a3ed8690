"""Data without groups, made as users make it, by NumPy and networkx alone.

Each function takes a random generator, and gives a networkx graph.
"""

from itertools import combinations
from math import dist

import networkx as nx
import numpy as np
from numpy.random import Generator
from scipy.spatial import Delaunay


def from_matrix(A: np.ndarray, shape: str = "one-mode") -> nx.Graph:
    """0 is no edge. An undirected graph takes the upper triangle."""
    if shape == "directed":
        return nx.from_numpy_array(A * (1 - np.eye(len(A))), create_using=nx.DiGraph)
    if shape == "one-mode":
        return nx.from_numpy_array(np.triu(A, 1))
    rows = len(A) // 3
    both = np.zeros((rows + len(A), rows + len(A)))
    both[:rows, rows:] = A[:rows]
    graph = nx.from_numpy_array(both)
    nx.set_node_attributes(graph, {v: int(v >= rows) for v in graph}, "bipartite")
    return graph


def rates(
    rng: Generator, n: int, c: float, sigma: float = 1, symmetric: bool = True
) -> np.ndarray:
    """c x[i] y[j], for lognormal x and y with a mean of 1."""
    x, y = rng.lognormal(-(sigma**2) / 2, sigma, (2, n))
    return c * np.outer(x, x if symmetric else y)


def counts(
    rng: Generator, n: int, c: float, sigma: float = 1, shape: str = "one-mode"
) -> nx.Graph:
    return from_matrix(rng.poisson(rates(rng, n, c, sigma, shape == "one-mode")), shape)


def overdispersed_counts(rng: Generator) -> nx.Graph:
    return from_matrix(rng.poisson(rng.exponential(rates(rng, 80, 2))))


def thresholded_counts(rng: Generator) -> nx.Graph:
    A = rng.poisson(rates(rng, 100, 2))
    return from_matrix(A * (A >= 3))


def thresholded_weights(rng: Generator) -> nx.Graph:
    A = rates(rng, 100, 1) * rng.lognormal(0, 1, (100, 100))
    return from_matrix(A * (np.quantile(A, 0.8) < A))


def rounded_weights(rng: Generator) -> nx.Graph:
    return from_matrix(np.round(rates(rng, 80, 1) * rng.lognormal(0, 0.7, (80, 80))))


def log_counts(rng: Generator) -> nx.Graph:
    return from_matrix(np.log1p(rng.poisson(rates(rng, 80, 5))))


def row_shares(rng: Generator) -> nx.Graph:
    A = rng.poisson(rates(rng, 60, 2, symmetric=False))
    return from_matrix(A / np.maximum(A.sum(axis=1, keepdims=True), 1), "directed")


def normalised_counts(rng: Generator) -> nx.Graph:
    """Each count over the root of its two ends' totals."""
    A = np.triu(rng.poisson(rates(rng, 80, 2)), 1)
    totals = np.maximum(A.sum(axis=0) + A.sum(axis=1), 1)
    return from_matrix(A / np.sqrt(np.outer(totals, totals)))


def random_graph(
    rng: Generator, n: int, degree: float, directed: bool = False
) -> nx.Graph:
    return nx.gnm_random_graph(n, round(n * degree / 2), rng, directed)


def with_hubs(rng: Generator, n: int, degree: float) -> nx.Graph:
    """Chung and Lu's model, with a power-law tail."""
    weights = ((np.arange(n) + 0.5) / n) ** -0.5
    weights *= degree / weights.mean()
    return nx.expected_degree_graph(weights.tolist(), rng, selfloops=False)


def largest(graph: nx.Graph) -> nx.Graph:
    pieces = nx.connected_components(graph.to_undirected(as_view=True))
    return graph.subgraph(max(pieces, key=len)).copy()


def ego_network(rng: Generator, radius: int) -> nx.Graph:
    graph = random_graph(rng, 400, 60 if radius == 1 else 14)
    return nx.ego_graph(graph, 0, radius)


def snowball(rng: Generator, induced: bool) -> nx.Graph:
    """The first 300 nodes of a breadth-first search; or all edges of the first 60."""
    graph = largest(random_graph(rng, 2000, 8))
    order = list(nx.bfs_tree(graph, min(graph)))
    return (
        graph.subgraph(order[:300]).copy()
        if induced
        else nx.Graph(graph.edges(order[:60]))
    )


def sampled_edges(rng: Generator) -> nx.Graph:
    edges = list(with_hubs(rng, 1000, 10).edges)
    return nx.Graph(edge for edge in edges if rng.random() < 0.2)


def saturated_hubs(rng: Generator, share: float) -> nx.Graph:
    """That `share` of the edges of a dense graph, whose hubs are all linked."""
    chances = share * np.minimum(rates(rng, 1000, 0.06, sigma=1.3), 1)
    return from_matrix(rng.random(chances.shape) < chances)


def citations(rng: Generator) -> nx.Graph:
    """Each paper cites four earlier ones, with a liking for those already cited."""
    graph = nx.barabasi_albert_graph(300, 4, rng)
    return nx.DiGraph((max(edge), min(edge)) for edge in graph.edges)


def nominations(rng: Generator) -> nx.Graph:
    """Each person names three others."""
    others = (rng.choice(199, 3, replace=False) for _ in range(200))
    return nx.DiGraph(
        (u, v + (v >= u)) for u, row in enumerate(others) for v in row.tolist()
    )


def in_space(rng: Generator, decay: str, n: int = 400) -> nx.Graph:
    """Edges thin out with distance, to a mean degree of about 10."""
    pos = rng.random((n, 2))
    if decay == "towns":
        pos = pos[rng.integers(12, size=n)] + rng.normal(0, 0.04, (n, 2))
    d = np.linalg.norm(pos[:, None] - pos, axis=2)
    odds = np.exp(-d / 0.05) if decay == "exponential" else (d + 0.005) ** -2.5
    np.fill_diagonal(odds, 0)
    for _ in range(20):
        odds *= 10 * n / np.sum(odds / (1 + odds))
    graph = from_matrix(rng.random((n, n)) < odds / (1 + odds))
    nx.set_node_attributes(graph, dict(enumerate(pos.tolist())), "pos")
    return graph


def touching_regions(rng: Generator, n: int = 300) -> nx.Graph:
    """The cells around random points, joined where they share a border."""
    pos, graph = rng.random((n, 2)), nx.empty_graph(n)
    for corners in Delaunay(pos).simplices.tolist():
        graph.add_edges_from(combinations(corners, 2))
    nx.set_node_attributes(graph, dict(enumerate(pos.tolist())), "pos")
    return graph


def roads(rng: Generator) -> nx.Graph:
    """Those borders that are no triangle's longest side, less a tenth."""
    graph = touching_regions(rng)
    pos = np.array([place for _, place in graph.nodes("pos")])
    for corners in Delaunay(pos).simplices.tolist():
        sides = combinations(corners, 2)
        graph.remove_edges_from([max(sides, key=lambda side: dist(*pos[[*side]]))])
    graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.1])
    return graph


def blocks_with_hubs(rng: Generator, n: int = 1000) -> nx.Graph:
    """Two planted groups, and nothing beyond them. The mean degree is about 8."""
    weights = rng.permutation(((np.arange(n) + 0.5) / n) ** -0.5)
    same = np.arange(n)[:, None] % 2 == np.arange(n) % 2
    odds = np.outer(weights, weights) * np.exp(2.0 * same)
    odds *= 8 * n / odds.sum()
    return from_matrix(rng.random((n, n)) < odds / (1 + odds))


def nearest_neighbours(
    rng: Generator, dimensions: int, k: int, n: int = 300
) -> nx.Graph:
    points = rng.normal(size=(n, dimensions))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    nearest = np.argsort(distances, axis=1)[:, 1 : k + 1].tolist()
    return nx.Graph((u, v) for u, row in enumerate(nearest) for v in row)


def coauthors(rng: Generator, n: int = 400, n_papers: int = 300) -> nx.Graph:
    """Each paper has two to six authors, chosen at random."""
    teams = (rng.choice(n, rng.integers(2, 7), replace=False) for _ in range(n_papers))
    return nx.Graph(pair for team in teams for pair in combinations(team.tolist(), 2))


def correlations(rng: Generator, above: float = 0, n: int = 80) -> nx.Graph:
    """Of independent series of 100 values."""
    C = np.corrcoef(rng.normal(size=(n, 100)))
    return from_matrix(C * (above < C))
