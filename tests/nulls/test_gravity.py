import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize
from scipy.spatial.distance import pdist, squareform
from scipy.special import expit

from canonz_nx import nulls

N = 70
POSITIONS = np.random.default_rng(0).random((N, 2))
DISTANCES = pdist(POSITIONS)
EDGES = np.random.default_rng(1).random(len(DISTANCES)) < 0.6 * np.exp(-3 * DISTANCES)


@pytest.fixture
def graph():
    graph = nx.from_numpy_array(squareform(EDGES), edge_attr=None)
    for node, (x, y) in enumerate(POSITIONS.tolist()):
        graph.nodes[node].update(pos=(x, y), x=repr(x), y=repr(y))
    return graph


@pytest.mark.parametrize("importance", [None, 1 + np.arange(N) % 3])
def test_matches_scipy(graph, importance):
    edges = np.quantile(DISTANCES, np.linspace(0, 1, 5))
    u, v = np.triu_indices(N, 1)
    nodes, bins = np.arange(N)[:, None], np.digitize(DISTANCES, edges[1:-1])
    features = np.vstack(((u == nodes) | (v == nodes), bins == nodes[:4])).astype(float)
    targets = features @ EDGES
    if importance is not None:
        targets[:N] = 2 * EDGES.sum() * importance / importance.sum()
    x = optimize.least_squares(
        lambda x: features @ expit(x @ features) - targets, np.zeros(N + 4), gtol=1e-14
    ).x
    fitted = nulls.Gravity(bins=4, importance=importance, table=True).fit(graph)
    np.testing.assert_allclose(fitted.table[u, v], expit(x @ features), atol=1e-8)
    np.testing.assert_allclose(fitted.bin_edges, edges)
    np.testing.assert_allclose(fitted.deterrence, np.exp(x[N:] - x[N:].max()), 1e-6)
    assert (fitted.default_sampler == "held") == (importance is None)


@given(
    st.integers(3, 90),
    st.floats(0.05, 1),
    st.integers(1, 30),
    st.booleans(),
    st.integers(0, 999),
)
def test_keeps_degrees_and_bins(n, radius, bins, on_a_grid, seed):
    rng = np.random.default_rng(seed)
    positions = rng.integers(5, size=(n, 2)) / 4 if on_a_grid else rng.random((n, 2))
    distances = pdist(positions)
    edges = distances * rng.uniform(0.7, 1.3, len(distances)) < radius
    assume(edges.any())
    A = squareform(edges)
    fitted = nulls.Gravity(positions, bins, table=True).fit(A)
    P = squareform(fitted.table)  # which insists on symmetry and a zero diagonal
    np.testing.assert_allclose(fitted.table.sum(1), A.sum(1), rtol=0, atol=1e-6)
    assert not fitted.table[~A.any(axis=1)].any()
    labels = np.digitize(distances, fitted.bin_edges[1:-1])
    for label in np.unique(labels):
        observed, expected = edges[labels == label], P[labels == label]
        assert expected.sum() == pytest.approx(observed.sum(), abs=1e-6)
        if observed.all() or not observed.any():
            assert np.array_equal(expected, observed)


def test_deterrence_of_full_and_empty_bins():
    edges = (DISTANCES < 0.1) | (EDGES & (DISTANCES < 0.8))
    model = nulls.Gravity(POSITIONS, [0, 0.1, 0.8, 5, np.inf], table=True)
    assert model.fit(squareform(edges)).deterrence.tolist() == [np.inf, 1, 0, 0]


def test_one_bin_is_the_configuration_model(graph):
    expected = nulls.Configuration().fit(graph).probabilities()
    fitted = nulls.Gravity(bins=1).fit(graph)
    np.testing.assert_allclose(fitted.table, expected, atol=1e-9)


def test_reads_positions_in_every_form(graph):
    expected = nulls.Gravity().fit(graph).table
    for model in [
        nulls.Gravity(("x", "y")),
        nulls.Gravity(["x", "y"]),
        nulls.Gravity(POSITIONS),
        nulls.Gravity(dict(reversed(list(enumerate(POSITIONS))))),
        nulls.Gravity(distances=squareform(DISTANCES)),
        nulls.Gravity(squareform(DISTANCES), metric="precomputed"),
    ]:
        for G in graph, igraph.Graph.from_networkx(graph):
            np.testing.assert_allclose(model.fit(G).table, expected, atol=1e-12)


@pytest.mark.parametrize("metric", ["great_circle", "haversine"])
def test_great_circle_matches_the_haversine_formula(graph, metric):
    degrees = (POSITIONS - 0.5) * [180, 360]
    lat, lon = np.radians(degrees.T)
    u, v = np.triu_indices(N, 1)
    h = np.sin((lat[u] - lat[v]) / 2) ** 2
    h += np.cos(lat[u]) * np.cos(lat[v]) * np.sin((lon[u] - lon[v]) / 2) ** 2
    kilometres = squareform(2 * 6371.0088 * np.arcsin(np.sqrt(h)))
    expected = nulls.Gravity(distances=kilometres).fit(graph)
    fitted = nulls.Gravity(degrees, metric=metric, table=True).fit(graph)
    np.testing.assert_allclose(fitted.bin_edges, expected.bin_edges, rtol=1e-9)
    np.testing.assert_allclose(fitted.table, expected.table, atol=1e-9)


def test_zero_importance_gives_no_edges(graph):
    fitted = nulls.Gravity(importance=np.arange(N) > 0).fit(graph)
    assert not fitted.table[0].any()
    np.testing.assert_allclose(fitted.expected_degrees()[1:], 2 * EDGES.sum() / (N - 1))


def test_importances_that_the_bins_rule_out_name_the_nodes():
    """Two far nodes ask for more edges than their bin and their own pair can give."""
    graph = nx.gnp_random_graph(20, 0.5, seed=1)
    graph.add_edges_from([("far", "away"), ("far", 0)])
    positions = np.r_[np.linspace(0, 1, 20), 100, 101]
    model = nulls.Gravity(positions, [0, 5, 200], importance=np.ones(22))
    with pytest.raises(ValueError, match=r"infeasible.*2 nodes.*'(far|away)', '"):
        model.fit(graph)
    graph.remove_edge("far", 0)
    with pytest.raises(ValueError, match=r"rule out.*2 nodes.*'(far|away)', '"):
        model.fit(graph)


LINE = {"a": 0, "b": 1, "c": 2, "d": 3}
GLOBE = {"a": (0, 0), "b": (10, 0), "c": (120, 45), "d": (0, 10)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "No node has the attribute 'pos'"),
        ({"pos": LINE | {"c": None}}, "missing or NaN for 1 node: 'c'"),
        ({"pos": GLOBE | {"b": (0, np.nan)}}, r"\(0, nan\) for node 'b'"),
        ({"pos": LINE | {"d": "Paris"}}, "'Paris' for node 'd'"),
        ({"pos": GLOBE | {"d": (1, 2, 3)}}, "3 numbers for node 'd'"),
        ({"pos": GLOBE, "metric": "great_circle"}, "'c' has the latitude 120"),
        ({"pos": LINE, "metric": "great_circle"}, "a latitude and a longitude"),
        ({"metric": "taxi"}, "not 'taxi'"),
        ({"bins": 0}, "at least 1"),
        ({"bins": [0, 2, 1]}, "rising order"),
        ({"pos": LINE, "bins": [0, 1, 2], "table": True}, "'a' and 'd' are 3 apart"),
        ({"pos": LINE | {"d": 9}, "bins": [0, 1, 2]}, "'c' and 'd' are 7 apart"),
        ({"pos": LINE, "importance": [1, -2, 1, 1]}, "'b' has the importance -2"),
        ({"pos": LINE, "importance": [1, 1, 90, 1]}, r"infeasible.*1 node \('c'\)"),
        ({"pos": LINE, "distances": np.ones((4, 4))}, "either positions"),
        ({"metric": "precomputed"}, "either positions"),
        ({"distances": np.ones((3, 3))}, "3 × 3, and the graph has 4"),
        ({"distances": np.tri(4)}, "must be symmetric"),
        ({"distances": -np.ones((4, 4))}, r"distances\[0, 1\] is -1"),
    ],
)
def test_refuses_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        nulls.Gravity(**arguments).fit(nx.path_graph("abcd"))


def test_a_word_is_not_taken_for_true():
    with pytest.raises(TypeError, match="True, False or None, not 'no'"):
        nulls.Gravity(LINE, table="no")
