from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracles import assert_rate, bernoulli_graph
from scipy import optimize
from scipy.special import expit

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._fits import eigenvectors
from canonz_nx._fits.low_rank import fit_low_rank
from canonz_nx._intake.read import read_network


def adjacency(graph):
    return nx.to_numpy_array(graph, weight=None)


def residual(fitted, graph):
    excess = fitted.probabilities() - adjacency(graph)
    return max(np.abs(excess @ fitted.eigenvectors).max(), abs(excess.sum()) / 2)


def test_matches_scipy_where_the_optimum_is_finite():
    A = adjacency(nx.gnp_random_graph(70, 0.4, seed=2))
    V = np.linalg.eigh(A)[1][:, -2:]
    off_diagonal = 1 - np.eye(70)

    def logits(x):
        half = x[1:].reshape(V.shape) @ V.T
        return x[0] + half + half.T

    def loss(x):
        terms = (np.logaddexp(0, logits(x)) - A * logits(x)) * off_diagonal
        excess = (expit(logits(x)) - A) * off_diagonal
        return terms.sum() / 2, np.append(excess.sum() / 2, excess @ V)

    found = optimize.minimize(loss, np.zeros(141), jac=True, options={"gtol": 1e-8})
    expected = expit(logits(found.x)) * off_diagonal
    P = nulls.RDPG(2).fit(A).probabilities()
    np.testing.assert_allclose(P, expected, atol=1e-5)


@given(st.integers(6, 70), st.floats(0.05, 0.9), st.integers(1, 4), st.integers(0, 999))
def test_meets_its_constraints_and_reports_the_miss(n, density, rank, seed):
    graph = nx.gnp_random_graph(n, density, seed=seed)
    assume(graph.size())
    fitted = nulls.RDPG(rank).fit(graph)
    assert residual(fitted, graph) < 1e-3
    assert fitted.residual == pytest.approx(residual(fitted, graph), abs=1e-10)
    assert np.array_equal(fitted.table, fitted.table.T)
    assert not fitted.table.diagonal().any()


SYMMETRIC = {
    "cycle": nx.cycle_graph(330),
    "star": nx.star_graph(329),
    "copies": nx.disjoint_union_all([nx.karate_club_graph()] * 10),
    "torus": nx.grid_2d_graph(18, 18, periodic=True),
    "bipartite": nx.bipartite.random_graph(150, 180, 0.05, seed=1),
}


@pytest.mark.parametrize("rank", [2, 5])
@pytest.mark.parametrize("name", SYMMETRIC)
def test_sparse_and_dense_solvers_pick_the_same_eigenvectors(name, rank, monkeypatch):
    A = read_network(SYMMETRIC[name]).adjacency()
    vectors = eigenvectors.leading_eigenvectors(A, rank)
    values = np.linalg.eigvalsh(A.toarray())[::-1][:rank]
    np.testing.assert_allclose(A @ vectors, vectors * values, atol=1e-8)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(rank), atol=1e-8)
    monkeypatch.setattr(eigenvectors, "_DENSE_UP_TO", 1000)
    dense = eigenvectors.leading_eigenvectors(A, rank)
    np.testing.assert_allclose(vectors, dense, atol=1e-7)


def test_repeated_eigenvalues_give_the_same_fit_each_time():
    first, second = (nulls.RDPG(3).fit(SYMMETRIC["copies"]) for _ in range(2))
    np.testing.assert_allclose(first.table, second.table, rtol=0, atol=1e-9)
    np.testing.assert_allclose(first.eigenvalues, 6.725698, atol=1e-6)


def test_ones_give_the_configuration_model(karate):
    expected = nulls.Configuration().fit(karate).probabilities()
    fitted = nulls.RDPG(vectors=np.ones(34)).fit(karate)
    np.testing.assert_allclose(fitted.probabilities(), expected, atol=1e-9)
    assert fitted.default_sampler == "conditional"
    # The model takes a shortcut there, and the general fit must agree with it.
    general = fit_low_rank(read_network(karate), np.full((34, 1), 34**-0.5))
    np.testing.assert_allclose(general, expected, atol=1e-6)


def test_vectors_count_by_their_span_alone(karate):
    karate.add_node("alone")
    side = np.arange(35) % 2
    plain = nulls.RDPG(vectors=np.c_[side, 1 - side]).fit(karate)
    mixed = np.c_[1e9 * side, np.ones(35), 2 - side]
    redundant = nulls.RDPG(vectors=dict(zip(karate, mixed, strict=True))).fit(karate)
    np.testing.assert_allclose(plain.table, redundant.table, atol=1e-5)
    np.testing.assert_allclose(np.linalg.norm(redundant.eigenvectors, axis=0), 1)
    assert residual(redundant, karate) < 1e-5
    assert plain.default_sampler == "held"
    assert not plain.table[-1].any()
    assert nulls.RDPG(vectors=np.ones(35)).fit(karate).default_sampler == "conditional"


@pytest.mark.slow
def test_political_blogs_at_rank_20(data):
    text = (data / "polblogs.gml").read_text().replace("[", "[ multigraph 1", 1)
    graph = nx.Graph(nx.parse_gml(text, label="id").to_undirected())
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    graph = graph.subgraph(max(nx.connected_components(graph), key=len)).copy()
    assert residual(nulls.RDPG(20).fit(graph), graph) < 1e-3


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, TypeError, "either a rank"),
        ({"rank": 2, "vectors": np.ones(34)}, TypeError, "either a rank"),
        ({"rank": 0}, ValueError, "at least 1, not 0"),
        ({"rank": 2.5}, TypeError, "not 2.5"),
        ({"rank": np.ones(34)}, TypeError, "vectors="),
        ({"rank": 34}, ValueError, "rank of 34 is too high for 34 nodes"),
        ({"vectors": np.ones((2, 34))}, ValueError, "2 values, and the graph has 34"),
        ({"vectors": np.zeros(34)}, ValueError, "Column 0 of vectors is all zeros"),
        ({"vectors": np.r_[np.ones(33), np.inf]}, ValueError, "inf for node 33"),
    ],
)
def test_refuses_bad_arguments(karate, arguments, error, message):
    with pytest.raises(error, match=message):
        nulls.RDPG(**arguments).fit(karate)


@pytest.mark.parametrize("rank", [1, 3])
def test_a_fit_repeats_to_the_bit_where_lanczos_has_to_start_afresh(rank):
    cliques = nx.caveman_graph(70, 5)
    first, *others = (nulls.RDPG(rank).fit(cliques).table for _ in range(3))
    assert all(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize("rank", [1, 2, 8])
def test_held_draws_move_but_keep_the_degrees_and_nearly_the_sums(rank):
    graph = nx.planted_partition_graph(3, 40, 0.4, 0.1, seed=1)
    network = read_network(graph)
    fitted = nulls.RDPG(rank).fit(network)

    def change(sampler):
        edges = fitted.sampler(network, sampler, 1).draw(0, None).edges
        return replace(network, edges=edges).adjacency() - network.adjacency()

    held, free = change("held"), change("bernoulli")
    assert not held.sum(axis=0).any() and abs(held).sum() > 0.1 * 2 * network.n_edges
    misses = [np.linalg.norm(draw @ fitted.eigenvectors) for draw in (held, free)]
    assert misses[0] < 0.6 * misses[1]


@pytest.mark.parametrize("rank", [1, 2])
def test_held_draws_leave_five_groups_to_be_found(rank):
    graph = nx.planted_partition_graph(5, 20, 0.5, 0.03, seed=1)
    result = cz.significance(
        graph, 5, nulls.RDPG(rank), n_samples=19, restarts=2, seed=1
    )
    assert (result.sampler, result.pvalue) == ("held", 0.05)
    assert "the node degrees" in result.question


def test_a_null_without_sums_to_hold(karate):
    with pytest.raises(ValueError, match="'held' is for the RDPG and gravity"):
        cz.significance(karate, sampler="held")


@pytest.mark.slow
def test_held_draws_hold_the_level():
    source = nx.planted_partition_graph(2, 60, 0.12, 0.02, seed=1)
    P, rng = nulls.RDPG(2).fit(source).probabilities(), np.random.default_rng(0)
    options = {"n_samples": 9, "stop_after": 1, "restarts": 1, "n_jobs": 1}
    pvalues = [
        cz.significance(
            bernoulli_graph(P, rng), 2, nulls.RDPG(2), seed=s, **options
        ).pvalue
        for s in range(150)
    ]
    assert_rate(np.sum(np.array(pvalues) <= 0.1), 150, 0.1, at_most=True)
