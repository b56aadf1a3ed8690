"""Communities that lie in the weights, among edges that do not show them."""

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_mutual_info_score as agreement

import canonz_nx as cz
from canonz_nx._groups.spectrum import tempered


def weighted(rng, factors, chances):
    n = len(factors)
    x = rng.lognormal(0, 0.5, n)
    weights = factors * np.outer(x, x) * rng.lognormal(0, 0.5, (n, n))
    return nx.from_numpy_array(np.triu(weights * (rng.random((n, n)) < chances), 1))


def three_groups(rng):
    groups = np.arange(300) % 3
    return weighted(rng, np.where(groups[:, None] == groups, 5, 1), 0.06), groups


def one_heavy_group(rng):
    inside = np.arange(150) < 15
    return weighted(rng, np.where(inside[:, None] & inside, 10, 1), 0.5), inside


def within_groups_of_edges(rng):
    groups = np.arange(480) % 4
    chances = np.where(groups[:, None] // 2 == groups // 2, 0.08, 0.004)
    return weighted(rng, np.where(groups[:, None] == groups, 5, 1), chances), groups


@pytest.mark.parametrize(
    "make", [three_groups, one_heavy_group, within_groups_of_edges]
)
def test_they_are_found(make):
    n_right = 0
    for seed in range(5):
        graph, groups = make(np.random.default_rng(seed))
        tree = cz.community_tree(graph, weight="weight", seed=seed)
        is_right = len(tree.sizes) == len(set(groups))
        n_right += is_right and agreement(groups, tree.labels) > 0.8
        assert "by their ranks" in tree.methods
    assert n_right >= 4


def test_the_workers_change_nothing():
    graph = within_groups_of_edges(np.random.default_rng(0))[0]
    one, two = (
        cz.community_tree(graph, weight="weight", seed=1, n_jobs=n) for n in (1, 2)
    )
    assert one.to_dict() == two.to_dict()


def test_noisy_weights_keep_their_roots():
    groups = np.arange(200) % 2
    chances = np.where(groups[:, None] == groups, 0.12, 0.02)
    graph = weighted(np.random.default_rng(0), np.ones((200, 200)), chances)
    tree = cz.community_tree(graph, weight="weight", seed=1)
    assert len(tree.sizes) == 2 and "by their ranks" not in tree.methods


@pytest.mark.parametrize("transform", [np.asarray, np.log1p])
def test_the_ranks_of_sparse_counts_make_no_groups(transform):
    """They follow the sizes of an edge's ends, far more than the counts do."""
    for seed in range(3):
        rng = np.random.default_rng(seed)
        x = rng.lognormal(0, 1.4, 1200)
        counts = np.triu(rng.poisson(0.003 * np.outer(x, x)), 1)
        tree = cz.community_tree(transform(counts + counts.T), weight="w", seed=seed)
        assert "by their ranks" not in tree.methods


def test_ranked_weights_are_the_fourth_powers_of_their_ranks():
    expected = np.array([3, 1, 2, 4]) ** 4
    found = tempered(np.array([5, 0.1, 2, 1e9]), ranked=True)
    assert np.allclose(found, expected / expected.mean())


def test_the_second_test_of_a_named_number_sees_them_too():
    graphs = (three_groups(np.random.default_rng(seed))[0] for seed in range(6))
    options = {"weight": "weight", "n_samples": 19, "seed": 1}
    results = [cz.significance(graph, 3, **options) for graph in graphs]
    assert all(result.pvalue == 0.05 for result in results)
    assert any(result.second_test for result in results)
