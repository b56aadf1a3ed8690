"""Graphs whose edges or weights follow the nodes' sizes, but not as a product.

The first have no groups. The others have groups that differ in their nodes' sizes, and
also give each node's group.
"""

from functools import partial

import networkx as nx
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from zoo_graphs import from_matrix

Planted = tuple[nx.Graph, np.ndarray]


def linked(rng: Generator, chances: np.ndarray) -> nx.Graph:
    return from_matrix(rng.random(chances.shape) < chances)


def two_mode(table: np.ndarray) -> nx.Graph:
    return nx.bipartite.from_biadjacency_matrix(csr_array(table * 1.0))


def by_age(rng: Generator, n: int = 400) -> nx.Graph:
    """Each paper cites three earlier ones at random."""
    return nx.DiGraph(
        (u, v) for u in range(1, n) for v in rng.integers(u, size=3).tolist()
    )


def threshold(rng: Generator, n: int = 300) -> nx.Graph:
    """Two nodes are mostly linked if their sizes add up to enough, and else seldom."""
    x = rng.exponential(size=n)
    return linked(rng, np.where(x[:, None] + x > 5, 0.9, 0.02))


def by_likeness(rng: Generator, power: float, n: int = 600) -> nx.Graph:
    """Nodes of like size are drawn to each other, or with a negative `power` apart."""
    x = rng.normal(0, 0.7, n)
    rates = np.exp(x[:, None] + x - power * np.abs(x[:, None] - x))
    return linked(rng, rates * 14 * n / rates.sum())


def nested(rng: Generator) -> nx.Graph:
    possible = rng.random((80, 1)) + rng.random(150) < 0.9
    return two_mode(possible & (rng.random(possible.shape) < 0.4))


def lesser_end(rng: Generator, n: int = 80) -> nx.Graph:
    x = rng.lognormal(size=n)
    return from_matrix(np.minimum.outer(x, x) * rng.lognormal(0, 0.2, (n, n)))


def log_abundance(rng: Generator) -> nx.Graph:
    means = 10 * np.outer(rng.lognormal(0, 1, 50), rng.lognormal(0, 1.5, 100))
    return two_mode(np.log1p(rng.poisson(means)))


def all_rate_all(rng: Generator, n: int = 150) -> nx.Graph:
    """One to five stars: the rater's leniency, the other's merit, and noise."""
    leniency, merit = rng.normal(0, 0.8, (2, n))
    stars = np.rint(3 + leniency[:, None] + merit + rng.normal(0, 0.7, (n, n)))
    return from_matrix(stars.clip(1, 5), "directed")


def association(rng: Generator, n: int = 60, days: int = 100) -> nx.Graph:
    """The days on which two animals were in one party, over those with either seen."""
    seen = rng.random((days, n)) < rng.beta(2, 4, n)
    party = np.where(seen, rng.integers(6, size=(days, n)), -1)
    together = (party[:, :, None] == party[:, None]) & seen[:, None]
    either = seen[:, :, None] | seen[:, None]
    return from_matrix(together.sum(axis=0) / np.maximum(either.sum(axis=0), 1))


def trolls(rng: Generator, n: int = 200) -> nx.Graph:
    """A tie is mostly negative if either end is a troll."""
    troll = rng.random(n) < 0.2
    friendly = rng.random((n, n)) < np.where(troll[:, None] | troll, 0.2, 0.95)
    return from_matrix(np.where(friendly, 1, -1) * (rng.random((n, n)) < 0.1))


def blocks(
    rng: Generator, sizes: list[int], inside: list[float], between: float
) -> Planted:
    groups = np.repeat(range(len(sizes)), sizes)
    same = groups[:, None] == groups
    return linked(rng, np.where(same, np.take(inside, groups), between)), groups


def groups_with_lesser_end(rng: Generator, n: int = 120) -> Planted:
    """Three groups whose weights are doubled, on top of the law of the lesser end."""
    graph, groups = lesser_end(rng, n), np.arange(n) % 3
    for u, v, data in graph.edges(data=True):
        data["weight"] *= 1 + (groups[u] == groups[v])
    return graph, groups


def groups_with_threshold(rng: Generator, n: int = 400) -> Planted:
    x, groups = rng.exponential(size=n), np.arange(n) % 2
    background = np.where(groups[:, None] == groups, 0.05, 0.01)
    return linked(rng, np.where(x[:, None] + x > 5, 0.9, background)), groups


def log_sparse_counts(rng: Generator, n: int = 600) -> nx.Graph:
    x = rng.lognormal(0, 1, n)
    return from_matrix(np.log1p(rng.poisson(0.02 * np.outer(x, x))))


def in_weights(
    rng: Generator, sizes: list[int], factors: list[float], degree: float
) -> Planted:
    """Random edges, whose weights are higher inside each group by its factor."""
    groups, n = np.repeat(range(len(sizes)), sizes), sum(sizes)
    x = rng.lognormal(0, 0.5, n)
    weights = np.outer(x, x) * rng.lognormal(0, 0.5, (n, n))
    weights *= np.where(groups[:, None] == groups, np.take(factors, groups), 1)
    return from_matrix(weights * (rng.random((n, n)) < degree / n)), groups


# Each with its null and its weights.
WITHOUT_GROUPS = {
    "Citations by age": (by_age, "configuration", None),
    "A noisy threshold": (threshold, "configuration", None),
    "Like sizes link more": (partial(by_likeness, power=1), "configuration", None),
    "Like sizes link less": (partial(by_likeness, power=-0.7), "configuration", None),
    "Nested, and sampled": (nested, "two_mode", None),
    "The lesser end's weight": (lesser_end, "configuration", "weight"),
    "Logarithms of abundance": (log_abundance, "two_mode", "weight"),
    "Logarithms of sparse counts": (log_sparse_counts, "configuration", "weight"),
    "All rate all": (all_rate_all, "configuration", "weight"),
    "An association index": (association, "configuration", "weight"),
    "Trolls": (trolls, "signed", "weight"),
}
WITH_GROUPS = {
    "Two groups of unequal density": (
        partial(blocks, sizes=[100, 100], inside=[0.4, 0.08], between=0.02),
        "configuration",
        None,
    ),
    "Three of unequal density": (
        partial(blocks, sizes=[80, 80, 80], inside=[0.7, 0.3, 0.1], between=0.02),
        "configuration",
        None,
    ),
    "A dense small group in a dense graph": (
        partial(blocks, sizes=[175, 25], inside=[0.3, 0.9], between=0.3),
        "configuration",
        None,
    ),
    "Three groups and the lesser end's weight": (
        groups_with_lesser_end,
        "configuration",
        "weight",
    ),
    "Two groups and a noisy threshold": (groups_with_threshold, "configuration", None),
    "Three groups in the weights alone": (
        partial(in_weights, sizes=[100] * 3, factors=[5] * 3, degree=18),
        "configuration",
        "weight",
    ),
    "One heavy group": (
        partial(in_weights, sizes=[135, 15], factors=[1, 10], degree=75),
        "configuration",
        "weight",
    ),
}
