import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from canonz_nx._ext.bernoulli import draw_edges
from canonz_nx._ext.options import HeldBins, HeldVectors, PairOdds, SwapRules
from canonz_nx._ext.swaps import swap_edges
from canonz_nx._ext.totals import group_field, null_moments
from oracles import RARELY, assert_rate
from scipy import stats

import canonz_nx as cz
from canonz_nx._intake.read import read_network

START = np.array([(0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (3, 4), (1, 5)], np.int32)


def as_set(edges):
    return frozenset(map(tuple, np.sort(edges, axis=1).tolist()))


def graphs_like(edges, n):
    """Every simple graph with the same degrees."""
    degrees = Counter(edges.ravel().tolist())
    subsets = itertools.combinations(itertools.combinations(range(n), 2), len(edges))
    return [frozenset(s) for s in subsets if Counter(itertools.chain(*s)) == degrees]


def assert_drawn_as(weights, draws):
    counts = Counter(map(as_set, draws))
    assert set(counts) <= set(weights)
    expected = np.array(list(weights.values())) / sum(weights.values()) * counts.total()
    assert stats.chisquare([counts[g] for g in weights], expected).pvalue > RARELY


@pytest.mark.parametrize(
    "model", [cz.nulls.ErdosRenyi(), cz.nulls.Configuration(), cz.nulls.RDPG(2)]
)
def test_bernoulli_edges_appear_as_often_as_p_says(karate, model):
    null, trials = model.fit(karate), 4000
    counts, sizes = np.zeros((34, 34)), []
    for seed in range(trials):
        edges = draw_edges(null.classes, null.table, seed)
        assert len(as_set(edges)) == len(edges)
        counts[tuple(edges.T)] += 1
        sizes.append(len(edges))
    assert not np.tril(counts).any()
    upper = np.triu_indices(34, 1)
    p, seen = null.probabilities()[upper], counts[upper]
    tails = np.minimum(
        stats.binom.cdf(seen, trials, p), stats.binom.sf(seen - 1, trials, p)
    )
    assert tails.min() > RARELY / (2 * len(p))
    # Independent edges add their variances; the estimate's own deviation is √(2/n).
    assert np.var(sizes) == pytest.approx(
        (p * (1 - p)).sum(), rel=4 * np.sqrt(2 / trials)
    )


def test_certain_and_impossible_pairs_of_large_classes():
    classes = np.repeat(np.int32([0, 1]), 20)
    edges = draw_edges(classes, np.array([[1.0, 0], [0, 1e-300]]), 1)
    assert as_set(edges) == set(itertools.combinations(range(20), 2))


def test_counts_of_pairs_pass_32_bits():
    n, p = 200_000, 1e-6
    classes, table = np.zeros(n, np.int32), np.array([[p]])
    edges = draw_edges(classes, table, 1)
    assert_rate(len(edges), n * (n - 1) // 2, p)
    assert_rate(np.sum(edges[:, 0] >= n // 2), len(edges), 0.25)
    field = group_field(classes, table, classes, 1)
    totals = null_moments(field, classes, classes[:1], table[0], classes, True)
    assert totals[0, 0, 0] == pytest.approx(n * (n - 1) * p)
    swapped = swap_edges(edges, n, 10 * len(edges), 1)
    assert len(as_set(swapped)) == len(edges)
    assert np.array_equal(np.sort(swapped, axis=None), np.sort(edges, axis=None))


def test_conditioned_draws_are_uniform():
    weights = dict.fromkeys(graphs_like(START, 6), 1)
    assert_drawn_as(weights, (swap_edges(START, 6, 300, s) for s in range(8000)))


@pytest.mark.parametrize("with_odds", [False, True])
def test_hashed_draws_are_right_however_many_edges_share_a_slot(with_odds):
    # One word has 32 slots, so half of these runs have edges that cannot move.
    table = np.random.default_rng(0).uniform(0.15, 0.3, (6, 6))
    table += table.T
    odds = table / (1 - table) if with_odds else np.ones((6, 6))
    weights = {g: np.prod([odds[e] for e in g]) for g in graphs_like(START, 6)}
    bias = PairOdds(np.arange(6, dtype=np.int32), table) if with_odds else None
    rules = SwapRules(bias=bias)

    def draw(index):
        edges = START
        for run in range(8):
            edges = swap_edges(edges, 6, 150, 8 * index + run, rules, n_hashed=1)
        return edges

    assert_drawn_as(weights, map(draw, range(4000)))


def test_a_large_graph_leaves_other_edges_in_place_in_each_run():
    edges = np.array(nx.gnm_random_graph(9000, 30_000, seed=1).edges, np.int32)
    first, second = (
        as_set(swap_edges(edges, 9000, 20 * len(edges), seed)) & as_set(edges)
        for seed in (1, 2)
    )
    # An edge stays if one of the others has its slot, of 48 for each edge.
    assert len(first) / len(edges) == pytest.approx(1 / 48, rel=0.25)
    assert len(first & second) < len(first) / 10


@pytest.mark.slow
@pytest.mark.parametrize("n_hashed", [None, 1], ids=["bits", "hashed"])
def test_the_chain_is_reversible_long_before_it_mixes(n_hashed):
    # With a uniform target, that is: a to b is as likely as b to a.
    def step_counts(edges):
        start = np.array(sorted(edges), np.int32)
        runs = swap_edges(start, 6, 2, 0, n_runs=20_000, n_hashed=n_hashed)
        return Counter(map(as_set, runs))

    forward = step_counts(as_set(START))
    for other in sorted(forward, key=forward.get)[-6:-1]:
        back = step_counts(other)[as_set(START)]
        assert_rate(back, back + forward[other], 0.5)


def test_conditioned_draws_follow_the_odds():
    table = np.random.default_rng(0).uniform(0.12, 0.35, (6, 6))
    table += table.T
    table[4, 5] = table[5, 4] = 0
    odds, classes = table / (1 - table), np.arange(6, dtype=np.int32)
    weights = {g: np.prod([odds[e] for e in g]) for g in graphs_like(START, 6)}
    rules = SwapRules(bias=PairOdds(classes, table))
    draws = (swap_edges(START, 6, 600, s, rules) for s in range(8000))
    assert_drawn_as({g: w for g, w in weights.items() if w}, draws)


def test_conditioned_draws_keep_the_counts_between_strata():
    strata = np.int32([0, 0, 0, 1, 1, 1])

    def counts(edges):
        return Counter(strata[u] + strata[v] for u, v in edges)

    weights = {g: 1 for g in graphs_like(START, 6) if counts(g) == counts(START)}
    assert_drawn_as(
        weights, (swap_edges(START, 6, 400, s, SwapRules(strata)) for s in range(6000))
    )


def test_held_draws_follow_the_root_of_the_odds_and_the_gaussian():
    rng, n = np.random.default_rng(0), 6
    edges = np.array([[0, 1], [1, 2], [2, 3], [3, 4], [4, 5]], np.int32)
    table = np.triu(rng.uniform(0.1, 0.9, (n, n)), 1)
    table += table.T
    vectors, targets = rng.normal(0, 0.5, (2, n, 2))

    def weight(graph):
        A = np.zeros((n, n))
        A[tuple(np.array(list(map(tuple, graph))).T)] = 1
        odds = np.prod((table / (1 - table))[A > 0])
        return np.sqrt(odds) * stats.norm.pdf((A + A.T) @ vectors - targets).prod()

    odds = PairOdds(np.arange(n, dtype=np.int32), table)
    rules = SwapRules(bias=HeldVectors(odds, vectors, targets))
    draws = (swap_edges(edges, n, 300, s, rules) for s in range(6000))
    assert_drawn_as({graph: weight(graph) for graph in graphs_like(edges, n)}, draws)


@pytest.mark.parametrize("last", [0.7, 0, np.inf], ids=["mixed", "empty", "full"])
def test_held_draws_follow_the_odds_and_the_counts_in_bins(last):
    rng, n = np.random.default_rng(0), 6
    bins, rare = (
        np.triu(rng.integers(3, size=(n, n)), 1),
        (4, 5) if last == 0 else (0, 1),
    )
    bins[rare] = 3
    bins, odds = np.uint16(bins + bins.T), np.array([1, 0.6, 0.8, last])
    targets = rng.normal([2, 2, 2, 0.5], 0.3)

    def weight(graph):
        counts = np.bincount([bins[edge] for edge in graph], minlength=4)
        of_last = counts[3] if np.isinf(last) else last ** counts[3]
        fit = stats.norm.pdf(counts - targets).prod()
        return of_last * np.prod(odds[:3] ** counts[:3]) * fit

    rules = SwapRules(bias=HeldBins(bins, odds, targets))
    weights = {g: w for g in graphs_like(START, n) if (w := weight(g))}
    assert_drawn_as(weights, swap_edges(START, n, 600, 0, rules, n_runs=8000))


@pytest.mark.parametrize("importance", [None, [3, 3, 2, 2, 2, 3]])
def test_given_the_degrees_a_gravity_null_weighs_a_graph_by_its_bins(importance):
    graph = nx.empty_graph(6)
    graph.add_edges_from(START.tolist())
    pos = np.random.default_rng(1).random((6, 2))
    null = cz.nulls.Gravity(pos, 2, importance=importance, table=True).fit(graph)
    P, by_bin = null.probabilities(), null.deterrence[null.pair_bins]
    ratios = [
        np.prod([P[edge] / (1 - P[edge]) / by_bin[edge] for edge in other])
        for other in graphs_like(START, 6)
    ]
    assert null.deterrence.min() < 0.95
    assert ratios == pytest.approx([ratios[0]] * len(ratios))


def test_held_draws_refuse_a_node_with_edges_and_no_importance():
    graph = nx.waxman_graph(40, beta=0.8, alpha=0.3, seed=1)
    importance = {node: degree * (node > 0) for node, degree in graph.degree}
    null = cz.nulls.Gravity(bins=3, importance=importance)
    with pytest.raises(ValueError, match="has the importance 0"):
        cz.significance(graph, 2, null, sampler="held")
    graph.remove_edges_from(list(graph.edges(0)))
    result = cz.significance(graph, 2, null, sampler="held", n_samples=3, seed=1)
    assert result.sampler == "held"


def test_a_gravity_draw_keeps_the_degrees_and_nearly_each_bins_count():
    graph = nx.waxman_graph(150, beta=0.8, alpha=0.2, seed=1)
    network, null = read_network(graph), cz.nulls.Gravity(bins=5).fit(graph)
    pos = np.array([where for _, where in graph.nodes(data="pos")])
    edges = null.sampler(network, null.default_sampler, 1).draw(0, None).edges
    ours, theirs = (
        np.histogram(np.linalg.norm(np.subtract(*pos[e.T]), axis=1), null.bin_edges)[0]
        for e in (edges, network.edges)
    )
    assert np.abs(ours - theirs).max() <= 5 < np.sqrt(theirs.max())
    assert np.array_equal(np.bincount(edges.ravel(), minlength=150), network.degrees)
    assert len(as_set(edges) & as_set(network.edges)) < 0.6 * len(edges)


SHAPES = {
    "sparse": nx.gnm_random_graph(3000, 9000, seed=1),
    "with hubs": nx.barabasi_albert_graph(1000, 12, seed=1),
    "directed": nx.gnm_random_graph(1000, 9000, seed=1, directed=True),
    "two-mode": nx.bipartite.gnmk_random_graph(300, 200, 9000, seed=1),
}


def draws_of(network, shape):
    model = cz.nulls.TwoMode() if shape == "two-mode" else cz.nulls.Configuration()
    return model.fit(network).sampler(network, "conditional", 1)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_run_moves_nearly_all_edges_in_few_steps(shape):
    network = read_network(SHAPES[shape])
    draws = draws_of(network, shape)
    first, second = (as_set(draws.draw(index, None).edges) for index in (0, 1))
    # Two draws are two runs apart, and share next to nothing beyond chance.
    excess = (len(first & as_set(draws.hub)) - len(first & second)) / len(first)
    assert 0 < excess < 2 * np.exp(-4)
    assert draws.n_steps < 4 * network.n_edges


@pytest.mark.parametrize("shape", SHAPES)
def test_a_draw_would_get_as_many_steps_as_the_observed_graph(shape):
    graph = SHAPES[shape]
    draws = draws_of(read_network(graph), shape)
    drawn = nx.create_empty_copy(graph)
    drawn.add_edges_from(draws.draw(0, None).edges.tolist())
    assert draws_of(read_network(drawn), shape).n_steps == draws.n_steps


@pytest.mark.parametrize("shape", SHAPES)
def test_a_stack_of_draws_is_the_same_draws(shape):
    draws = draws_of(read_network(SHAPES[shape]), shape)
    singly = [draws.edges(seed, None) for seed in (7, 8, 9)]
    assert np.array_equal(draws.several(7, 3, None), singly)
