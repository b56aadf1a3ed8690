"""The tree's time on all cores, beside Louvain, Infomap and two kinds of Leiden."""

import gc
import os
import random
import warnings
from functools import partial

import igraph
import infomap
import networkit
import networkx as nx
import numpy as np
from networks import main_part
from peak import peak_bytes
from scipy import sparse
from timing import in_own_process, report, seconds, side_by_side
from tree import ARXIV, real_coauthors
from tree_graphs import lfr, lfr_generator, ring

import canonz_nx as cz

SMALL_GROUPS = (10, 50)
HALF_OF_INFOMAP, AS_INFOMAP, AS_LOUVAIN = (
    ("Infomap", 0.5),
    ("Infomap", 1),
    ("Louvain", 1),
)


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


def run_igraph_leiden(graph, weight):
    """It takes no directions either, and makes its usual two rounds."""
    position = {node: i for i, node in enumerate(graph)}
    ties = list(graph.to_undirected(as_view=True).edges(data=weight or False))
    own = igraph.Graph(len(graph), [(position[t[0]], position[t[1]]) for t in ties])
    own.community_leiden("modularity", [t[2] for t in ties] if weight else None)


def race(what, graph, target, weight=None, rounds=3, with_louvain=True):
    """All start from the networkx graph. `target` is a peer and a share of it."""
    peers = {
        "Infomap": partial(run_infomap, graph, weight),
        "igraph's Leiden": lambda _: run_igraph_leiden(graph, weight),
        "ParallelLeiden": lambda _: run_leiden(graph, weight),
    }
    if with_louvain:  # with directions, networkx's may never end
        louvain = partial(nx.community.louvain_communities, nx.Graph(graph), weight)
        peers["Louvain"] = lambda seed: louvain(seed=seed)
    gc.collect()
    gc.freeze()  # or whoever runs next would pay for a collection of the graph
    ours, *others = side_by_side(
        lambda seed: seconds(cz.community_tree, graph, weight=weight, seed=seed),
        *(partial(seconds, peer) for peer in peers.values()),
        rounds=rounds,
    )
    gc.unfreeze()
    ratios = {name: ours / spent for name, spent in zip(peers, others, strict=True)}
    figure = "; ".join(f"{ratio:.2f} times {name}" for name, ratio in ratios.items())
    name, most = target
    met = ratios[name] <= most
    report(what, f"{ours:.3f} s; {figure}", f"at most {most} times {name}", met)


def tree_speed(data):
    """The tree's time, and that as a multiple of each peer's."""
    race("LFR, 10⁴ nodes", lfr(10**4, 0.5, 0, SMALL_GROUPS)[0], HALF_OF_INFOMAP)
    large = lfr(10**5, 0.5, 0, SMALL_GROUPS)[0]
    race("LFR, 10⁵ nodes", large, HALF_OF_INFOMAP, rounds=1)
    enron = nx.convert_node_labels_to_integers(main_part(data, "enron"))
    race("Enron", enron, AS_INFOMAP)
    for name in ARXIV:
        race(name, real_coauthors(name), AS_INFOMAP)
    teams = real_coauthors(ARXIV[0])
    race(f"{ARXIV[0]}, with weights", teams, AS_INFOMAP, "weight")
    race(f"{ARXIV[0]}, with directions", with_directions(teams), AS_INFOMAP)
    for name in "blogs", "email", "football":
        graph = nx.convert_node_labels_to_integers(
            nx.Graph(main_part(data, name).edges)
        )
        race(name, graph, AS_LOUVAIN, rounds=7)


def tree_of_a_million(_):
    """An LFR graph of 10⁶ nodes, which takes about 6 GB in networkx."""
    graph = lfr(10**6, 0.5, 0, SMALL_GROUPS)[0]
    race("LFR, 10⁶ nodes", graph, HALF_OF_INFOMAP, rounds=1, with_louvain=False)


def tree_in_space(data):
    """The tree under Gravity, as a multiple of the plain tree's time."""
    with warnings.catch_warnings(action="ignore"):  # of the rows that are left out
        airlines = cz.read_graph(
            data / "openflights-routes.dat",
            columns=(3, 5),
            nodes=data / "openflights-airports.dat",
            node_columns={"id": 0, "lat": 6, "lon": 7},
            drop_unlisted=True,
            largest_component=True,
        )
    cliques, places = ring()[0], np.random.default_rng(0).random((300, 2))
    for what, graph, where in (
        ("the airlines", airlines, ("lat", "lon")),
        ("a ring of cliques", cliques, places),
    ):
        tree, null = partial(cz.community_tree, graph), cz.nulls.Gravity(where)
        ours, plain = side_by_side(
            lambda seed, tree=tree, null=null: seconds(tree, null, seed=seed),
            lambda seed, tree=tree: seconds(tree, seed=seed),
            rounds=3,
        )
        figure = f"{ours:.2f} s, {ours / plain:.1f} times"
        report(what, figure, "at most 5 times", ours <= 5 * plain)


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
    report("10⁶ nodes, memory", f"{peak / 1e9:.2f} GB", "under 2 GB", peak < 2e9)
