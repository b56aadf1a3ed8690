"""Networks for both tests and benchmarks."""

import warnings
from functools import cache

import networkx as nx
import numpy as np

import canonz_nx as cz

FILES = {
    "football": "football.gml",
    "email": "email-Eu-core.txt",
    "blogs": "polblogs.gml",
    "enron": "Email-Enron.txt",
}
NODE_TABLES = {"email": "email-Eu-core-department-labels.txt"}


@cache
def main_part(folder, name):
    """The largest component, undirected and simple. Frozen, since it is shared."""
    nodes = folder / NODE_TABLES[name] if name in NODE_TABLES else None
    with warnings.catch_warnings(action="ignore"):
        graph = cz.read_graph(folder / FILES[name], nodes=nodes, largest_component=True)
    return nx.freeze(graph)


def factions(n, k, degree, flipped, seed, directed=False):
    """Node i is in faction i % k. The edges are random, so only the signs tell."""
    graph = nx.gnm_random_graph(n, n * degree // 2, seed, directed)
    rng = np.random.default_rng(seed)
    for u, v, data in graph.edges(data=True):
        data["w"] = 1 if (u % k == v % k) != (rng.random() < flipped) else -1
    return graph
