"""A draw and its search on one core, against NetworKit and against release 0.1.0."""

import networkit
import networkx as nx
import numpy as np
from networks import main_part
from release import both_versions, saved
from scale import GROUPS, planted_graph
from timing import report, seconds, seconds_per_draw, side_by_side
from tree_graphs import real


def network(data, name):
    """The last three have mild tails, and played no part in tuning the search."""
    if name in ("blogs", "enron"):
        return main_part(data, name)
    return {
        "karate": nx.karate_club_graph,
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


def against_release(data):
    """A draw and its search, against release 0.1.0."""
    with both_versions() as workers:
        for name, k, n_samples, rounds, least in (
            ("karate", 2, 999, 5, 2),
            ("blogs", 50, 4, 3, 3),
            ("enron", 50, 2, 3, 3),
            ("school", 2, 99, 3, None),
            ("school", 10, 49, 3, None),
            ("small world", 2, 9, 3, None),
            ("small world", 10, 4, 3, None),
            ("random", 2, 19, 3, None),
            ("random", 50, 2, 1, None),
        ):
            job = {"path": saved(network(data, name)), "n_samples": n_samples}
            ours, theirs = side_by_side(
                *(
                    lambda seed, ask=ask, job=job, k=k: ask(
                        "test", pattern=k, seed=seed, **job
                    )["seconds"]
                    for ask in workers
                ),
                rounds=rounds,
            )
            report_speed(f"{name}, K = {k}", ours, theirs, least)


def million(_data):
    """The same on 10⁶ nodes and 5 × 10⁶ edges, with the peak of memory."""
    path = saved(planted_graph(10**6, np.random.default_rng(0)))
    with both_versions() as workers:
        ours, theirs = (
            ask("test", path, pattern=GROUPS, n_samples=3, seed=0) for ask in workers
        )
    report_speed("three draws", ours["seconds"], theirs["seconds"], 2.5)
    figure = f"{ours['peak'] / 1e9:.2f} GB against {theirs['peak'] / 1e9:.2f} GB"
    report("memory", figure, "no more", ours["peak"] <= theirs["peak"])
