"""Directed graphs: their scores, fits, search and draws."""

import itertools
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    RARELY,
    adjacency,
    assert_rate,
    block_matrices,
    dense_blocks,
    dense_score,
    digraphs,
    exhaustive_best,
)
from scipy import sparse, stats

import canonz_nx as cz
from canonz_nx import nulls, patterns
from canonz_nx._fits import classes
from canonz_nx._intake.network import WeightedEdges
from canonz_nx._intake.read import read_network
from canonz_nx._search import Search

MODELS = st.sampled_from([nulls.ErdosRenyi(), nulls.Configuration()])
ANTISYMMETRIC = np.array([[0, 1, -1], [-1, 0, 1], [1, -1, 0]])


def heavy_tailed(n, seed):
    graph = nx.DiGraph(nx.scale_free_graph(n, 0.15, 0.7, 0.15, seed=seed))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


def planted_cycle(size, seed):
    """Each pair is as likely to be linked. Only the directions know the groups."""
    rng, graph = np.random.default_rng(seed), nx.empty_graph(3 * size, nx.DiGraph)
    for u, v in nx.gnp_random_graph(3 * size, 8 / size, seed=seed).edges:
        forward = [0.5, 0.95, 0.05][(v - u) % 3]
        graph.add_edge(*((u, v) if rng.random() < forward else (v, u)))
    return graph


@given(
    digraphs(), block_matrices() | st.just(ANTISYMMETRIC), MODELS, st.integers(0, 99)
)
def test_scores_equal_the_dense_formula(graph, B, model, seed):
    labels = np.random.default_rng(seed).integers(len(B), size=len(graph))
    A, P = adjacency(graph), model.fit(graph).probabilities()
    S, T, _ = dense_blocks(A, P, labels, len(B))
    z = cz.zmodularity(graph, labels, B, model)
    assert z == pytest.approx(dense_score(A, P, B, labels), abs=1e-9)
    q = cz.block_modularity(graph, labels, B, model)
    assert q == pytest.approx((B * (S - T)).sum() / A.sum(), abs=1e-9)


@given(digraphs(most=14), st.integers(1, 3))
def test_the_fit_keeps_both_degrees_and_the_counts_between_labels(graph, n_labels):
    labels = np.arange(len(graph)) % n_labels
    model = nulls.Constraints.from_attribute(labels)
    null = (model if n_labels > 1 else nulls.Configuration()).fit(graph)
    A, P, members = adjacency(graph), null.probabilities(), np.eye(n_labels)[labels]
    for direction, axis in (("out", 1), ("in", 0)):
        assert P.sum(axis) == pytest.approx(A.sum(axis), abs=1e-6)
        assert null.expected_degrees(direction) == pytest.approx(P.sum(axis))
    assert members.T @ (P - A) @ members == pytest.approx(0, abs=1e-6)


def test_the_log_odds_are_a_sum_of_sending_and_receiving():
    P = nulls.Configuration().fit(nx.gnp_random_graph(30, 0.3, 1, True)).probabilities()
    odds = np.log(P[:15, 15:] / (1 - P[:15, 15:]))
    assert np.diff(np.diff(odds), axis=0) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("most", [classes.MAX_PAIR_CLASSES, 0])
@pytest.mark.parametrize("null", ["configuration", "erdos_renyi"])
def test_arcs_both_ways_score_as_the_undirected_graph(karate, null, most, monkeypatch):
    monkeypatch.setattr(classes, "MAX_PAIR_CLASSES", most)
    plain = cz.zmod_partition(karate, "core_periphery(2)", null, seed=1)
    both = karate.to_directed()
    found = cz.zmod_partition(both, plain.pattern, null, initial=plain, seed=1)
    assert cz.zmodularity(both, plain, plain.pattern, null) == pytest.approx(
        plain.score
    )
    assert found.score == pytest.approx(plain.score)
    assert found.margins == pytest.approx(plain.margins, abs=1e-8)


def test_a_large_graphs_classes_are_by_one_degree_and_miss_by_little(monkeypatch):
    graph = heavy_tailed(600, 1)
    exact = nulls.Configuration().fit(graph)
    monkeypatch.setattr(classes, "MAX_PAIR_CLASSES", 0)
    null, A = nulls.Configuration().fit(graph), adjacency(graph)
    assert null.table.shape == (len(set(A.sum(1))), len(set(A.sum(0))))
    P, own = null.probabilities(), null.table[null.classes, null.head_classes]
    miss = max(np.abs((P - A).sum(axis)).max() for axis in (0, 1))
    assert 0 < null.residual == pytest.approx(miss)
    assert miss < own.max()
    labels = np.arange(600) % 3
    scores = [cz.zmodularity(graph, labels, "cycle", n) for n in (exact, null)]
    assert scores[0] == pytest.approx(scores[1], abs=0.01)


@pytest.mark.parametrize("k", [2, 3, 9])
@pytest.mark.parametrize("most", [classes.MAX_PAIR_CLASSES, 0])
def test_blocks_and_margins_of_a_found_partition(k, most, monkeypatch):
    monkeypatch.setattr(classes, "MAX_PAIR_CLASSES", most)
    graph, B = heavy_tailed(150, k), np.random.default_rng(k).normal(size=(k, k))
    null = nulls.Configuration().fit(graph)
    found = cz.zmod_partition(graph, B, null, seed=1, restarts=3)
    A, P = adjacency(graph), null.probabilities()
    blocks = found.blocks.observed, found.blocks.expected, found.blocks.variance
    assert np.allclose(blocks, dense_blocks(A, P, found.labels, k), rtol=1e-10)
    for node in range(0, 150, 11):
        moved = np.tile(found.labels, (k - 1, 1))
        moved[:, node] = np.delete(np.arange(k), found[node])
        loss = found.score - dense_score(A, P, B, moved).max()
        assert found.margins[node] == pytest.approx(loss, rel=1e-7, abs=1e-7)


@given(
    digraphs(6, 8),
    block_matrices(3) | st.just(ANTISYMMETRIC),
    MODELS,
    st.integers(0, 2),
    st.sampled_from([{}, {0: 1}]),
)
def test_the_search_matches_exhaustive_search(graph, B, model, floor, pins):
    found = cz.zmod_partition(graph, B, model, min_group_size=floor, fixed=pins, seed=0)
    P = model.fit(graph).probabilities()
    best = exhaustive_best(adjacency(graph), P, B, floor, pins, directed=True)
    assert found.score == pytest.approx(best, abs=1e-6)


def kept(graph, reciprocity, labels=None):
    """What conditioned draws keep of a set of arcs."""
    counts = Counter()
    for u, v in graph:
        mutual = reciprocity and (v, u) in graph
        counts.update([("out", u, mutual), ("in", v, mutual)])
        if labels is not None:
            counts[labels[u], labels[v], mutual] += 1
    return counts


def assert_draws(null, graph, sampler, weights, trials, searched=False):
    network = read_network(graph)
    draws = null.sampler(network, sampler, 1, searched)
    seen = Counter(
        frozenset(map(tuple, draws.draw(index, None).edges.tolist()))
        for index in range(trials)
    )
    assert set(seen) == set(weights)
    expected = np.array(list(weights.values())) / sum(weights.values()) * trials
    assert stats.chisquare([seen[g] for g in weights], expected).pvalue > RARELY


def all_digraphs(n, n_arcs):
    pairs = itertools.permutations(range(n), 2)
    return map(frozenset, itertools.combinations(pairs, n_arcs))


TRIANGLE = [(0, 1), (1, 2), (2, 0)]
TWO_PAIRS = [(0, 1), (0, 2), (1, 0), (1, 3), (2, 4), (3, 4), (4, 2)]


@pytest.mark.slow
@pytest.mark.parametrize("reciprocity", [True, False])
@pytest.mark.parametrize(
    "edges",
    [
        TRIANGLE,
        [*TRIANGLE, (3, 0), (3, 1), (3, 2)],
        [*TRIANGLE, (3, 4), (4, 3)],
        [(0, 1), (0, 4), (1, 0), (1, 2), (2, 3), (3, 1)],
    ],
    ids=["a triangle", "a triangle under a hub", "a triangle and a pair", "mixed"],
)
def test_conditioned_draws_are_uniform(edges, reciprocity):
    graph = nx.empty_graph(1 + np.max(edges), nx.DiGraph)
    graph.add_edges_from(edges)
    wanted = kept(set(edges), reciprocity)
    every = all_digraphs(len(graph), len(edges))
    weights = {g: 1 for g in every if kept(g, reciprocity) == wanted}
    assert len(weights) > 1
    null = nulls.Configuration(reciprocity).fit(graph)
    assert_draws(null, graph, "conditional", weights, 1500)
    if (0, 4) in edges:  # for a search, the arc that hangs off the rest stays
        weights = {g: 1 for g in weights if (0, 4) in g}
        assert_draws(null, graph, "conditional", weights, 1500, searched=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "edges", [TWO_PAIRS, [(0, 1), (0, 4), (1, 0), (1, 2), (2, 3), (3, 1)]]
)
def test_conditioned_draws_follow_the_odds(edges):
    graph = nx.empty_graph(5, nx.DiGraph)
    graph.add_edges_from(edges)
    P = np.random.default_rng(0).uniform(0.3, 0.7, (5, 5))
    every = all_digraphs(5, len(edges))
    alike = [g for g in every if kept(g, True) == kept(set(edges), True)]
    weights = {g: np.prod([P[arc] / (1 - P[arc]) for arc in g]) for g in alike}
    assert_draws(nulls.Fixed(P).fit(graph), graph, "conditional", weights, 1500)


@pytest.mark.slow
def test_a_triangle_turns_by_its_odds_and_never_between_three_labels():
    graph, P = nx.DiGraph(TRIANGLE), np.array([[0, 6, 5], [4, 0, 6], [5, 5, 0]]) / 10
    turned = frozenset((v, u) for u, v in TRIANGLE)
    weights = {frozenset(TRIANGLE): 1.5 * 1.5, turned: 2 / 3}
    assert_draws(nulls.Fixed(P).fit(graph), graph, "conditional", weights, 1500)
    for labels, n_graphs in (("abc", 1), ("aab", 2)):
        null = nulls.Constraints.from_attribute(list(labels)).fit(graph)
        draws = null.sampler(read_network(graph), "conditional", 1)
        graphs = {
            frozenset(map(tuple, draws.draw(i, None).edges.tolist())) for i in range(30)
        }
        assert len(graphs) == n_graphs


@pytest.mark.slow
@pytest.mark.parametrize("n", [200, 9000], ids=["bits", "hashed"])
@pytest.mark.parametrize("kind", ["mutual", "plain", "labels"])
def test_draws_of_a_large_graph_keep_what_they_should_and_move(kind, n):
    graph = nx.gnm_random_graph(n, 4 * n, seed=1, directed=True)
    graph.add_edges_from([(v, u) for u, v in graph.edges][::3])
    labels = np.arange(n) % 3 if kind == "labels" else None
    model = nulls.Configuration(kind != "plain")
    null = (model if labels is None else nulls.Constraints.from_attribute(labels)).fit(
        graph
    )
    edges = null.sampler(read_network(graph), "conditional", 1).draw(0, None).edges
    drawn, observed = set(map(tuple, edges.tolist())), set(graph.edges)
    assert len(drawn) == len(edges) and all(u != v for u, v in drawn)
    assert kept(drawn, kind != "plain", labels) == kept(
        observed, kind != "plain", labels
    )
    assert len(drawn & observed) < len(drawn) / 10


@pytest.mark.parametrize("edges", [[(0, 1), (1, 0), (2, 3)], [(0, 1), (1, 2)]])
def test_erdos_renyi_draws_are_uniform_given_the_mutual_pairs(edges):
    def n_mutual(g):
        return sum((v, u) in g for u, v in g)

    graph = nx.DiGraph(edges)
    every = all_digraphs(len(graph), len(edges))
    weights = {g: 1 for g in every if n_mutual(g) == n_mutual(set(edges))}
    assert_draws(nulls.ErdosRenyi().fit(graph), graph, "edge_count", weights, 3000)


@pytest.mark.slow
@pytest.mark.parametrize("most", [classes.MAX_PAIR_CLASSES, 0])
def test_samples_have_each_arc_as_often_as_p_says(most, monkeypatch):
    monkeypatch.setattr(classes, "MAX_PAIR_CLASSES", most)
    null, trials = nulls.Configuration().fit(heavy_tailed(30, 1)), 1000
    seen, P = (
        sum(adjacency(null.sample(s)) for s in range(trials)),
        null.probabilities(),
    )
    tails = stats.binom.cdf(seen, trials, P), stats.binom.sf(seen - 1, trials, P)
    assert np.min(tails) > RARELY / (2 * P.size)


def test_a_cycle_that_only_the_directions_show_is_found():
    graph, options = planted_cycle(50, 1), {"n_samples": 19, "restarts": 3, "seed": 1}
    for pattern in (patterns.cycle(3), ANTISYMMETRIC):
        result = cz.significance(graph, pattern, **options)
        turn = (result.partition.labels - np.arange(150)) % 3
        assert np.bincount(turn).max() > 0.9 * 150
        assert result.pvalue == 0.05
    for pattern in (3, "disassortative(3)"):
        assert cz.significance(graph.to_undirected(), pattern, **options).pvalue > 0.05


@pytest.mark.parametrize("name", ["flow(3)", "directed_core_periphery", "cycle(4)"])
def test_planted_roles_get_their_names(name):
    pattern = patterns.as_pattern(name)
    rates = np.where(pattern.matrix > 0, 0.4, 0.03)
    graph = nx.stochastic_block_model([25] * len(rates), rates, directed=True, seed=1)
    pins = {0: 0} if "cycle" in name else None
    found = cz.zmod_partition(graph, name, "erdos_renyi", fixed=pins, seed=1)
    roles = found.to_pandas()["zmod_role"].to_numpy()
    assert np.mean(roles == np.repeat(pattern.roles, 25)) > 0.95
    with pytest.raises(ValueError, match="about directions"):
        cz.zmod_partition(graph.to_undirected(), pattern.with_unassigned())


def test_every_kind_of_digraph_gives_the_same_result():
    graph = planted_cycle(12, 1)
    A, theirs = adjacency(graph), igraph.Graph(list(graph.edges), directed=True)
    first, *others = (
        cz.significance(form, "cycle", n_samples=5, seed=1).to_dict()
        for form in (graph, nx.MultiDiGraph(graph), theirs, A, sparse.coo_array(A))
    )
    assert first["partition"]["directed"]
    assert all(other == first for other in others)
    assert nulls.Configuration().fit(theirs).sample(1).is_directed()


def test_the_result_says_what_became_of_the_mutual_ties(karate):
    def text(null, **options):
        result = cz.significance(karate.to_directed(), 2, null, n_samples=3, **options)
        return " ".join(str(result).split())

    assert "out- and in-degrees and the mutual ties?" in text("configuration")
    assert "number of arcs and the mutual ties?" in text("erdos_renyi")
    for loose in (
        text(nulls.Configuration(False)),
        text("erdos_renyi", sampler="bernoulli"),
    ):
        assert "78 mutual pairs, which these draws do not keep" in loose
        assert "the mutual ties?" not in loose


@pytest.mark.parametrize(
    "null",
    [
        nulls.RDPG(1),
        nulls.Gravity(np.eye(4), table=True),
        nulls.TwoMode([0, 1, 0, 1]),
        nulls.Constraints(np.ones((4, 4))),
    ],
    ids=repr,
)
def test_a_null_for_undirected_graphs_is_refused_by_name(null):
    name = type(null).__name__
    for error in (ValueError, nx.NetworkXNotImplemented):
        with pytest.raises(error, match=rf"{name}.*undirected.*G.to_undirected"):
            cz.significance(nx.cycle_graph(4, nx.DiGraph), 2, null)


def test_directions_are_never_dropped_or_added_in_silence():
    ring = nx.cycle_graph(4)
    with pytest.raises(ValueError, match="fitted to an undirected graph"):
        cz.significance(ring.to_directed(), 2, nulls.Fixed(np.eye(4)).fit(ring))
    with pytest.raises(ValueError, match="must be symmetric"):
        cz.significance(ring, 2, nulls.Fixed(np.tri(4)))
    with pytest.raises(ValueError, match="symmetric part"):
        cz.significance(ring, ANTISYMMETRIC)
    with pytest.raises(ValueError, match="'edge_count' is for the Erd"):
        cz.significance(ring, sampler="edge_count")
    with pytest.warns(UserWarning, match="one half of an undirected graph"):
        assert cz.zmod_partition(np.triu(adjacency(ring))).directed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("null", "mutual"),
    [("configuration", 1), ("configuration", 10), ("erdos_renyi", 10)],
)
def test_five_percent_of_null_graphs_are_significant(null, mutual):
    def pvalue(seed, null):
        # Holland and Leinhardt's p1: each pair is empty, one of two arcs, or mutual.
        rng = np.random.default_rng(seed)
        odds = np.stack([1 + 0 * single, single, single.T, mutual * single * single.T])
        state = (rng.random((36, 36)) > np.cumsum(odds / odds.sum(0), 0)).sum(axis=0)
        A = np.triu(state % 2, 1) + np.triu(state // 2, 1).T
        options = {"n_samples": 19, "stop_after": 1, "restarts": 1, "n_jobs": 1}
        return cz.significance(A, 2, null, seed=seed, **options).pvalue

    traits = np.random.default_rng(0).lognormal(
        0, 0.5 * (null != "erdos_renyi"), (2, 36)
    )
    single, trials = 0.1 * np.outer(*traits), 400
    assert_rate(sum(pvalue(s, null) <= 0.05 for s in range(trials)), trials, 0.05)
    if mutual > 1:  # the same graphs, so the check above can fail
        assert (
            np.mean([pvalue(s, nulls.Configuration(False)) <= 0.05 for s in range(30)])
            > 0.5
        )


@pytest.mark.parametrize(("n_mutual", "noise"), [(0, 0.5), (2, 0.5 + 2 / 7), (5, 1)])
def test_each_graph_is_annealed_by_its_own_mutual_pairs(n_mutual, noise):
    star = [(0, leaf) for leaf in range(1, 6)]
    observed = read_network(nx.DiGraph([*star, (1, 0)]))
    null = cz.nulls.Configuration(reciprocity=False).fit(observed)
    pins = np.full(6, -1, np.int32)
    search = Search(
        null.expectation(observed), cz.patterns.assortative(2), 1, 1, 1, pins
    )
    arcs = np.int32(star + [(v, u) for u, v in star[:n_mutual]])
    level = search.finest_level(WeightedEdges(arcs), np.arange(6), None)
    assert level.tables.noise == pytest.approx(noise)
