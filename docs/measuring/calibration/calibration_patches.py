"""Measure the default tree on graphs that are clustered locally.

    python docs/measuring/calibration/calibration_patches.py [ROW ...] [--sizes 300]
    [--share 0.1]

It prints the two tables of local clustering on the calibration page. Each cell is the
share of graphs for which the tree has the right number of communities.
"""

import argparse
from typing import Any

import networkx as nx
import numpy as np
from clustered_graphs import WITH_GROUPS, WITHOUT_GROUPS
from cores import on_all_cores
from numpy.random import Generator

import canonz_nx as cz

GRAPHS = {300: 30, 1000: 30, 10_000: 6, 100_000: 1}
FORMS = ("weights", "directions", "signs", "initial")
NODES_FOR_FORMS, GRAPHS_FOR_FORMS = 1000, 20


def in_form(
    graph: nx.Graph, groups: Any, form: str, rng: Generator
) -> tuple[nx.Graph, dict[str, Any]]:
    """The graph with more on its edges, or clusters to prune; and the options."""
    if form == "directions":  # three in ten are mutual
        arcs, lots = list(graph.edges), rng.random(graph.size())
        graph = nx.empty_graph(graph, nx.DiGraph)
        for (u, v), lot in zip(arcs, lots, strict=True):
            graph.add_edges_from(
                [(u, v)] * int(lot < 0.65) + [(v, u)] * int(lot > 0.35)
            )
    elif form == "weights":
        scales = dict(zip(graph, rng.lognormal(0, 0.5, len(graph)), strict=True))
        for u, v, data in graph.edges(data=True):
            data["weight"] = scales[u] * scales[v] * rng.lognormal(0, 0.7)
        return graph, {"weight": "weight"}
    elif form == "signs":  # a tie between groups is more often negative
        for u, v, data in graph.edges(data=True):
            chance = 0.15 if groups[u] == groups[v] else 0.5
            data["weight"] = -1 if rng.random() < chance else 1
    elif form == "initial":
        clusters = nx.community.louvain_communities(graph, resolution=2, seed=1)
        return graph, {"initial": clusters}
    return graph, {}


def is_right(row: str, n: int, form: str, seed: int) -> bool:
    rng = np.random.default_rng([seed, n, *row.encode()])
    if row in WITH_GROUPS:
        graph, groups = WITH_GROUPS[row](rng, n)
    else:
        graph, groups = WITHOUT_GROUPS[row](rng, n), [0] * n
    graph, options = in_form(graph, groups, form, rng)
    tree = cz.community_tree(graph, seed=seed, n_jobs=1, **options)
    # Small components share one more group, which is no community.
    main = max(nx.connected_components(graph.to_undirected(as_view=True)), key=len)
    n_found = sum(not main.isdisjoint(leaf) for leaf in tree.communities)
    return n_found == len(set(groups)) and (n_found > 1 or len(tree.sizes) == 1)


def main() -> None:
    rows = [*WITHOUT_GROUPS, *WITH_GROUPS]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help="; ".join(rows))
    parser.add_argument("--sizes", nargs="*", type=int, default=GRAPHS)
    parser.add_argument("--forms", nargs="*", choices=FORMS, default=FORMS)
    parser.add_argument("--share", type=float, default=1, help="of the usual graphs")
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    columns = [(n, "plain", GRAPHS.get(n, 10)) for n in arguments.sizes]
    columns += [(NODES_FOR_FORMS, form, GRAPHS_FOR_FORMS) for form in arguments.forms]
    for row in arguments.rows or rows:
        cells = []
        for n, form, usual in columns:
            count = max(1, round(usual * arguments.share))
            seeds = range(arguments.first_seed, arguments.first_seed + count)
            right = on_all_cores(is_right, ((row, n, form, seed) for seed in seeds))
            cells.append(f"{sum(right)} of {count} |")
        print(f"| {row} |", *cells, flush=True)


if __name__ == "__main__":
    main()
