import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from canonz_nx._ext.blocks import Blocks
from canonz_nx._ext.coarsen import find_clusters, merge_graph
from canonz_nx._ext.explore import explore, polish, refine
from canonz_nx._ext.level import Level, Links, Nodes
from canonz_nx._ext.options import Tries
from canonz_nx._ext.random_stream import RandomStream
from hypothesis import given
from hypothesis import strategies as st
from networks import main_part
from oracles import (
    adjacency,
    block_matrices,
    connected_graphs,
    dense_score,
    exhaustive_best,
    with_weights,
)
from scipy import sparse, stats

import canonz_nx as cz
from canonz_nx._intake.read import read_network
from canonz_nx._search import Search, hierarchy, tables
from canonz_nx.patterns import assortative


@pytest.mark.slow
def test_karate_best_scores_on_95_of_100_seeds(karate, karate_case):
    pattern, best, sizes, _ = karate_case
    null = cz.nulls.Configuration().fit(karate)
    found = [cz.zmod_partition(karate, pattern, null, seed=s) for s in range(100)]
    hits = [each for each in found if each.score == pytest.approx(best, abs=1e-6)]
    assert len(hits) >= 95
    assert sorted(hits[0].sizes) == sorted(sizes)


@given(
    connected_graphs(6, 9),
    block_matrices(3),
    st.sampled_from([cz.nulls.ErdosRenyi(), cz.nulls.Configuration()]),
    st.integers(0, 2),
    st.sampled_from([{}, {0: 1}, {1: 0, 4: 1}]),
)
def test_the_search_matches_exhaustive_search(graph, B, model, floor, pins):
    found = cz.zmod_partition(graph, B, model, min_group_size=floor, fixed=pins, seed=0)
    P = model.fit(graph).probabilities()
    best = exhaustive_best(adjacency(graph), P, B, floor, pins)
    assert found.score == pytest.approx(best, abs=1e-6)
    assert all(found[node] == group for node, group in pins.items())


def test_a_floor_that_allows_only_exchanges():
    graph = nx.connected_watts_strogatz_graph(12, 4, 0.5, seed=3)
    P = cz.nulls.Configuration().fit(graph).probabilities()
    found = cz.zmod_partition(graph, 2, min_group_size=6, seed=0)
    best = exhaustive_best(adjacency(graph), P, assortative(2), 6)
    assert (found.sizes, found.score) == ([6, 6], pytest.approx(best))


@pytest.mark.parametrize("k", [2, 3, 5, 10])
@pytest.mark.parametrize(
    ("model", "most_with_rows", "tolerance", "kind"),
    [
        (cz.nulls.ErdosRenyi(), 3000, 1e-9, ""),
        (cz.nulls.Configuration(), 3000, 1e-2, ""),  # low-rank factors
        (cz.nulls.RDPG(1), 3000, 1e-4, ""),  # single-precision rows
        (cz.nulls.RDPG(1), 70, 1e-4, ""),
        (cz.nulls.Configuration(), 3000, 1e-2, "directed"),
        (
            cz.nulls.Fixed(np.random.default_rng(0).random((300, 300)) / 99),
            3000,
            1e-4,
            "directed",
        ),
        (cz.nulls.Configuration(), 3000, 1e-2, "weighted"),
        (cz.nulls.ErdosRenyi(), 3000, 1e-4, "weighted, directed"),
        (cz.nulls.SameEdges(), 3000, 1e-2, "weighted"),
        (cz.nulls.SameEdges(), 3000, 1e-2, "weighted, directed"),
    ],
)
def test_running_totals_match_the_formula_on_every_level(
    k, model, most_with_rows, tolerance, kind, monkeypatch
):
    monkeypatch.setattr(hierarchy, "MAX_CLUSTERS_WITH_ROWS", most_with_rows)
    graph, n = nx.barabasi_albert_graph(300, 2, seed=1), 300
    if "directed" in kind:
        graph = nx.DiGraph(graph)
        graph.remove_edges_from(list(graph.edges)[::3])
        graph.add_edges_from((v, 0) for v in list(nx.isolates(graph)))
    graph, weight = with_weights(graph), "weight" if "weighted" in kind else None
    network, rng = read_network(graph, weight), np.random.default_rng(k)
    null, pattern = model.fit(network), cz.patterns.Pattern(rng.normal(size=(k, k)))
    search = Search(
        null.expectation(network), pattern, None, None, None, np.full(n, -1, np.int32)
    )
    finest = search.finest_level(null.observed(network), np.arange(n), None)
    levels, _ = hierarchy.coarsen(
        finest,
        np.zeros(n, np.int32),
        reach=1,
        until=20,
        least=k,
        rng=RandomStream(k),
        stop=None,
    )
    assert levels
    cluster_of = np.arange(n)
    for coarser in [hierarchy.Coarser(finest, cluster_of), *levels]:
        cluster_of = coarser.cluster_of[cluster_of]
        start = np.arange(len(coarser.level)) % k
        blocks = Blocks(coarser.level, start, search.matrix, search.floors, None)
        explore(blocks, Tries(6, 20, 3, True), 1, None)
        labels = blocks.labels[cluster_of]
        exact = dense_score(
            adjacency(graph), null.probabilities(), k * search.matrix, labels
        )
        if weight:  # test_weighted.py sets this against the dense formula
            exact = cz.zmodularity(
                graph, labels, k * search.matrix, null, weight=weight
            )
        assert blocks.score == pytest.approx(exact, abs=tolerance)
        assert blocks.sizes.tolist() == np.bincount(labels, minlength=k).tolist()


def finest_of(graph, pattern, kind):
    if kind == "directed":
        graph = nx.DiGraph(graph)
        graph.remove_edges_from(list(graph.edges)[::3])
    network = read_network(
        with_weights(graph), "weight" if kind == "weighted" else None
    )
    null, pins = (
        cz.nulls.Configuration().fit(network),
        np.full(len(graph), -1, np.int32),
    )
    search = Search(null.expectation(network), pattern, None, None, None, pins)
    return search, search.finest_level(null.observed(network), search.active, None)


def annealed(search, level, seed):
    labels = RandomStream(seed).permutation(len(level)) % len(search.pattern)
    blocks = Blocks(level, labels, search.matrix, search.floors, None)
    refine(blocks, 0.7, 30, seed, None)
    return blocks


@pytest.mark.parametrize("kind", ["plain", "directed", "weighted"])
@pytest.mark.parametrize("pattern", [2, 7, 25, "core_periphery", "bipartite"])
def test_annealing_by_prices_scores_as_high_as_by_exact_gains(
    pattern, kind, monkeypatch
):
    graph = nx.barabasi_albert_graph(600, 4, seed=1)
    pattern = cz.patterns.as_pattern(pattern)
    priced = finest_of(graph, pattern, kind)
    monkeypatch.setattr(tables, "_MIN_NODES_FOR_FACTORS", 10**9)
    exact = finest_of(graph, pattern, kind)
    assert priced[1].tables.rows is None and exact[1].tables.factors is None
    ours, theirs = (
        [annealed(*way, seed).score for seed in range(12)] for way in (priced, exact)
    )
    assert stats.mannwhitneyu(ours, theirs, alternative="less").pvalue > 1e-3


@pytest.mark.parametrize("kind", ["plain", "directed", "weighted"])
@pytest.mark.parametrize("k", [2, 4, 8])
def test_no_move_gains_after_polishing_though_most_nodes_slept(k, kind):
    search, level = finest_of(
        nx.barabasi_albert_graph(2000, 3, seed=k), assortative(k), kind
    )
    blocks = Blocks(
        level, np.arange(len(level)) % k, search.matrix, search.floors, None
    )
    before = blocks.best_gains(None).max()
    polish(blocks, None)
    free = (blocks.sizes > search.floors)[blocks.labels]
    assert blocks.best_gains(None)[free].max() < 1e-5 * blocks.score < before / 100


def test_a_small_graph_never_scores_less_than_its_best_joined_pair(karate):
    null, wins = cz.nulls.Configuration().fit(karate), 0
    P = null.probabilities()
    for seed in range(60):
        graph = nx.double_edge_swap(nx.Graph(karate.edges), 300, 9000, seed=seed)
        graph = nx.compose(nx.empty_graph(34), graph)
        A = adjacency(graph)
        pairs = (np.isin(range(34), edge).astype(int) for edge in graph.edges)
        best = max(dense_score(A, P, assortative(2), labels) for labels in pairs)
        found = cz.zmod_partition(graph, seed=seed, n_jobs=1).score
        assert found >= best - 1e-9
        wins += found < best + 1e-9
    assert wins >= 3


def test_the_order_of_the_nodes_is_uniform_and_each_key_has_its_own():
    orders = Counter(
        tuple(RandomStream(1, key, 2).permutation(4)) for key in range(4800)
    )
    assert set(orders) == set(itertools.permutations(range(4)))
    assert stats.chisquare(list(orders.values())).pvalue > 1e-3


@pytest.mark.slow
def test_every_atlas_graph_ends_with_a_finite_score():
    graphs = [graph for graph in nx.graph_atlas_g() if graph.number_of_edges()]
    graphs += [nx.star_graph(300), nx.complete_graph(120), nx.path_graph(3)]
    patterns = [2, "core_periphery", "repulsive"]
    for i, graph in enumerate(graphs):
        found = cz.zmod_partition(graph, patterns[i % 3], restarts=1, seed=i, n_jobs=1)
        assert np.isfinite([found.score, *found.margins]).all()
        assert list(found) == list(graph)


@pytest.mark.parametrize(
    "graph", [nx.star_graph(9), nx.complete_graph(6), nx.path_graph(2)]
)
@pytest.mark.parametrize("sampler", ["bernoulli", "conditional"])
def test_a_graph_that_its_degrees_decide_has_p_one(graph, sampler):
    result = cz.significance(graph, n_samples=9, sampler=sampler, seed=1)
    assert (result.statistic, result.pvalue) == (0, 1)


@pytest.mark.parametrize("scale", [1e-12, 1e9])
def test_the_scale_of_the_pattern_changes_nothing(karate, scale):
    B = np.asarray(cz.patterns.core_periphery())
    plain, scaled = (
        cz.significance(karate, B * s, n_samples=19, seed=1) for s in (1, scale)
    )
    assert scaled.partition == plain.partition
    assert scaled.statistic == pytest.approx(plain.statistic * scale)
    assert scaled.pvalue == plain.pvalue


def test_the_default_floor_and_the_papers_search():
    graph = nx.disjoint_union(nx.gnm_random_graph(100, 1200, seed=1), nx.path_graph(2))
    floored = cz.zmod_partition(graph, "single_community", seed=1)
    free = cz.zmod_partition(graph, "single_community", min_group_size=0, seed=1)
    assert floored.settings["min_group_size"] == 4 <= floored.sizes[0]
    assert free.communities[0] == {100, 101}
    with pytest.raises(ValueError, match="Lower min_group_size"):
        cz.zmod_partition(graph, 2, min_group_size=52)


def test_isolated_nodes_change_no_score_and_join_the_largest_or_unassigned(karate):
    padded = karate.copy()
    padded.add_nodes_from(range(34, 400))
    for pattern, home in ((3, 0), (assortative(2, unassigned=True), 2)):
        plain, found = (cz.zmod_partition(g, pattern, seed=1) for g in (karate, padded))
        assert found.score == pytest.approx(plain.score)
        assert found.settings == plain.settings
        assert {found[node] for node in range(34, 400)} == {home}


def test_alike_groups_are_numbered_by_falling_size(karate):
    for seed in range(5):
        sizes = cz.zmod_partition(karate, 4, seed=seed).sizes
        assert sizes == sorted(sizes, reverse=True)
        pairs = cz.zmod_partition(karate, "core_periphery(2)", seed=seed)
        assert pairs.sizes[0] >= pairs.sizes[2]
        assert cz.zmodularity(karate, pairs, pairs.pattern) == pytest.approx(13.68914)


@pytest.mark.parametrize(("k", "size"), [(2, 6000), (40, 30)])
def test_planted_groups_are_recovered(k, size):
    graph = cz.generators.planted_partition(k, size, 14 / size, 2 / (k * size), seed=1)
    found = cz.zmod_partition(graph, k, seed=1, restarts=2)
    assert found.score >= cz.zmodularity(graph, "block") - 1e-6
    blocks = found.labels.reshape(k, size)
    assert np.mean(blocks == np.median(blocks, axis=1, keepdims=True)) > 0.99


def test_more_rounds_of_restarts_never_score_less():
    graph = nx.gnm_random_graph(300, 1500, seed=1)
    scores = [cz.zmod_partition(graph, restarts=r, seed=1).score for r in (3, 12, 51)]
    assert scores[0] <= scores[1] <= scores[2]
    assert scores[0] < scores[2]


def test_pins_hold_through_coarsening_and_numbering():
    graph = cz.generators.planted_partition(3, 100, 0.2, 0.01, seed=1)
    graph.add_node("alone")
    pins = {0: 2, 100: "community 0", 101: 1, "alone": 1}
    found = cz.zmod_partition(graph, 3, fixed=pins, seed=1)
    assert found.fixed == {0: 2, 100: 0, 101: 1, "alone": 1}
    assert {found[node] for node in range(100)} == {2}
    with pytest.raises(ValueError, match="in group 3"):
        cz.zmod_partition(graph, 3, fixed={0: 3})
    with pytest.raises(ValueError, match="graph lacks: 'x'"):
        cz.zmod_partition(graph, 3, fixed={"x": 0})


def test_a_search_from_a_partition_never_ends_below_it(karate):
    graph = nx.gnm_random_graph(300, 1500, seed=1)
    good = cz.zmod_partition(graph, 3, sweeps=500, seed=1)
    hurried = {"sweeps": 1, "restarts": 1, "seed": 2}
    assert cz.zmod_partition(graph, 3, **hurried).score < good.score - 1
    assert (
        cz.zmod_partition(graph, 3, initial=good, **hurried).score >= good.score - 1e-3
    )
    small_groups = dict.fromkeys(karate, 0)
    assert min(cz.zmod_partition(karate, initial=small_groups, seed=1).sizes) >= 2
    with pytest.raises(TypeError, match="initial"):
        cz.significance(karate, initial="club")


def test_agreement_is_full_for_clear_groups_and_partial_for_a_node_between():
    graph = nx.barbell_graph(8, 1)
    found = cz.zmod_partition(graph, 2, agreement=60, seed=1)
    shares = {v: a["zmod_agreement"] for v, a in found.node_attributes().items()}
    assert 0.2 < shares.pop(8) < 0.8  # a fair coin, to within 4.6 deviations
    assert set(shares.values()) == {1}
    assert found.node_attributes()[8]["zmod_margin"] == pytest.approx(0, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "k", "best"),
    [
        ("football", 2, 29.80017),
        ("football", 12, 43.96098),
        ("email", 2, 111.99),
        ("email", 5, 176.85),
        ("blogs", 2, 172.088),
        ("blogs", 5, 141.82),
    ],
)
def test_real_networks_reach_the_best_known_scores(data, name, k, best):
    graph = main_part(data, name)
    scores = [cz.zmod_partition(graph, k, seed=seed).score for seed in range(10)]
    assert np.median(scores) >= 0.995 * best


@pytest.mark.slow
def test_enron_reaches_the_best_known_score(data):
    assert cz.zmod_partition(main_part(data, "enron"), seed=1).score >= 0.99 * 478.3


@pytest.mark.parametrize("k", [2, 4, 12])
def test_equal_groups_are_found_when_the_floors_claim_every_node(k):
    graph = nx.planted_partition_graph(k, 100, 0.1, 0.02 / k, seed=1)
    found = cz.zmod_partition(graph, k, min_group_size=100, seed=1)
    assert found.sizes == [100] * k
    assert found.score >= 0.999 * cz.zmodularity(graph, "block")
    assert "lower it to see their own sizes" in " ".join(str(found).split())


# Large graphs take the paths that ask for memory ahead.
@pytest.mark.parametrize("n", [300, 160_000])
def test_clusters_keep_to_their_side_and_sum_their_edges(n):
    rng = np.random.default_rng(n)
    tails, heads = rng.integers(n, size=(2, 3 * n))
    A = sparse.triu(sparse.csr_array((np.ones(3 * n, bool), (tails, heads)), (n, n)), 1)
    A = sparse.csr_array(A + A.T, dtype=np.int32)
    ones, side = np.ones(n, np.int32), rng.integers(2, size=n, dtype=np.int32)
    start, neighbour = A.indptr.astype(np.int32), A.indices.astype(np.int32)
    nodes = Nodes(ones, np.diff(start), -ones, 0 * ones)
    level = Level(Links(start, neighbour), nodes, None)
    cluster_of, m = find_clusters(level, side, 200, 2, 1, None)
    assert m < 0.8 * n and len(np.unique(2 * cluster_of + side)) == m

    links, clusters = merge_graph(level, cluster_of, m, None)
    members = sparse.csr_array((ones, (np.arange(n), cluster_of)))
    summed = members.T @ A @ members
    between = sparse.triu(summed, 1) + sparse.tril(summed, -1)
    merged = sparse.csr_array((links.weight, links.neighbour, links.start), (m, m))
    assert merged.nnz == between.nnz and (merged != between).nnz == 0
    assert np.array_equal(clusters.size, np.bincount(cluster_of))
    assert np.array_equal(clusters.volume, summed.sum(axis=1))
