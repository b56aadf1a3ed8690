"""Graphs without structure, drawn by NumPy so that no sampler of ours judges itself."""

from functools import cache
from itertools import product

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import fsolve
from scipy.spatial.distance import pdist, squareform
from scipy.special import expit

from canonz_nx import nulls

MEAN_DEGREE = 8


@cache
def traits(n: int) -> dict[str, np.ndarray]:
    """Node traits, fixed for each size: none of them depends on any edge."""
    rng = np.random.default_rng(n)
    # Weights with a power-law tail, as in preferential attachment.
    weight = rng.permutation(((np.arange(n) + 0.5) / n) ** -0.5)
    return {"weight": weight, "side": np.arange(n) % 2, "pos": rng.random((n, 2))}


@cache
def truth(model: str, n: int) -> np.ndarray:
    """Edge probabilities that lie in the named model."""
    if model.startswith("rank"):
        # The model depends on a graph's eigenvectors, so take one fitted to a graph.
        rank = int(model.split()[1])
        source = random_graph({2: "two groups", 5: "five groups"}[rank], n, 10**6)
        return nulls.RDPG(rank).fit(source).probabilities()
    weight, side, pos = traits(n).values()
    by_degree = np.log(weight)[:, None] + np.log(weight)
    same_side = side[:, None] == side
    distances = squareform(pdist(pos))
    deciles = np.quantile(pdist(pos), np.linspace(0.1, 0.9, 9))
    logits = {
        "uniform": 0 * by_degree,
        "degrees": by_degree,
        "sparse": by_degree,
        "two sides": np.where(same_side, -np.inf, by_degree),
        "two groups": by_degree + 2.0 * same_side,
        "five groups": by_degree
        + 2.5 * (np.arange(n)[:, None] % 5 == np.arange(n) % 5),
        "distance": by_degree - 1.5 * np.log1p(np.digitize(distances, deciles)),
        "distance alone": -4 * distances,
    }[model]
    np.fill_diagonal(logits, -np.inf)
    shift, degree = 0.0, 4 if model == "sparse" else MEAN_DEGREE
    for _ in range(30):
        shift += np.log(degree * n / expit(logits + shift).sum())
    return expit(logits + shift)


def random_graph(model: str, n: int, seed: int) -> nx.Graph:
    """Drawn by NumPy, so that the package's own sampler does not judge itself."""
    coins = np.random.default_rng([n, seed, *model.encode()]).random((n, n))
    graph = nx.empty_graph(n)
    graph.add_edges_from(np.argwhere(np.triu(coins < truth(model, n))).tolist())
    return graph


def large_graph(n: int, directed: bool, seed: int) -> sparse.csr_array:
    """The "degrees" model without an N × N table, by weights rounded to powers of 2."""
    rng = np.random.default_rng([n, seed, directed])
    weight = 2 ** np.log2(traits(n)["weight"]).round()
    scale = MEAN_DEGREE * n / weight.sum() ** 2 / (1 + directed)
    classes = [np.flatnonzero(weight == value) for value in np.unique(weight)]
    arcs = []
    for tails, heads in product(classes, repeat=2):
        odds, n_pairs = (
            scale * weight[tails[0]] * weight[heads[0]],
            len(tails) * len(heads),
        )
        pairs = rng.choice(n_pairs, rng.binomial(n_pairs, odds / (1 + odds)), False)
        arcs.append((tails[pairs // len(heads)], heads[pairs % len(heads)]))
    u, v = np.hstack(arcs)
    kept = u != v if directed else u < v
    matrix = sparse.csr_array((np.ones(kept.sum()), (u[kept], v[kept])), shape=(n, n))
    return matrix if directed else matrix + matrix.T


@cache
def pair_states(model: str, n: int, mutual: float) -> np.ndarray:
    """Each pair's chance of no arc, the arc up, the arc down, and both.

    It is Holland and Leinhardt's p1 model, in which that share of the linked pairs is
    `mutual`. At 0 the arcs are independent, and pairs are mutual only by chance.
    """
    sending, side = traits(n)["weight"], traits(n)["side"]
    # Receiving goes with sending, but loosely.
    receiving = np.sqrt(sending * np.random.default_rng(n).permutation(sending))
    odds = {
        "uniform": np.ones((n, n)),
        "degrees": np.outer(sending, receiving),
        "two groups": np.outer(sending, receiving)
        * np.exp(2 * (side[:, None] == side)),
    }[model] * (1 - np.eye(n))

    def states(logs: np.ndarray) -> np.ndarray:
        arc = odds * np.exp(logs[0])
        both = arc * arc.T * (np.exp(logs[1]) if mutual else 1)
        weights = np.stack([np.ones((n, n)), arc, arc.T, both])
        return weights / weights.sum(axis=0)

    def misses(logs: np.ndarray) -> list[float]:
        chances = states(logs)
        linked = chances[1:].sum()
        share = np.log(chances[3].sum() / linked / mutual) if mutual else logs[1]
        return [np.log(linked / (MEAN_DEGREE * n)), share]

    return states(fsolve(misses, [np.log(n / odds.sum()), np.log(n) * bool(mutual)]))


def random_arcs(model: str, n: int, mutual: float, seed: int) -> np.ndarray:
    coins = np.random.default_rng([n, seed, *model.encode(), 1]).random((n, n))
    state = (coins > np.cumsum(pair_states(model, n, mutual)[:3], axis=0)).sum(axis=0)
    return np.triu(state % 2, 1) + np.triu(state // 2, 1).T


def random_weights(kind: str, A: np.ndarray, seed: int) -> np.ndarray:
    """Weights for an adjacency matrix, the same both ways, that know of no groups."""
    rng, n = np.random.default_rng([len(A), seed, *kind.encode()]), len(A)
    scales, hubs = rng.lognormal(0, 1, n), np.sqrt(traits(n)["weight"])
    by_node = np.outer(scales, scales)
    weights = {
        "lognormal": lambda: rng.lognormal(0, 1, (n, n)),
        "scaled": lambda: rng.lognormal(0, 1, (n, n)) * by_node,
        "skewed": lambda: rng.lognormal(0, 2, (n, n)) * by_node,
        "outlier": lambda: rng.lognormal(0, 1, (n, n)) * by_node,
        "hubs": lambda: rng.exponential(np.outer(hubs, hubs)),
        "rates": lambda: rng.exponential(1 / np.add.outer(1 / scales, 1 / scales)),
        "counts": lambda: 1 + rng.poisson(np.outer(hubs, hubs)),
        "bursts": lambda: 1 + rng.poisson(rng.gamma(0.5, 4 * np.outer(hubs, hubs))),
    }[kind]()
    weights = np.triu(weights, 1)
    if kind == "outlier":
        weights[tuple(rng.choice(np.argwhere(np.triu(A))))] *= 1e4
    return A * (weights + weights.T)
