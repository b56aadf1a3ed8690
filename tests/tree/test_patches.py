"""Local clustering alone gives no communities, and hides none."""

import itertools
import json
import re

import igraph
import networkx as nx
import numpy as np
import pytest
from networks import main_part
from oracles import with_weights
from scipy.spatial import Delaunay
from sklearn.metrics import adjusted_mutual_info_score as agreement
from sklearn.neighbors import kneighbors_graph

import canonz_nx as cz
from canonz_nx._tree.patches.far_ties import Circles
from canonz_nx._tree.patches.proposals import Proposal
from canonz_nx._tree.patches.ties import Ties
from canonz_nx.cli import main


def closed(graph, share, seed=1):
    rng = np.random.default_rng(seed)
    pairs = [pair for v in graph for pair in itertools.combinations(graph[v], 2)]
    graph.add_edges_from(pair for pair in pairs if rng.random() < share)
    return graph


def teams(n, n_teams, seed=1):
    rng, graph = np.random.default_rng(seed), nx.empty_graph(n)
    for size in 2 + rng.poisson(1.2, n_teams):
        team = rng.choice(n, size, replace=False).tolist()
        graph.add_edges_from(itertools.combinations(team, 2))
    return graph


def neighbours(n, dimensions, k=12):
    points = np.random.default_rng(1).normal(size=(n, dimensions))
    return nx.Graph(nx.Graph(kneighbors_graph(points, k)).edges)


def triangulation(n):
    triangles = Delaunay(np.random.default_rng(1).random((n, 2))).simplices.tolist()
    return nx.Graph(p for each in triangles for p in itertools.combinations(each, 2))


def joined(parts, n_edges, seed=1):
    graph = nx.disjoint_union_all(parts)
    pairs = np.random.default_rng(seed).integers(len(graph), size=(n_edges, 2))
    graph.add_edges_from((u, v) for u, v in pairs.tolist() if u != v)
    return graph


def blocks(k, size=150, seed=1):
    inside, outside = 5 / size, 0.6 / (size * (k - 1))
    graph = nx.planted_partition_graph(k, size, inside, outside, seed=seed)
    return closed(
        graph.subgraph(max(nx.connected_components(graph), key=len)).copy(), 0.2
    )


def directed(graph):
    rng, arcs = np.random.default_rng(1), nx.empty_graph(graph, nx.DiGraph)
    arcs.add_edges_from(e if rng.random() < 0.5 else e[::-1] for e in graph.edges)
    return arcs


def signed(graph):
    rng, graph = np.random.default_rng(1), graph.copy()
    for *_, data in graph.edges(data=True):
        data["weight"] = -1 if rng.random() < 0.15 else 1
    return graph


GROWN = nx.powerlaw_cluster_graph(600, 3, 0.6, seed=1)
FORMS = {
    "weights": lambda G: (with_weights(G, sigma=0.6), {"weight": "weight"}),
    "directions": lambda G: (directed(G), {}),
    "signs": lambda G: (signed(G), {}),
    "initial": lambda G: (
        G,
        {"initial": nx.community.louvain_communities(G, resolution=2, seed=1)},
    ),
}


@pytest.mark.parametrize(
    ("graph", "cycles"),
    [
        (GROWN, "triangles"),
        (closed(nx.gnm_random_graph(600, 1200, seed=1), 0.2), "triangles"),
        (teams(500, 600), "triangles"),
        (nx.watts_strogatz_graph(600, 10, 0.1, seed=1), "triangles"),
        (neighbours(600, 3), "triangles"),
        (neighbours(2000, 10), "triangles"),
        (triangulation(600), "triangles"),
        (nx.watts_strogatz_graph(90, 6, 0.1, seed=1), "triangles"),
        (nx.grid_2d_graph(25, 25), "squares"),
    ],
)
def test_local_clustering_alone_is_one_group(graph, cycles):
    tree = cz.community_tree(graph, seed=1)
    assert tree.sizes == [len(graph)] and tree.pvalue <= 0.01
    assert re.search(
        f"clustered locally, in {cycles}, and has no distinct", tree.answer
    )
    assert "patches=True" in tree.answer and "clustered locally" in tree.methods
    assert (
        ("p ≤" in tree.answer) == ("Chernoff" in tree.methods) == (tree.pvalue < 0.01)
    )
    assert "patches=" not in tree.methods and "--" not in tree.methods
    assert cz.load_result(tree.to_dict()).answer == tree.answer
    cut_up = cz.community_tree(graph, seed=1, patches=True)
    assert len(cut_up.sizes) > 8 and cut_up.settings["patches"]


@pytest.mark.parametrize("form", FORMS)
def test_that_holds_in_every_form(form):
    graph, options = FORMS[form](GROWN)
    tree = cz.community_tree(graph, seed=1, **options)
    assert tree.sizes == [600] and "clustered locally" in tree.answer
    assert len(cz.community_tree(graph, seed=1, patches=True, **options).sizes) > 3


@pytest.mark.parametrize("form", FORMS)
def test_blocks_with_closure_are_found_in_every_form(form):
    graph, options = FORMS[form](blocks(4))
    trees = [cz.community_tree(graph, seed=seed, **options) for seed in range(3)]
    counts = {len(tree.sizes) for tree in trees}
    # With these signs, about one seed in three also sets a patch apart.
    assert 4 in counts and counts <= {4, 4 + (form == "signs")}
    assert all(agreement([v // 150 for v in graph], t.labels) > 0.7 for t in trees)


@pytest.mark.parametrize(
    ("graph", "k", "size"),
    [
        (blocks(2, 300), 2, 300),
        (blocks(3), 3, 150),
        (blocks(20, 60), 20, 60),
        (
            joined([nx.watts_strogatz_graph(200, 10, 0.1, s) for s in range(3)], 100),
            3,
            200,
        ),
        (
            joined([nx.powerlaw_cluster_graph(200, 3, 0.6, s) for s in range(4)], 150),
            4,
            200,
        ),
    ],
)
def test_planted_groups_come_without_their_patches(graph, k, size):
    tree = cz.community_tree(graph, seed=1)
    assert (
        len(tree.sizes) == k < len(cz.community_tree(graph, seed=1, patches=True).sizes)
    )
    assert agreement([v // size for v in graph], tree.labels) > 0.7
    assert "patches=True" in " ".join(str(tree).split())
    assert cz.community_tree(graph, seed=1, n_jobs=1).to_dict() == tree.to_dict()


def test_groups_in_the_weights_alone_are_found_among_triangles():
    graph = closed(nx.gnm_random_graph(450, 2700, seed=1), 0.08)
    for u, v, data in graph.edges(data=True):
        data["weight"] = 20 if u % 3 == v % 3 else 1
    tree = cz.community_tree(graph, weight="weight", seed=1)
    assert len(tree.sizes) == 3 and agreement(np.arange(450) % 3, tree.labels) > 0.8


def test_factions_in_the_signs_alone_are_found_among_triangles():
    graph = closed(nx.gnm_random_graph(400, 1600, seed=1), 0.15)
    side = np.random.default_rng(1).integers(2, size=400)
    for u, v, data in graph.edges(data=True):
        data["weight"] = 1 if side[u] == side[v] else -1
    tree = cz.community_tree(graph, seed=1)
    assert len(tree.sizes) == 2 and agreement(side, tree.labels) > 0.95


def test_a_near_clique_stands_alone():
    graph = GROWN.copy()
    graph.add_edges_from(
        (u + 500, v + 500) for u, v in nx.gnp_random_graph(15, 0.8, 1).edges
    )
    rest, clique = cz.community_tree(graph, seed=1).communities
    assert len(clique ^ set(range(500, 515))) <= 1 and len(rest) > 580


def test_a_clique_whose_members_each_have_a_patch_stands_alone_too():
    graph, clique = nx.watts_strogatz_graph(400, 8, 0.1, seed=1), set(range(0, 400, 16))
    graph.add_edges_from(itertools.combinations(clique, 2))
    assert cz.community_tree(graph, seed=1).communities == [set(graph) - clique, clique]


def test_small_components_are_patches_too_but_a_large_clique_is_none():
    graph = nx.disjoint_union_all([GROWN, nx.complete_graph(4), nx.complete_graph(5)])
    assert cz.community_tree(graph, seed=1).sizes == [609]
    graph = nx.disjoint_union(graph, nx.complete_graph(20))
    assert cz.community_tree(graph, seed=1).sizes == [600, 20, 9]


@pytest.mark.parametrize("seed", range(3))
def test_known_groups_that_mean_nothing_bring_no_patches_back(seed):
    graph = nx.watts_strogatz_graph(200, 8, 0.1, seed)
    lots = dict(enumerate(np.random.default_rng(seed).integers(2, size=200).tolist()))
    known = cz.nulls.Constraints.from_attribute(lots)
    assert cz.community_tree(graph, known, seed=seed).sizes == [200]


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_triangles_that_hang_off_single_nodes_split_nothing(seed):
    graph = nx.gnm_random_graph(200, 800, seed)
    for node in range(100):
        nx.add_cycle(graph, [node, 1000 + node, 2000 + node])
    assert cz.community_tree(graph, seed=seed).sizes == [400]
    assert len(cz.community_tree(graph, seed=seed, patches=True).sizes) > 1


def test_known_groups_with_closure_hold_nothing_more():
    graph = blocks(3)
    known = cz.nulls.Constraints.from_attribute({v: v // 150 for v in graph})
    assert len(cz.community_tree(graph, known, seed=1).sizes) == 1
    assert len(cz.community_tree(graph, known, seed=1, patches=True).sizes) > 3


@pytest.mark.parametrize(
    "graph",
    [
        nx.ring_of_cliques(30, 5),
        nx.relaxed_caveman_graph(20, 10, 0.2, seed=1),
        nx.planted_partition_graph(6, 50, 0.25, 0.02, seed=1),
        nx.les_miserables_graph(),
    ],
)
def test_other_graphs_have_no_patches_to_remove(graph):
    plain, cut_up = (cz.community_tree(graph, seed=1, patches=p) for p in (False, True))
    assert plain.levels == cut_up.levels and "patches" not in str(plain)


def test_every_face_has_it(tmp_path, capsys):
    g = igraph.Graph.from_networkx(GROWN)
    for function, graph in (
        (nx.community.significant_communities, GROWN),
        (cz.igraph.significant_communities, g),
    ):
        with pytest.warns(UserWarning, match="clustered locally.*patches=True"):
            assert len(function(graph, seed=1)) == 1
        assert len(function(graph, seed=1, patches=True)) > 10
    nx.write_edgelist(GROWN, path := tmp_path / "grown.txt", data=False)
    counts = []
    for flags in [], ["--patches"]:
        assert main([str(path), "--pattern=auto", "--seed=1", "--json", *flags]) == 0
        counts.append(len(json.loads(capsys.readouterr().out)["sizes"]))
    assert counts[0] == 1 and counts[1] > 10
    assert main([str(path), "--patches"]) == 2
    with pytest.raises(TypeError, match="patches must be True or False"):
        cz.community_tree(GROWN, patches="no")


def test_the_lead_of_far_ties_is_that_of_a_plain_sum():
    graph, rng = (
        closed(nx.gnm_random_graph(60, 110, seed=1), 0.2),
        np.random.default_rng(1),
    )
    edges = np.array(graph.edges, np.int32)
    weights = rng.choice([-1, 0.5, 2], len(edges))
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "w")
    ties, fold = Ties(60, edges, weights), np.arange(60, dtype=np.int32) % 5
    runs = rng.integers(3, size=(6, 60)).astype(np.int32)
    terms = []
    for index, labels in enumerate(runs[1:]):
        nodes = []
        for v in np.flatnonzero(fold == index).tolist():
            circles = nx.connected_components(graph.subgraph(graph[v]))
            seen = ([u for u in circle if fold[u] != index] for circle in circles)
            places = [
                [
                    sum(graph[v][u]["w"] * (labels[u] == c) for u in circle)
                    / len(circle)
                    for c in range(3)
                ]
                for circle in filter(None, seen)
            ]
            nodes += [np.array(places)] * (len(places) > 1)
        usual = sum(np.sqrt(len(x) - 1) * np.abs(x).mean(axis=0) for x in nodes)
        for places in nodes:
            centred = places - np.outer(places.sum(axis=1), usual / usual.sum())
            products = [a @ b for a, b in itertools.combinations(centred, 2)]
            terms.append(np.sqrt(len(places) - 1) * np.mean(products))
    lead = Circles(ties, False, fold).follow(Proposal(ties, fold, runs)).lead
    assert lead == pytest.approx(np.sum(terms) / np.linalg.norm(terms))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "least_groups", "least_modularity"),
    [
        ("netscience.gml", 15, 0.8),
        ("diseasome.gexf", 13, 0.8),
        ("lausanne219_edges.csv", 5, 0.3),
        ("facebook_combined.txt", 15, 0.7),
        pytest.param("enron", 100, 0.5, marks=pytest.mark.slow),
    ],
)
def test_real_networks_keep_their_communities(
    data, name, least_groups, least_modularity
):
    graph = (
        main_part(data, name)
        if name == "enron"
        else cz.read_graph(data / name, largest_component=True)
    )
    groups = cz.community_tree(graph, seed=1).communities
    assert len(groups) >= least_groups
    assert nx.community.modularity(graph, groups, weight=None) > least_modularity
