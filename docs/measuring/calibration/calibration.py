"""Measure how often a test gives p <= 0.05 on graphs that truly come from its null.

    python docs/measuring/calibration/calibration.py [ROW ...] [--share 0.1] [--sizes 50
    300]

It prints the tables of the calibration page.
"""

import argparse
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from cores import on_all_cores
from null_graphs import (
    large_graph,
    pair_states,
    random_arcs,
    random_graph,
    random_weights,
    traits,
    truth,
)
from scipy.spatial.distance import pdist, squareform

import canonz_nx as cz
from canonz_nx import nulls

GRAPHS = {50: 1000, 300: 500, 1000: 200}
# The rows for large graphs have a size and a count of their own.
LARGE_GRAPHS = {10_000: 400}
# With 19 draws, p = 0.05 unless one reaches the score; so the first such can end them.
QUICK = {"n_samples": 19, "stop_after": 1, "n_jobs": 1}
SAMPLERS = ("bernoulli", "conditional")
UNPAIRED = nulls.Configuration(reciprocity=False)
# From a size and a seed to a p-value for each sampler tried.
Case = Callable[[int, int], list[float]]


def make_null(name: str, model: str, n: int) -> Any:
    side, pos = traits(n)["side"], traits(n)["pos"]
    return {
        "Erdős–Rényi": nulls.ErdosRenyi,
        "Configuration": nulls.Configuration,
        "Two-mode": lambda: nulls.TwoMode(side),
        "Known groups": lambda: nulls.Constraints.from_attribute(side),
        "Gravity": lambda: nulls.Gravity(pos, bins=10, table=True),
        "Gravity with importances": lambda: nulls.Gravity(
            pos, bins=10, importance=truth(model, n).sum(axis=1)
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


def of_held_gravity(name: str) -> Case:
    def pvalues(n: int, seed: int) -> list[float]:
        graph, null = random_graph("distance", n, seed), make_null(name, "distance", n)
        return two_communities(graph, null, sampler="held", seed=seed)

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


def of_sampler(null: Any, model: str, sampler: str) -> Case:
    def pvalues(n: int, seed: int) -> list[float]:
        return two_communities(
            random_graph(model, n, seed), null, sampler=sampler, seed=seed
        )

    return pvalues


def two_communities(graph: Any, null: Any, **options: Any) -> list[float]:
    return [cz.significance(graph, 2, null, **options, **QUICK).pvalue]


def any_split(graph: Any, null: Any, **options: Any) -> list[float]:
    """The tree has its own level, so a split counts as p = 0 and none as 1."""
    return [float(not cz.community_tree(graph, null, n_jobs=1, **options).splits)]


def plain_tree(name: str, model: str) -> Case:
    return lambda n, seed: any_split(
        random_graph(model, n, seed), make_null(name, model, n), seed=seed
    )


def directed(null: Any, model: str, mutual: float, ask: Any = two_communities) -> Case:
    def pvalues(n: int, seed: int) -> list[float]:
        given = null
        if null == "known groups":
            given = nulls.Constraints.from_attribute(traits(n)["side"])
        elif null == "fixed":
            given = nulls.Fixed(pair_states(model, n, mutual)[1::2].sum(axis=0))
        return ask(random_arcs(model, n, mutual, seed), given, seed=seed)

    return pvalues


def weighted(
    kind: str,
    model: str = "degrees",
    null: str = "configuration",
    ask: Any = two_communities,
) -> Case:
    def pvalues(n: int, seed: int) -> list[float]:
        if model == "complete":
            edges = 1 - np.eye(n)
        elif model == "directed":  # a mutual pair's two weights are alike, not equal
            noise = np.random.default_rng([n, seed]).lognormal(0, 0.5, (n, n))
            edges = random_arcs("degrees", n, 0.3, seed) * noise
        else:
            edges = nx.to_numpy_array(random_graph(model, n, seed))
        given = nulls.TwoMode(traits(n)["side"]) if model == "two sides" else null
        return ask(random_weights(kind, edges, seed), given, weight="weight", seed=seed)

    return pvalues


def known_groups(counts: bool, ask: Any = two_communities) -> Case:
    """Weights that are heavier and more varied within departments."""

    def pvalues(n: int, seed: int) -> list[float]:
        rng = np.random.default_rng([n, seed])
        known = rng.integers(3, size=n), rng.integers(2, size=n)
        department, gender = (x[:, None] == x for x in known)
        rates = 6.0**department * 2**gender * np.outer(*[rng.lognormal(0, 0.4, n)] * 2)
        rates *= 14 / rates.sum(axis=1).mean()
        weights = rng.lognormal(0, 0.4 + 0.6 * department) * 5**department
        matrix = (
            rng.poisson(3 * rates) if counts else weights * (rng.poisson(rates) > 0)
        )
        graph = nx.from_numpy_array(np.triu(matrix, 1))
        return ask(
            graph, nulls.Constraints.from_attribute(known), weight="weight", seed=seed
        )

    return pvalues


def large(arcs: bool, ask: Any = two_communities) -> Case:
    return lambda n, seed: ask(large_graph(n, arcs, seed), "configuration", seed=seed)


def grown(G: Any, seed: int) -> nx.Graph:
    return nx.powerlaw_cluster_graph(len(G), 3, 0.5, seed=seed)


def fitted_to_degrees(G: Any, seed: int) -> nx.Graph:
    return nx.expected_degree_graph([d for _, d in G.degree], seed, selfloops=False)


def simulated(generate: Any, ask: Any = two_communities) -> Case:
    def pvalues(n: int, seed: int) -> list[float]:
        own = generate is grown
        graph = grown(range(n), seed) if own else random_graph("degrees", n, seed)
        return ask(graph, nulls.Simulated(generate), seed=seed)

    return pvalues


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
    "Erdős–Rényi | edge_count": of_sampler("erdos_renyi", "uniform", "edge_count"),
    "Gravity | held": of_held_gravity("Gravity"),
    "Gravity with importances | held": of_held_gravity("Gravity with importances"),
    "RDPG, rank 2 | held": of_sampler(nulls.RDPG(2), "rank 2", "held"),
    "RDPG, rank 5 | held": of_sampler(nulls.RDPG(5), "rank 5", "held"),
    "Grown graphs": simulated(grown),
    "Grown graphs, the tree": simulated(grown, any_split),
    "Fitted to the degrees": simulated(fitted_to_degrees),
    "Fitted to the degrees, the tree": simulated(fitted_to_degrees, any_split),
    "Directed, independent arcs": directed("configuration", "degrees", 0),
    "Directed, 10% mutual": directed("configuration", "degrees", 0.1),
    "Directed, 30% mutual": directed("configuration", "degrees", 0.3),
    "Directed, 70% mutual": directed("configuration", "degrees", 0.7),
    "Directed Erdős–Rényi, 30% mutual": directed("erdos_renyi", "uniform", 0.3),
    "Directed known groups, 30% mutual": directed("known groups", "two groups", 0.3),
    "Directed Fixed, independent arcs": directed("fixed", "two groups", 0),
    "Mutual ties not kept, independent arcs": directed(UNPAIRED, "degrees", 0),
    "Tree, configuration": plain_tree("Configuration", "degrees"),
    "Tree, mean degree 4": plain_tree("Configuration", "sparse"),
    "Tree, two-mode": plain_tree("Two-mode", "two sides"),
    "Tree, Erdős–Rényi": plain_tree("Erdős–Rényi", "uniform"),
    "Tree, directed, 30% mutual": directed("configuration", "degrees", 0.3, any_split),
    "Tree, directed Erdős–Rényi": directed("erdos_renyi", "uniform", 0.3, any_split),
    "Tree, lognormal weights and scales": weighted("scaled", ask=any_split),
    "Tree, the same with σ = 2": weighted("skewed", ask=any_split),
    "Tree, Poisson counts": weighted("counts", ask=any_split),
    "Tree, one outlying weight": weighted("outlier", ask=any_split),
    "Tree, complete graph": weighted("scaled", "complete", ask=any_split),
    "Tree, weighted two-mode": weighted("scaled", "two sides", ask=any_split),
    "Tree, weighted and directed": weighted("scaled", "directed", ask=any_split),
    "Tree, weighted Erdős–Rényi": weighted(
        "lognormal", "uniform", "erdos_renyi", any_split
    ),
    "Tree, known groups": plain_tree("Known groups", "two groups"),
    "Tree, known groups with weights": known_groups(False, any_split),
    "Tree, known groups with counts": known_groups(True, any_split),
    "Known groups with weights": known_groups(False),
    "Known groups with counts": known_groups(True),
    "Lognormal weights": weighted("lognormal"),
    "Lognormal, times node scales": weighted("scaled"),
    "The same, with σ = 2": weighted("skewed"),
    "Exponential, heavier at hubs": weighted("hubs"),
    "Exponential, with a sum of node rates": weighted("rates"),
    "Poisson counts": weighted("counts"),
    "Overdispersed counts": weighted("bursts"),
    "One outlying weight": weighted("outlier"),
    "Complete graph": weighted("scaled", "complete"),
    "Mean degree 4": weighted("scaled", "sparse"),
    "Weighted two-mode": weighted("scaled", "two sides"),
    "Weighted and directed, 30% mutual": weighted("scaled", "directed"),
    "Weighted Erdős–Rényi": weighted("lognormal", "uniform", "erdos_renyi"),
    "Same edges": weighted("scaled", "degrees", "same_edges"),
    "Same edges, which have two groups": weighted("scaled", "two groups", "same_edges"),
    "Same edges, one outlying weight": weighted("outlier", "degrees", "same_edges"),
}
LARGE_CASES = {
    "Large, undirected": large(False),
    "Large, directed": large(True),
    "Large, the tree": large(False, any_split),
}
CASES |= LARGE_CASES
# Each row's share of the usual graphs. Those that are not listed have half.
SHARES = {
    **dict.fromkeys(["Erdős–Rényi", "Configuration", "Two-mode"], 1),
    **dict.fromkeys(["Large, undirected", "Large, directed"], 1),
    **{n: 0.2 for n in CASES if n.startswith(("Tree, known", "Known groups with"))},
}


def run_case(name: str, n: int, seed: int) -> list[float]:
    return CASES[name](n, seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help="; ".join(CASES))
    parser.add_argument("--sizes", nargs="+", type=int, choices=GRAPHS, default=GRAPHS)
    parser.add_argument("--share", type=float, default=1, help="of the usual graphs")
    arguments = parser.parse_args()
    print("| Case |", *(f"{n:,} nodes |" for n in arguments.sizes))
    for name in arguments.rows or CASES:
        usual = {n: GRAPHS[n] for n in arguments.sizes}
        share, columns = arguments.share * SHARES.get(name, 0.5), []
        for n, count in (LARGE_GRAPHS if name in LARGE_CASES else usual).items():
            seeds = range(max(1, round(count * share)))
            columns.append(on_all_cores(run_case, ((name, n, s) for s in seeds)))
        rates = np.transpose([np.mean(np.array(p) <= 0.05, axis=0) for p in columns])
        titles = [f"{name} | {s}" for s in SAMPLERS] if name in MODELS else [name]
        for title, row in zip(titles, rates, strict=True):
            print(f"| {title} |", *(f"{rate:.1%} |" for rate in row), flush=True)


if __name__ == "__main__":
    main()
