"""Weighted graphs: their input, balance, scores and draws."""

import copy
import pickle
from decimal import Decimal

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracles import (
    adjacency,
    assert_rate,
    balanced,
    block_matrices,
    connected_graphs,
    dense_blocks,
    dense_score,
    digraphs,
    exhaustive_best,
    with_weights,
)
from scipy import sparse

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._intake.read import read_network
from canonz_nx._weights.balance import Balancer
from canonz_nx._weights.counts import _log_chances

W = {"weight": "weight"}
GRAPHS = st.builds(with_weights, connected_graphs() | digraphs(), st.integers(0, 99))
NULLS = ["configuration", "erdos_renyi", "same_edges"]


def chances(graph):
    model = nulls.Configuration()
    if not graph.is_directed() and nx.is_bipartite(graph):
        model = nulls.TwoMode(nx.bipartite.color(graph))
    return model.fit(graph).probabilities()


def as_scored(graph, edges_given=False):
    return balanced(nx.to_numpy_array(graph), chances(graph), edges_given)


def dense_weighted_score(graph, null, B, labels):
    A, weights = adjacency(graph), nx.to_numpy_array(graph)
    model = nulls.ErdosRenyi() if null == "erdos_renyi" else nulls.Configuration()
    P = model.fit(graph).probabilities()
    if null == "erdos_renyi":
        return dense_score(weights / weights[A > 0].mean(), P, B, labels)
    weights = as_scored(graph, null == "same_edges")
    if null == "configuration":
        return dense_score(weights, P, B, labels)
    members = np.eye(len(B))[labels]
    excess, V = (
        np.swapaxes(members, -1, -2) @ matrix @ members
        for matrix in (weights - A, P * weights[A > 0].var())
    )
    z = np.divide(excess, np.sqrt(V), out=np.zeros_like(V), where=V > 1e-14)
    return (B * z).sum(axis=(-1, -2)) / len(B)


@given(GRAPHS, block_matrices(), st.sampled_from(NULLS), st.integers(0, 99))
def test_scores_equal_the_dense_formula(graph, B, null, seed):
    labels = np.random.default_rng(seed).integers(len(B), size=len(graph))
    expected = dense_weighted_score(graph, null, B, labels)
    assert cz.zmodularity(graph, labels, B, null, **W) == pytest.approx(
        expected, abs=1e-5
    )


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize("directed", [False, True])
def test_margins_equal_the_dense_formula(null, directed):
    graph = with_weights(nx.gnp_random_graph(110, 0.08, 1, directed))
    B = np.random.default_rng(0).normal(size=(3, 3))
    found = cz.zmod_partition(graph, B, null, seed=1, restarts=1, **W)
    for node in range(0, 110, 40):
        moved = np.tile(found.labels, (3, 1))
        moved[:, node] = (found[node] + np.arange(3)) % 3
        same, *others = dense_weighted_score(graph, null, B, moved)
        assert found.score == pytest.approx(same)
        assert found.margins[node] == pytest.approx(same - max(others), abs=1e-7)


@given(st.builds(with_weights, connected_graphs(6, 8)), block_matrices(3))
def test_the_search_matches_exhaustive_search(graph, B):
    found = cz.zmod_partition(graph, B, min_group_size=1, seed=0, **W)
    P = nulls.Configuration().fit(graph).probabilities()
    best = exhaustive_best(as_scored(graph), P, B, 1)
    assert found.score == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("unit", [1, 0.25])
def test_the_fitted_chances_of_counts_are_the_true_ones(unit):
    rng = np.random.default_rng(0)
    rates = np.outer(*[rng.lognormal(0, 0.8, 150)] * 2)
    counts = np.triu(rng.poisson(rates), 1)
    network = read_network(unit * (counts + counts.T), "weight")
    plain = Balancer(network.edges, 150, False).exactly(network.weights)
    fitted = np.exp(_log_chances(network, plain, np.zeros(len(plain), np.int32)))
    true = -np.expm1(-rates[tuple(network.edges.T)])
    assert np.abs(fitted - true).mean() < 0.04 < true.std() / 5


def test_a_two_mode_graph_is_balanced_on_both_sides():
    women = with_weights(nx.davis_southern_women_graph())
    found = cz.zmod_partition(women, 2, "two_mode", seed=1, **W)
    P = nulls.TwoMode().fit(women).probabilities()
    expected = dense_blocks(as_scored(women), P, found.labels, 2)
    blocks = found.blocks
    assert np.allclose([blocks.observed, blocks.expected, blocks.variance], expected)


@pytest.mark.parametrize("null", ["configuration", "erdos_renyi"])
def test_equal_weights_and_arcs_both_ways_change_no_score(karate, null):
    weighted = cz.zmodularity(karate, "club", null=null, **W)
    both_ways = cz.zmodularity(karate.to_directed(), "club", null=null, **W)
    assert both_ways == pytest.approx(weighted, rel=1e-9)
    nx.set_edge_attributes(karate, 0.3, "weight")
    options = {"null": null, "sampler": "conditional", "n_samples": 5, "seed": 1}
    plain, equal = (
        cz.significance(karate, weight=w, **options) for w in (None, "weight")
    )
    assert equal.statistic == pytest.approx(plain.statistic) != weighted
    assert equal.null_distribution == pytest.approx(plain.null_distribution)


@given(GRAPHS, st.sampled_from([1e3, 1e-12, 1e150]))
def test_the_unit_changes_no_score(graph, factor):
    labels, scaled = np.arange(len(graph)) % 2, graph.copy()
    for _, _, data in scaled.edges(data=True):
        data["weight"] *= factor
    expected = cz.zmodularity(graph, labels, **W)
    assert cz.zmodularity(scaled, labels, **W) == pytest.approx(expected, abs=1e-6)


@given(GRAPHS, st.sampled_from([1e3, 1e-12, 1e150]))
def test_a_nodes_scale_changes_no_score_unless_few_edges_are_missing(graph, factor):
    assume(not 0.9 < chances(graph)[adjacency(graph) > 0].mean() < 1)
    labels, scaled = np.arange(len(graph)) % 2, graph.copy()
    for u, v, data in scaled.edges(data=True):
        data["weight"] *= (
            factor if u == 1 or (v == 1 and not graph.is_directed()) else 1
        )
    expected = cz.zmodularity(graph, labels, **W)
    assert cz.zmodularity(scaled, labels, **W) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "graph",
    [
        nx.karate_club_graph(),
        nx.gnm_random_graph(400, 800, seed=1),
        nx.gnm_random_graph(200, 900, seed=1, directed=True),
        nx.complete_graph(25),
        nx.cycle_graph(60),
        nx.grid_2d_graph(12, 12),
        nx.random_labeled_tree(30, seed=1),
    ],
    ids=["karate", "sparse", "directed", "complete", "ring", "lattice", "tree"],
)
def test_weights_over_24_orders_of_magnitude(graph):
    powers = np.random.default_rng(0).uniform(-12, 12, graph.number_of_edges())
    nx.set_edge_attributes(graph, dict(zip(graph.edges, 10**powers, strict=True)), "w")
    for null in NULLS:
        result = cz.significance(graph, 2, null, weight="w", n_samples=2, restarts=1)
        found = result.partition
        assert np.isfinite([*result.null_distribution, *found.margins]).all()
    ends = found.edges.ravel()
    assert np.bincount(ends, found.weights.repeat(2)) == pytest.approx(
        np.bincount(ends)
    )


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize("directed", [False, True])
def test_draws_are_balanced_and_as_spread_as_the_graph(null, directed):
    graph = with_weights(nx.gnm_random_graph(300, 900, 1, directed))
    network = read_network(graph, "weight")
    fitted = nulls.resolve_null(null, network)
    draws = fitted.sampler(network, fitted.default_sampler, 1)
    observed = fitted.weighting.observed
    for edges, weights in (draws.draw(index, None) for index in range(3)):
        assert np.array_equal(edges, network.edges) == (null == "same_edges")
        assert weights.var() == pytest.approx(observed.var(), rel=0.01)
        assert abs(np.corrcoef(weights, observed)[0, 1]) < 0.3
        if null == "erdos_renyi":
            assert sorted(weights) == sorted(observed)
            continue
        for ends in edges.T if directed else [edges.ravel()]:
            strengths = np.bincount(ends, weights.repeat(2 - directed))
            assert strengths == pytest.approx(np.bincount(ends), rel=0.03)


@pytest.mark.parametrize("null", NULLS)
def test_the_two_weights_of_a_mutual_pair_stay_together(karate, null):
    network = read_network(karate.to_directed(), "weight")
    fitted = nulls.resolve_null(null, network)
    edges, weights = fitted.sampler(network, fitted.default_sampler, 1).draw(0, None)
    drawn = sparse.coo_array((weights, edges.T), shape=(34, 34)).toarray()
    assert drawn == pytest.approx(drawn.T, rel=0.05)


@pytest.mark.parametrize(
    ("density", "null"), [(0.15, "same_edges"), (1, "configuration")]
)
def test_groups_in_the_weights_alone_are_found(density, null):
    graph = with_weights(nx.gnp_random_graph(80, density, seed=1), sigma=0.5)
    scales = np.random.default_rng(0).lognormal(0, 1, 80)
    for u, v, data in graph.edges(data=True):
        data["weight"] *= scales[u] * scales[v] * (4 if u % 2 == v % 2 else 1)
    options = {"n_samples": 19, "restarts": 3, "seed": 1}
    result = cz.significance(graph, 2, null, **W, **options)
    assert result.pvalue == 0.05
    assert np.bincount((result.partition.labels + np.arange(80)) % 2).max() >= 76
    assert cz.significance(graph, 2, **options).pvalue > 0.05


def test_same_edges_does_not_see_the_edges_own_groups():
    graph = with_weights(cz.generators.planted_partition(2, 40, 0.4, 0.02, seed=1))
    options = {"n_samples": 19, "restarts": 3, "seed": 1, **W}
    assert cz.significance(graph, 2, "configuration", **options).pvalue == 0.05
    assert cz.significance(graph, 2, "same_edges", **options).pvalue > 0.05


def test_every_way_to_hold_weights_gives_the_same_result(karate):
    def outcome(graph, weight="weight"):
        result = cz.significance(graph, n_samples=3, seed=1, weight=weight)
        return [result.statistic, *result.null_distribution]

    edges = list(karate.edges(data="weight"))
    split, texts = nx.empty_graph(34, nx.MultiGraph), nx.empty_graph(34)
    split.add_weighted_edges_from(
        [(u, v, w / 2) for u, v, w in edges] * 2 + [(0, 9, 0)]
    )
    texts.add_edges_from(
        (u, v, {"n": f" {w}e0" if u else Decimal(w)}) for u, v, w in edges
    )
    theirs = igraph.Graph(list(karate.edges), edge_attrs={"n": [w for *_, w in edges]})
    A, before = nx.to_numpy_array(karate), copy.deepcopy(texts)
    expected = outcome(karate)
    for form in (split, A, A.astype(np.uint8), sparse.coo_array(A)):
        assert outcome(form) == expected
    assert outcome(texts, "n") == outcome(theirs, "n") == expected
    assert nx.utils.graphs_equal(texts, before)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (None, "no weight"),
        (np.nan, "the weight nan"),
        (np.inf, "the weight inf"),
        ("1,5", "the weight '1,5'"),
        ([1, 2], r"the weight \[1, 2\]"),
        (10**400, "the weight 1000"),
        (-0.5, "the weight -0.5.*null=.signed."),
    ],
    ids=lambda value: str(value)[:15],
)
def test_a_bad_weight_is_named_with_its_edge(value, message):
    graph = nx.Graph(
        [("a", "b", {"w": 1}), ("b", "c", {"w": value}), ("c", "a", {"w": 2})]
    )
    forms = [
        graph,
        igraph.Graph.from_networkx(graph),
        nx.DiGraph(list(graph.edges.data())),
    ]
    for form in forms:
        with pytest.raises(ValueError, match=rf"\('b', 'c'\) has {message}"):
            cz.significance(form, weight="w")
    if isinstance(value, float):
        with pytest.raises(ValueError, match=rf"\(1, 2\) has {message}"):
            cz.significance(nx.to_numpy_array(graph, weight="w"), weight="w")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "count"}, "No edge has the attribute 'count'. They have 'weight'"),
        ({"weight": [1] * 78}, "name of an edge attribute"),
        ({"null": "same_edges"}, "same_edges null draws only the weights"),
        ({"null": "same_edges", "sampler": "bernoulli", **W}, "same_edges null keeps"),
        ({"null": nulls.RDPG(1), **W}, "RDPG.*is for unweighted graphs"),
        ({"null": nulls.Gravity(table=True), **W}, "Gravity.*give positions alone"),
        ({"null": nulls.Fixed(np.eye(34)), **W}, "Fixed.*is for unweighted"),
        (
            {"null": nulls.Constraints(np.eye(34)), **W},
            "Constraints.*is for unweighted",
        ),
        (
            {"null": nulls.Constraints(np.ones((34, 34))), **W},
            "Constraints.*unw",
        ),
    ],
    ids=str,
)
def test_what_cannot_be_done_with_weights_is_refused(karate, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cz.significance(karate, **options)


def test_a_fitted_null_belongs_to_its_weights(karate):
    plain, weighted = (
        nulls.Configuration().fit(karate, weight=w) for w in (None, "weight")
    )
    with pytest.raises(ValueError, match="fitted without weights"):
        cz.significance(karate, 2, plain, **W)
    with pytest.raises(ValueError, match="fitted with weights"):
        cz.significance(karate, 2, weighted)
    with pytest.raises(ValueError, match="other edges or weights"):
        cz.significance(with_weights(karate), 2, weighted, **W)


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize("convert", [nx.Graph, nx.DiGraph, igraph.Graph.from_networkx])
def test_a_sample_is_a_graph_of_the_same_kind_and_unit(karate, null, convert):
    nx.set_edge_attributes(
        karate, {(u, v): 1e6 * w for u, v, w in karate.edges.data("weight")}, "n"
    )
    graph = convert(karate)
    fitted = nulls.resolve_null(null, read_network(graph, "n"))
    sample = pickle.loads(pickle.dumps(fitted)).sample(seed=1)
    assert (type(sample), sample.is_directed()) == (type(graph), graph.is_directed())
    assert read_network(sample, "n").weights.mean() == pytest.approx(3e6, rel=0.3)


@pytest.mark.parametrize("directed", [False, True])
def test_weights_and_directions_reach_every_function(karate, directed, tmp_path):
    seen = []

    def origin(graph, seed):
        seen.append(max(weight for *_, weight in graph.edges(data="weight")))
        assert graph.is_directed() == directed
        assert graph.size("weight") == pytest.approx(graph.size(), rel=0.01)
        return nx.community.louvain_communities(graph, seed=seed)

    graph = karate.to_directed() if directed else karate
    options = {"n_samples": 19, "seed": 1, **W}
    result = cz.significance(graph, fixed={33: 0}, agreement=2, **options)
    found, theirs = result.partition, igraph.Graph.from_networkx(graph)
    assert result.pvalue == 0.05 and np.isfinite(result.group_pvalues).all()
    independent, detected, by_function = (
        cz.partition_significance(graph, "club", origin=each, n_jobs=1, **options)
        for each in ("independent", "detected", origin)
    )
    for tested in independent, detected, by_function:
        assert tested.statistic == cz.zmodularity(graph, "club", **W)
    assert independent.pvalue == detected.pvalue == 0.05
    # The function saw other weights in each draw, and beat the club's labels in each.
    assert len(set(seen)) == 19
    assert by_function.null_distribution.min() > independent.null_distribution.max()
    best = pytest.approx(found.score)
    assert cz.scan(graph, [2], NULLS, **options)[0].statistic == best
    assert cz.igraph.zmod_partition(theirs, seed=1, **W).score == best
    sets = nx.community.zmod_communities(graph, seed=1, backend="canonz", **W)
    assert nx.community.zmodularity(graph, sets, backend="canonz", **W) == best
    record = pickle.loads(pickle.dumps(result)).to_dict()
    assert record["approximate"]
    assert [record["partition"][k] for k in ("weight", "directed")] == [
        "weight",
        directed,
    ]
    assert "measured rates for each kind" in " ".join(str(result).split())
    result.annotate(graph)
    assert graph.graph["zmod_weight"] == "weight"
    result.plot().savefig(tmp_path / "result.png")
    cz.zmod_partition(graph).annotate(graph)
    assert "zmod_weight" not in graph.graph
    assert "weight='weight'" in str(cz.zmod_partition(graph))


@pytest.mark.slow
@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize("directed", [False, True])
def test_few_null_graphs_are_significant(null, directed):
    def pvalue(seed):
        rng = np.random.default_rng(seed)
        scales = rng.lognormal(0, null != "erdos_renyi", 36)
        weights = np.triu(rng.random((36, 36)) < 0.2, 1) * rng.lognormal(0, 1, (36, 36))
        weights = (weights + weights.T) * np.outer(scales, scales)
        if directed:  # most pairs stay mutual, and their weights alike
            weights *= (rng.random((36, 36)) < 0.8) * rng.lognormal(0, 0.3, (36, 36))
        options = {"n_samples": 19, "stop_after": 1, "restarts": 1, "n_jobs": 1}
        return cz.significance(weights, 2, null, seed=seed, **options, **W).pvalue

    assert_rate(sum(pvalue(s) <= 0.05 for s in range(250)), 250, 0.05, at_most=True)


@pytest.mark.parametrize("null", ["configuration", "same_edges"])
def test_one_outlying_weight_is_no_community(null):
    def n_significant(**options):
        pvalues = []
        for seed in range(12):
            graph = with_weights(nx.gnm_random_graph(50, 600, seed=seed), seed)
            graph.edges[next(iter(graph.edges))]["weight"] = 1e4
            options |= {"n_samples": 9, "stop_after": 1, "restarts": 1}
            result = cz.significance(
                graph, 2, null, seed=seed, n_jobs=1, **options, **W
            )
            pvalues.append(result.pvalue)
        return np.sum(np.array(pvalues) <= 0.1), " ".join(str(result).split())

    count, text = n_significant()
    assert_rate(count, 12, 0.1, at_most=True)
    # The same edges need larger groups than a floor of N // 2K can give here.
    assert ("can make the p-value too small" in text) == (null == "same_edges")
    count, text = n_significant(min_group_size=2)
    assert count >= 6 and "can make the p-value too small" in text


def test_a_partition_that_loses_its_weights_is_noticed(karate):
    found = cz.zmod_partition(karate, seed=1, **W)
    with pytest.warns(UserWarning, match="found with the weights 'weight'"):
        assert cz.zmodularity(karate, found) != found.score
