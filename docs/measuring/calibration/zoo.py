"""Measure the default calls on data without groups, made as users make it.

    python docs/measuring/calibration/zoo.py [ROW ...] [--graphs 200]

It prints the zoo's table on the calibration page.
"""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import zoo_graphs as zoo
from cores import on_all_cores

import canonz_nx as cz
from canonz_nx import nulls

# With 19 draws, p = 0.05 unless one reaches the score; so the first such can end them.
QUICK = {"n_samples": 19, "stop_after": 1}


class Row(NamedTuple):
    make: Callable[[np.random.Generator], nx.Graph]
    null: Any = "configuration"
    weight: str | None = None
    share: float = 1  # of the usual number of graphs, where a test is slow


def weighted(
    make: Callable[..., nx.Graph], null: str = "configuration", **options: Any
) -> Row:
    return Row(partial(make, **options), null, "weight")


def component(degree: float, make: Any = zoo.random_graph, **options: Any) -> Row:
    return Row(lambda rng: zoo.largest(make(rng, 1000, degree, **options)))


def in_space(decay: str, null: Any) -> Row:
    return Row(partial(zoo.in_space, decay=decay), null, share=0.5)


ROWS = {
    "Counts, 60 nodes, c = 2": weighted(zoo.counts, n=60, c=2),
    "Counts, 60 nodes, c = 50": weighted(zoo.counts, n=60, c=50),
    "Counts, 150 nodes, c = 0.3": weighted(zoo.counts, n=150, c=0.3),
    "Counts, 200 nodes, c = 0.05, σ = 1.5": weighted(
        zoo.counts, n=200, c=0.05, sigma=1.5
    ),
    "Counts, 400 nodes, c = 0.2": weighted(zoo.counts, n=400, c=0.2),
    "Counts, 200 nodes, c = 5": weighted(zoo.counts, n=200, c=5)._replace(share=0.5),
    "Counts, two-mode": weighted(zoo.counts, "two_mode", n=75, c=2, shape="two-mode"),
    "Counts, directed": weighted(zoo.counts, n=60, c=2, shape="directed"),
    "Counts, c = 2, under `SameEdges`": weighted(zoo.counts, "same_edges", n=60, c=2),
    "Counts, c = 5, under `SameEdges`": weighted(
        zoo.counts, "same_edges", n=200, c=5
    )._replace(share=0.5),
    "Counts, c = 0.05, under `SameEdges`": weighted(
        zoo.counts, "same_edges", n=200, c=0.05, sigma=1.5
    ),
    "Counts, two-mode, under `SameEdges`": weighted(
        zoo.counts, "same_edges", n=75, c=2, shape="two-mode"
    ),
    "Counts, directed, under `SameEdges`": weighted(
        zoo.counts, "same_edges", n=60, c=2, shape="directed"
    ),
    "Counts, as edges without weights": Row(partial(zoo.counts, n=150, c=0.3)),
    "Dense counts, as edges without weights": Row(partial(zoo.counts, n=100, c=2)),
    "Overdispersed counts": weighted(zoo.overdispersed_counts),
    "Counts of at least 3": weighted(zoo.thresholded_counts),
    "The heaviest fifth of the weights": weighted(zoo.thresholded_weights),
    "Rounded weights": weighted(zoo.rounded_weights),
    "Logarithms of counts": weighted(zoo.log_counts),
    "Counts as shares of their row": weighted(zoo.row_shares),
    "Counts over the root of their ends' totals": weighted(zoo.normalised_counts),
    "Largest component, mean degree 1.5": component(1.5),
    "Largest component, mean degree 2": component(2),
    "Largest component, with hubs": component(2, zoo.with_hubs),
    "Largest component, directed": component(1.5, directed=True),
    "Largest component, under Erdős–Rényi": component(2)._replace(null="erdos_renyi"),
    "Whole graph, mean degree 1.5": Row(partial(zoo.random_graph, n=1000, degree=1.5)),
    "A random tree": Row(lambda rng: nx.random_labeled_tree(300, seed=rng)),
    "A 2-core": Row(lambda rng: nx.k_core(zoo.random_graph(rng, 1000, 1.5), 2)),
    "A 3-core, with hubs": Row(lambda rng: nx.k_core(zoo.with_hubs(rng, 500, 6), 3)),
    "An ego network": Row(partial(zoo.ego_network, radius=1)),
    "An ego network of two steps": Row(partial(zoo.ego_network, radius=2)),
    "A snowball sample": Row(partial(zoo.snowball, induced=True)),
    "A crawl, with its unvisited ends": Row(partial(zoo.snowball, induced=False)),
    "A fifth of the edges, sampled": Row(zoo.sampled_edges),
    "Hubs that are all linked": Row(partial(zoo.saturated_hubs, share=1), share=0.5),
    "A quarter of its edges": Row(partial(zoo.saturated_hubs, share=0.25), share=0.5),
    "Three nominations each": Row(zoo.nominations),
    "Preferential attachment": Row(lambda rng: nx.barabasi_albert_graph(300, 3, rng)),
    "Growth that closes triangles": Row(
        lambda rng: nx.powerlaw_cluster_graph(300, 3, 0.5, rng)
    ),
    "Growth by duplication": Row(
        lambda rng: nx.duplication_divergence_graph(300, 0.4, rng)
    ),
    "Citations": Row(zoo.citations),
    "A small world": Row(lambda rng: nx.watts_strogatz_graph(200, 6, 0.2, rng)),
    "Distance decay": in_space("exponential", "configuration"),
    "Distance decay, under `Gravity()`": in_space("exponential", nulls.Gravity()),
    "Power-law decay, under `Gravity()`": in_space("power", nulls.Gravity()),
    "Decay among towns, under `Gravity()`": in_space("towns", nulls.Gravity()),
    "Distance decay, under `Gravity(bins=10)`": in_space(
        "exponential", nulls.Gravity(bins=10)
    ),
    "Roads, under `Gravity()`": Row(zoo.roads, nulls.Gravity(), share=0.5),
    "Regions that touch, under `Gravity()`": Row(
        zoo.touching_regions, nulls.Gravity(), share=0.5
    ),
    "The same, with `table=True`": Row(
        zoo.touching_regions, nulls.Gravity(table=True), share=0.5
    ),
    "Two blocks with hubs, under `RDPG(2)`": Row(
        zoo.blocks_with_hubs, nulls.RDPG(2), share=0.1
    ),
    "The same, with `regularized=True`": Row(
        zoo.blocks_with_hubs, nulls.RDPG(2, regularized=True), share=0.5
    ),
    "5 nearest neighbours in a plane": Row(
        partial(zoo.nearest_neighbours, dimensions=2, k=5), share=0.1
    ),
    "15 nearest neighbours in 20 dimensions": Row(
        partial(zoo.nearest_neighbours, dimensions=20, k=15), share=0.1
    ),
    "Random co-authors": Row(zoo.coauthors, share=0.1),
    "Positive correlations of noise": weighted(zoo.correlations)._replace(share=0.1),
    "Correlations of noise above 0.15": weighted(zoo.correlations, above=0.15),
}


def outcome(name: str, seed: int) -> list[float]:
    """Whether two communities get a yes, the tree splits, and the result cautions."""
    row = ROWS[name]
    graph = row.make(np.random.default_rng([seed, *name.encode()]))
    options = {"weight": row.weight, "seed": seed, "n_jobs": 1}
    result = cz.significance(graph, 2, row.null, **options, **QUICK)
    split = np.nan
    if row.null in ("configuration", "two_mode", "erdos_renyi"):
        split = bool(cz.community_tree(graph, row.null, max_depth=1, **options).splits)
    return [result.pvalue <= 0.05, split, bool(result.cautions)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help="; ".join(ROWS))
    parser.add_argument("--graphs", type=int, default=200, help="for most rows")
    arguments = parser.parse_args()
    print("| Data | Graphs | Yes | Split | Cautioned |")
    for name in arguments.rows or ROWS:
        count = max(1, round(arguments.graphs * ROWS[name].share))
        rates = np.mean(on_all_cores(outcome, ((name, s) for s in range(count))), 0)
        cells = ("|" if np.isnan(rate) else f"{rate:.1%} |" for rate in rates)
        print(f"| {name} | {count} |", *cells, flush=True)


if __name__ == "__main__":
    main()
