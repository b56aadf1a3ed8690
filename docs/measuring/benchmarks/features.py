"""Every feature through every interface, as a multiple of the plain tree's time."""

import contextlib
import io
import pickle
import tempfile
import warnings
from functools import partial
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
from timing import report, seconds

import canonz_nx as cz
from canonz_nx.cli import main as command


def sample(n, n_groups):
    """Planted groups with uneven degrees, and with all that a feature may need."""
    rng = np.random.default_rng(n)
    sizes = rng.lognormal(0, 0.6, n)
    tails = rng.choice(n, 8 * n, p=sizes / sizes.sum())
    heads = rng.integers(n, size=len(tails))
    is_inside = rng.random(len(tails)) < 0.75
    heads = np.where(is_inside, heads - (heads - tails) % n_groups, heads) % n
    graph = nx.empty_graph(n)
    for u, v, weight in zip(
        tails.tolist(), heads.tolist(), rng.lognormal(0, 1, len(tails)), strict=True
    ):
        if u != v:
            graph.add_edge(u, v, strength=weight)
    for data in graph.nodes.values():
        data.update(pos=tuple(rng.random(2)), kind=int(rng.integers(3)))
    return graph


def by_command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()):
        command(list(arguments))


def calls(graph, n_groups, folder):
    """Each feature's name, and a function that uses it."""
    tree = partial(cz.community_tree, seed=1)
    named = partial(cz.significance, graph, n_samples=19, seed=1)
    found, path = tree(graph), str(folder / "edges.txt")
    nx.write_edgelist(graph, path, data=False)
    arcs = nx.DiGraph([(u, v) if (u + v) % 3 else (v, u) for u, v in graph.edges])
    two_mode = nx.Graph([(u, -1 - v) for u, v in arcs.edges])
    nx.set_node_attributes(two_mode, {v: int(v < 0) for v in two_mode}, "bipartite")
    signed = graph.copy()
    for u, v, data in signed.edges(data=True):
        data["strength"] *= 1 if (u - v) % n_groups == 0 else -1
    known = cz.nulls.Constraints.from_attribute("kind")
    finer = [node % (2 * n_groups) for node in graph]
    return {
        "from igraph": partial(
            cz.igraph.community_tree, igraph.Graph(list(graph.edges)), seed=1
        ),
        "from a matrix": partial(tree, nx.adjacency_matrix(graph, weight=None)),
        "through networkx": partial(
            nx.community.significant_communities, graph, seed=1
        ),
        "by the command": partial(by_command, path, "--pattern=auto", "--seed=1"),
        "with weights": partial(tree, graph, weight="strength"),
        "with directions": partial(tree, arcs),
        "with signs": partial(tree, signed, weight="strength"),
        "with two modes": partial(tree, two_mode, "two_mode"),
        "beyond known groups": partial(tree, graph, known),
        "under Gravity": partial(tree, graph, cz.nulls.Gravity("pos")),
        "with initial": partial(tree, graph, initial=finer),
        "print": partial(str, found),
        "annotate": partial(found.annotate, graph.copy()),
        "to_pandas": found.to_pandas,
        "save, with the effect sizes": partial(found.save, folder / "tree.json"),
        "load_result": partial(cz.load_result, folder / "tree.json"),
        "pickle": partial(pickle.dumps, found),
        "two communities, 19 draws": partial(named, 2),
        "a core and its periphery, 19 draws": partial(named, "core_periphery"),
        "a given partition, 19 draws": partial(
            cz.partition_significance, graph, finer, origin="independent", n_samples=19
        ),
    }


def features(_):
    """On all cores, for 300 and 30,000 nodes of mean degree 16."""
    rows = {}
    for n, n_groups in (300, 5), (30_000, 100):
        graph = sample(n, n_groups)
        with (
            tempfile.TemporaryDirectory() as folder,
            warnings.catch_warnings(action="ignore"),
        ):
            due = calls(graph, n_groups, Path(folder))
            plain = min(seconds(cz.community_tree, graph, seed=1) for _ in range(3))
            rows.setdefault("the plain tree", []).append(f"{plain:.3f} s")
            for name, call in due.items():
                # A small input's first call is mostly imports.
                spent = min(seconds(call) for _ in range(1 + (n < 1000)))
                rows.setdefault(name, []).append(f"{spent / plain:.2f}")
    for name, cells in rows.items():
        report(name, "; ".join(cells))
