"""The signed null: its fit, scores, search and draws."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import factions
from oracles import RARELY, assert_rate, block_matrices, connected_graphs, digraphs
from scipy import stats

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._fits import signs
from canonz_nx._intake.read import read_network
from canonz_nx._search import tables

SIGNED = {"null": "signed", "weight": "w"}


@st.composite
def signed_matrices(draw, least=4, most=10):
    complete = st.integers(least, most).map(nx.complete_graph)
    graph = draw(connected_graphs(least, most) | digraphs(least, most) | complete)
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    for *_, data in graph.edges(data=True):
        data["w"] = rng.choice([1, -1])
    return graph, nx.to_numpy_array(graph, weight="w")


def ratings(n, seed, density=1.0, directed=False, mean=0.5):
    """From -5 to 5, by who rates and who is rated. A pair's two ratings are alike."""
    rng = np.random.default_rng(seed)
    nodes, noise = rng.normal(size=(2, n)), rng.normal(0, 0.7, (n, n))
    scores = mean + nodes[0, :, None] + nodes[int(directed)] + 2 * noise + noise.T
    meet = np.triu(rng.random((n, n)) < density, 1)
    W = np.rint(scores).clip(-5, 5) * (meet | meet.T)
    return W if directed else np.triu(W) + np.triu(W).T


def dense_score(W, plus, minus, B, labels):
    """`W` holds plain signs, or sizes that are balanced within each sign."""
    members = np.eye(len(B))[labels]
    mean, square = (
        sum(
            np.mean(W[sign * W > 0] ** power) * P
            for sign, P in ((1, plus), (-1, minus))
            if P.any()
        )
        for power in (1, 2)
    )
    excess, variance = (
        np.swapaxes(members, -1, -2) @ matrix @ members
        for matrix in (W - mean, square - mean**2)
    )
    live = variance > 1e-13
    z = np.divide(excess, np.sqrt(abs(variance)), out=0 * variance, where=live)
    return (np.asarray(B) * z).sum(axis=(-1, -2)) / len(B)


@given(signed_matrices(most=14))
def test_the_fit_keeps_each_degree_of_each_sign(case):
    graph, W = case
    chances = nulls.Signed().fit(graph, weight="w").sign_probabilities()
    assert (sum(chances) <= 1 + 1e-12).all()
    for P, ties in zip(chances, (W > 0, W < 0), strict=True):
        for axis in (0, 1):
            assert P.sum(axis) == pytest.approx(ties.sum(axis), abs=1e-6)


@pytest.mark.parametrize("directed", [False, True])
def test_the_log_odds_of_each_sign_are_a_sum_of_two_nodes(directed):
    null = nulls.Signed().fit(factions(40, 2, 20, 0.3, 1, directed), weight="w")
    plus, minus = (P[:20, 20:] for P in null.sign_probabilities())
    for P in plus, minus:
        odds = np.log(P / (1 - plus - minus))
        assert np.diff(np.diff(odds), axis=0) == pytest.approx(0, abs=1e-8)


def test_rounded_classes_miss_by_a_share_of_a_standard_deviation(monkeypatch):
    W = np.sign(ratings(400, 1, 0.3))
    exact = nulls.Signed().fit(W, weight="w")
    monkeypatch.setattr(signs, "MOST_CLASSES", 200)
    null = nulls.Signed().fit(W, weight="w")
    assert len(null.table) < 200 < len(exact.table)
    misses = []
    for P, ties in zip(null.sign_probabilities(), (W > 0, W < 0), strict=True):
        misses.append(abs((P - ties).sum(axis=1)))
        assert (misses[-1] <= 0.5 * np.sqrt(ties.sum(axis=1)) + 1e-6).all()
    assert null.residual == pytest.approx(np.max(misses))


@given(signed_matrices(), block_matrices(), st.integers(0, 99))
def test_scores_equal_the_dense_formula(case, B, seed):
    graph, W = case
    labels = np.random.default_rng(seed).integers(len(B), size=len(W))
    chances = nulls.Signed().fit(graph, weight="w").sign_probabilities()
    expected = dense_score(W, *chances, B, labels)
    assert cz.zmodularity(graph, labels, B, **SIGNED) == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("n", "density"), [(40, 1), (150, 0.1)])
def test_scores_and_margins_of_ratings_equal_the_dense_formula(n, density, directed):
    given_ratings = ratings(n, 2, density, directed)
    null = nulls.Signed().fit(given_ratings, weight="w")
    found = cz.zmod_partition(given_ratings, 3, null, weight="w", seed=1)
    W = np.zeros((n, n))
    W[tuple(found.edges.T)] = found.weights
    W += W.T * (not directed)
    assert np.array_equal(np.sign(W), np.sign(given_ratings))
    for sign in (1, -1):  # within a sign, every node has the same mean size
        ties = sign * W > 0
        totals = (W * ties).sum(axis=1)
        assert totals == pytest.approx(W[ties].mean() * ties.sum(axis=1), abs=1e-4)
    known = W, *null.sign_probabilities(), found.pattern.matrix
    assert found.score == pytest.approx(dense_score(*known, found.labels))
    for node in range(0, n, 13):
        moved = np.tile(found.labels, (2, 1))
        moved[:, node] = np.delete(np.arange(3), found[node])
        loss = found.score - dense_score(*known, moved).max()
        assert found.margins[node] == pytest.approx(loss, abs=1e-6)


@pytest.mark.parametrize("weight", ["weight", "one"])
@pytest.mark.parametrize("directed", [False, True])
def test_one_sign_scores_as_under_the_configuration_null(karate, weight, directed):
    graph = karate
    if directed:
        graph = karate.to_directed()
        graph.remove_edges_from(list(graph.edges)[::3])
    nx.set_edge_attributes(graph, 1, "one")
    plain = cz.zmod_partition(graph, weight=weight, seed=1)
    found = cz.zmod_partition(graph, 2, "signed", weight=weight, seed=1)
    assert found.score == pytest.approx(plain.score)
    foes = -nx.to_numpy_array(graph, weight=weight)
    assert cz.zmodularity(foes, plain.labels, 2, **SIGNED) == pytest.approx(
        -plain.score
    )
    assert cz.significance(foes, n_samples=3, seed=1, **SIGNED).statistic > 0
    assert cz.community_tree(foes, seed=1, **SIGNED).signed


@given(signed_matrices(6, 8), block_matrices(3), st.sampled_from([{}, {0: 1}]))
def test_the_search_matches_exhaustive_search(case, B, pins):
    graph, W = case
    found = cz.zmod_partition(graph, B, min_group_size=0, fixed=pins, seed=0, **SIGNED)
    labels = np.array(list(itertools.product(range(len(B)), repeat=len(W))))
    labels = labels[labels[:, 0] == 1] if pins else labels
    chances = nulls.Signed().fit(graph, weight="w").sign_probabilities()
    best = dense_score(W, *chances, B, labels).max()
    assert found.score == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("directed", [False, True])
def test_factors_steer_as_well_as_the_exact_rows(directed, monkeypatch):
    graph = factions(600, 3, 8 * (1 + directed), 0.1, 1, directed)
    # These two expect no tie of either sign between them.
    graph.add_weighted_edges_from([(600, 0, 1), (1, 601, -1)], "w")
    network = read_network(graph, "w", signed=True)
    null = nulls.Signed().fit(graph, weight="w").expectation(network)
    assert tables.search_tables(null, null.active).rows is None
    quick = cz.zmod_partition(graph, 3, seed=1, **SIGNED)
    monkeypatch.setattr(tables, "_MIN_NODES_FOR_FACTORS", 1000)
    assert quick.score > 0.995 * cz.zmod_partition(graph, 3, seed=1, **SIGNED).score


def kinds_at_each_node(W):
    """For a stack: how many of a node's pairs are in each of the nine states."""
    states = 3 * (W + 1) + np.swapaxes(W, -1, -2) + 1
    return (states[..., None] == np.arange(9)).sum(axis=-2)


def all_alike(W, values, allowed):
    """Each matrix in which every node has as many pairs of each kind."""
    directed, n = not np.array_equal(W, W.T), len(W)
    below = np.tri(n, k=-1, dtype=bool)
    places = np.nonzero(allowed & (below | below.T & directed))
    every = np.zeros((len(values) ** len(places[0]), n, n), np.int8)
    every[:, *places] = list(itertools.product(values, repeat=len(places[0])))
    every += np.swapaxes(every, 1, 2) * np.int8(not directed)
    same = (kinds_at_each_node(every) == kinds_at_each_node(W)).all(axis=(1, 2))
    return {each.tobytes() for each in every[same]}


def matrix_of(n, positive, negative=None, directed=False):
    """By default, all the other pairs are negative."""
    W = np.zeros((n, n), np.int8) if negative else np.eye(n, dtype=np.int8) - 1
    for sign, pairs in (1, positive), (-1, negative or ""):
        for u, v in (map(int, pair) for pair in pairs.split()):
            W[u, v] = sign
            W[v, u] = W[v, u] if directed else sign
    return W


SIDES = np.array([0, 0, 0, 1, 1, 1])
SMALL_CASES = {
    "sparse": (matrix_of(5, "01 12 23 04", "02 34 13"), (-1, 0, 1), None),
    "complete": (matrix_of(6, "01 12 23 34 45 05 02"), (-1, 1), None),
    "directed": (matrix_of(4, "01 10 23 32 02 13", "03 12", True), (-1, 0, 1), None),
    "complete directed": (matrix_of(4, "01 10 23 32 02 31", None, True), (-1, 1), None),
    "two-mode": (matrix_of(6, "03 14 25", "04 13"), (-1, 0, 1), SIDES),
    "votes": (matrix_of(6, "03 14 25 04", "05 13 15 23 24"), (-1, 1), SIDES),
}


@pytest.mark.parametrize("name", SMALL_CASES)
def test_draws_are_uniform_on_all_graphs_with_those_degrees(name):
    W, values, sides = SMALL_CASES[name]
    every = all_alike(W, values, True if sides is None else sides[:, None] != sides)
    network = read_network(W, "w", signed=True)
    null = nulls.Signed(sides).fit(W, weight="w")
    draws, seen = null.sampler(network, "conditional", 1, searched=False), Counter()
    for index in range(25 * len(every) + 200):
        (edges, weights), drawn = draws.draw(index, None), np.zeros_like(W)
        drawn[tuple(edges.T)] = weights
        seen[(drawn if network.directed else drawn + drawn.T).tobytes()] += 1
    assert len(every) > 1 and set(seen) == every
    assert stats.chisquare(list(seen.values())).pvalue > RARELY


def test_a_graph_that_no_rectangle_can_change_is_never_significant():
    latin_square = matrix_of(6, "03 14 25", "04 15 23")
    result = cz.significance(latin_square, 2, nulls.Signed(SIDES), weight="w", seed=1)
    assert result.pvalue == 1


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("n", "density"), [(60, 1), (60, 0.4), (600, 0.01)])
def test_draws_of_a_larger_graph_keep_the_kinds_and_move(n, density, directed):
    W = ratings(n, 1, density, directed)
    network = read_network(W, "w", signed=True)
    draws = nulls.Signed().fit(W, weight="w").sampler(network, "conditional", 1)
    (edges, weights), drawn = draws.draw(0, None), np.zeros_like(W)
    drawn[tuple(edges.T)] = np.sign(weights)
    drawn += drawn.T * (not directed)
    assert np.array_equal(kinds_at_each_node(drawn), kinds_at_each_node(np.sign(W)))
    plus, minus = nulls.Signed().fit(W, weight="w").sign_probabilities()
    left = (np.sign(W) - plus + minus).ravel(), (drawn - plus + minus).ravel()
    assert np.corrcoef(left)[0, 1] < 0.2


@pytest.mark.parametrize("null", ["signed", "configuration"])
def test_a_mutual_pairs_weights_stay_as_alike_as_they_were(null):
    def correlation(edges, weights):
        W = np.zeros((300, 300))
        W[tuple(edges.T)] = weights
        both = (W > 0) & (W.T > 0)
        return np.corrcoef(W[both], W.T[both])[0, 1]

    W = ratings(300, 1, 0.03, directed=True)
    W = W if null == "signed" else abs(W)
    network = read_network(W, "w", signed=True)
    model = nulls.Signed() if null == "signed" else nulls.Configuration()
    fitted = model.fit(W, weight="w")
    observed = correlation(network.edges, fitted.weighting.observed)
    drawn = correlation(*fitted.sampler(network, "conditional", 1).draw(0, None))
    assert observed > 0.1 and drawn == pytest.approx(observed, abs=0.005)


def test_samples_have_each_sign_as_often_as_the_fit_says():
    null, trials = nulls.Signed().fit(factions(12, 2, 7, 0.3, 1), weight="w"), 400
    drawn = np.array(
        [nx.to_numpy_array(null.sample(s), weight="w") for s in range(trials)]
    )
    for sign, P in zip((1, -1), null.sign_probabilities(), strict=True):
        seen = (drawn == sign).sum(axis=0)
        tails = stats.binom.cdf(seen, trials, P), stats.binom.sf(seen - 1, trials, P)
        assert np.min(tails) > RARELY / (2 * P.size)


@pytest.mark.slow
@pytest.mark.parametrize("sizes", [False, True], ids=["signs", "ratings"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("density", [0.25, 1])
def test_ratings_without_factions_are_seldom_significant(density, directed, sizes):
    options = {"n_samples": 19, "stop_after": 1, "restarts": 1, "n_jobs": 1, **SIGNED}
    trials, hits = 200, 0
    for seed in range(trials):
        W = ratings(30, seed, density, directed)
        result = cz.significance(W if sizes else np.sign(W), seed=seed, **options)
        hits += result.pvalue <= 0.05
    assert_rate(hits, trials, 0.05, at_most=True)


def test_a_dense_directed_graphs_draws_are_scored_at_its_own_noise():
    def noise(graph):
        excess = nx.to_numpy_array(graph, range(60), weight="w") - plus + minus
        return np.linalg.norm(excess + excess.T)

    def halves(graph):
        seen.append(graph)
        return labels

    W, labels, seen = np.sign(ratings(60, 1, directed=True)), np.arange(60) % 2, []
    plus, minus = nulls.Signed().fit(W, weight="w").sign_probabilities()
    options = {"origin": halves, "n_samples": 3, "n_jobs": 1, "seed": 1, **SIGNED}
    result = cz.partition_significance(W, None, **options)
    for graph, score in zip(seen[1:], result.null_distribution, strict=True):
        drawn = nx.to_numpy_array(graph, range(60), weight="w")
        own = dense_score(drawn, plus, minus, result.partition.pattern.matrix, labels)
        assert score == pytest.approx(own * noise(seen[0]) / noise(graph))
        assert score != pytest.approx(own)
