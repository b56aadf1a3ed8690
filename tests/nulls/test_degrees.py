"""The nulls on class tables: Erdős–Rényi, configuration, two-mode and attribute."""

from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize, sparse
from scipy.special import expit

from canonz_nx import nulls


def adjacency(graph):
    return nx.to_numpy_array(graph, weight=None)


def root_finder_fit(features, observed):
    """Logistic probabilities that match the observed sums, by SciPy alone."""

    def misses(x):
        return features @ (expit(x @ features) - observed)

    start = np.zeros(len(features))
    found = optimize.least_squares(misses, start, xtol=1e-15, ftol=1e-15, gtol=1e-15)
    return expit(found.x @ features)


def degree_features(n):
    u, v = np.triu_indices(n, 1)
    return np.array([(u == i) | (v == i) for i in range(n)], float)


def test_erdos_renyi_is_the_density(karate):
    fitted = nulls.ErdosRenyi().fit(karate)
    expected = nx.density(karate) * (1 - np.eye(34))
    assert fitted.table.shape == (1, 1)
    np.testing.assert_allclose(fitted.probabilities(), expected, rtol=1e-14)


def test_configuration_matches_a_fit_with_a_multiplier_for_each_node(karate):
    upper = np.triu_indices(34, 1)
    expected = root_finder_fit(degree_features(34), adjacency(karate)[upper])
    fitted = nulls.Configuration().fit(karate)
    np.testing.assert_allclose(fitted.probabilities()[upper], expected, atol=1e-11)
    assert len(fitted.table) == len({degree for _, degree in karate.degree})


def test_configuration_diagonal_continues_the_table(karate):
    table = nulls.Configuration().fit(karate).table
    logits = np.log(table / (1 - table))
    halves = logits.diagonal() / 2
    np.testing.assert_allclose(logits, halves[:, None] + halves, atol=1e-10)


@pytest.mark.slow
def test_configuration_on_every_small_graph():
    for graph in filter(nx.number_of_edges, nx.graph_atlas_g()):
        fitted = nulls.Configuration().fit(graph)
        P = fitted.probabilities()
        assert np.array_equal(fitted.table, fitted.table.T)
        assert np.abs(P.sum(axis=1) - adjacency(graph).sum(axis=1)).max() < 1e-10
        # Each pair is decided exactly, or else is well clear of 0 and 1.
        assert np.all((P == 0) | (P == 1) | ((P > 1e-3) & (P < 1 - 1e-3))), graph.name


def test_decided_pairs_are_those_on_which_all_realisations_agree():
    pairs = list(combinations(range(5), 2))
    graphs = (np.arange(1, 2**10)[:, None] >> np.arange(10)) & 1
    degrees = graphs @ degree_features(5).T
    for sequence in np.unique(np.sort(degrees), axis=0):
        alike = graphs[(degrees == sequence).all(axis=1)]
        graph = nx.empty_graph(5)
        graph.add_edges_from(pairs[p] for p in np.flatnonzero(alike[0]))
        P = nulls.Configuration().fit(graph).probabilities()[np.triu_indices(5, 1)]
        assert np.array_equal(P == 1, alike.all(axis=0))
        assert np.array_equal(P == 0, ~alike.any(axis=0))


@given(
    st.lists(st.booleans(), min_size=4, max_size=80), st.integers(0, 3), st.randoms()
)
def test_configuration_near_the_boundary(dominating, flips, random):
    """Threshold graphs are decided by their degrees; a few flips leave little open."""
    n = len(dominating)
    A = np.tril(np.ones((n, n), bool), -1) & np.array(dominating)[:, None]
    for _ in range(flips):
        A[tuple(sorted(random.sample(range(n), 2), reverse=True))] ^= True
    assume(A.any())
    A = A | A.T
    P = nulls.Configuration().fit(A).probabilities()
    np.testing.assert_allclose(P.sum(axis=1), A.sum(axis=1), rtol=0, atol=1e-10)
    assert flips or np.array_equal(P, A)
    assert not P[~A.any(axis=1)].any()


@pytest.mark.filterwarnings("ignore:The test is for simple graphs")
def test_configuration_on_a_large_graph_with_heavy_tails():
    n, rng = 200_000, np.random.default_rng(0)
    weights = rng.pareto(1.5, n) + 1
    ends = rng.choice(n, (2, 2 * n), p=weights / weights.sum())
    A = sparse.coo_array((np.ones(2 * n), ends), (n, n))
    A = (sparse.triu(A + A.T, 1) > 0).astype(int)
    fitted = nulls.Configuration().fit(A + A.T)
    degrees = (A + A.T).sum(axis=1)
    np.testing.assert_allclose(fitted.expected_degrees(), degrees, rtol=0, atol=1e-9)
    assert len(fitted.table) == len(set(degrees))


def test_two_mode_matches_a_fit_on_the_pairs_across():
    graph = nx.davis_southern_women_graph()
    u, v = np.triu_indices(32, 1)
    across = (u < 18) & (v >= 18)
    observed = adjacency(graph)[u, v]
    expected = root_finder_fit(degree_features(32)[:, across], observed[across])
    fitted = nulls.TwoMode().fit(graph)
    P = fitted.probabilities()[u, v]
    np.testing.assert_allclose(P[across], expected, atol=1e-10)
    assert not P[~across].any()
    assert fitted.strata.tolist() == [0] * 18 + [1] * 14


def test_two_mode_decides_the_pairs_on_which_all_realisations_agree():
    blocks = ((np.arange(1, 2**12)[:, None] >> np.arange(12)) & 1).reshape(-1, 3, 4)
    margins = np.hstack((blocks.sum(axis=2), blocks.sum(axis=1)))
    ordered = np.hstack((np.sort(margins[:, :3]), np.sort(margins[:, 3:])))
    model = nulls.TwoMode([0] * 3 + [1] * 4)
    for margin in np.unique(ordered, axis=0):
        alike = blocks[(margins == margin).all(axis=1)]
        A = np.zeros((7, 7))
        A[:3, 3:] = alike[0]
        P = model.fit(A + A.T).probabilities()[:3, 3:]
        assert np.array_equal(P == 1, alike.all(axis=0))
        assert np.array_equal(P == 0, ~alike.any(axis=0))


def test_two_mode_reads_the_sides_in_every_form():
    graph = nx.davis_southern_women_graph()
    sides = nx.get_node_attributes(graph, "bipartite")
    expected = nulls.TwoMode().fit(graph).probabilities()
    nx.set_node_attributes(graph, {n: "we"[s] for n, s in sides.items()}, "kind")
    other = igraph.Graph.Biadjacency(adjacency(graph)[:18, 18:].tolist())
    for model, G in [
        (nulls.TwoMode(), other),
        (nulls.TwoMode(), igraph.Graph.from_networkx(graph)),
        (nulls.TwoMode("kind"), graph),
        (nulls.TwoMode(sides), graph),
        (nulls.TwoMode(np.arange(32) < 18), adjacency(graph)),
    ]:
        np.testing.assert_allclose(model.fit(G).probabilities(), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("sides", "message"),
    [
        ([0, 1, 1, 0], r"\('b', 'c'\) has both ends on side 1"),
        ([0, 1, 2, 1], "two values, and it takes 3"),
        ([0, 1, 0], "3 values, and the graph has 4 nodes"),
        ({"a": 0, "b": 1, "c": 0}, "missing or NaN for 1 node: 'd'"),
        ([0, np.nan, 0, 1], "missing or NaN for 1 node: 'b'"),
        ("bipartite", "No node has the attribute 'bipartite'"),
    ],
)
def test_two_mode_refuses_bad_sides(sides, message):
    with pytest.raises(ValueError, match=message):
        nulls.TwoMode(sides).fit(nx.path_graph("abcd"))


def test_attribute_matches_a_fit_with_a_multiplier_for_each_node():
    graph = nx.gnp_random_graph(24, 0.35, seed=1)
    labels = np.arange(24) % 3
    u, v = np.triu_indices(24, 1)
    block = np.minimum(labels[u], labels[v]) * 3 + np.maximum(labels[u], labels[v])
    features = np.vstack((degree_features(24), block == np.unique(block)[:, None]))
    expected = root_finder_fit(features, adjacency(graph)[u, v])
    fitted = nulls.Constraints.from_attribute(labels).fit(graph)
    np.testing.assert_allclose(fitted.probabilities()[u, v], expected, atol=1e-9)
    assert np.array_equal(fitted.strata, labels)


def check_keeps_degrees_and_blocks(graph, labels):
    fitted = nulls.Constraints.from_attribute(labels).fit(graph)
    A, P = adjacency(graph), fitted.probabilities()
    member = np.eye(max(labels) + 1)[labels]
    observed, expected = member.T @ A @ member, member.T @ P @ member
    assert np.array_equal(fitted.table, fitted.table.T)
    np.testing.assert_allclose(P.sum(axis=1), A.sum(axis=1), rtol=0, atol=1e-8)
    np.testing.assert_allclose(expected, observed, rtol=0, atol=1e-8)
    assert not expected[observed == 0].any()
    assert not P[A.sum(axis=1) == 0].any()


@given(st.integers(3, 40), st.floats(0.05, 1), st.integers(1, 12), st.integers(0, 999))
def test_attribute_keeps_degrees_and_blocks(n, density, n_labels, seed):
    graph = nx.gnp_random_graph(n, density, seed=seed)
    assume(graph.size())
    labels = np.random.default_rng(seed).integers(n_labels, size=n)
    check_keeps_degrees_and_blocks(graph, labels)


def test_attribute_on_the_email_departments(data):
    graph = nx.empty_graph(1005)
    edges = np.loadtxt(data / "email-Eu-core.txt", int)
    graph.add_edges_from(edges[edges[:, 0] != edges[:, 1]].tolist())
    labels = np.loadtxt(data / "email-Eu-core-department-labels.txt", int)[:, 1]
    check_keeps_degrees_and_blocks(graph, labels)


def test_attribute_refuses_a_list_as_a_label():
    with pytest.raises(TypeError, match=r"\[1, 2\] for node 1"):
        nulls.Constraints.from_attribute([0, [1, 2], 0]).fit(nx.path_graph(3))
