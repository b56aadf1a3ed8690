"""The tree's time on all cores, beside Louvain, Infomap and NetworKit's Leiden."""

import os
import random
from functools import partial

import infomap
import networkit
import networkx as nx
import numpy as np
from networks import main_part
from peak import peak_bytes
from scipy import sparse
from timing import in_own_process, report, seconds, side_by_side
from tree import ARXIV, real_coauthors
from tree_graphs import lfr, lfr_generator

import canonz_nx as cz

SMALL_GROUPS = (10, 50)


def with_directions(graph):
    """Three linked pairs in ten are mutual."""
    rng, arcs = random.Random(0), nx.empty_graph(graph, nx.DiGraph)
    for u, v in graph.edges:
        lot = rng.random()
        arcs.add_edges_from([(u, v)] * (lot < 0.65) + [(v, u)] * (lot > 0.35))
    return arcs


def run_infomap(graph, weight, seed):
    flags = "--two-level --silent" + " --directed" * graph.is_directed()
    search = infomap.Infomap(f"{flags} --seed {seed + 1}")
    search.add_networkx_graph(graph, weight=weight)
    search.run()


def run_leiden(graph, weight):
    """It takes no directions."""
    networkit.setNumberOfThreads(os.cpu_count())
    own = networkit.nxadapter.nx2nk(graph.to_undirected(as_view=True), weight)
    networkit.community.ParallelLeiden(own).run()


def race(what, graph, weight=None, rounds=3):
    """All start from the networkx graph."""
    # With directions, networkx's Louvain may never end.
    louvain = partial(nx.community.louvain_communities, nx.Graph(graph), weight)
    ours, *peers = side_by_side(
        lambda seed: seconds(cz.community_tree, graph, weight=weight, seed=seed),
        lambda seed: seconds(louvain, seed=seed),
        lambda seed: seconds(run_infomap, graph, weight, seed),
        lambda _: seconds(run_leiden, graph, weight),
        rounds=rounds,
    )
    figure = f"{ours:.1f} s; " + "; ".join(
        f"{name} {spent:.1f} s, {ours / spent:.1f} times"
        for name, spent in zip(("Louvain", "Infomap", "Leiden"), peers, strict=True)
    )
    report(what, figure, "at most twice Louvain", ours <= 2 * peers[0])


def tree_speed(data):
    """The tree's time, and that as a multiple of each peer's."""
    race("Enron", nx.convert_node_labels_to_integers(main_part(data, "enron")))
    race("LFR, 10⁴ nodes", lfr(10**4, 0.5, 0, SMALL_GROUPS)[0])
    race("LFR, 10⁵ nodes", lfr(10**5, 0.5, 0, SMALL_GROUPS)[0], rounds=1)
    for name in ARXIV:
        race(name, real_coauthors(name))
    teams = real_coauthors(ARXIV[0])
    race(f"{ARXIV[0]}, with weights", teams, "weight")
    race(f"{ARXIV[0]}, with directions", with_directions(teams))


def lfr_matrix(n):
    edges = np.array(
        list(lfr_generator(n, 0.5, 0, SMALL_GROUPS).generate().iterEdges())
    )
    upper = sparse.csr_array(
        (np.ones(len(edges), bool), edges.T.astype(np.int32)), (n, n)
    )
    return upper + upper.T


def tree_on(matrix):
    return seconds(cz.community_tree, matrix, seed=0), peak_bytes()


def tree_scale(_):
    """LFR graphs as SciPy matrices, each in a process of its own."""
    matrices = [in_own_process(lfr_matrix, n) for n in (10**5, 10**6)]
    before, (large, peak), after = (
        in_own_process(tree_on, matrices[i]) for i in (0, 1, 0)
    )
    small = (before[0] + after[0]) / 2
    figure = f"{small:.0f} s to {large:.0f} s, {large / small:.1f} times"
    report("10⁵ to 10⁶ nodes", figure, "at most 15 times", large <= 15 * small)
    report("10⁶ nodes, memory", f"{peak / 1e9:.2f} GB", "under 4 GB", peak < 4e9)
