"""What users quote: the question and answer, the effect size, and the methods."""

import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import canonz_nx as cz

QUICK = {"n_samples": 19, "restarts": 2, "seed": 7}


@pytest.mark.parametrize(
    ("pattern", "limit"),
    [(7, "not show how many"), ("core_periphery(2)", "not show that the pattern is")],
)
def test_a_wrong_pattern_that_beats_chance_is_not_called_the_truth(pattern, limit):
    graph = nx.planted_partition_graph(2, 50, 0.4, 0.02, seed=1)
    result = cz.significance(graph, pattern, **QUICK)
    assert result.pvalue == 0.05 and "better than it fits random" in result.question
    title = result.plot().get_suptitle().replace("\n", " ")
    for text in (
        result.answer,
        result._repr_html_(),
        title,
        " ".join(str(result).split()),
    ):
        assert limit in text and "community_tree" in text
        assert f"effect size {result.effect_size:.1f}" in text


def test_the_words_fit_the_draws(karate):
    low_rank = cz.significance(karate, 2, cz.nulls.RDPG(2), n_samples=49, seed=2)
    assert low_rank.question.endswith(
        "count, 2 leading eigenvectors and the node degrees?"
    )
    assert "far above the rest" in str(low_rank)
    assert "far above the rest" not in str(
        cz.significance(karate, seed=1, n_samples=99)
    )
    assert "far too small" in " ".join(
        str(cz.significance(karate, sampler="bernoulli", **QUICK)).split()
    )
    assert (
        "worse fit is not"
        in cz.significance(karate, alternative="less", **QUICK).answer
    )
    whole = cz.community_tree(nx.gnm_random_graph(40, 120, seed=1), seed=1).methods
    assert "None was shown" in whole and "were found by" not in whole


def test_the_effect_size(karate):
    result = cz.significance(karate, **QUICK)
    draws = result.null_distribution
    expected = (result.statistic - draws.mean()) / draws.std(ddof=1)
    assert (
        result.effect_size == result.to_dict()["effect_size"] == pytest.approx(expected)
    )
    for flat in (
        cz.significance(nx.complete_graph(6), **QUICK),
        cz.significance(karate, n_samples=1),
    ):
        assert np.isnan(flat.effect_size) and flat.to_dict()["effect_size"] is None
        assert "nan" not in f"{flat} {flat.methods}"


def test_the_methods_say_what_repeats_the_run(karate):
    result = cz.significance(
        karate, 3, weight="weight", fixed={0: 0}, stop_after=5, **QUICK
    )
    for fact in (
        *("configuration null", "conditional sampler", "19 random graphs", "seed 7"),
        *("restarts=2", "sweeps=40", "1 node pinned", "weighted by 'weight'"),
        *("once 5 reached", "approximate", cz.__version__, "Arthur", "Canonical"),
    ):
        assert fact in result.methods
    tree = cz.community_tree(karate, alpha=0.05, max_depth=2, seed=7)
    for fact in (
        "alpha = 0.05",
        "99 random graphs",
        "2 levels",
        "seed 7",
        cz.__version__,
    ):
        assert fact in tree.methods


@pytest.mark.parametrize(
    ("origin", "words"),
    [
        ("independent", "did not come from the edges"),
        ("detected", "had been found in this network"),
        (nx.community.louvain_communities, "by louvain_communities, which was run"),
    ],
)
def test_a_given_partition_is_described_by_its_origin(karate, origin, words):
    result = cz.partition_significance(karate, "club", origin=origin, **QUICK)
    assert words in result.methods and "this partition" in result.question


def test_the_methods_name_the_release_that_ran(karate):
    result = replace(cz.significance(karate, **QUICK), version="0.0.7")
    assert "canonz_nx 0.0.7" in pickle.loads(pickle.dumps(result)).methods


def test_the_deviance_is_z_for_large_counts_and_less_for_rare_ones():
    observed, expected = (
        np.array([[1e6 + 3e3, 0], [0, 2]]),
        np.array([[1e6, 8], [8, 1e-4]]),
    )
    blocks = cz.BlockScores(observed, expected, 0.5 * expected)
    assert blocks.deviance[0, 0] == pytest.approx(blocks.z[0, 0], rel=1e-3)
    assert blocks.deviance[0, 1] == pytest.approx(-np.sqrt(2 * 8 / 0.5))
    assert blocks.deviance[1, 1] == pytest.approx(
        np.sqrt(4 * (2 * np.log(2e4) - 2 + 1e-4))
    )


def test_real_groups_are_flagged_in_a_graph_with_loose_ends():
    graph = nx.planted_partition_graph(4, 150, 0.04, 0.004, seed=1)
    graph.add_edges_from((600 + i, 900 + i) for i in range(300))
    graph.add_edges_from((600 + i, 2 * i) for i in range(300))
    result = cz.significance(graph, 4, **QUICK)
    assert (result.group_pvalues == 0.05).all() and "group p" in str(result)


@pytest.mark.parametrize(
    ("pattern", "cure"),
    [("single_community", "community_tree"), ("core_periphery", "'erdos_renyi'")],
)
def test_loose_ends_are_called_so(pattern, cure):
    graph = nx.gnm_random_graph(300, 3000, seed=1)
    graph.add_edges_from((300 + i, 360 + i) for i in range(60))
    graph.add_edges_from((300 + i, i) for i in range(60))
    text = " ".join(str(cz.zmod_partition(graph, pattern, seed=1)).split())
    assert "loose ends" in text and cure in text
    assert "loose ends" not in str(
        cz.zmod_partition(graph, pattern, "erdos_renyi", seed=1)
    )


def test_a_dense_group_is_no_loose_end():
    graph = nx.gnp_random_graph(200, 0.1, seed=1)
    graph.add_edges_from(nx.complete_graph(18).edges)
    assert "loose ends" not in str(cz.zmod_partition(graph, "single_community", seed=1))


@pytest.mark.parametrize("patterns", [[2, "bipartite"], ["bipartite", 2]])
def test_a_scan_gives_the_cautions_of_every_test(patterns):
    graph = nx.DiGraph(map(sorted, nx.gnm_random_graph(30, 120, seed=1).edges))
    text = " ".join(str(cz.scan(graph, patterns, **QUICK)).split())
    assert text.count("no directed cycle") == 1
    assert "concerns 'assortative(2) under configuration'." in text


def test_a_lone_core_is_called_a_matter_of_degree_under_any_configuration_null():
    graph = nx.gnm_random_graph(30, 300, seed=1, directed=True)
    null = cz.nulls.Configuration(reciprocity=False)
    found = cz.zmod_partition(graph, "core_periphery", null, min_group_size=10, seed=1)
    assert "A lone core is mostly" in " ".join(str(found).split())


def test_an_effect_that_rounds_to_zero_has_no_sign(karate):
    result = cz.significance(karate, **QUICK)
    scores = result.statistic + np.array([-1.0, 0.01, 1.02])
    assert "was 0.0, and" in replace(result, null_distribution=scores).methods
