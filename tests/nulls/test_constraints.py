import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize, sparse
from scipy.special import expit

from canonz_nx import nulls
from canonz_nx._fits import linear

ONES = np.ones((34, 34))


def degree_matrices(n):
    return [
        sparse.coo_array((np.ones(n), (np.full(n, i), np.arange(n))), (n, n))
        for i in range(n)
    ]


@pytest.mark.parametrize("factorise", [True, False])
def test_matches_scipy_on_mixed_lopsided_matrices(karate, factorise, monkeypatch):
    if not factorise:
        monkeypatch.setattr(linear, "_FACTORISE_ROWS", 0)
    rng = np.random.default_rng(0)
    dense = rng.normal(size=(4, 34, 34)) * (rng.random((4, 34, 34)) < 0.3)
    dense[1] = 1
    upper = np.triu_indices(34, 1)
    features = np.array([(c + c.T)[upper] for c in dense])
    edges = nx.to_numpy_array(karate, weight=None)[upper]
    x = optimize.root(lambda x: features @ (expit(x @ features) - edges), np.zeros(4)).x
    matrices = [sparse.csr_matrix(dense[0]), dense[1], sparse.coo_array(1e8 * dense[2])]
    fitted = nulls.Constraints([*matrices, 1e-8 * dense[3]]).fit(karate)
    np.testing.assert_allclose(fitted.table[upper], expit(x @ features), atol=1e-8)
    assert (fitted.default_sampler, fitted.honest_samplers) == ("bernoulli", ())


@given(st.integers(2, 14), st.floats(0.1, 1), st.integers(0, 999))
def test_degree_matrices_give_the_configuration_model(n, density, seed):
    graph = nx.gnp_random_graph(n, density, seed=seed)
    assume(graph.size())
    fitted = nulls.Constraints([*degree_matrices(n), np.ones((n, n))]).fit(graph)
    expected = nulls.Configuration().fit(graph).probabilities()
    np.testing.assert_allclose(fitted.table, expected, atol=1e-7)
    assert np.array_equal(fitted.table % 1 == 0, expected % 1 == 0)
    assert fitted.default_sampler == "conditional"


def test_targets_are_sums_over_ordered_pairs(karate):
    first = degree_matrices(34)[0]
    fitted = nulls.Constraints([first, ONES], [5, 300]).fit(karate)
    assert fitted.table.sum() == pytest.approx(300, abs=1e-7)
    assert fitted.table[0].sum() == pytest.approx(5, abs=1e-7)
    assert "bernoulli" in fitted.honest_samplers


def test_targets_at_their_limits_decide_pairs_exactly(karate):
    clique, rest = np.zeros((2, 34, 34))
    clique[:4, :4] = rest[:6, :6] = 1
    table = nulls.Constraints([ONES, rest, clique], [100, 12, 12]).fit(karate).table
    assert np.array_equal(table[:6, :6], (clique * (1 - np.eye(34)))[:6, :6])
    assert table.sum() == pytest.approx(100)


def test_pairs_left_out_get_a_half_and_a_warning(karate):
    with pytest.warns(UserWarning, match="leave out 528 pairs"):
        fitted = nulls.Constraints(degree_matrices(34)[0]).fit(karate)
    assert fitted.table[1, 2] == 0.5
    assert fitted.table[0, 1] == pytest.approx(16 / 33)


@pytest.mark.parametrize(
    ("matrices", "targets", "error", "message"),
    [
        ("club", None, TypeError, "from_attribute"),
        ([], None, ValueError, "empty"),
        ([ONES, ONES[1:]], None, ValueError, r"matrices\[1\] must be square"),
        ([np.ones((3, 3))], None, ValueError, "3 × 3, and the graph has 34"),
        ([ONES * 1j], None, TypeError, "real numbers"),
        ([ONES * np.nan], None, ValueError, r"infinite at \[0, 1\]"),
        ([sparse.csr_array(ONES * np.inf)], None, ValueError, r"infinite at \[0, 1\]"),
        ([ONES], [1, 2], ValueError, "1 finite number"),
        ([ONES], [2000], ValueError, r"targets\[0\] is 2000.*between 0 and 1122"),
        ([ONES, ONES], [100, 200], ValueError, "cannot all be met"),
        ([ONES, degree_matrices(34)[0]], [10, 20], ValueError, "cannot all be met"),
    ],
)
def test_refuses_bad_input(karate, matrices, targets, error, message):
    with pytest.raises(error, match=message):
        nulls.Constraints(matrices, targets).fit(karate)
