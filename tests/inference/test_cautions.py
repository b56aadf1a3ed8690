"""Data without groups, as users make it, gets a no or a caution."""

import itertools
import warnings
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest
from canonz_nx._ext.cores import are_connected, core_edges
from hypothesis import given
from hypothesis import strategies as st
from oracles import RARELY, assert_rate, with_weights
from scipy import stats
from scipy.spatial import Delaunay

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._cautions import cautions_on
from canonz_nx._cautions.case import Case
from canonz_nx._fits import solver
from canonz_nx._intake.read import read_network

QUICK = {"n_samples": 19, "stop_after": 1, "n_jobs": 1}
ANY_GRAPH = st.builds(
    nx.gnm_random_graph, st.integers(2, 25), st.integers(1, 30), st.integers(0, 99)
)


def n_yeses(graphs, null="configuration", **options):
    tests = (
        cz.significance(graph, 2, null, seed=seed, **QUICK, **options)
        for seed, graph in enumerate(graphs)
    )
    return sum(result.pvalue <= 0.05 for result in tests)


def counts(seed, shape):
    rng = np.random.default_rng(seed)
    x, y = rng.lognormal(-0.5, 1, (2, 50))
    A = rng.poisson(2 * np.outer(x, x if shape == "one-mode" else y))
    if shape == "two-mode":
        return nx.from_numpy_array(np.block([[0 * A, A], [A.T, 0 * A]]))
    if shape == "directed":
        return nx.from_numpy_array(A - np.diag(A.diagonal()), create_using=nx.DiGraph)
    return nx.from_numpy_array(np.triu(A, 1))


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["one-mode", "two-mode", "directed"])
def test_counts(shape):
    graphs = [counts(seed, shape) for seed in range(50)]
    null = (
        nulls.TwoMode([0] * 50 + [1] * 50) if shape == "two-mode" else "configuration"
    )
    for each in (null, "same_edges"):
        assert_rate(n_yeses(graphs, each, weight="weight"), 50, 0.05, at_most=True)
    trees = (cz.community_tree(g, null, weight="weight", seed=1) for g in graphs)
    assert_rate(sum(tree.pvalue <= 0.01 for tree in trees), 50, 0.01, at_most=True)


@pytest.mark.parametrize("null", ["configuration", "same_edges"])
def test_groups_in_counts_are_still_found(null):
    rng, side = np.random.default_rng(1), np.arange(60) < 20
    x = rng.lognormal(-0.5, 1, 60)
    A = np.triu(rng.poisson(5 * np.outer(x, x) * (1 + (side[:, None] == side))), 1)
    assert n_yeses([A + A.T], null, weight="count") == 1


@given(ANY_GRAPH)
def test_the_core_and_connectedness_are_networkxs(graph):
    edges, core = np.array(graph.edges, np.int32), nx.k_core(graph, 2)
    assert core_edges(edges, len(graph)).tolist() == [core.has_edge(*e) for e in edges]
    linked = nx.Graph(graph.edges)
    assert are_connected(edges[None], len(graph), len(linked)) == [
        nx.is_connected(linked)
    ]


def test_draws_are_uniform_on_the_connected_graphs_with_the_same_trees():
    ring, tail = nx.cycle_graph(6), {(0, 6), (6, 7)}
    network = read_network(nx.compose(ring, nx.Graph(tail)))
    null = nulls.Configuration().fit(network)
    # Of the 70 graphs with these degrees on six nodes, ten are two triangles.
    rings = {
        frozenset(tuple(sorted(pair)) for pair in itertools.pairwise((0, *order, 0)))
        for order in itertools.permutations(range(1, 6))
    }
    stack = null.sampler(network, "conditional", 1).several(0, 3000, None)
    seen = Counter(frozenset(map(tuple, np.sort(e).tolist())) for e in stack)
    assert set(seen) == {edges | tail for edges in rings}
    assert stats.chisquare(list(seen.values())).pvalue > RARELY


@pytest.mark.parametrize("reciprocity", [True, False])
def test_directed_draws_keep_the_degrees_and_stay_connected(reciprocity):
    graph = nx.gnm_random_graph(300, 280, seed=1, directed=True)
    graph.add_edges_from([(v, u) for u, v in graph.edges][::4])
    graph = graph.subgraph(max(nx.weakly_connected_components(graph), key=len))
    network = read_network(graph)
    draws = (
        nulls.Configuration(reciprocity).fit(network).sampler(network, "conditional", 1)
    )
    for edges in (draws.draw(index, None).edges for index in range(10)):
        drawn = nx.DiGraph(edges.tolist())
        assert nx.is_weakly_connected(drawn) and drawn.size() == graph.size()
        assert np.array_equal(np.sort(edges, axis=0), np.sort(network.edges, axis=0))
        assert set(drawn.edges) != set(map(tuple, network.edges.tolist()))


@pytest.mark.slow
def test_largest_components():
    graphs = [nx.gnm_random_graph(600, 450, seed) for seed in range(80)]
    parts = [g.subgraph(max(nx.connected_components(g), key=len)) for g in graphs]
    assert_rate(n_yeses(parts), 80, 0.05, at_most=True)


def test_a_tree_has_nothing_to_test_but_outside_labels():
    graph = nx.path_graph(60)
    assert "no cycle" in cz.significance(graph, seed=1, **QUICK).cautions[0]
    tree = cz.community_tree(graph, seed=1)
    assert tree.sizes == [60] and "no cycle" in tree.cautions[0]
    halves = cz.partition_significance(graph, np.arange(60) // 30, origin="independent")
    assert halves.pvalue == 0.001 and not halves.cautions


def in_space(seed):
    return nx.waxman_graph(250, beta=0.9, alpha=0.04, seed=seed)


@pytest.mark.slow
def test_distance_decay():
    assert_rate(
        n_yeses(map(in_space, range(40)), nulls.Gravity()), 40, 0.05, at_most=True
    )


@pytest.mark.parametrize("n", [60, 500])
def test_regions_that_touch_get_a_caution_with_the_table_alone(n):
    pos, mesh = np.random.default_rng(n).random((n, 2)), nx.empty_graph(n)
    for corners in Delaunay(pos).simplices.tolist():
        nx.add_cycle(mesh, corners)
    assert "table=True" in cautions_on_a_yes(mesh, nulls.Gravity(pos, table=True))[0]
    assert not cautions_on_a_yes(mesh, nulls.Gravity(pos))
    # These are as sparse, with as many triangles, but their edges cross.
    discs = nx.random_geometric_graph(n, np.sqrt(2.4 / n), pos=dict(enumerate(pos)))
    assert not cautions_on_a_yes(discs, nulls.Gravity(pos, table=True))


def cautions_on_a_yes(graph, model):
    network = read_network(graph)
    null = model.fit(network)
    draws = null.sampler(network, "auto", 1)
    case = Case(network, null, type(draws), lambda: draws, None, True, n_groups=2)
    return cautions_on(case)


def test_automatic_bins_follow_the_edges_and_coarse_ones_get_a_caution():
    graph = in_space(1)
    fitted, pos = (
        nulls.Gravity().fit(graph),
        np.array([p for _, p in graph.nodes("pos")]),
    )
    lengths = np.linalg.norm(np.subtract(*pos[np.array(graph.edges).T]), axis=1)
    in_bins = np.histogram(lengths, fitted.bin_edges)[0]
    assert (
        in_bins[-1] == 0 and 9 < in_bins[:-1].min() < in_bins.max() < len(lengths) / 14
    )
    for bins, coarse in (("auto", False), (fitted.bin_edges, False), (10, True)):
        result = cz.significance(graph, 2, nulls.Gravity(bins=bins), n_samples=1)
        assert ("bins='auto'" in " ".join(result.cautions)) == coarse
    with pytest.raises(ValueError, match="'auto'"):
        nulls.Gravity(bins="fine")


def test_automatic_bins_keep_equal_lengths_together():
    grid = nx.grid_2d_graph(9, 9)
    fitted = nulls.Gravity(0.1 * np.array(grid)).fit(grid)
    assert fitted.bin_edges == pytest.approx([0, 0.1, np.inf])
    assert np.array_equal(fitted.probabilities(), nx.to_numpy_array(grid))


def test_regularised_eigenvectors_find_the_groups_that_hubs_hide():
    rng, side = np.random.default_rng(1), np.arange(600) % 2
    weight = ((np.arange(600) + 0.5) / 600) ** -0.6
    odds = np.outer(weight, weight) * np.exp(2 * (side[:, None] == side))
    odds *= 8 * 600 / odds.sum()
    A = np.triu(rng.random(odds.shape) < odds / (1 + odds), 1)
    A = 1.0 * (A | A.T)
    plain, regularised = (nulls.RDPG(2, regularized=r).fit(A) for r in (False, True))
    scale = (A.sum(axis=1) + A.sum() / 600) ** -0.5
    vectors = scale[:, None] * np.linalg.eigh(A * np.outer(scale, scale))[1][:, :-3:-1]
    cosines = np.sum(vectors * regularised.eigenvectors, 0) / np.linalg.norm(
        vectors, axis=0
    )
    assert np.abs(cosines) == pytest.approx(1)
    assert np.abs((regularised.probabilities() - A) @ vectors).max() < 1e-3
    for null, on_hubs in ((plain, True), (regularised, False)):
        cautions = cz.significance(A, 2, null, n_samples=1).cautions
        assert ("regularized=True" in " ".join(cautions)) == on_hubs


def nearest(dimensions, kind=nx.Graph):
    points = np.random.default_rng(1).normal(size=(250, dimensions))
    rows = np.linalg.norm(points[:, None] - points, axis=2).argsort(axis=1)[:, 1:11]
    return kind((u, v) for u, row in enumerate(rows.tolist()) for v in row)


def coauthors():
    rng = np.random.default_rng(1)
    teams = (rng.choice(250, rng.integers(2, 6), False).tolist() for _ in range(200))
    return nx.Graph(pair for team in teams for pair in itertools.combinations(team, 2))


@pytest.mark.parametrize(
    "graph", [nearest(2), nearest(5), nearest(5, nx.DiGraph), coauthors()]
)
def test_a_yes_tells_of_triangles_that_its_draws_lack(graph):
    result = cz.significance(graph, seed=1, **QUICK)
    exact = nx.average_clustering(nx.Graph(graph))
    for each in (result, cz.load_result(result.to_dict())):
        assert f"clustering coefficient is {exact:.2f}, and 0.0" in each.cautions[0]
        assert "community_tree" in each.cautions[0] and "cluster" not in each.methods
    own = nulls.Simulated(
        lambda G, seed: nx.gnm_random_graph(len(G), G.size(), seed, G.is_directed())
    )
    result = cz.significance(
        nx.convert_node_labels_to_integers(graph), 2, own, seed=1, **QUICK
    )
    assert result.pvalue == 0.05 and not result.cautions


@pytest.mark.parametrize("weight", [None, "weight"])
def test_a_yes_tells_of_edges_that_are_shorter_than_its_draws(weight):
    graph, options = with_weights(in_space(1)), {"weight": weight, "seed": 1}
    tree = cz.community_tree(graph, patches=True, **options)
    result = cz.significance(graph, **QUICK, **options)
    for each in (result, tree, cz.load_result(tree.to_dict())):
        assert "as long as in the draws" in each.cautions[0]
        assert "nulls.Gravity('pos') (--null gravity --pos pos)" in each.cautions[0]
        assert "Gravity" not in each.methods and "--" not in each.methods
    at_random = np.random.default_rng(1).random((len(graph), 2))
    nx.set_node_attributes(graph, dict(enumerate(at_random)), "pos")
    assert not cz.community_tree(graph, patches=True, **options).cautions


@pytest.mark.parametrize("function", [cz.significant_communities, "igraph"])
def test_a_plain_list_of_groups_comes_with_its_cautions(function):
    graph = nx.waxman_graph(200, beta=0.9, alpha=0.08, seed=1)
    if function == "igraph":
        function, graph = (
            cz.igraph.significant_communities,
            igraph.Graph.from_networkx(graph),
        )
    with pytest.warns(UserWarning, match="distance matters"):
        function(graph, seed=1, patches=True)


@pytest.mark.parametrize(
    "graph",
    [
        nx.karate_club_graph(),
        nx.les_miserables_graph(),
        nx.planted_partition_graph(2, 50, 1, 0.05, seed=1),
        nx.planted_partition_graph(4, 50, 0.3, 0.02, seed=1),
        nx.barabasi_albert_graph(300, 5, seed=1),
        nx.random_regular_graph(6, 100, seed=1),
        nx.from_numpy_array(np.triu(np.random.default_rng(1).random((60, 60)), 1)),
    ],
)
def test_other_graphs_get_no_caution(graph):
    weight = "weight" if nx.is_weighted(graph) else None
    assert not cz.significance(graph, weight=weight, seed=1, **QUICK).cautions


def test_missing_isolated_nodes_get_a_caution_where_the_draws_have_them():
    whole = nx.gnm_random_graph(300, 300, seed=1)
    assert not cautions_on_a_yes(whole, nulls.ErdosRenyi())
    (caution,) = cautions_on_a_yes(nx.Graph(whole.edges), nulls.ErdosRenyi())
    assert "Every node has an edge" in caution


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("weight", [None, "weight"])
def test_a_refusal_names_only_nulls_that_take_the_graph(karate, kind, weight):
    named = {
        "Erdős–Rényi": nulls.ErdosRenyi(),
        "two-mode": nulls.TwoMode(),
        "same_edges": nulls.SameEdges(),
        "from_attribute": nulls.Constraints.from_attribute("club"),
        "Fixed": nulls.Fixed(np.zeros((34, 34))),
    }
    network = read_network(kind(karate), weight)
    if kind is nx.Graph and weight is None:
        result = cz.significance(network, 2, nulls.RDPG(1), n_samples=19, seed=1)
        assert result.pvalue == 0.05 and "community_tree" not in str(result)
        return
    with pytest.raises(ValueError, match="Use the") as refusal:
        nulls.RDPG(1).fit(network)
    offered = [null for name, null in named.items() if name in str(refusal.value)]
    assert len(offered) > 1
    for null in offered:
        null.check_takes(network)


@pytest.mark.parametrize(
    "make", [nx.cycle_graph, nx.ladder_graph, lambda n: nx.grid_2d_graph(n // 4, 4)]
)
def test_a_thin_graph_is_balanced_in_few_steps(make, monkeypatch):
    # Plain conjugate gradients need hundreds of Newton steps, and then warn.
    monkeypatch.setattr(solver, "_MAX_STEPS", 15)
    graph = with_weights(make(4001))
    with warnings.catch_warnings(action="error"):
        weights = nulls.Configuration().fit(graph, weight="weight").weighting.observed
    ends = read_network(graph).edges.ravel()
    assert np.bincount(ends, weights.repeat(2)) == pytest.approx(
        np.bincount(ends), 1e-6
    )


def test_automatic_bins_give_way_to_importances():
    graph = nx.random_geometric_graph(60, 0.12, seed=1)
    graph.add_edges_from(nx.gnm_random_graph(60, 20, seed=1).edges)
    importance = np.ones(60)
    fitted = nulls.Gravity(importance=importance).fit(graph)
    assert fitted.name == "gravity(bins=10, importance)" and fitted.residual < 1e-6


@pytest.mark.parametrize("seed", range(4))  # the search finds the star in about half
def test_a_star_that_hides_two_groups_is_named_with_a_cure_that_works(seed):
    graph = nx.planted_partition_graph(2, 100, 0.1, 0.025, seed=seed)
    nx.add_star(graph, range(200, 230))
    graph.add_edge(0, 200)
    hidden, cured = (
        cz.significance(G, seed=1, **QUICK) for G in (graph, nx.k_core(graph, 2))
    )
    assert hidden.pvalue > 0.05 >= cured.pvalue
    assert "hang off" in " ".join(str(hidden).split())
    random = cz.significance(nx.gnm_random_graph(200, 600, seed=1), seed=1, **QUICK)
    assert random.pvalue > 0.05 and "hang off" not in " ".join(str(random).split())
