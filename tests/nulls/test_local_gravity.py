"""The gravity null without its table: local swaps, pilot draws and their search."""

import itertools
import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from canonz_nx._ext.local_swaps import length_bins, swap_locally
from canonz_nx._ext.options import HeldLengths, SwapRules
from hypothesis import given
from hypothesis import strategies as st
from oracles import RARELY, adjacency, assert_rate, block_matrices
from scipy import stats
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.pairwise import haversine_distances
from sklearn.neighbors import kneighbors_graph

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._fits.distances import automatic_edges, equal_share_edges, unit_vectors
from canonz_nx._fits.node_sizes import node_sizes
from canonz_nx._fits.space import Space
from canonz_nx._intake.read import read_network

QUICK = {"n_samples": 19, "seed": 1}


def in_space(n, seed, odds=1, n_groups=2, dimensions=2, directed=False):
    """Mean degree 10. Node i is in group i % n_groups, with `odds` times the edges."""
    rng, groups = np.random.default_rng(seed), np.arange(n) % n_groups
    points = rng.random((n, dimensions)) * n ** (1 / dimensions)
    rates = np.exp(-squareform(pdist(points))) * odds ** (groups[:, None] == groups)
    np.fill_diagonal(rates, 0)
    A = rng.poisson(rates * 11 * n / rates.sum()) > 0
    return 1.0 * (A if directed else np.triu(A) | np.triu(A).T), points


def local(points, **options):
    return nulls.Gravity(points, table=False, **options)


@given(st.integers(1, 3), st.integers(-30, 30), st.integers(0, 99))
def test_a_pairs_bin_is_that_of_its_distance(dimensions, exponent, seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(5, size=(30, dimensions)) * 2.0**exponent
    lengths, pairs = pdist(points), np.int32(np.triu_indices(30, 1)).T.copy()
    edges = np.unique([0, *rng.choice(lengths, 6), 1e-40, np.inf])
    found = length_bins(pairs, Space(points, False).bins(edges))
    assert np.array_equal(found, edges.searchsorted(lengths, "right"))


def test_lengths_on_the_sphere_cross_the_poles_and_the_date_line():
    places = np.array([(90, 0), (90, 77), (-90, 5), (0, 179.9), (0, -179.9), (89, 180)])
    space = Space(unit_vectors(places, read_network(nx.path_graph(6))), True)
    pairs, edges = np.int32(np.triu_indices(6, 1)).T.copy(), [0, 1, 30, 200, 2e4, 3e4]
    lengths = 6371.0088 * haversine_distances(np.radians(places))[tuple(pairs.T)]
    assert space.lengths(pairs) == pytest.approx(lengths, abs=1e-3)
    found = length_bins(pairs, space.bins(np.array(edges)))
    assert np.array_equal(found, np.searchsorted(edges, lengths, "right"))


def test_the_chain_meets_each_graph_as_often_as_its_weight_says():
    points = np.random.default_rng(0).random((6, 2))
    edges = np.int32([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 3)])
    space, odds, targets = Space(points, False), [0, 2, 1, 0.5, 0], [0, 2.5, 3, 1, 0]
    bins = space.bins(np.array([0, 0.45, 0.8, 2]))
    held = HeldLengths(
        bins, space.order, space.place, np.array([odds]), np.array([targets]), (0, 1, 3)
    )
    distances, weights = squareform(pdist(points)), {}
    for graph in itertools.combinations(itertools.combinations(range(6), 2), 7):
        if np.array_equal(np.bincount(np.ravel(graph)), np.bincount(edges.ravel())):
            lengths = distances[tuple(np.transpose(graph))]
            counts = np.bincount(np.digitize(lengths, [0, 0.45, 0.8]), minlength=5)
            noise = np.exp(-np.sum((counts - targets) ** 2) / 2)
            weights[frozenset(graph)] = np.prod(np.power(odds, counts)) * noise
    seen, trials = Counter(), 4000
    for seed in range(trials):
        drawn = np.sort(swap_locally(edges, 1, seed, SwapRules(bias=held)))
        seen[frozenset(map(tuple, drawn.tolist()))] += 1
    assert set(seen) <= set(weights) and len(seen) > 20
    chances = np.array(list(weights.values())) / sum(weights.values())
    counts = [seen[graph] for graph in weights]
    tails = (
        stats.binom.cdf(counts, trials, chances),
        stats.binom.sf(np.subtract(counts, 1), trials, chances),
    )
    assert np.min(tails) > RARELY / (2 * len(chances))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_draws_keep_the_degrees_and_lengths_and_move(dimensions, directed):
    A, points = in_space(600, 1, dimensions=dimensions, directed=directed)
    null, distances = local(points).fit(A), squareform(pdist(points))
    drawn = adjacency(null.sample(1))
    for ours, theirs in (A, drawn), (A.T, drawn.T), (A * A.T, drawn * drawn.T):
        assert np.array_equal(ours.sum(axis=0), theirs.sum(axis=0))
    assert null.expected_degrees("out") == pytest.approx(A.sum(axis=1))
    counts = (np.histogram(distances[M > 0], null.bin_edges)[0] for M in (A, drawn))
    # Two counts of each kind, of which the mutual has two arcs, and each a noise of 1.
    assert np.abs(np.subtract(*counts)).max() < 5 * np.sqrt(2 * (1 + 4))
    assert not drawn.diagonal().any() and drawn.max() == 1
    assert (A * drawn).sum() < (0.95 if dimensions == 1 else 0.55) * A.sum()


def test_the_deterrence_is_about_that_of_the_table():
    A, points = in_space(800, 1)
    bins = [0, 2, 3, 4, 6, np.inf]
    ours, exact = (nulls.Gravity(points, bins, table=t).fit(A) for t in (False, True))
    ratios = ours.deterrence[1:] / exact.deterrence[1:]
    assert ratios.max() < 1.5 * ratios.min()


@given(block_matrices(), st.booleans(), st.sampled_from([None, "w"]))
def test_scores_and_margins_equal_the_dense_formula(B, directed, weight):
    A, points = in_space(40, 1, directed=directed)
    sizes = np.random.default_rng(1).lognormal(size=A.shape)
    W = A * (sizes + sizes.T)
    null = local(points).fit(W, weight=weight)
    found = cz.zmod_partition(W, B, null, weight=weight, restarts=1, sweeps=3, seed=1)

    def matrix(edges, weights):
        M = np.zeros(A.shape)
        M[tuple(edges.T)] = 1 if weights is None else weights
        return M if directed else M + M.T

    scored, pilots = matrix(found.edges, found.weights), matrix(*null._fit.pilots.mean)
    assert pilots.sum(axis=0) == pytest.approx(A.sum(axis=0))
    P = nulls.Configuration().fit(A).probabilities()
    variance = P * (np.mean(scored[A > 0] ** 2) - P)

    def score(labels):
        members = np.eye(len(B))[labels]
        excess, V = (members.T @ M @ members for M in (scored - pilots, variance))
        return np.sum(B * excess / np.sqrt(np.where(V > 0, V, np.inf))) / len(B)

    assert found.score == pytest.approx(score(found.labels), abs=1e-9)
    others = np.delete(np.arange(len(B)), found[0])
    best = max(score([group, *found.labels[1:]]) for group in others)
    assert found.margins[0] == pytest.approx(found.score - best, abs=1e-5)


@pytest.mark.parametrize(("k", "directed"), [(2, False), (3, False), (2, True)])
def test_groups_that_live_side_by_side_have_one_name_everywhere(k, directed):
    A, points = in_space(2500, 1, 9 * (k - 1), k, directed=directed)
    null = local(points).fit(A)
    found = (cz.zmod_partition(A, k, null, seed=seed).labels for seed in range(8))
    scores = sorted(adjusted_rand_score(each, np.arange(2500) % k) for each in found)
    # About one search in forty leaves a corner of the map with the names exchanged.
    assert scores[0] > 0.7 and scores[1] > 0.85
    regions = cz.zmod_partition(A, k, seed=1)
    assert adjusted_rand_score(regions.labels, np.arange(2500) % k) < 0.8


def test_both_paths_find_the_same_groups_and_say_which_they_are():
    A, points = in_space(400, 1, 9)
    ours, exact = (
        cz.significance(A, 2, nulls.Gravity(points, table=table), **QUICK)
        for table in (None, True)
    )
    assert ours.pvalue == exact.pvalue == 0.05
    assert adjusted_rand_score(ours.partition.labels, exact.partition.labels) > 0.9
    assert "table=False" in str(ours) and "table=False" not in str(exact)
    assert "further draws" in ours.methods


def test_a_graph_gets_no_table_unless_one_is_asked_for():
    A, points = in_space(120, 1)
    exact = nulls.Gravity(points, table=True).fit(A)
    null = nulls.Gravity(points).fit(A)
    cz.significance(A, 2, null, n_samples=1)
    assert isinstance(null, nulls.FittedGravity) and "table" not in vars(null)
    assert np.array_equal(null.probabilities(), exact.probabilities())
    assert np.array_equal(null.pair_bins, exact.pair_bins)
    for sampler in "bernoulli", "conditional":
        results = (
            cz.significance(A, 2, n, sampler=sampler, **QUICK) for n in (null, exact)
        )
        assert len({str(result) for result in results}) == 1
    for model in (
        nulls.Gravity(points, importance=A.sum(axis=0) + 3),
        nulls.Gravity(distances=squareform(pdist(points))),
        nulls.Gravity(np.tile(points, 2)),
    ):
        assert "table" in vars(model.fit(A))


def test_what_needs_the_table_says_so():
    A, points = in_space(60, 1)
    with pytest.raises(ValueError, match="importances, Gravity needs its table"):
        local(points, importance=np.ones(60)).fit(A)
    with pytest.raises(ValueError, match="more than 3 coordinates"):
        nulls.Gravity(np.tile(points, 2)).fit(A, weight="w")
    with pytest.raises(ValueError, match="unweighted"):
        cz.significance(A, 2, nulls.Gravity(points), weight="w", sampler="bernoulli")
    with pytest.raises(ValueError, match="outside the bins"):
        local(points, bins=[0, 1, 2]).fit(A)
    with pytest.raises(ValueError, match="overflow"):
        local(1e300 * points).fit(A)


def test_coarse_bins_get_a_caution_and_fine_ones_none():
    A, points = in_space(600, 1)
    assert "too coarse" in local(points, bins=4).fit(A).fit_cautions[0]
    edges = [*np.arange(0, 12, 0.05), np.inf]
    assert not local(points, bins=edges).fit(A).fit_cautions


@pytest.mark.parametrize("n_places", [1, 3])
def test_many_nodes_at_one_place(n_places):
    graph = nx.planted_partition_graph(2, 150, 0.08, 0.005, seed=1)
    places = np.array([(90, 0), (0, 180), (0, -179)])[np.arange(300) % n_places]
    result = cz.significance(graph, 2, local(places, metric="great_circle"), **QUICK)
    assert result.pvalue == 0.05
    assert adjusted_rand_score(result.partition.labels, np.arange(300) // 150) > 0.95


@pytest.mark.parametrize(
    "graph", [nx.path_graph(2), nx.star_graph(5), nx.complete_graph(5)], ids=str
)
def test_a_graph_that_cannot_change_is_not_significant(graph):
    points = np.random.default_rng(0).random((len(graph), 2))
    assert cz.significance(graph, 2, local(points), **QUICK).pvalue == 1


def test_flows_between_all_places_have_groups_only_beyond_distance():
    rng, groups = np.random.default_rng(1), np.arange(60) % 2
    points, sizes = rng.random((60, 2)), rng.lognormal(size=60)
    flows = np.outer(sizes, sizes) / (0.05 + squareform(pdist(points))) ** 2
    flows *= rng.lognormal(0, 0.5, (60, 60)) * (1 - np.eye(60))
    options = {"weight": "w", **QUICK}
    assert cz.significance(flows, 2, **options).effect_size > 5
    assert cz.significance(flows, 2, nulls.Gravity(points), **options).effect_size < 3
    flows *= 2 ** (groups[:, None] == groups)
    result = cz.significance(flows, 2, nulls.Gravity(points), **options)
    assert result.pvalue == 0.05
    assert adjusted_rand_score(result.partition.labels, groups) == 1


def test_results_and_nulls_are_stored_whole(tmp_path):
    A, points = in_space(100, 1, 9)
    null = pickle.loads(pickle.dumps(local(points).fit(A)))
    result = cz.significance(A, 2, null, **QUICK)
    result.save(tmp_path / "result.json")
    for other in (
        cz.load_result(tmp_path / "result.json"),
        pickle.loads(pickle.dumps(result)),
        cz.significance(A, 2, local(points), n_jobs=1, **QUICK),
    ):
        assert other.to_dict() == result.to_dict()
    labels = np.arange(100) % 2
    given = cz.partition_significance(
        A, labels, None, null, origin="independent", **QUICK
    )
    assert given.pvalue == 0.05


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_space_alone_is_seldom_significant(directed):
    trials, hits = 150, 0
    for seed in range(trials):
        A, points = in_space(300, seed, directed=directed)
        result = cz.significance(
            A, 2, local(points), n_samples=19, stop_after=1, seed=seed
        )
        hits += result.pvalue <= 0.05
    assert_rate(hits, trials, 0.05, at_most=True)


def neighbours(n, seed, k, share=1):
    """That share of the edges to each node's k nearest. Half live in a town."""
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2)) * np.where(np.arange(n) % 2, 1, 0.2)[:, None]
    A = kneighbors_graph(points, k).toarray()
    A = np.triu(A + A.T > 0) & (rng.random((n, n)) < share)
    return 1.0 * (A | A.T), points


@pytest.mark.slow
@pytest.mark.parametrize(("k", "share"), [(35, 0.25), (8, 1)])
def test_nearest_neighbours_and_samples_of_them_are_seldom_significant(k, share):
    trials, hits = 30, 0
    for seed in range(trials):
        A, points = neighbours(1000, seed, k, share)
        result = cz.significance(
            A, 2, local(points), n_samples=19, stop_after=1, seed=seed
        )
        hits += result.pvalue <= 0.05
    assert_rate(hits, trials, 0.05, at_most=True)


@pytest.mark.parametrize("table", [False, True])
@pytest.mark.parametrize(("k", "share"), [(30, 0.25), (6, 1)])
def test_draws_are_raised_to_the_graphs_noise_and_never_lowered(k, share, table):
    def halves(graph):
        seen.append(nx.to_numpy_array(graph, range(200)))
        return np.arange(200) // 100

    def scores(**options):
        options |= {"origin": halves, "n_samples": 5, "n_jobs": 1, "seed": 1}
        result = cz.partition_significance(A, None, null=fitted, **options)
        return result.null_distribution

    (A, points), seen = neighbours(200, 1, k, share), []
    # With bins of one's own, the space is not warped to explain the noise.
    bins = automatic_edges(squareform(pdist(points))[np.triu(A) > 0])
    fitted = nulls.Gravity(points, bins, table=table).fit(A)
    if table:
        mean = fitted.probabilities()
    else:
        mean = np.zeros_like(A)
        mean[tuple(fitted._fit.pilots.mean.edges.T)] = fitted._fit.pilots.mean.weights
        mean += mean.T
    raised = scores()
    observed, *drawn = np.linalg.norm(np.array(seen) - mean, axis=(1, 2))
    ratios = observed / np.array(drawn)
    assert (ratios.mean() > 1) == (share < 1)
    assert raised == pytest.approx(scores(alternative="less") * ratios.clip(min=1))


def trips(n, seed, scale=0.3):
    """Poisson counts, of which most are 0 or 1, and the short ones large."""
    rng = np.random.default_rng(seed)
    points, sizes = rng.random((n, 2)), rng.lognormal(size=n)
    means = scale * np.outer(sizes, sizes) / (0.03 + squareform(pdist(points))) ** 2.5
    return rng.poisson(means) * (1 - np.eye(n)), points


@pytest.mark.parametrize("as_shares", [False, True])
def test_counts_between_places_lose_the_trend_of_their_missing_zeros(as_shares):
    A, points = trips(150, 1, scale=0.05)
    A /= np.maximum(A.sum(axis=1, keepdims=True), 1) ** as_shares
    result = cz.significance(A, 2, nulls.Gravity(points), weight="w", **QUICK)
    assert result.effect_size < 3 and not result.cautions


@pytest.mark.parametrize("least", [1, 3])
@pytest.mark.parametrize("unit", [0.5, 0.001, 7.3])
def test_the_unit_of_counts_between_places_plays_no_part(least, unit):
    A, points = trips(60, 1)
    A = np.where(least > A, 0, A)
    whole, scaled = (local(points).fit(A * u, weight="w") for u in (1, unit))
    assert np.allclose(scaled.weighting.observed, whole.weighting.observed)


def test_counts_that_were_rescaled_at_both_ends_get_no_yes():
    A, points = trips(150, 1, scale=0.05)
    totals = np.sqrt(1 + A.sum(axis=0) + A.sum(axis=1))
    rescaled = A / np.outer(totals, totals)
    result = cz.significance(rescaled, 2, nulls.Gravity(points), weight="w", **QUICK)
    assert result.effect_size < 3 and not result.cautions


def test_nodes_that_reach_unequally_far_are_no_communities():
    rng = np.random.default_rng(1)
    points, powers = rng.random((100, 2)), rng.uniform(0, 2, 100)
    flows = (0.03 + squareform(pdist(points))) ** -(powers[:, None] + powers)
    flows *= rng.lognormal(0, 0.3, flows.shape) * (1 - np.eye(100))
    null = nulls.Gravity(points)
    assert cz.significance(flows, 2, null, weight="w", **QUICK).effect_size < 2
    assert cz.community_tree(flows, null, weight="w", seed=1).sizes == [100]


def test_weights_without_noise_keep_next_to_nothing_of_their_decay():
    points = np.random.default_rng(1).random((40, 2))
    flows = squareform(pdist(points) ** -2)
    # The mean of each cell alone leaves a deviation of 0.2.
    assert nulls.Gravity(points).fit(flows, weight="w").weighting.spread < 0.03**2


def test_draws_of_a_dense_graph_have_edges_as_long_as_its_own():
    shifts = []
    for seed in range(12):
        A, points = trips(50, seed)
        A = 1.0 * (A + A.T >= 3)
        null = local(points).fit(A)
        bins = null.bin_edges.searchsorted(squareform(pdist(points)), "right")
        is_long = bins > np.median(bins[A > 0])
        drawn = np.mean([adjacency(null.sample(s)) for s in range(5)], axis=0)
        # Each bin's count has a noise of about one edge, and their sum is fixed.
        shifts.append(np.sum((drawn - A)[is_long]) / 2 / np.sqrt(bins.max() / 4))
    assert abs(np.mean(shifts)) < 4 * 1.5 / np.sqrt(len(shifts))


def test_degrees_of_latitude_as_flat_coordinates_get_a_caution():
    graph = nx.waxman_graph(50, 0.8, 0.3, seed=1)
    for data in graph.nodes.values():
        data["Lat"], data["Lon"] = data["pos"]
    for table, sampler in itertools.product((True, False), ("held", "conditional")):
        null = nulls.Gravity(("Lat", "Lon"), metric="euclidean", table=table)
        result = cz.significance(graph, 2, null, sampler=sampler, **QUICK)
        assert sum("great_circle" in caution for caution in result.cautions) == 1
    for null in nulls.Gravity(("Lat", "Lon")), nulls.Gravity():
        assert not null.fit(graph).fit_cautions
    graph = nx.waxman_graph(150, 0.8, 0.1, seed=1)
    for data in graph.nodes.values():
        data["lat"], data["lon"] = data.pop("pos")
    advice = "Gravity(('lat', 'lon'))"
    assert advice in cz.significance(graph, **QUICK).cautions[0]
    with pytest.raises(ValueError, match=r"Gravity\(\('Lat', 'Lon'\)\)"):
        nulls.Gravity("Lat", "Lon")


def test_node_sizes_are_those_of_the_flows_wherever_the_nodes_lie():
    rng = np.random.default_rng(1)
    points, sizes = rng.random((80, 2)), rng.lognormal(size=(2, 80))
    network = read_network(np.outer(*sizes) * squareform(pdist(points) ** -2), "w")
    lengths = Space(points, False).lengths(network.edges)
    cells = equal_share_edges(lengths, 40).searchsorted(lengths)
    misses = np.log(node_sizes(network, cells) / sizes)
    assert misses.std(axis=1).max() < 0.1


@pytest.mark.parametrize("sampler", ["edge_count", "simulated"])
def test_a_sampler_of_another_null_is_refused_without_a_table(sampler):
    A, points = in_space(40, 1, directed=True)
    with pytest.raises(ValueError, match=f"sampler '{sampler}' is for"):
        cz.significance(A, 2, local(points), sampler=sampler)


@pytest.mark.parametrize(
    ("directed", "weight"), [(True, None), (False, "weight"), (True, "weight")]
)
def test_the_refusal_of_importances_names_only_what_to_leave_out(directed, weight):
    graph = nx.karate_club_graph()
    graph = graph.to_directed() if directed else graph
    graph.remove_edge(0, 1)
    null = nulls.Gravity(np.arange(34.0), importance=np.ones(34))
    with pytest.raises((ValueError, nx.NetworkXNotImplemented)) as refusal:
        cz.significance(graph, 2, null, weight=weight, **QUICK)
    assert ("to_undirected" in str(refusal.value)) == directed
    assert ("--weight" in str(refusal.value)) == bool(weight)


@pytest.mark.parametrize("reach", [0.25, 2])
def test_equal_weights_score_as_none(reach):
    rng = np.random.default_rng(0)
    points = rng.random((120, 2))
    near = squareform(pdist(points) < reach) & (
        rng.random((120, 120)) < 0.06 / reach**2 + 0.05
    )
    A, null = 2.0 * (np.triu(near) + np.triu(near).T), nulls.Gravity(points)
    plain, equal = (
        cz.significance(A, 2, null, weight=w, n_samples=5, seed=1) for w in (None, "w")
    )
    assert equal.statistic == pytest.approx(plain.statistic)
    assert equal.null_distribution == pytest.approx(plain.null_distribution)
    plain, equal = (cz.community_tree(A, null, weight=w, seed=1) for w in (None, "w"))
    assert (equal.pvalue, equal.sizes) == (plain.pvalue, plain.sizes)
