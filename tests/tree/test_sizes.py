"""A law of the nodes' sizes is no community, and groups of unequal sizes still are."""

import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import assert_rate
from scipy.sparse import csr_array
from sklearn.metrics import adjusted_mutual_info_score as agreement

import canonz_nx as cz
from canonz_nx._intake.read import read_network
from canonz_nx._tree.sizes import size_bands

QUICK = {"n_samples": 19, "n_jobs": 1}


def undirected(A):
    return nx.from_numpy_array(np.triu(A, 1) * 1.0)


def linked(rng, chances):
    return undirected(rng.random(chances.shape) < chances)


def threshold(rng):
    x = rng.exponential(size=300)
    return linked(rng, np.where(x[:, None] + x > 5, 0.9, 0.02)), {}


def capped_hubs(rng):
    x = rng.lognormal(-0.85, 1.3, 1000)
    return linked(rng, np.minimum(0.06 * np.outer(x, x), 1)), {}


def by_age(rng):
    arcs = ((u, v) for u in range(1, 400) for v in rng.integers(u, size=3).tolist())
    return nx.DiGraph(arcs), {}


def nested(rng):
    B = (rng.random((80, 1)) + rng.random(150) < 0.9) & (rng.random((80, 150)) < 0.4)
    return nx.bipartite.from_biadjacency_matrix(csr_array(B * 1.0)), {
        "null": "two_mode"
    }


def lesser_end(rng, n=80):
    x = rng.lognormal(size=n)
    W = np.minimum.outer(x, x) * rng.lognormal(0, 0.2, (n, n))
    return undirected(W), {"weight": "weight"}


def parties(rng):
    party = rng.integers(6, size=(40, 60))
    return undirected((party[:, :, None] == party[:, None]).sum(0)), {
        "weight": "weight"
    }


def trolls(rng):
    troll = rng.random(300) < 0.2
    friendly = rng.random((300, 300)) < np.where(troll[:, None] | troll, 0.2, 0.95)
    A = np.where(friendly, 1, -1) * (rng.random((300, 300)) < 0.15)
    return undirected(A), {"null": "signed", "weight": "weight"}


LAWS = threshold, capped_hubs, by_age, nested, lesser_end, parties, trolls


@pytest.mark.parametrize("law", LAWS)
def test_a_law_of_sizes_is_one_group(law):
    graph, options = law(np.random.default_rng(1))
    assert len(cz.community_tree(graph, seed=1, **options).sizes) == 1
    assert cz.significance(graph, seed=1, **QUICK, **options).pvalue > 0.05


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
def test_both_calls_hold_their_levels(law):
    n_splits = n_yeses = 0
    for seed in range(30):
        graph, options = law(np.random.default_rng([2, seed]))
        options |= {"seed": seed, "n_jobs": 1}
        n_splits += len(cz.community_tree(graph, **options).sizes) > 1
        result = cz.significance(graph, n_samples=19, stop_after=1, **options)
        n_yeses += result.pvalue <= 0.05
    assert_rate(n_splits, 30, 0.02, at_most=True)
    assert_rate(n_yeses, 30, 0.05, at_most=True)


def test_the_results_say_what_the_second_test_did(tmp_path):
    graph, options = lesser_end(np.random.default_rng(1))
    result = cz.significance(graph, seed=1, n_samples=39, **options)
    second = result.second_test
    assert result.n_reached == 0 and second.n_draws == 39
    assert result.pvalue == second.pvalue == (1 + second.n_reached) / 40 > 0.05
    assert result.pvalue_interval.low < result.pvalue <= result.group_pvalues.min()
    assert result.answer.startswith("Not shown") and "large and small" in result.answer
    assert f"{second.n_bands} bands of size" in result.methods
    result.save(tmp_path / "r.json")
    for copy in cz.load_result(tmp_path / "r.json"), pickle.loads(pickle.dumps(result)):
        assert copy.second_test == second and str(copy) == str(result)
    same = cz.significance(graph, seed=1, n_samples=39, n_jobs=1, **options)
    assert same.to_dict() == result.to_dict()
    tree = cz.community_tree(graph, seed=1, **options)
    assert tree.pvalue > 0.01 and "large and small" in tree.answer
    assert "bands of size" in tree.methods


def test_it_holds_for_kept_edges_known_groups_and_a_detected_partition():
    graph, options = lesser_end(np.random.default_rng(1))
    options |= QUICK | {"seed": 1}
    known = cz.nulls.Constraints.from_attribute(np.arange(80) % 2)
    found = cz.zmod_partition(graph, weight="weight", seed=1).communities
    for result in (
        cz.significance(graph, 2, "same_edges", **options),
        cz.significance(graph, 2, known, **options),
        cz.partition_significance(graph, found, origin="detected", **options),
    ):
        assert result.n_reached == 0 and result.pvalue > 0.05


def test_a_slight_misfit_does_not_overrule_a_large_lead():
    graph = nx.gnm_random_graph(400, 1600, seed=2)
    for u, v, data in graph.edges(data=True):
        data["weight"] = 10 if u % 2 == v % 2 else 1
    result = cz.significance(graph, weight="weight", n_samples=39, seed=1)
    assert result.effect_size > 10 and result.pvalue == 0.025


def test_other_questions_get_no_second_test():
    graph, _ = threshold(np.random.default_rng(1))
    large = {v: d > 15 for v, d in graph.degree}
    for result in (
        cz.significance(graph, "core_periphery", seed=1, **QUICK),
        cz.significance(graph, sampler="bernoulli", seed=1, **QUICK),
        cz.significance(graph, 2, "erdos_renyi", seed=1, **QUICK),
        cz.partition_significance(graph, large, origin="independent", seed=1, **QUICK),
    ):
        assert result.second_test is None


@pytest.mark.parametrize(
    ("sizes", "inside", "between"),
    [
        ([100, 100], [0.4, 0.08], 0.02),
        ([100, 100], [0.9, 0.3], 0.2),
        ([80, 80, 80], [0.7, 0.3, 0.1], 0.02),
        ([170, 30], [0.3, 0.9], 0.3),
    ],
)
def test_groups_that_differ_in_their_nodes_sizes_are_found(sizes, inside, between):
    groups = np.repeat(range(len(sizes)), sizes)
    chances = np.where(groups[:, None] == groups, np.take(inside, groups), between)
    graph = linked(np.random.default_rng(1), chances)
    tree = cz.community_tree(graph, seed=1)
    assert len(tree.sizes) == len(sizes) and agreement(groups, tree.labels) > 0.85
    assert cz.significance(graph, len(sizes), seed=1, **QUICK).pvalue == 0.05


def test_groups_are_found_under_a_stronger_law_of_sizes():
    graph, options = lesser_end(np.random.default_rng(1), 120)
    for u, v, data in graph.edges(data=True):
        data["weight"] *= 1 + (u % 3 == v % 3)
    tree = cz.community_tree(graph, seed=1, **options)
    assert agreement(np.arange(120) % 3, tree.labels) == pytest.approx(1)
    assert cz.significance(graph, 3, seed=1, **QUICK, **options).pvalue == 0.05


@given(st.integers(0, 999), st.booleans())
def test_bands_follow_the_sizes_and_not_the_order_of_the_nodes(seed, with_strata):
    rng = np.random.default_rng(seed)
    x, order = rng.lognormal(size=120), rng.permutation(120)
    A = np.triu(rng.random((120, 120)) < 0.05 * np.outer(x, x), 1)
    A, strata = A | A.T, np.int32(np.arange(120) % 2 * with_strata)
    bands = size_bands(read_network(A), strata)
    again = size_bands(read_network(A[order][:, order]), strata[order])
    assert agreement(bands[order], again) == pytest.approx(1)
    degrees = A.sum(axis=1)
    for band in range(bands.max() + 1):
        inside = (bands == band) & (degrees > 0)
        (stratum,) = set(strata[inside])
        spanned = (degrees >= degrees[inside].min()) & (
            degrees <= degrees[inside].max()
        )
        assert inside.sum() >= 4 and np.array_equal(
            spanned & (strata == stratum), inside
        )


def test_a_law_that_levels_off_in_two_modes_is_not_taken_for_denser_groups():
    """Nested halves are as dense inside as toward the largest nodes of the other."""
    n_yes = 0
    for seed in range(20):
        graph, options = nested(np.random.default_rng(seed))
        result = cz.significance(graph, seed=seed, stop_after=1, **options, **QUICK)
        n_yes += result.pvalue <= 0.05
    assert n_yes <= 3
