"""`initial`, `agreement`, and the conventions that users of Louvain bring."""

import json
import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

import canonz_nx as cz
from canonz_nx._tree.agreement import agreement
from canonz_nx.cli import main

GRAPH = nx.planted_partition_graph(5, 40, 0.3, 0.02, seed=1)
TRUTH = np.arange(200) // 40
QUARTERS = {node: f"{node // 40}{'abcd'[node % 4]}" for node in GRAPH}


def test_pieces_of_a_group_are_merged_and_reported(tmp_path):
    tree = cz.community_tree(GRAPH, initial=QUARTERS, seed=1)
    assert adjusted_rand_score(TRUTH, tree.labels) == 1 and tree.depth == 1
    assert sorted(tree.merged) == [[f"{g}{x}" for x in "abcd"] for g in range(5)]
    for names, members in zip(tree.initial_groups, tree.communities, strict=True):
        assert {QUARTERS[node] for node in members} == set(names)
    assert "All 20 given clusters were merged, into 5" in tree.answer
    tree.save(tmp_path / "tree.json")
    for again in (
        cz.load_result(tmp_path / "tree.json"),
        pickle.loads(pickle.dumps(tree)),
    ):
        assert (again.merged, str(again)) == (tree.merged, str(tree))


def test_louvains_fine_clusters_give_the_planted_number():
    clusters = nx.community.louvain_communities(GRAPH, resolution=5, seed=1)
    groups = cz.significant_communities(GRAPH, initial=clusters, seed=1)
    assert len(clusters) > 15 and len(groups) == 5
    assert all(any(cluster <= group for group in groups) for cluster in clusters)


def test_true_clusters_stay_and_coarse_ones_are_not_cut():
    for labels in (TRUTH, TRUTH // 2):
        tree = cz.community_tree(GRAPH, initial=labels, seed=1)
        assert adjusted_rand_score(labels, tree.labels) == 1 and not tree.merged


@pytest.mark.parametrize("n_in_clusters", [0, 80, 160])
def test_single_nodes_do_not_blur_the_groups(n_in_clusters):
    labels = [v // 40 if v < n_in_clusters else 5 + v for v in GRAPH]
    tree = cz.community_tree(GRAPH, initial=labels, seed=1)
    assert adjusted_rand_score(TRUTH, tree.labels) == 1


@pytest.mark.parametrize("seed", range(4))
def test_impure_clusters_make_no_level(seed):
    clusters = nx.community.louvain_communities(GRAPH, resolution=12, seed=seed)
    assert cz.community_tree(GRAPH, initial=clusters, seed=seed).depth == 1


def test_one_cluster_and_a_depth_limit_are_not_called_verdicts():
    assert "Only one" in cz.community_tree(GRAPH, initial=[set(GRAPH)], seed=1).answer
    assert (
        "max_depth"
        in cz.community_tree(GRAPH, initial=QUARTERS, max_depth=1, seed=1).answer
    )


def test_a_random_graphs_clusters_are_one():
    graph = nx.gnm_random_graph(300, 900, seed=1)
    clusters = nx.community.louvain_communities(graph, seed=1)
    tree = cz.community_tree(graph, initial=clusters, seed=1)
    assert tree.merged == [list(range(len(clusters)))]


def test_a_clique_does_not_keep_the_other_clusters_apart():
    graph = nx.gnm_random_graph(600, 2400, seed=1)
    graph.add_edges_from(nx.complete_graph(15).edges)
    clusters = nx.community.louvain_communities(graph, resolution=1.5, seed=1)
    rest, clique = cz.community_tree(graph, initial=clusters, seed=1).communities
    assert clique >= set(range(15)) and len(rest) > 550


@pytest.mark.parametrize("k", [2, 30])
def test_clusters_that_miss_the_structure_are_not_told_apart(k):
    labels = np.random.default_rng(k).integers(k, size=200)
    with pytest.warns(UserWarning, match="do not follow"):
        assert len(cz.significant_communities(GRAPH, initial=labels, seed=1)) == 1


@given(
    st.lists(st.integers(0, 12), min_size=36, max_size=36),
    st.booleans(),
    st.integers(1, 6),
)
@settings(max_examples=25)
def test_leaves_are_unions_of_any_clusters(noise, directed, floor):
    graph = nx.disjoint_union_all(
        [
            nx.ring_of_cliques(4, 6),
            nx.complete_graph(6),
            nx.path_graph(3),
            nx.empty_graph(3),
        ]
    )
    labels = [node // 3 if lot > 3 else lot for node, lot in enumerate(noise)]
    options = {"min_group_size": floor, "alpha": 0.3, "seed": 1, "n_jobs": 1}
    tree = cz.community_tree(
        nx.DiGraph(graph) if directed else graph, initial=labels, **options
    )
    assert len(set(zip(labels, tree.labels, strict=True))) == len(set(labels))
    assert min(tree.sizes[:-1], default=floor) >= floor and str(tree)


def test_a_clustering_and_an_attribute_from_the_command_line(tmp_path, capsys):
    g = igraph.Graph.from_networkx(GRAPH)
    fine = igraph.VertexClustering(g, (np.arange(200) // 20).tolist())
    assert (
        cz.igraph.significant_communities(g, initial=fine, seed=1).sizes() == [40] * 5
    )
    graph = nx.Graph(GRAPH.edges)
    nx.set_node_attributes(graph, QUARTERS, "leiden")
    nx.write_graphml(graph, path := tmp_path / "a.graphml")
    words = [
        "-p",
        "auto",
        "--initial",
        "leiden",
        "--agreement",
        "2",
        "--seed",
        "1",
        "--json",
    ]
    assert main([str(path), *words]) == 0
    record = json.loads(capsys.readouterr().out)
    assert list(map(len, record["initial_groups"])) == [4] * 5
    assert record["nodes"][0]["agreement"] == 1


def test_bad_clusters_and_counts_are_refused():
    with pytest.raises(ValueError, match="misses 199 nodes"):
        cz.community_tree(GRAPH, initial={0: "a"})
    with pytest.raises(ValueError, match="agreement must be at least 0"):
        cz.community_tree(GRAPH, agreement=-1)


def test_group_p_values_send_the_question_to_the_tree():
    result = cz.partition_significance(
        GRAPH, QUARTERS, origin="independent", n_samples=9
    )
    assert "(dense?)" in str(result) and "initial=" in str(result)


def test_agreement_by_hand():
    labels = np.int32([0, 0, 0, 0, 1, 1, 1, 1])
    others = np.int32([[1, 1, 1, 0, 0, 0, 0, 0], [0, 0, 1, 1, 2, 2, 2, 2], [0] * 8])
    nodes, leaves = agreement(labels, others)
    assert (3 * leaves).tolist() == [1, 2]
    assert (3 * nodes).tolist() == [1, 1, 1, 0, 2, 2, 2, 2]


def test_agreement_tells_real_groups_from_arbitrary_ones(tmp_path):
    graph = nx.disjoint_union(
        nx.watts_strogatz_graph(300, 8, 0, 1), nx.complete_graph(40)
    )
    tree = cz.community_tree(graph, agreement=6, seed=1, patches=True)
    assert (
        tree.communities == cz.community_tree(graph, seed=1, patches=True).communities
    )
    assert (tree.agreement[300:] == 1).all() and tree.agreement[:300].mean() < 0.9
    assert (tree.agreement <= tree.group_agreement[tree.labels]).all()
    assert "came back in most of 6" in str(tree)
    tree.save(tmp_path / "tree.json")
    assert cz.load_result(tmp_path / "tree.json").to_pandas().equals(tree.to_pandas())
    tree.annotate(graph)
    assert graph.nodes[300]["zmod_group_agreement"] == 1
    cz.zmod_partition(graph, seed=1).annotate(graph)
    assert "zmod_group_agreement" not in graph.nodes[300]


@pytest.mark.parametrize("weight", [None, "weight"])
@pytest.mark.parametrize("n", [0, 1, 4])
def test_graphs_without_edges(n, weight):
    expected = [set(range(n))] * bool(n)
    for graph in (nx.empty_graph(n), nx.empty_graph(n, nx.DiGraph), np.zeros((n, n))):
        assert cz.significant_communities(graph, weight=weight) == expected
    clustering = cz.igraph.significant_communities(igraph.Graph(n), weight=weight)
    assert list(map(set, clustering)) == expected


def test_isolated_nodes_get_a_note():
    graph = nx.disjoint_union(GRAPH, nx.empty_graph(4))
    assert "4 isolated nodes" in str(cz.community_tree(graph, seed=1))
    with pytest.warns(UserWarning, match="4 isolated nodes"):
        assert cz.significant_communities(graph, seed=1)[-1] == set(range(200, 204))


def test_a_missing_weight_names_the_default_of_networkx():
    graph = nx.path_graph(4)
    with pytest.raises(ValueError, match="as 1, as networkx does"):
        cz.significant_communities(graph, weight="weight")
    graph.edges[0, 1]["weight"] = 2
    with pytest.raises(ValueError, match="1, which is networkx's default"):
        cz.significant_communities(graph, weight="weight")


def test_clusters_may_come_as_a_mapping_from_names_to_sets():
    graph = nx.barbell_graph(8, 0)
    clusters = {"a": set(range(4)), "b": set(range(4, 8)), "c": list(range(8, 16))}
    tree = cz.community_tree(graph, initial=clusters, seed=0)
    assert sorted(tree.initial_groups) == [["a", "b"], ["c"]]
