"""The tree of communities beside Leiden, Infomap and graph-tool's two models.

GRAPH_TOOL_PYTHON names a Python that has graph-tool. The default is the system's.
"""

import json
import os
import random
import subprocess
from functools import cache, partial
from itertools import combinations, count, product
from pathlib import Path

import igraph
import joblib
import networkx as nx
import numpy as np
from networks import main_part
from sklearn.metrics import adjusted_mutual_info_score as agreement
from sklearn.metrics import adjusted_rand_score
from timing import report
from tree_graphs import coauthors, lfr, near_clique, nested, planted, real, ring

import canonz_nx as cz
from canonz_nx._intake.read import read_network
from canonz_nx._monte_carlo.loop import Workers
from canonz_nx._support.validity import EARLY_LEADS
from canonz_nx._tree.bound import Bound
from canonz_nx._tree.graph import Graph
from canonz_nx._tree.split_test import SplitTest

SEEDS = range(5)
ARXIV = ("cond-mat-2003", "astro-ph", "hep-th")


def as_igraph(graph, seed):
    random.seed(seed)
    return igraph.Graph(len(graph), nx.convert_node_labels_to_integers(graph).edges)


def leiden(graph, seed):
    return (
        as_igraph(graph, seed)
        .community_leiden("modularity", n_iterations=-1)
        .membership
    )


def infomap(graph, seed):
    return as_igraph(graph, seed).community_infomap().membership


@cache
def graph_tool_process():
    python = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")
    command = [python, "-W", "ignore", Path(__file__).with_name("graph_tool_peer.py")]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def graph_tool(graph, seed, planted=False):
    edges = as_igraph(graph, seed).get_edgelist()
    return ask_graph_tool(n=len(graph), edges=edges, seed=seed, planted=planted)


def real_coauthors(name):
    """The largest component of one of Newman's networks from the arXiv."""
    graph = nx.Graph()
    edges = ask_graph_tool(network=name)
    graph.add_weighted_edges_from((int(u), int(v), w) for u, v, w in edges)
    main = graph.subgraph(max(nx.connected_components(graph), key=len))
    return nx.convert_node_labels_to_integers(main)


def ask_graph_tool(**job):
    process = graph_tool_process()
    print(json.dumps(job), file=process.stdin, flush=True)
    if not (answer := process.stdout.readline()):
        raise SystemExit(
            "graph-tool did not run. Install it, or set GRAPH_TOOL_PYTHON."
        )
    return json.loads(answer)


PEERS = {
    "Leiden": leiden,
    "Infomap": infomap,
    "planted partition": lambda graph, seed: graph_tool(graph, seed, True)[0],
    "block model": lambda graph, seed: graph_tool(graph, seed)[0],
}


def compare(what, make, level=lambda scores: -1, target=None):
    """Our median agreement and the best peer's. `level` picks one of our levels."""
    rows = []
    for seed in SEEDS:
        graph, truth = make(seed)
        table = cz.community_tree(graph, seed=seed).to_pandas()
        levels = [table[name] for name in table if "level" in name]
        ours = levels[level([agreement(truth, labels) for labels in levels])]
        found = [ours, *(peer(graph, seed) for peer in PEERS.values())]
        rows.append([(len(set(labels)), agreement(truth, labels)) for labels in found])
    counts, scores = np.median(rows, axis=0).T
    cells = zip(["ours", *PEERS], counts, scores, strict=True)
    figure = "; ".join(
        f"{name} {count:.0f}, {score:.3f}" for name, count, score in cells
    )
    least = target(scores[1:].max()) if target else None
    met = least is None or scores[0] >= least
    report(what, figure, least and f"at least {least:.3f}", met)


def tree_agreement(data):
    """Groups found and adjusted mutual information: medians of five graphs or seeds."""
    compare("random", lambda seed: (nx.gnm_random_graph(1000, 4000, seed), [0] * 1000))
    for mixing in np.arange(1, 8) / 10:
        floor = 0.97 * (mixing == 0.6)
        compare(
            f"LFR, μ = {mixing}",
            partial(lfr, 1000, mixing),
            target=lambda best, floor=floor: max(best - 0.01, floor),
        )
    compare("ring of cliques", lambda _: ring(), target=lambda _: 1 - 1e-9)
    for name, level, least in (
        ("email", lambda _: -1, 0.68),
        ("football", lambda _: -1, 0.88),
        ("blogs", lambda _: 0, 0.70),
        ("school", np.argmax, 0.90),
    ):
        make = cache(partial(real, data, name))
        compare(name, lambda _, make=make: make(), level, lambda _, least=least: least)
    overlaps = []
    for seed in SEEDS:
        graph, inside = near_clique(seed)
        found = [cz.community_tree(graph, seed=seed).labels]
        found += [peer(graph, seed) for peer in PEERS.values()]
        overlaps.append([best_overlap(labels, inside) for labels in found])
    overlaps = np.median(overlaps, axis=0)
    figure = "; ".join(map("{} {:.2f}".format, ["ours", *PEERS], overlaps))
    report("near-clique, Jaccard", figure, "at least 0.8", overlaps[0] >= 0.8)


def best_overlap(labels, inside):
    shared = np.bincount(labels, inside)
    return np.max(shared / (np.bincount(labels) + sum(inside) - shared))


def report_share(what, outcome, least=0.9):
    share = np.mean(joblib.Parallel(-1)(map(joblib.delayed(outcome), range(100))))
    report(what, f"{share:.0%}", f"at least {least:.0%}", share >= least)


def counts(graph, seed, **options):
    tree = cz.community_tree(graph, seed=seed, n_jobs=1, **options)
    return [len(level) for level in tree.levels]


def fine_leiden(graph, seed, least):
    """Leiden's clusters, at the first resolution that gives so many."""
    g = as_igraph(graph, seed)
    runs = (g.community_leiden("modularity", resolution=1.1**i) for i in count())
    return next(run for run in runs if len(run) >= least).membership


def pruned(k, cut, seed):
    graph = planted(k, seed)[0] if k > 1 else nx.gnm_random_graph(500, 2500, seed)
    clusters = np.arange(50 * k) // 50 * 4 + np.arange(50 * k) % 4
    if cut == "by Leiden":
        clusters = fine_leiden(graph, seed, 4 * k)
    return counts(graph, seed, initial=clusters)[-1] == k


def tree_counts(_):
    """How often the tree has exactly the planted groups and levels, in 100 graphs."""
    for k in (2, 4, 8, 16, 20):
        report_share(f"{k} groups", lambda s, k=k: counts(planted(k, s)[0], s) == [k])
    report_share("3 groups of 4", lambda s: counts(nested(s)[0], s) == [3, 12])
    for k, cut in product((5, 20), ("at random", "by Leiden")):
        report_share(f"{k} groups, cut {cut}", partial(pruned, k, cut))
    report_share("a random graph, cut by Leiden", partial(pruned, 1, "by Leiden"))


def tree_stability(data):
    """The main groups' adjusted Rand index between seeds, over all pairs of ten."""
    graphs = {name: main_part(data, name) for name in ("enron", "blogs", "email")}
    graphs |= {name: real_coauthors(name) for name in ARXIV}
    for name, graph in (graphs | {"coauthors": coauthors(21_000, 1)}).items():
        trees = (cz.community_tree(graph, max_depth=1, seed=s) for s in range(10))
        ours, theirs = (
            np.mean([adjusted_rand_score(*pair) for pair in combinations(runs, 2)])
            for runs in (
                [t.labels for t in trees],
                [leiden(graph, s) for s in range(10)],
            )
        )
        report(name, f"{ours:.3f}", f"at least Leiden's {theirs:.3f}", ours >= theirs)


def random_component(seed):
    """The largest component of a random graph, with even or heavy-tailed degrees."""
    rng = np.random.default_rng(seed)
    n, mean, sigma = (
        rng.choice([30, 60, 200, 600]),
        rng.choice([2.5, 4, 10, 25]),
        seed % 3,
    )
    x = rng.lognormal(0, sigma, n)
    odds = np.outer(x, x) * mean / (x.sum() * x.mean())
    graph = nx.from_numpy_array(np.triu(rng.random((n, n)) < odds / (1 + odds), 1))
    return nx.Graph(graph.subgraph(max(nx.connected_components(graph), key=len)).edges)


def short_cuts(seed):
    """Whether a quick test passes it, whether its test ends early, and its bound."""
    graph = random_component(seed)
    network = read_network(graph)
    null = cz.nulls.resolve_null("configuration", network).on_groups(network)
    group = null.group(network, np.arange(network.n_nodes, dtype=np.int32), seed)
    test = SplitTest(Graph(network, null), null, 0.01, 3, seed)
    full = test._draw(null.test(group, None), 99, Workers(), None, EARLY_LEADS)
    evidence = []
    for labels in (
        cz.zmod_partition(graph, seed=seed, n_jobs=1, restarts=2).labels,
        np.array(leiden(graph, seed)),
    ):
        bound = Bound(test.graph, None, np.argsort(labels))
        evidence += list(bound.of_parts([np.append(0, np.bincount(labels).cumsum())]))
    return test._passes_quickly(group, Workers()), full.ended_early, max(evidence)


def tree_quick_tests(_):
    """How often a short cut alone splits one of 10,000 random graphs, beside alpha."""
    rows = joblib.Parallel(-1)(map(joblib.delayed(short_cuts), range(10_000)))
    quick, early, evidence = np.transpose(rows)
    for what, n_split in (
        ("the quick tests", quick.sum()),
        ("an early end", early.sum()),
        ("the bound", np.sum(evidence >= 2)),
    ):
        report(what, int(n_split), "at most 5", n_split <= 5)
    report("the least p-value of the bound", f"{10 ** -evidence.max():.2g}")
