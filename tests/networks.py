"""The main parts of the real networks, for tests and benchmarks."""

import warnings
from functools import cache

import networkx as nx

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
