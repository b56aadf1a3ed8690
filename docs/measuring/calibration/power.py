"""What a test can miss, and what a yes can hide. It prints the power page's tables.

python docs/measuring/calibration/power.py --figures docs/figures
"""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from cores import on_all_cores
from null_graphs import random_graph
from scipy.spatial import KDTree

import canonz_nx as cz

sys.path.append(str(Path(__file__).resolve().parents[2] / "examples"))

from common import arguments_for, new_figure, save

N_NODES, MEAN_DEGREE = 2000, 5
SIGNALS = (0.8, 1.0, 1.2, 1.4, 1.6, 2.0, 2.5)
# With 19 draws, p = 0.05 unless one reaches the score; so the first such can end them.
QUICK = {"n_samples": 19, "stop_after": 1, "n_jobs": 1}


def faint_groups(signal: float, seed: int) -> list[bool]:
    """Two equal groups. The signal is (inside − outside degree)² / the mean degree."""
    gap = np.sqrt(signal * MEAN_DEGREE)
    chances = (MEAN_DEGREE + gap) / N_NODES, (MEAN_DEGREE - gap) / N_NODES
    graph = nx.planted_partition_graph(2, N_NODES // 2, *chances, seed=seed)
    named = cz.significance(graph, 2, seed=seed, **QUICK)
    tree = cz.community_tree(graph, alpha=0.05, seed=seed, n_jobs=1)
    return [
        named.pvalue <= 0.05,
        bool(tree.splits),
        bool(tree.splits) and tree.pvalue <= 0.01,
    ]


def small_group(pattern: str, seed: int) -> list[bool]:
    """Whether the default null finds it, says "loose ends", and the cure finds it."""
    graph = random_graph("sparse", 1000, seed)
    if pattern == "single_community":
        planted = set(range(15))
        graph.add_edges_from(nx.gnp_random_graph(15, 0.8, seed=seed).edges)
        cured = cz.community_tree(graph, seed=seed, n_jobs=1).communities
    else:
        planted = set(range(30))
        ties = np.random.default_rng(seed).random((30, 1000)) < 0.03
        graph.add_edges_from(np.argwhere(np.triu(ties, 1)).tolist())
        graph.add_edges_from(nx.gnp_random_graph(30, 0.4, seed=seed).edges)
        other = cz.significance(graph, pattern, "erdos_renyi", seed=seed, **QUICK)
        cured = other.partition.communities[:1] * (other.pvalue <= 0.05)
    result = cz.significance(graph, pattern, seed=seed, **QUICK)
    found = result.partition.communities[:1] * (result.pvalue <= 0.05)

    def among(groups: list[set]) -> bool:
        return any(len(g & planted) > 0.5 * len(g | planted) for g in groups)

    return [among(found), "loose ends" in " ".join(str(result).split()), among(cured)]


def lattice(seed: int) -> tuple[Any, ...]:
    grid = nx.grid_2d_graph(20, 20)
    graph, rng = nx.convert_node_labels_to_integers(grid), np.random.default_rng(seed)
    graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.2])
    return graph, graph, cz.nulls.Gravity(np.array(grid, float))


def geometric(seed: int) -> tuple[Any, ...]:
    pos, graph = np.random.default_rng(seed).random((400, 2)), nx.empty_graph(400)
    pairs = KDTree(pos).query_pairs(0.1, output_type="ndarray")
    kept = np.random.default_rng([seed, 1]).random(len(pairs)) < 0.7
    graph.add_edges_from(pairs[kept].tolist())
    return graph, graph, cz.nulls.Gravity(pos)


def nearest(seed: int) -> tuple[Any, ...]:
    pos, graph = np.random.default_rng(seed).random((400, 2)), nx.empty_graph(400)
    rows = KDTree(pos).query(pos, 7)[1].tolist()
    graph.add_edges_from((row[0], other) for row in rows for other in row[1:])
    return graph, graph, cz.nulls.Gravity(pos)


def triangles(seed: int) -> tuple[Any, ...]:
    graph, rng = nx.empty_graph(400), np.random.default_rng(seed)
    for _ in range(400):
        nx.add_cycle(graph, rng.choice(400, 3, replace=False).tolist())
    return graph, None, None


def projection(seed: int) -> tuple[Any, ...]:
    two_mode = nx.bipartite.random_graph(300, 150, 0.02, seed=seed)
    return nx.bipartite.projected_graph(two_mode, range(300)), two_mode, "two_mode"


def hidden_cause(make: Callable[[int], tuple[Any, ...]], seed: int) -> list[float]:
    """Whether two communities get a yes against the degrees, and the better null."""
    graph, source, null = make(seed)
    plain = cz.significance(nx.Graph(graph.edges), 2, seed=seed, **QUICK).pvalue <= 0.05
    if null is None:
        return [plain, np.nan]
    return [plain, cz.significance(source, 2, null, seed=seed, **QUICK).pvalue <= 0.05]


def shares(function: Callable[..., Any], case: Any, n_graphs: int) -> np.ndarray:
    row = np.mean(on_all_cores(function, ((case, s) for s in range(n_graphs))), axis=0)
    name = getattr(case, "__name__", case)
    print(f"| {name} |", *(f"{share:.0%} |" for share in row), flush=True)
    return row


def draw(signals: Sequence[float], power: np.ndarray, path: Path) -> None:
    figure = new_figure(7, 4)
    ax = figure.subplots()
    names = "two communities, at 0.05", "the tree, at 0.05", "the tree, at 0.01"
    for column, name, style in zip(power.T, names, ("o-", "s-", "s--"), strict=True):
        ax.plot(signals, 100 * column, style, label=name)
    ax.axvline(1, color="grey", linewidth=0.8)
    ax.set(
        xlabel="signal (1 is the Kesten–Stigum bound)", ylabel="graphs with a yes, %"
    )
    ax.legend(loc="lower right", frameon=False)
    save(figure, path)


def main() -> None:
    arguments = arguments_for(__doc__)
    signals, n_graphs = (SIGNALS[:2], 1) if arguments.quick else (SIGNALS, 40)
    print("| Signal | Two communities | Tree at 0.05 | Tree at 0.01 |")
    power = np.array([shares(faint_groups, signal, n_graphs) for signal in signals])
    n_graphs = (n_graphs + 1) // 2
    print("| Pattern | Found | Says loose ends | Found by the cure |")
    for pattern in ("single_community", "core_periphery"):
        shares(small_group, pattern, n_graphs)
    print("| Graphs | Yes against the degrees | Yes against the better null |")
    for make in (lattice, geometric, nearest, triangles, projection):
        shares(hidden_cause, make, 1 if arguments.quick else 200)
    draw(signals, power, arguments.figures / "power.png")


if __name__ == "__main__":
    main()
