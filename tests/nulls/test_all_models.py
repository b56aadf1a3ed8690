"""What all the nulls have in common, and the null of given probabilities."""

import copy
import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._fits import solver
from canonz_nx._intake.read import read_network
from canonz_nx._support import memory

WEIGHTS = np.random.default_rng(0).random((32, 32))
MODELS = {
    "ErdosRenyi()": nulls.ErdosRenyi(),
    "Configuration()": nulls.Configuration(),
    "TwoMode(sides='bipartite')": nulls.TwoMode(),
    "Constraints.from_attribute('team')": nulls.Constraints.from_attribute("team"),
    "Constraints(<1 constraint>)": nulls.Constraints([WEIGHTS]),
    "RDPG(rank=2)": nulls.RDPG(2),
    "Gravity(pos='pos', bins=3, metric='euclidean', table=True)": nulls.Gravity(
        bins=3, table=True
    ),
    "Fixed(<32 × 32 matrix>)": nulls.Fixed(WEIGHTS * WEIGHTS.T),
}


@pytest.fixture
def graph():
    graph = nx.davis_southern_women_graph()
    for i, node in enumerate(graph):
        graph.nodes[node].update(team=i % 3, pos=tuple(WEIGHTS[i, :2]))
    return graph


@pytest.mark.parametrize("text", MODELS)
def test_models_pickle_and_leave_their_input_alone(graph, text):
    before, weights = copy.deepcopy(graph), WEIGHTS.copy()
    fitted = MODELS[text].fit(graph)
    model = pickle.loads(pickle.dumps(MODELS[text]))
    again = pickle.loads(pickle.dumps(model.fit(graph)))
    assert repr(model) == text
    assert np.array_equal(fitted.table, again.table)
    assert np.array_equal(fitted.table, fitted.table.T)
    assert 0 <= fitted.table.min() <= fitted.table.max() <= 1
    assert nx.utils.graphs_equal(graph, before)
    assert np.array_equal(WEIGHTS, weights)


@pytest.mark.parametrize("text", MODELS)
def test_a_sample_can_be_fitted_again(graph, text):
    sample = MODELS[text].fit(graph).sample(seed=1)
    refitted = MODELS[text].fit(sample)
    assert list(refitted.nodes) == list(graph)
    assert refitted.residual < 1e-3


@pytest.mark.filterwarnings("ignore:The graph is marked as two-mode")
@pytest.mark.parametrize("sampler", ["auto", "bernoulli"])
@pytest.mark.parametrize("model", [*MODELS.values(), nulls.Gravity(table=False)])
def test_igraph_gets_the_same_test_as_networkx(graph, model, sampler):
    other = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    fitted = pickle.loads(pickle.dumps(model.fit(other)))
    ours, theirs = (
        cz.significance(*each, sampler=sampler, n_samples=2, seed=1)
        for each in ((other, 2, fitted), (graph, 2, model))
    )
    assert np.array_equal(ours.null_distribution, theirs.null_distribution)
    sample = fitted.for_sampler(sampler).sample(seed=1)
    assert sample.vs["name"] == list(graph)
    assert model.fit(sample).name == fitted.name


@pytest.mark.parametrize("text", list(MODELS)[1:-1])
def test_a_fit_cut_short_says_by_how_much(graph, text, monkeypatch):
    monkeypatch.setattr(solver, "_MAX_STEPS", 0)
    with pytest.warns(UserWarning, match=r"misses its constraints by up to \d"):
        assert MODELS[text].fit(graph).residual > 1e-6


def test_dense_nulls_refuse_at_once_what_memory_cannot_hold(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**9)
    graph = nx.path_graph(10_000)
    empty = sparse.coo_array((10_000, 10_000))
    # The graph has no positions, so the gravity null must refuse before it reads any.
    for model in nulls.RDPG(2), nulls.Gravity(table=True), nulls.Constraints([empty]):
        with pytest.raises(MemoryError, match=r"10,000 nodes needs about 2\.\d GB"):
            model.fit(graph)


def test_resolve_null(karate):
    network = read_network(karate)
    fitted = nulls.resolve_null("configuration", network)
    assert fitted.name == "configuration"
    assert nulls.resolve_null("erdos_renyi", network).name == "erdos_renyi"
    assert nulls.resolve_null(nulls.RDPG(1), network).name == "rdpg(rank=1)"
    assert nulls.resolve_null(fitted, network) is fitted
    karate.remove_edge(0, 1)
    with pytest.raises(ValueError, match="another graph"):
        nulls.resolve_null(fitted, read_network(karate))


@pytest.mark.parametrize(
    ("null", "error", "message"),
    [
        ("rdpg", ValueError, r"nulls.RDPG\(2\).*not 'rdpg'"),
        (nulls.Gravity, TypeError, r"nulls.Gravity\(\.\.\.\)"),
        (np.ones((34, 34)), TypeError, r"nulls.Fixed\(P\)"),
    ],
)
def test_resolve_null_refuses_the_rest(karate, null, error, message):
    with pytest.raises(error, match=message):
        nulls.resolve_null(null, read_network(karate))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, np.ndarray.tolist])
def test_fixed_copies_its_matrix_and_ignores_the_diagonal(form):
    half = np.random.default_rng(0).random((150, 150))
    P = half * half.T
    given = P + 7 * np.eye(150)
    model = nulls.Fixed(form(given))
    fitted = model.fit(nx.path_graph(150))
    np.fill_diagonal(P, 0)
    assert np.array_equal(fitted.table, P)
    assert given[0, 0] > 7
    fitted.check_fitted_to(read_network(nx.cycle_graph(150)))


@pytest.mark.parametrize(
    ("P", "message"),
    [
        ([[0, 1.5], [1.5, 0]], r"P\[0, 1\] is 1.5"),
        ([[0, 0.5], [np.nan, 0]], r"P\[1, 0\] is nan"),
        ([[0, 0.5], [0.2, 0]], "must be symmetric"),
        ([[0, 0.5]], "must be square"),
        ([[0, 0.5], [0.5]], "rows of one length"),
        (np.zeros((3, 3)), "3 × 3, and the graph has 2 nodes"),
    ],
)
def test_fixed_refuses_bad_matrices(P, message):
    with pytest.raises(ValueError, match=message):
        nulls.Fixed(P).fit(nx.path_graph(2))


def test_a_tree_can_give_a_null_its_groups():
    graph = nx.ring_of_cliques(4, 6)
    tree = cz.community_tree(graph, seed=1)
    given, plain = (nulls.Constraints.from_attribute(x) for x in (tree, tree.labels))
    assert "24 values" in repr(given)
    assert np.allclose(*(null.fit(graph).probabilities() for null in (given, plain)))


@pytest.mark.parametrize("name", ["type", "bipartite"])
def test_the_sides_that_two_mode_would_read_are_warned_of(name):
    graph = igraph.Graph.Full_Bipartite(4, 5)
    sides = graph.vs["type"]
    del graph.vs["type"]
    graph.vs[name] = sides
    assert nulls.TwoMode().fit(graph).probabilities()[0, 1] == 0
    with pytest.warns(UserWarning, match="marked as two-mode"):
        cz.zmod_partition(graph, seed=1)
