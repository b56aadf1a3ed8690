import networkx as nx
import numpy as np
import pytest
from networks import main_part
from oracles import RARELY, assert_rate, bernoulli_graph
from scipy import stats

import canonz_nx as cz
from canonz_nx._monte_carlo.pvalues import PValueCounter, holm

# With 19 draws, p = 0.05 unless one reaches the score.
QUICK = {"n_samples": 19, "stop_after": 1, "restarts": 1, "n_jobs": 1}


@pytest.mark.slow
@pytest.mark.parametrize("sampler", ["bernoulli", "conditional"])
def test_karate_pvalues_agree_with_the_reference(karate, karate_case, sampler):
    pattern, best, _, pvalues = karate_case
    result = cz.significance(karate, pattern, sampler=sampler, n_samples=299, seed=7)
    assert (result.sampler, result.statistic) == (sampler, pytest.approx(best))
    theirs = round(1000 * pvalues[sampler == "conditional"]) - 1
    table = [[result.n_reached, 299 - result.n_reached], [theirs, 999 - theirs]]
    assert stats.fisher_exact(table).pvalue > RARELY
    assert (result.pvalue <= 0.1) == (max(pvalues) <= 0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options"),
    [
        (cz.nulls.Configuration(), {}),
        (cz.nulls.Configuration(), {"fixed": {0: 0, 1: 0, 33: 1}}),
        (cz.nulls.TwoMode("bipartite"), {}),
    ],
    ids=["configuration", "pins", "two-mode"],
)
def test_five_percent_of_null_graphs_are_significant(karate, model, options):
    two_mode = isinstance(model, cz.nulls.TwoMode)
    source = nx.davis_southern_women_graph() if two_mode else karate
    P, rng, trials = model.fit(source).probabilities(), np.random.default_rng(0), 1000
    null = cz.nulls.TwoMode(np.arange(32) < 18) if two_mode else model
    pvalues = [
        cz.significance(
            bernoulli_graph(P, rng), 2, null, seed=s, **QUICK, **options
        ).pvalue
        for s in range(trials)
    ]
    assert_rate(np.sum(np.array(pvalues) <= 0.05), trials, 0.05)


@pytest.mark.slow
def test_the_erdos_renyi_null_holds_its_level():
    rng, trials = np.random.default_rng(0), 800
    graphs = (bernoulli_graph(np.full((34, 34), 0.14), rng) for _ in range(trials))
    pvalues = [
        cz.significance(graph, 2, "erdos_renyi", seed=seed, **QUICK).pvalue
        for seed, graph in enumerate(graphs)
    ]
    assert_rate(np.sum(np.array(pvalues) <= 0.05), trials, 0.05)


@pytest.mark.slow
def test_node_order_that_follows_the_edges_gives_no_head_start():
    # So hurried a search would feel any help from the order.
    rng, trials, hits = np.random.default_rng(0), 300, 0
    for seed in range(trials):
        graph = nx.gnm_random_graph(150, 225, seed=int(rng.integers(2**31)))
        ordered = nx.empty_graph(nx.dfs_preorder_nodes(graph))
        ordered.add_edges_from(graph.edges)
        hits += cz.significance(ordered, sweeps=1, seed=seed, **QUICK).pvalue <= 0.05
    assert_rate(hits, trials, 0.05)


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_the_pvalue_counts_the_draws(karate, alternative):
    result = cz.significance(
        karate, "single_community", n_samples=59, alternative=alternative, seed=1
    )
    gaps = result.null_distribution - result.statistic
    above, below = (1 + np.sum(gaps >= -1e-9)) / 60, (1 + np.sum(gaps <= 1e-9)) / 60
    expected = {"greater": above, "less": below, "two-sided": 2 * min(above, below)}
    assert result.pvalue == pytest.approx(expected[alternative])
    assert result.pvalue_interval.low < result.pvalue < result.pvalue_interval.high
    if alternative != "two-sided":
        bounds = stats.binomtest(result.n_reached, 59).proportion_ci()
        assert result.pvalue_interval == pytest.approx(tuple(bounds))


def test_stop_after_ends_at_the_hth_draw_that_reaches_the_score(karate):
    options = {"pattern": "single_community", "n_samples": 99, "seed": 1}
    full = cz.significance(karate, **options)
    made = 1 + np.flatnonzero(full.null_distribution >= full.statistic - 1e-9)[4]
    early = cz.significance(karate, stop_after=5, **options)
    assert np.array_equal(early.null_distribution, full.null_distribution[:made])
    assert early.pvalue == 5 / made
    assert cz.significance(karate, stop_after=90, **options).pvalue == full.pvalue


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
@pytest.mark.parametrize("stop_after", [None, 1, 4])
def test_pvalues_of_exchangeable_scores_hold_their_level(alternative, stop_after):
    pvalues = []
    for observed, *draws in np.random.default_rng(0).normal(size=(4000, 40)).tolist():
        tally = PValueCounter(observed, 1, alternative, stop_after)
        for score in draws:
            tally.add(score)
        pvalues.append(tally.pvalue)
    for level in (0.05, 0.1, 0.5):  # each is a value that the p-value can take
        assert_rate(np.sum(np.array(pvalues) <= level), 4000, level)


def test_each_nulls_default_sampler(karate):
    P = cz.nulls.Configuration().fit(karate).probabilities()
    for null, sampler, approximate in (
        ("configuration", "conditional", False),
        ("erdos_renyi", "edge_count", False),
        (cz.nulls.Fixed(P), "bernoulli", False),
        (cz.nulls.RDPG(1), "held", True),
    ):
        result = cz.significance(karate, null=null, n_samples=3, seed=1)
        assert (result.sampler, "approximate" in str(result)) == (sampler, approximate)
    assert cz.significance(karate, sampler="bernoulli", n_samples=3).approximate


def test_the_planted_group_is_the_one_flagged():
    graph = nx.gnp_random_graph(200, 0.06, seed=1)
    graph.add_edges_from(nx.gnp_random_graph(30, 0.5, seed=2).edges)
    result = cz.significance(graph, 3, n_samples=39, restarts=3, seed=1)
    assert np.flatnonzero(result.group_pvalues <= 0.05).tolist() == [
        result.partition[0]
    ]
    rest = cz.significance(graph, "single_community", n_samples=19, restarts=3, seed=1)
    assert np.array_equal(rest.group_pvalues, [0.05, np.nan], equal_nan=True)


@pytest.mark.slow
@pytest.mark.parametrize("stop_after", [None, 3])
def test_few_random_graphs_have_any_group_flagged(stop_after):
    options, trials = {**QUICK, "stop_after": stop_after, "sweeps": 8}, 250
    flagged = [
        cz.significance(
            nx.gnm_random_graph(30, 70, seed=s), 3, seed=s, **options
        ).group_pvalues.min()
        for s in range(trials)
    ]
    assert_rate(np.sum(np.array(flagged) <= 0.05), trials, 0.05, at_most=True)


def test_a_two_mode_graph_warns_of_a_one_mode_null():
    women = nx.davis_southern_women_graph()
    with pytest.warns(UserWarning, match="TwoMode") as caught:
        assert cz.significance(women, "bipartite", n_samples=19, seed=1).pvalue == 0.05
    assert [warning.filename for warning in caught] == [__file__]
    result = cz.significance(women, 2, cz.nulls.TwoMode(), n_samples=99, seed=1)
    assert (result.sampler, result.pvalue) == ("conditional", 0.01)


def test_a_scan_is_its_tests_with_holms_adjustment(karate):
    options = {"n_samples": 39, "seed": 1}
    patterns, nulls = [2, [[-1, 1], [1, -1]]], ["configuration", cz.nulls.RDPG(1)]
    table = cz.scan(karate, patterns, nulls, **options)
    alone = [cz.significance(karate, p, n, **options) for p in patterns for n in nulls]
    assert [r.to_dict() for r in table] == [r.to_dict() for r in alone]
    assert table.adjusted_pvalues.min() == pytest.approx(4 / 40)
    assert "too few for this many tests" in " ".join(str(table).split())
    assert table.to_pandas()["null"].tolist() == ["configuration", "rdpg(rank=1)"] * 2
    assert len(cz.scan(karate, patterns[1], **options)) == 1
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx(
        [0.09, 0.04, 0.09, 0.6]
    )


@pytest.mark.slow
def test_the_blogs_have_two_sides(data):
    result = cz.significance(main_part(data, "blogs"), n_samples=99, seed=1)
    assert (round(result.statistic, 3), result.pvalue) == (172.088, 0.01)


@pytest.mark.parametrize(
    "options",
    [
        {"n_samples": 0},
        {"n_samples": 10**12},
        {"n_samples": 9.5},
        {"sampler": "swap"},
        {"alternative": "both"},
        {"stop_after": 0},
        {"sweeps": 0},
        {"restarts": -1},
        {"min_group_size": -1},
        {"n_jobs": 0},
        {"seed": "1"},
        {"null": "random"},
        {"fixed": [0, 33]},
        {"agreement": -2},
    ],
    ids=str,
)
def test_a_bad_argument_is_named(karate, options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        cz.significance(karate, **options)


def test_a_sampler_that_the_null_lacks_is_refused_before_any_search(karate):
    calls = []
    with pytest.raises(ValueError, match="'held' is for the RDPG"):
        cz.partition_significance(karate, None, origin=calls.append, sampler="held")
    assert not calls
    # This search would not end.
    with pytest.raises(ValueError, match="'held' is for the RDPG"):
        cz.significance(karate, sampler="held", restarts=10**9)
