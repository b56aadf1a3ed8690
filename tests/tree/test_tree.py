"""The tree of communities: what it finds, and what it does not."""

import os
import signal
import sys
import threading
from contextlib import nullcontext
from functools import partial
from itertools import pairwise

import igraph
import joblib
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import main_part
from oracles import with_weights
from scipy.stats import binom
from sklearn.metrics import adjusted_mutual_info_score as agreement

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._intake.read import read_network
from canonz_nx._monte_carlo.loop import Workers
from canonz_nx._tree import split_test
from canonz_nx._tree.graph import Graph
from canonz_nx._tree.split_test import SplitTest


def planted(k, seed, size=30, inside=0.4, outside=0.02, directed=False):
    return nx.planted_partition_graph(k, size, inside, outside, seed, directed)


def as_sets(groups):
    return set(map(frozenset, groups))


def assert_sound(tree, graph, alpha=0.01):
    levels = [[set(graph)], *tree.levels]
    assert levels[-1] == tree.communities and len(tree.levels) == tree.depth
    for above, below in pairwise(levels):
        assert nx.community.is_partition(graph, below) and all(below)
        assert all(any(group <= parent for parent in above) for group in below)
    for split in tree.splits:
        assert split.members in levels[split.level - 1] and split.pvalue <= alpha
        assert split.parts == [g for g in levels[split.level] if g <= split.members]
        assert len(split.parts) > 1 and split.sizes == list(map(len, split.parts))
    assert sum(len(s.parts) - 1 for s in tree.splits) == len(tree.communities) - 1
    for position, node in enumerate(graph):
        assert node in levels[-1][tree.labels[position]]


@pytest.mark.parametrize("null", ["configuration", "erdos_renyi"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weight", [None, "weight"])
def test_planted_groups_are_found(null, directed, weight):
    graph = planted(4, 1, directed=directed)
    tree = cz.community_tree(with_weights(graph), null, weight=weight, seed=1)
    assert_sound(tree, graph)
    if weight and null == "erdos_renyi":  # heavy nodes are structure under it
        assert agreement([v // 30 for v in graph], tree.labels) > 0.7
    else:
        assert as_sets(tree.communities) == as_sets(graph.graph["partition"])


@pytest.mark.parametrize("weight", [None, "weight"])
def test_two_mode_groups_hold_both_sides(weight):
    rng, group, side = (
        np.random.default_rng(1),
        np.arange(150) // 50,
        np.arange(150) % 3 > 0,
    )
    chance = np.where(group[:, None] == group, 0.5, 0.02) * (side[:, None] > side)
    graph = nx.empty_graph(150)
    graph.add_edges_from(np.argwhere(rng.random(chance.shape) < chance).tolist())
    tree = cz.community_tree(
        with_weights(graph), nulls.TwoMode(side), weight=weight, seed=1
    )
    assert_sound(tree, graph)
    assert agreement(group, tree.labels) == 1


def test_groups_in_the_weights_alone():
    rng, group = np.random.default_rng(1), np.arange(60) // 20
    weights = rng.lognormal(0, 1, (60, 60)) * np.where(group[:, None] == group, 5, 1)
    scales = rng.lognormal(0, 2, 60)
    weights = np.triu(weights, 1) * np.outer(scales, scales)
    tree = cz.community_tree(weights + weights.T, weight="weight", seed=1)
    assert agreement(group, tree.labels) == 1
    assert cz.community_tree(weights + weights.T, seed=1).sizes == [60]


def test_no_resolution_limit():
    groups = cz.significant_communities(nx.ring_of_cliques(60, 5), seed=1)
    assert as_sets(groups) == as_sets(np.arange(300).reshape(60, 5).tolist())


def test_a_near_clique_comes_out_by_itself():
    graph = nx.fast_gnp_random_graph(1000, 0.008, seed=1)
    graph.add_edges_from(nx.gnp_random_graph(15, 0.8, seed=1).edges)
    rest, clique = cz.significant_communities(graph, seed=1)[:2]
    assert len(clique & set(range(15))) / len(clique | set(range(15))) >= 0.8
    assert len(rest) > 975


@pytest.mark.parametrize("seed", range(12))
def test_a_near_clique_does_not_draw_in_its_sparse_surroundings(seed):
    graph = nx.fast_gnp_random_graph(1000, 0.003, seed=seed)
    graph.add_edges_from(nx.gnp_random_graph(15, 0.8, seed=seed).edges)
    graph.add_edge(0, 1000)
    (found,) = (g for g in cz.community_tree(graph, seed=seed).communities if 0 in g)
    assert len(found & set(range(15))) > len(found | set(range(15))) / 2


def test_small_and_sparse_groups_show_beside_a_dense_one():
    dense = nx.gnm_random_graph(200, 2000, seed=1)
    graph = nx.disjoint_union(dense, nx.random_regular_graph(3, 100, seed=1))
    assert cz.community_tree(graph, seed=1).sizes == [200, 100]
    graph = nx.disjoint_union_all([dense, *[nx.complete_graph(5)] * 8])
    graph.add_edges_from((i, 200 + 5 * i) for i in range(8))
    assert sorted(cz.community_tree(graph, seed=1).sizes) == [5] * 8 + [200]


def test_many_faint_groups():
    graph = nx.planted_partition_graph(12, 50, 6 / 49, 12 / 550, seed=1)
    louvain = nx.community.louvain_communities(graph, seed=1)
    theirs = {node: i for i, group in enumerate(louvain) for node in group}
    truth, ours = np.arange(600) // 50, cz.community_tree(graph, seed=1).labels
    assert agreement(truth, ours) > agreement(truth, [theirs[v] for v in range(600)])


def test_an_order_alone_gets_a_note():
    graph = nx.gnm_random_graph(40, 200, seed=1)
    ordered, both_ways = nx.DiGraph(graph.edges), graph.to_directed()
    for ask in (cz.community_tree, partial(cz.significance, n_samples=1)):
        assert "no directed cycle" in str(ask(ordered, seed=1))
        assert "no directed cycle" not in str(ask(both_ways, seed=1))
    unpaired = nulls.Configuration(reciprocity=False)
    assert "mutual pairs" in str(cz.community_tree(both_ways, unpaired, max_depth=1))


def test_a_quick_pass_of_the_whole_graph_keeps_its_cautions(monkeypatch):
    monkeypatch.setattr(split_test, "EXACT_EDGES", 0)
    ordered = nx.DiGraph(planted(2, 1, 100).edges)
    assert "no directed cycle" in str(cz.community_tree(ordered, seed=1))


def test_groups_within_groups():
    group = np.arange(8)
    kin = np.where(group[:, None] // 4 == group // 4, 0.15, 0.005)
    graph = nx.stochastic_block_model(
        [20] * 8, np.maximum(kin, 0.7 * np.eye(8)), seed=1
    )
    tree = cz.community_tree(graph, seed=1)
    assert_sound(tree, graph)
    assert as_sets(tree.levels[0]) == as_sets([range(80), range(80, 160)])
    assert agreement([node // 20 for node in graph], tree.labels) > 0.97
    cuts = [tree.cut(k) for k in range(1, 11)]
    assert list(map(len, cuts)) == [1, 2, 3, 4, 5, 6, 7, 8, 8, 8]
    assert cuts[1] == tree.levels[0] and cuts[-1] == tree.communities
    assert all(any(g <= h for h in a) for a, b in pairwise(cuts) for g in b)
    top = cz.community_tree(graph, max_depth=1, seed=1)
    assert top.levels == tree.levels[:1] and "max_depth=1" in str(top)


def test_the_strongest_split_is_cut_first():
    graph = nx.disjoint_union(nx.barbell_graph(12, 0), nx.ring_of_cliques(2, 5))
    graph.add_edge(0, 30)
    sizes = sorted(map(len, cz.community_tree(graph, seed=1).cut(3)))
    assert sizes == [10, 12, 12]


@pytest.mark.parametrize(
    "graph",
    [
        nx.gnm_random_graph(300, 1200, seed=1),
        nx.gnm_random_graph(300, 250, seed=1),
        nx.complete_graph(12),
        nx.star_graph(30),
        nx.path_graph(2),
        nx.Graph(zip(range(0, 40, 2), range(1, 40, 2), strict=True)),
    ],
    ids=["random", "in pieces", "complete", "star", "an edge", "pairs"],
)
def test_no_structure_is_one_group(graph):
    tree = cz.community_tree(graph, seed=1)
    assert tree.levels == [[set(graph)]] == [tree.cut(5)] and not tree.splits
    assert "None was shown" in str(tree)


@pytest.mark.parametrize("null", ["configuration", "erdos_renyi"])
def test_what_lies_apart_does_not_split_the_rest(null):
    core = nx.gnm_random_graph(200, 1000, seed=1)
    graph = nx.disjoint_union(core, nx.empty_graph(200))
    rejected = pytest.warns(UserWarning, match="rejects a single group")
    with rejected if null == "erdos_renyi" else nullcontext():
        assert cz.significant_communities(graph, null, seed=1) == [set(graph)]
    graph = nx.disjoint_union_all([graph, core, *[nx.complete_graph(6)] * 3])
    tree = cz.community_tree(graph, null, seed=1)
    assert_sound(tree, graph)
    assert sorted(tree.sizes) == [6, 6, 6, 200, 200, 200]
    assert set(range(200)) in tree.communities


def test_isolated_nodes_stand_beside_the_first_split():
    graph = nx.disjoint_union(planted(2, 1), nx.empty_graph(70))
    tree = cz.community_tree(graph, seed=1)
    assert tree.levels == [tree.cut(2)] and tree.sizes == [30, 30, 70]
    assert tree.answer.startswith("2 communities") and "70 nodes" in tree.answer


@pytest.mark.parametrize("floor", [0, 6, 11, 31])
def test_the_least_group_size(floor):
    tree = cz.community_tree(nx.ring_of_cliques(12, 5), min_group_size=floor, seed=1)
    assert min(tree.sizes) >= floor and (len(tree.sizes) > 1) == (floor <= 30)
    assert ("found no split" in tree.answer) == (floor > 30)


@given(
    st.integers(2, 40),
    st.lists(
        st.tuples(st.integers(0, 7), st.integers(0, 4), st.integers(0, 4)),
        min_size=1,
        max_size=90,
    ),
    st.lists(st.tuples(st.integers(0, 39), st.integers(0, 39)), max_size=10),
    st.booleans(),
    st.sampled_from(["configuration", "erdos_renyi"]),
    st.sampled_from([None, "weight"]),
    st.integers(1, 4),
)
@settings(max_examples=30)
def test_any_graph_gives_a_sound_tree(n, within, across, directed, null, weight, floor):
    graph = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
    edges = [(0, 1), *across, *((5 * g + u, 5 * g + v) for g, u, v in within)]
    graph.add_edges_from((u, v) for u, v in edges if u != v)
    options = {"alpha": 0.6, "weight": weight, "min_group_size": floor, "n_jobs": 1}
    tree = cz.community_tree(with_weights(graph), null, seed=1, **options)
    assert_sound(tree, graph, 0.6)
    assert str(tree) and nx.community.is_partition(graph, tree.cut(3))


@pytest.mark.parametrize("null", ["configuration", "erdos_renyi"])
@pytest.mark.parametrize("directed", [False, True])
def test_the_whole_graphs_p_value_holds_its_level(null, directed):
    trees = [
        cz.community_tree(
            nx.gnp_random_graph(30, 0.2, seed, directed),
            null,
            alpha=0.1,
            seed=seed,
            n_jobs=1,
            min_group_size=20,
        )
        for seed in range(100)
    ]
    low, high = binom.interval(0.999, len(trees), 0.1)
    assert low <= sum(tree.pvalue <= 0.1 for tree in trees) <= high


@pytest.mark.slow
def test_a_true_group_is_seldom_split():
    alpha, split = 0.1, 0
    for seed in range(50):
        graph = planted(4, seed, inside=0.3)
        labels = cz.community_tree(graph, alpha=alpha, seed=seed, n_jobs=1).labels
        homes = [np.bincount(labels[list(g)]).max() for g in graph.graph["partition"]]
        split += sum(home <= 27 for home in homes)
    assert split <= binom.ppf(0.999, 200, alpha)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "level", "least"), [("football", -1, 0.85), ("blogs", 0, 0.70)]
)
def test_real_networks(data, name, level, least):
    graph = main_part(data, name)
    groups = cz.community_tree(graph, seed=1).levels[level]
    found = {node: i for i, group in enumerate(groups) for node in group}
    truth = [label for _, label in graph.nodes(data="value")]
    assert agreement(truth, [found[node] for node in graph]) >= least


def test_a_splits_modularity_is_newmans_but_for_loops():
    graph = planted(3, 1, 100, 0.1)
    (split,) = cz.community_tree(graph, seed=1).splits
    assert split.modularity == pytest.approx(
        nx.community.modularity(graph, split.parts), abs=0.01
    )


def whole_graph_test(graph, null, alpha, seed):
    network = read_network(graph)
    on_groups = cz.nulls.resolve_null(null, network).on_groups(network)
    test = SplitTest(Graph(network, on_groups), on_groups, alpha, 3, seed)
    return test, np.arange(len(graph), dtype=np.int32)


@pytest.mark.parametrize("null", ["configuration", "erdos_renyi"])
@pytest.mark.parametrize("directed", [False, True])
def test_a_sample_shows_only_true_groups(null, directed, monkeypatch):
    def clear(graph, n_draws, seed):
        monkeypatch.setattr(split_test, "draws_for", lambda _: n_draws)
        test, members = whole_graph_test(graph, null, 0.01, seed)
        group = test.null.group(test.graph.subgraph(members), members, seed)
        return test._passes_quickly(group, Workers())

    assert clear(planted(2, 1, 200, 0.1, 0.01, directed), 99, 1)
    # Without the demand for a clear lead, each of the two has the level 1 / 10.
    monkeypatch.setattr(split_test, "QUICK_TEST_LEAD", 0)
    graphs = (nx.gnm_random_graph(200, 1600, seed, directed) for seed in range(60))
    passed = sum(clear(graph, 9, seed) for seed, graph in enumerate(graphs))
    assert 0 < passed <= binom.ppf(0.999, 60, 0.2)


def test_a_smaller_alpha_takes_more_draws():
    tree = cz.community_tree(nx.barbell_graph(6, 0), alpha=0.001, seed=1)
    assert [split.pvalue for split in tree.splits] == [0.001]


def test_workers_change_nothing(monkeypatch):
    monkeypatch.setattr("canonz_nx._tree.scheduler._WORK_TO_SHARE", 1000)
    graph = planted(6, 1)
    one, *others = (cz.community_tree(graph, seed=1, n_jobs=n) for n in (1, 2, 3))
    assert all(other.to_dict() == one.to_dict() for other in others)


@pytest.mark.slow
def test_processes_change_nothing():
    graph = with_weights(planted(8, 1, directed=True))
    expected = cz.community_tree(graph, weight="weight", seed=1).to_dict()
    with joblib.parallel_config(backend="loky", max_nbytes=0):
        assert (
            cz.community_tree(graph, weight="weight", seed=1, n_jobs=2).to_dict()
            == expected
        )


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c(n_jobs):
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    graph = nx.planted_partition_graph(2, 300, 0.024, 0.007, seed=1)  # it needs draws
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            cz.community_tree(graph, alpha=1e-6, n_jobs=n_jobs)
    finally:
        signal.signal(signal.SIGINT, handler)


def test_the_progress_bar_reaches_its_end(capsys):
    cz.community_tree(planted(2, 1), seed=1, progress=True)
    assert "100%" in (bar := capsys.readouterr().err) and "draw" in bar


def test_networkx_and_igraph():
    graph = nx.relabel_nodes(planted(3, 1), str)
    groups = nx.community.significant_communities(graph, seed=1)
    assert (
        groups
        == nx.community.community_tree(graph, seed=1, backend="canonz").communities
    )
    clustering = cz.igraph.significant_communities(
        igraph.Graph.from_networkx(graph), seed=1
    )
    assert isinstance(clustering, igraph.VertexClustering)
    assert [set(map(str, cluster)) for cluster in clustering] == groups
    assert cz.zmodularity(graph, clustering.tree) == cz.zmodularity(graph, groups)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"null": nulls.RDPG(2)}, "not 'RDPG'"),
        ({"null": "same_edges", "weight": "weight"}, "not 'same_edges'"),
        ({"null": nulls.RDPG(1).fit(nx.karate_club_graph())}, "not 'rdpg"),
        ({"null": 3}, "not '3'"),
        ({"null": "weight"}, "pass weight="),
        ({"alpha": 0}, "alpha must be at least"),
        ({"alpha": 1}, "below 1"),
        ({"alpha": float("nan")}, "alpha must be"),
        ({"alpha": "0.05"}, "alpha must be a number"),
        ({"max_depth": 0}, "max_depth must be at least 1"),
        ({"min_group_size": 2.5}, "whole number"),
    ],
)
def test_bad_arguments(karate, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cz.community_tree(karate, **options)


@pytest.mark.parametrize("alpha", [0.025, 0.039])
def test_a_p_value_within_alpha_always_counts(alpha):
    graph = nx.gnm_random_graph(30, 70, seed=206)  # its p-value is near alpha
    tests = (whole_graph_test(graph, "configuration", alpha, s) for s in range(300))
    outcomes = [test(members, Workers()) for test, members in tests]
    assert all(outcome.shown == (outcome.pvalue <= alpha) for outcome in outcomes)
    ended_early = [
        o for o in outcomes if abs(100 * o.pvalue - round(100 * o.pvalue)) > 1e-9
    ]
    assert any(outcome.shown for outcome in ended_early)
