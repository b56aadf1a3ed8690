"""Groups in dense graphs, and components beside a large one."""

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import canonz_nx as cz
from canonz_nx._intake.network import WeightedEdges
from canonz_nx._tree.dispersion import dispersions


@pytest.mark.parametrize("sizes", [[20] * 5, [10, 20, 30, 40], [30, 70]])
@pytest.mark.parametrize("weights", [(0.6, 0.4), (6e8, 4e8), (0.501, 0.499), (900, 1)])
def test_blocks_of_weights(sizes, weights):
    block = np.repeat(np.arange(len(sizes)), sizes)
    W = np.where(block[:, None] == block, *weights) * (1 - np.eye(len(block)))
    tree = cz.community_tree(W, weight="weight", seed=1)
    assert adjusted_rand_score(block, tree.labels) == 1


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("k", "between"), [(4, 0.8), (8, 0.7)])
def test_cliques_with_most_edges_between_them(k, between, seed):
    graph = nx.planted_partition_graph(k, 25, 1, between, seed=seed)
    tree = cz.community_tree(graph, seed=seed)
    # About one node in a hundred is joined to all of another clique too.
    assert len(tree.sizes) == k
    assert adjusted_rand_score(np.arange(25 * k) // 25, tree.labels) > 0.9


def test_dispersions_are_those_of_a_dense_formula():
    rng, n = np.random.default_rng(1), 30
    A = np.triu(rng.uniform(0.5, 1.5, (n, n)) * (rng.random((n, n)) < 0.7), 1)
    sent, received = rng.uniform(0.8, 1.2, (2, n))
    labels, parent = rng.integers(2, 5, n, np.int32), np.int32([-1, 0, 0, 1, 1])
    pairs = WeightedEdges(np.argwhere(A), A[A > 0])
    found = dispersions(pairs, sent, received, labels, parent)
    for value, leaves in zip(found, ([2, 3, 4], [3, 4], [2], [3], [4]), strict=True):
        inside = np.triu(np.outer(*[np.isin(labels, leaves)] * 2), 1)
        a, m = A[inside], (np.outer(sent, received) + np.outer(received, sent))[inside]
        assert value == pytest.approx(
            np.sum((a - m * a.sum() / m.sum()) ** 2) / a.sum()
        )


@pytest.mark.parametrize("n_edges", [1200, 2000, 5000])
def test_a_clique_beside_a_random_graph_is_a_community(n_edges):
    rest = nx.gnm_random_graph(1000, n_edges, seed=1)
    tree = cz.community_tree(nx.disjoint_union(rest, nx.complete_graph(60)), seed=1)
    assert set(range(1000, 1060)) in tree.levels[0]
    assert tree.answer.startswith("2 communities.")
    n_small = 1000 - max(map(len, nx.connected_components(rest)))
    assert (f"{n_small} nodes from small components" in tree.answer) == bool(n_small)


def test_a_rejection_without_a_split_is_told():
    with pytest.warns(UserWarning, match=r"rejects a single group \(p = 0.01\)"):
        groups = cz.significant_communities(
            nx.barbell_graph(8, 0), min_group_size=9, seed=1
        )
    assert len(groups) == 1
