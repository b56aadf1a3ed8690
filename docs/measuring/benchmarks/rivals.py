"""A draw and its search on one core, against NetworKit."""

import networkit
import networkx as nx
import numpy as np
from networks import main_part
from timing import report, seconds, seconds_per_draw, side_by_side
from tree_graphs import real


def network(data, name):
    """The others have mild tails, and played no part in tuning the search."""
    if name in ("blogs", "enron"):
        return main_part(data, name)
    return {
        "school": lambda: real(data, "school")[0],
        "small world": lambda: nx.watts_strogatz_graph(20_000, 10, 0.1, seed=1),
        "random": lambda: nx.gnm_random_graph(5000, 40_000, seed=1),
    }[name]()


def report_speed(what, ours, theirs, least):
    figure = f"{ours * 1e3:,.1f} ms against {theirs * 1e3:,.1f} ms, "
    figure += f"{theirs / ours:.2f} times faster"
    report(what, figure, least and f"at least {least}", theirs >= (least or 0) * ours)


def networkit_recipe(graph):
    trades = networkit.randomization.GlobalCurveball(graph, 20)
    trades.run()
    networkit.community.PLM(trades.getGraph()).run()


def against_networkit(data):
    """A draw and its search, against GlobalCurveball(g, 20) and PLM."""
    n_threads = networkit.getMaxNumberOfThreads()
    networkit.setNumberOfThreads(1)
    for name, k, n_samples, n_theirs, least in (
        ("blogs", 2, 99, 10, 6),
        ("enron", 2, 9, 2, 3),
        ("enron", 10, 9, 2, 1.5),
        ("blogs", 50, 9, 10, 2),
        ("enron", 50, 4, 2, 2),
        ("school", 2, 99, 10, None),
        ("small world", 2, 9, 2, None),
        ("random", 2, 19, 4, None),
    ):
        graph = network(data, name)
        peer = networkit.nxadapter.nx2nk(graph)
        ours, theirs = side_by_side(
            lambda seed, g=graph, n=n_samples, k=k: seconds_per_draw(
                g, n, seed, pattern=k
            ),
            lambda _, g=peer, n=n_theirs: np.mean(
                [seconds(networkit_recipe, g) for _ in range(n)]
            ),
        )
        report_speed(f"{name}, K = {k}", ours, theirs, least)
    networkit.setNumberOfThreads(n_threads)
