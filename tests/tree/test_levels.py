"""Levels stand only where they are shown, and each split has an effect size."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from canonz_nx._ext.options import SwapRules
from canonz_nx._ext.swaps import swap_edges
from oracles import with_weights
from scipy.stats import binom, chisquare

import canonz_nx as cz
from canonz_nx._intake.network import WeightedEdges
from canonz_nx._intake.read import read_network
from canonz_nx._monte_carlo.loop import Workers
from canonz_nx._support.louvain import improved, louvain, rate_graph
from canonz_nx._tree.graph import Graph
from canonz_nx._tree.split_test import LevelTest


def three_of_four(seed, directed=False):
    main = np.arange(12) // 4
    chances = np.maximum(np.where(main[:, None] == main, 0.04, 0.005), np.eye(12) / 2)
    return nx.stochastic_block_model([25] * 12, chances, seed=seed, directed=directed)


def counts(tree):
    return [len(level) for level in tree.levels]


@pytest.mark.parametrize("k", [4, 10, 20])
def test_equal_groups_are_one_split(k):
    graph = nx.planted_partition_graph(k, 30, 0.5, 4 / (30 * k), seed=1)
    tree = cz.community_tree(graph, seed=1)
    assert counts(tree) == [k] and "main groups" not in tree.answer


def test_unequal_sizes_make_no_level():
    sizes = [15, 20, 30, 45, 60, 90]
    graph = nx.random_partition_graph(sizes, 0.6, 0.02, seed=1)
    assert counts(cz.community_tree(graph, seed=1)) == [6]


@pytest.mark.parametrize("null", ["configuration", "erdos_renyi"])
@pytest.mark.parametrize("directed", [False, True])
def test_groups_of_groups_are_two_levels(null, directed):
    tree = cz.community_tree(three_of_four(1, directed), null, seed=1)
    assert counts(tree) == [3, 12] and "summary" not in tree.answer
    assert "edges between them" in tree.methods


def test_levels_with_weights_and_in_the_weights_alone():
    graph = with_weights(three_of_four(1))
    assert counts(cz.community_tree(graph, weight="weight", seed=1)) == [3, 12]
    leaf = np.arange(120) // 15
    means = 2.0 ** (leaf[:, None] // 4 == leaf // 4) * 3 ** (leaf[:, None] == leaf)
    weights = np.triu(means * np.random.default_rng(1).lognormal(0, 0.3, (120, 120)), 1)
    assert counts(cz.community_tree(weights + weights.T, weight="w", seed=1)) == [2, 8]


def test_given_clusters_keep_their_levels():
    graph, halves = three_of_four(1), np.arange(300) // 25 * 2 + np.arange(300) % 2
    assert counts(cz.community_tree(graph, initial=halves, seed=1)) == [3, 12]


def test_small_components_leave_the_levels_as_they_are():
    graph = nx.disjoint_union(three_of_four(1), nx.complete_graph(6))
    assert counts(cz.community_tree(graph, seed=1)) == [4, 13]


def test_main_groups_on_a_ring_are_called_a_summary(tmp_path):
    apart = np.abs(np.subtract.outer(*[np.arange(24)] * 2))
    steps = np.minimum(apart, 24 - apart)
    chances = np.select([steps == 0, steps <= 2], [0.8, 0.04])
    tree = cz.community_tree(
        nx.stochastic_block_model([15] * 24, chances, seed=1), seed=1
    )
    assert tree.depth > 1 and "only a convenient summary" in tree.answer
    tree.save(tmp_path / "tree.json")
    assert cz.load_result(tmp_path / "tree.json").answer == tree.answer


@pytest.mark.parametrize("weight", [None, "weight"])
@pytest.mark.parametrize("directed", [False, True])
def test_the_level_test_holds_its_level(weight, directed):
    sizes, n_shown = [8, 10, 12, 16, 20], 0
    parts = np.repeat(np.arange(5, dtype=np.int32), sizes)
    for seed in range(40):
        graph = nx.random_partition_graph(sizes, 0.7, 0.1, seed, directed)
        network = read_network(with_weights(graph), weight)
        null = cz.nulls.resolve_null("configuration", network).on_groups(network)
        test = LevelTest(Graph(network, null), null, 0.2, 3, seed, parts)
        n_shown += test(np.arange(66, dtype=np.int32), Workers()).shown
    assert 0 < n_shown <= binom.ppf(0.999, 40, 0.2)


def test_swaps_between_parts_are_uniform():
    part, start = np.int32([0, 0, 1, 1, 2, 2]), np.int32([[0, 2], [1, 4], [3, 5]])
    pairs = [(u, v) for u, v in combinations(range(6), 2) if part[u] != part[v]]
    matchings = {m for m in combinations(pairs, 3) if len(np.unique(m)) == 6}
    draws = swap_edges(start, 6, 200, 1, SwapRules(apart=part), n_runs=4000)
    seen = Counter(tuple(sorted(map(tuple, np.sort(d).tolist()))) for d in draws)
    assert seen.keys() == matchings and chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize("seed", range(3))
def test_our_louvain_is_as_good_as_networkx(seed):
    graph = nx.powerlaw_cluster_graph(300, 3, 0.5, seed=seed)
    network = read_network(graph)
    mass = network.degrees / 2 / np.sqrt(network.n_edges)
    rates = rate_graph(WeightedEdges(network.edges), mass, mass)
    labels = louvain(rates, np.random.default_rng(seed))
    ours = [np.flatnonzero(labels == i).tolist() for i in range(labels.max() + 1)]
    theirs = nx.community.louvain_communities(graph, seed=seed)
    quality = nx.community.modularity
    assert quality(graph, ours) > quality(graph, theirs) - 0.015


def test_a_piece_leaves_the_wrong_cluster_as_a_whole():
    graph = nx.disjoint_union_all([nx.complete_graph(8)] * 3)
    graph.add_edges_from([(0, 8), (9, 16), (10, 17), (11, 18)])
    network = read_network(graph)
    mass = network.degrees / 6 / np.sqrt(network.n_edges)
    links = WeightedEdges(network.edges, np.ones(network.n_edges))
    start, rng = np.int32([0] * 16 + [1] * 8), np.random.default_rng(1)
    labels = improved(rate_graph(links, mass, mass), start, rng)
    assert (labels != labels[0]).tolist() == [False] * 8 + [True] * 16


def test_effect_sizes_and_evidence_rank_splits():
    splits = [
        cz.community_tree(
            nx.planted_partition_graph(2, 60, 0.3, p, seed=1), seed=1
        ).splits[0]
        for p in (0.12, 0.07, 0.01)
    ]
    assert 2 <= splits[0].evidence < splits[1].evidence < splits[2].evidence
    assert 3 < splits[0].effect_size < splits[1].effect_size < splits[2].effect_size


def test_the_bound_leaves_the_effect_size_comparable(monkeypatch):
    graph = nx.planted_partition_graph(2, 150, 0.2, 0.03, seed=1)
    few_draws = cz.community_tree(graph, seed=1).splits[0].effect_size
    monkeypatch.setattr("canonz_nx._groups.kept.KeptOnGroups.has_bound", False)
    full = cz.community_tree(graph, seed=1).splits[0].effect_size
    # The deviation of 19 draws is within these bounds 999 times in 1,000.
    assert few_draws != full and 0.5 < full / few_draws < 1.6
