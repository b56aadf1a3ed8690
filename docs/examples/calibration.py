"""Measure how often a test gives p <= 0.05 on graphs that truly come from its null.

    python docs/examples/calibration.py [ROW ...] [--share 0.1] [--sizes 50 300]

It prints the tables of the calibration page.
"""

import argparse
from collections.abc import Callable
from functools import cache
from typing import Any

import networkx as nx
import numpy as np
from common import on_all_cores
from scipy.spatial.distance import pdist, squareform
from scipy.special import expit

import canonz_nx as cz
from canonz_nx import nulls

GRAPHS = {50: 1000, 300: 500, 1000: 200}
MEAN_DEGREE = 8
# With 19 draws, p = 0.05 unless one reaches the score; so the first such can end them.
QUICK = {"n_samples": 19, "stop_after": 1, "n_jobs": 1}
SAMPLERS = ("bernoulli", "conditional")
# From a size and a seed to a p-value for each sampler tried.
Case = Callable[[int, int], list[float]]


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
    if model == "rank 2":
        # The model depends on a graph's eigenvectors, so take one fitted to a graph.
        return nulls.RDPG(2).fit(random_graph("two groups", n, 10**6)).probabilities()
    weight, side, pos = traits(n).values()
    by_degree = np.log(weight)[:, None] + np.log(weight)
    same_side = side[:, None] == side
    distances = squareform(pdist(pos))
    deciles = np.quantile(pdist(pos), np.linspace(0.1, 0.9, 9))
    logits = {
        "uniform": 0 * by_degree,
        "degrees": by_degree,
        "two sides": np.where(same_side, -np.inf, by_degree),
        "two groups": by_degree + 2.0 * same_side,
        "distance": by_degree - 1.5 * np.log1p(np.digitize(distances, deciles)),
        "distance alone": -4 * distances,
    }[model]
    np.fill_diagonal(logits, -np.inf)
    shift = 0.0
    for _ in range(30):
        shift += np.log(MEAN_DEGREE * n / expit(logits + shift).sum())
    return expit(logits + shift)


def random_graph(model: str, n: int, seed: int) -> nx.Graph:
    """Drawn by NumPy, so that the package's own sampler does not judge itself."""
    coins = np.random.default_rng([n, seed, *model.encode()]).random((n, n))
    graph = nx.empty_graph(n)
    graph.add_edges_from(np.argwhere(np.triu(coins < truth(model, n))).tolist())
    return graph


def make_null(name: str, model: str, n: int) -> Any:
    side, pos = traits(n)["side"], traits(n)["pos"]
    return {
        "Erdős–Rényi": nulls.ErdosRenyi,
        "Configuration": nulls.Configuration,
        "Two-mode": lambda: nulls.TwoMode(side),
        "Known groups": lambda: nulls.Constraints.from_attribute(side),
        "Gravity": lambda: nulls.Gravity(pos),
        "Gravity with importances": lambda: nulls.Gravity(
            pos, importance=truth(model, n).sum(axis=1)
        ),
        "RDPG, rank 2": lambda: nulls.RDPG(2),
        "Constraints": lambda: nulls.Constraints(
            [np.ones((n, n)), squareform(pdist(pos))]
        ),
        "Fixed": lambda: nulls.Fixed(truth(model, n)),
    }[name]()


def of_null(name: str, model: str) -> Case:
    def pvalues(n: int, seed: int) -> list[float]:
        graph = random_graph(model, n, seed)
        options = {"null": make_null(name, model, n).fit(graph), "seed": seed, **QUICK}
        return [cz.significance(graph, sampler=s, **options).pvalue for s in SAMPLERS]

    return pvalues


def of_origin(origin: Any) -> Case:
    def pvalues(n: int, seed: int) -> list[float]:
        graph = random_graph("degrees", n, seed)
        louvain = nx.community.louvain_communities
        labels = (
            np.arange(n) % 4 if origin == "independent" else louvain(graph, seed=seed)
        )
        options = {"origin": origin, "seed": seed, **QUICK}
        return [cz.partition_significance(graph, labels, **options).pvalue]

    return pvalues


def any_group(n: int, seed: int) -> list[float]:
    graph = random_graph("degrees", n, seed)
    result = cz.significance(graph, 3, n_samples=19, restarts=1, seed=seed, n_jobs=1)
    return [result.group_pvalues.min()]


def pinned(n: int, seed: int) -> list[float]:
    graph, fixed = random_graph("degrees", n, seed), {0: 0, 1: 0, 2: 1, 3: 1}
    return [cz.significance(graph, fixed=fixed, seed=seed, **QUICK).pvalue]


MODELS = {
    "Erdős–Rényi": "uniform",
    "Configuration": "degrees",
    "Two-mode": "two sides",
    "Known groups": "two groups",
    "Gravity": "distance",
    "Gravity with importances": "distance",
    "RDPG, rank 2": "rank 2",
    "Constraints": "distance alone",
    "Fixed": "two groups",
}
CASES: dict[str, Case] = {
    **{name: of_null(name, model) for name, model in MODELS.items()},
    "Independent labels": of_origin("independent"),
    "Louvain's partition as detected": of_origin("detected"),
    "Louvain as the origin": of_origin(nx.community.louvain_communities),
    "Any of three groups flagged": any_group,
    "Four pinned nodes": pinned,
}


def run_case(name: str, n: int, seed: int) -> list[float]:
    return CASES[name](n, seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help="; ".join(CASES))
    parser.add_argument("--sizes", nargs="+", type=int, choices=GRAPHS, default=GRAPHS)
    parser.add_argument("--share", type=float, default=1, help="of the usual graphs")
    arguments = parser.parse_args()
    counts = {n: max(1, round(GRAPHS[n] * arguments.share)) for n in arguments.sizes}
    print(
        "| Case | Sampler |", *(f"{c:,} graphs of {n:,} |" for n, c in counts.items())
    )
    for name in arguments.rows or CASES:
        columns = [
            on_all_cores(run_case, ((name, n, seed) for seed in range(count)))
            for n, count in counts.items()
        ]
        rates = np.transpose([np.mean(np.array(p) <= 0.05, axis=0) for p in columns])
        for sampler, row in zip(SAMPLERS[-len(rates) :], rates, strict=True):
            print(f"| {name} | {sampler} |", *(f"{r:.1%} |" for r in row), flush=True)


if __name__ == "__main__":
    main()
