"""Graphs that are clustered locally, with and without groups, by NumPy and networkx.

Each function takes a random generator and about the number of nodes, and draws its
other parameters by lot. Those with groups also give each node's group.
"""

from collections.abc import Callable
from itertools import combinations

import networkx as nx
import numpy as np
from numpy.random import Generator
from scipy.spatial import Delaunay, KDTree
from sklearn.neighbors import kneighbors_graph

Planted = tuple[nx.Graph, list[int]]


def seed_from(rng: Generator) -> int:
    return int(rng.integers(2**31))


def grown(rng: Generator, n: int) -> nx.Graph:
    """Holme and Kim's growth, in which a newcomer also links to a friend's friends."""
    edges, closure = int(rng.integers(2, 6)), rng.uniform(0.3, 0.8)
    return nx.powerlaw_cluster_graph(n, edges, closure, seed_from(rng))


def introduced(graph: nx.Graph, share: float, rng: Generator) -> nx.Graph:
    """Each node introduces this share of the pairs of its friends."""
    pairs = [pair for node in graph for pair in combinations(graph[node], 2)]
    graph.add_edges_from(pair for pair in pairs if rng.random() < share)
    return graph


def friends_of_friends(rng: Generator, n: int) -> nx.Graph:
    graph = nx.gnm_random_graph(n, int(n * rng.uniform(1.75, 3)), seed_from(rng))
    return introduced(graph, rng.uniform(0.1, 0.35), rng)


def teams(rng: Generator, n: int) -> nx.Graph:
    """Each team is a clique of people who are picked at random, some far more often."""
    activity = 1 + rng.pareto(rng.uniform(2.2, 4), n)
    sizes = 2 + rng.poisson(rng.uniform(0.8, 2), int(n * rng.uniform(0.9, 1.8)))
    people = rng.choice(n, sizes.sum(), p=activity / activity.sum())
    graph = nx.empty_graph(n)
    for team in np.split(people, sizes.cumsum()[:-1]):
        graph.add_edges_from(combinations(set(team.tolist()), 2))
    return graph


def small_world(rng: Generator, n: int) -> nx.Graph:
    degree, rewired = 2 * int(rng.integers(2, 8)), rng.uniform(0.03, 0.3)
    return nx.watts_strogatz_graph(n, degree, rewired, seed_from(rng))


def nearest_neighbours(rng: Generator, n: int) -> nx.Graph:
    """Of one cloud, Gaussian or uniform, in 2 to 20 dimensions."""
    shape = n, rng.choice([2, 3, 5, 10, 20])
    points = rng.normal(size=shape) if rng.random() < 0.6 else rng.random(shape)
    return nx.Graph(kneighbors_graph(points, int(rng.integers(6, 21))))


def triangulation(rng: Generator, n: int) -> nx.Graph:
    points = rng.normal(size=(n, 2)) if rng.random() < 0.5 else rng.random((n, 2))
    graph = nx.empty_graph(n)
    for corners in Delaunay(points).simplices.tolist():
        graph.add_edges_from(combinations(corners, 2))
    return graph


def geometric(rng: Generator, n: int) -> nx.Graph:
    """Random points in a square, linked within one distance."""
    radius = np.sqrt(rng.uniform(10, 30) / (np.pi * n))
    graph = nx.empty_graph(n)
    graph.add_edges_from(KDTree(rng.random((n, 2))).query_pairs(radius))
    return graph


def grid(rng: Generator, n: int) -> nx.Graph:
    rows = int(np.sqrt(n / rng.uniform(1, 2)))
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, n // rows))


def duplication(rng: Generator, n: int) -> nx.Graph:
    return nx.duplication_divergence_graph(n, rng.uniform(0.25, 0.5), seed_from(rng))


def blocks_with_closure(rng: Generator, n: int) -> Planted:
    """A node has 4 to 6 ties, of which 8% to 18% leave its block, before closure."""
    k = int(rng.choice([k for k in (2, 3, 4, 6, 10, 20, 30, 50) if n >= 40 * k]))
    size, degree, leaving = n // k, rng.uniform(4, 6), rng.uniform(0.08, 0.18)
    inside, outside = degree * (1 - leaving) / size, degree * leaving / (n - size)
    graph = nx.planted_partition_graph(k, size, inside, outside, seed_from(rng))
    groups = [node // size for node in graph]
    return introduced(nx.Graph(graph.edges), rng.uniform(0.1, 0.3), rng), groups


def joined(part: Callable[[Generator, int], nx.Graph]) -> Callable[..., Planted]:
    """Two to six parts of one kind, and random edges: 2% to 8% as many as they have."""

    def make(rng: Generator, n: int) -> Planted:
        k, seed = int(rng.integers(2, min(7, n // 100 + 1))), seed_from(rng)
        sizes = (n * rng.dirichlet(np.full(k, 20))).astype(int).tolist()
        graph = nx.disjoint_union_all(
            part(np.random.default_rng(seed), size) for size in sizes
        )
        count = int(graph.number_of_edges() * rng.uniform(0.02, 0.08))
        pairs = rng.integers(len(graph), size=(count, 2)).tolist()
        graph.add_edges_from((u, v) for u, v in pairs if u != v)
        return graph, np.repeat(range(k), sizes).tolist()

    return make


def near_clique(rng: Generator, n: int) -> Planted:
    """15 to 20 nodes of a grown graph have 80% of their pairs linked."""
    graph = nx.powerlaw_cluster_graph(n, 3, rng.uniform(0.3, 0.8), seed_from(rng))
    members = rng.choice(range(n // 4, n), rng.integers(15, 21), replace=False).tolist()
    graph.add_edges_from(p for p in combinations(members, 2) if rng.random() < 0.8)
    return graph, [int(node in members) for node in range(n)]


WITHOUT_GROUPS = {
    "Grown with triangles": grown,
    "Friends of friends": friends_of_friends,
    "Random teams": teams,
    "Small worlds": small_world,
    "Nearest neighbours": nearest_neighbours,
    "Triangulations": triangulation,
    "Random geometric graphs": geometric,
    "Grids": grid,
    "Duplication": duplication,
}
WITH_GROUPS = {
    "Blocks with closure": blocks_with_closure,
    "Grown graphs, joined": joined(grown),
    "Small worlds, joined": joined(small_world),
    "Fields of teams": joined(teams),
    "A near-clique in a grown graph": near_clique,
}
