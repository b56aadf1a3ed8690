"""The tree under the signed null."""

import networkx as nx
import numpy as np
import pytest
from networks import factions
from oracles import assert_rate
from sklearn.metrics import adjusted_rand_score as agreement

import canonz_nx as cz

SIGNED = {"null": "signed", "weight": "w"}


def test_the_tribes_have_three_alliances(data):
    graph = cz.read_graph(data / "tribes_edges.csv", weight="weight")
    options = {"null": "signed", "weight": "weight", "seed": 1}
    result = cz.significance(graph, 3, **options)
    assert (sorted(result.partition.sizes), result.pvalue) == ([4, 5, 7], 0.001)
    assert result.partition.frustration == 2 < result.null_frustration.min()
    tree = cz.community_tree(graph, **options)
    assert agreement(tree.labels, result.partition.labels) == 1


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("n", "k", "degree"), [(200, 2, 16), (300, 3, 30), (300, 5, 60), (48, 4, 47)]
)
def test_factions_that_only_the_signs_show_are_found(n, k, degree, directed):
    graph = factions(n, k, degree, 0.05, 1, directed)
    tree = cz.community_tree(graph, seed=1, **SIGNED)
    assert len(tree.sizes) == k and agreement(tree.labels, np.arange(n) % k) > 0.95
    against = sum(
        (tree.labels[u] == tree.labels[v]) != (w > 0)
        for u, v, w in graph.edges.data("w")
    )
    assert tree.frustration == against < tree.expected_frustration


def test_voters_and_bills_fall_into_parties():
    rng, sides = np.random.default_rng(1), np.arange(120) >= 40
    party = rng.integers(2, size=120)
    agree = (party[:, None] == party) != (rng.random((120, 120)) < 0.2)
    votes = np.triu((2 * agree - 1) * (sides[:, None] != sides))
    null = cz.nulls.Signed(sides)
    tree = cz.community_tree(votes + votes.T, null, weight="w", seed=1)
    assert agreement(tree.labels, party) == 1


def test_the_users_clusters_are_joined_into_the_factions():
    graph = factions(300, 3, 30, 0.05, 2)
    tree = cz.community_tree(graph, initial=np.arange(300) % 12, seed=1, **SIGNED)
    assert agreement(tree.labels, np.arange(300) % 3) == 1


def test_groups_with_random_signs_are_not_passed_off_as_factions():
    graph = nx.planted_partition_graph(3, 50, 0.4, 0.02, seed=1)
    rng = np.random.default_rng(1)
    for *_, data in graph.edges(data=True):
        data["w"] = 1 if rng.random() < 0.85 else -1
    for result in (
        cz.community_tree(graph, seed=1, **SIGNED),
        cz.significance(graph, 3, n_samples=19, seed=1, **SIGNED),
    ):
        assert any("circles of contact" in text for text in result.cautions)
    assert not cz.community_tree(
        factions(90, 2, 20, 0.05, 1), seed=1, **SIGNED
    ).cautions


@pytest.mark.slow
def test_stars_with_a_neutral_rating_are_no_factions():
    trials, hits, null = 150, 0, cz.nulls.Signed(np.arange(80) >= 50)
    for seed in range(trials):
        rng, W = np.random.default_rng(seed), np.zeros((80, 80))
        scores = 0.4 + rng.normal(0, 0.7, (50, 1)) + rng.normal(size=30)
        stars = np.rint(scores + rng.normal(0, 0.7, (50, 30))).clip(-2, 2)
        W[:50, 50:] = stars * (rng.random((50, 30)) < 0.7)
        hits += bool(cz.community_tree(W + W.T, null, weight="w", seed=seed).splits)
    assert_rate(hits, trials, 0.01, at_most=True)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("density", [0.15, 1])
def test_nodes_that_differ_in_hostility_are_no_factions(density, directed):
    trials, hits = 200, 0
    for seed in range(trials):
        rng = np.random.default_rng(seed)
        liked = rng.normal(0.3, 0.7, 50)
        W = np.sign(liked[:, None] + liked + rng.logistic(size=(50, 50)))
        W *= (rng.random((50, 50)) < density) * (1 - np.eye(50))
        W = W if directed else np.triu(W) + np.triu(W).T
        hits += bool(cz.community_tree(W, seed=seed, n_jobs=1, **SIGNED).splits)
    assert_rate(hits, trials, 0.01, at_most=True)
