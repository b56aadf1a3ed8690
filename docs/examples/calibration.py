"""Measure how often a test gives p <= 0.05 on graphs that truly come from its null.

    python docs/examples/calibration.py [--share 0.1] [--sizes 50 300] [ROW ...]

It prints the tables of the calibration page. ROW picks the rows whose name contains it.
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
Case = Callable[[int, int], bool]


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
        source = random_graph(
            "degrees" if model == "rank 1" else "two groups", n, 10**6
        )
        return nulls.RDPG(int(model[-1])).fit(source).probabilities()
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
    coins = np.random.default_rng([n, seed]).random((n, n))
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
        "RDPG, rank 1": lambda: nulls.RDPG(1),
        "RDPG, rank 2": lambda: nulls.RDPG(2),
        "Constraints": lambda: nulls.Constraints(
            [np.ones((n, n)), squareform(pdist(pos))]
        ),
        "Fixed": lambda: nulls.Fixed(truth(model, n)),
    }[name]()


def of_null(name: str, model: str, sampler: str, **options: Any) -> Case:
    def rejects(n: int, seed: int) -> bool:
        graph, null = random_graph(model, n, seed), make_null(name, model, n)
        result = cz.significance(
            graph, null=null, sampler=sampler, seed=seed, **QUICK, **options
        )
        return result.pvalue <= 0.05

    return rejects


def of_origin(origin: Any) -> Case:
    def rejects(n: int, seed: int) -> bool:
        graph = random_graph("degrees", n, seed)
        labels = (
            np.arange(n) % 4
            if origin == "independent"
            else nx.community.louvain_communities(graph, seed=seed)
        )
        result = cz.partition_significance(
            graph, labels, origin=origin, seed=seed, **QUICK
        )
        return result.pvalue <= 0.05

    return rejects


def any_group(n: int, seed: int) -> bool:
    graph = random_graph("degrees", n, seed)
    result = cz.significance(graph, 3, n_samples=19, restarts=2, seed=seed, n_jobs=1)
    return bool((result.group_pvalues <= 0.05).any())


MODELS = {
    "Erdős–Rényi": "uniform",
    "Configuration": "degrees",
    "Two-mode": "two sides",
    "Known groups": "two groups",
    "Gravity": "distance",
    "Gravity with importances": "distance",
    "RDPG, rank 1": "rank 1",
    "RDPG, rank 2": "rank 2",
    "Constraints": "distance alone",
    "Fixed": "two groups",
}
CASES: dict[str, Case] = {
    **{
        f"{name}; {sampler}": of_null(name, model, sampler)
        for name, model in MODELS.items()
        for sampler in ("bernoulli", "conditional")
    },
    "Independent labels": of_origin("independent"),
    "Louvain's partition as detected": of_origin("detected"),
    "Louvain as the origin": of_origin(nx.community.louvain_communities),
    "Any of three groups flagged": any_group,
    "Four pinned nodes": of_null(
        "Configuration", "degrees", "auto", fixed={0: 0, 1: 0, 2: 1, 3: 1}
    ),
}


def rejects(name: str, n: int, seed: int) -> bool:
    return CASES[name](n, seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", default=[""], metavar="ROW")
    parser.add_argument("--sizes", nargs="+", type=int, choices=GRAPHS, default=GRAPHS)
    parser.add_argument("--share", type=float, default=1, help="of the usual graphs")
    arguments = parser.parse_args()
    counts = {n: max(1, round(GRAPHS[n] * arguments.share)) for n in arguments.sizes}
    print("| Case |", *(f"N = {n:,} ({c:,} graphs) |" for n, c in counts.items()))
    print("|---" * (1 + len(counts)) + "|")
    for name in CASES:
        if any(row in name for row in arguments.rows):
            print(f"| {name} |", end="")
            for n, count in counts.items():
                found = on_all_cores(
                    rejects, ((name, n, seed) for seed in range(count))
                )
                print(f" {np.mean(found):.1%} |", end="", flush=True)
            print()


if __name__ == "__main__":
    main()
