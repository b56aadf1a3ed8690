"""The tree under Gravity: communities beyond distance."""

import networkx as nx
import numpy as np
import pytest
from oracles import assert_rate
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import adjusted_rand_score

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._groups.spectrum import Spectrum
from canonz_nx._intake.network import WeightedEdges
from canonz_nx._intake.read import read_network
from canonz_nx._support.louvain import louvain, rate_graph
from canonz_nx.cli import main


def in_space(n, seed, group_of=None, odds=12, degree=14, directed=False):
    """`group_of` gives the groups from the positions, which lie in the unit square."""
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    groups = np.zeros(n, int) if group_of is None else group_of(points)
    rates = np.exp(-squareform(pdist(points)) * np.sqrt(n) / 1.5)
    rates *= odds ** (groups[:, None] == groups) * (1 - np.eye(n))
    A = rng.poisson(rates * degree * n / rates.sum()) > 0
    return 1.0 * (A if directed else np.triu(A) | np.triu(A).T), points, groups


def side_by_side(k):
    return lambda points: np.arange(len(points)) % k


def quadrants(points):
    return (points > 0.5) @ [1, 2]


def tree_of(A, points, **options):
    return cz.community_tree(A, nulls.Gravity(points), alpha=0.05, seed=1, **options)


@pytest.mark.parametrize(
    ("group_of", "directed"),
    [(side_by_side(3), False), (side_by_side(2), True), (quadrants, False)],
)
def test_groups_are_found_with_their_number(group_of, directed):
    A, points, groups = in_space(400, 1, group_of, degree=18, directed=directed)
    tree = tree_of(A, points)
    assert len(tree.sizes) == groups.max() + 1
    assert adjusted_rand_score(tree.labels, groups) > 0.9
    assert "distances" in tree.question and "table=False" in tree.methods


@pytest.mark.parametrize("spread", [0, 0.01])
def test_a_group_that_lives_in_several_towns_is_one_community(spread):
    """A group's 16 or so edges to the next town tell which half it is there."""
    rng, groups = np.random.default_rng(1), np.arange(360) % 2
    towns = np.repeat(np.arange(6), 60)
    points = np.column_stack((towns, 0 * towns)) + rng.normal(0, spread, (360, 2))
    rates = 0.06 ** squareform(pdist(points)) * 10.0 ** (groups[:, None] == groups)
    A = np.triu(rng.random(rates.shape) < rates * 0.03, 1)
    tree = tree_of(1.0 * (A | A.T), points)
    assert len(tree.sizes) == 2 and adjusted_rand_score(tree.labels, groups) > 0.9


def test_a_town_of_nearest_neighbours_is_no_community():
    """One decay cannot fit both the town's short edges and the country's long ones."""
    rng = np.random.default_rng(1)
    points = np.vstack((rng.normal(0.5, 0.03, (200, 2)), rng.random((300, 2))))
    ranks = squareform(pdist(points)).argsort().argsort()
    A = np.triu((np.minimum(ranks, ranks.T) <= 35) & (rng.random(ranks.shape) < 0.3), 1)
    tree = tree_of(1.0 * (A | A.T), points)
    assert tree.sizes == [500] and "where nodes are crowded" in tree.methods


def test_space_alone_has_regions_only_against_the_degrees():
    A, points, _ = in_space(300, 1)
    assert len(cz.community_tree(A, seed=1).sizes) > 3
    assert tree_of(A, points).sizes == [300]


def test_modularity_is_beyond_the_table_of_the_same_null():
    A, points, _ = in_space(300, 1, side_by_side(2))
    tree, P = tree_of(A, points), nulls.Gravity(points).fit(A).probabilities()
    inside = tree.labels[:, None] == tree.labels
    expected = np.sum((A - P)[inside]) / A.sum()
    assert tree.splits[0].modularity == pytest.approx(expected, abs=0.03)


def test_a_matrix_of_distances_gives_the_same_groups():
    A, points, groups = in_space(200, 1, side_by_side(2))
    null = nulls.Gravity(distances=squareform(pdist(points)))
    tree = cz.community_tree(A, null, alpha=0.05, seed=1)
    assert adjusted_rand_score(tree.labels, groups) > 0.9
    assert "table=False" not in tree.null


def test_importances_are_refused_with_the_cure():
    A, points, _ = in_space(60, 1)
    model = nulls.Gravity(points, importance=A.sum(axis=0) + 3)
    for null in model, model.fit(A):
        with pytest.raises(ValueError, match="leave out the importances"):
            cz.community_tree(A, null)


def test_flows_between_all_places_have_groups_only_beyond_distance():
    rng, groups = np.random.default_rng(1), np.arange(60) % 3
    points, sizes = rng.random((60, 2)), rng.lognormal(size=60)
    means = np.outer(sizes, sizes) / (0.05 + squareform(pdist(points))) ** 2
    means *= 1 - np.eye(60)
    assert tree_of(rng.poisson(means), points, weight="w").sizes == [60]
    flows = rng.poisson(means * 3 ** (groups[:, None] == groups))
    assert adjusted_rand_score(tree_of(flows, points, weight="w").labels, groups) == 1


def test_isolated_nodes_share_the_last_leaf():
    A, points, groups = in_space(200, 1, side_by_side(2))
    A[:5] = A[:, :5] = 0
    tree = tree_of(A, points)
    assert len(tree.sizes) == 3 and tree.communities[-1] == set(range(5))
    assert "small components" in tree.answer
    assert adjusted_rand_score(tree.labels[5:], groups[5:]) > 0.9


def test_given_clusters_are_merged_across_regions():
    A, points, groups = in_space(300, 1, side_by_side(2))
    regions = quadrants(points)
    tree = tree_of(A, points, initial=2 * regions + groups)
    assert adjusted_rand_score(tree.labels, groups) == 1
    assert tree_of(A, points, initial=regions).sizes == [300]


@pytest.mark.parametrize(
    "graph",
    [nx.path_graph(2), nx.star_graph(8), nx.complete_graph(8), nx.cycle_graph(9)],
    ids=str,
)
def test_a_graph_that_can_hardly_change_is_one_group(graph):
    points = np.random.default_rng(0).random((len(graph), 2))
    assert tree_of(graph, points).sizes == [len(graph)]


def test_cliques_at_one_place_come_apart():
    graph = nx.ring_of_cliques(4, 8)
    assert tree_of(graph, np.zeros((32, 2))).sizes == [8] * 4


def test_a_window_decides_for_a_large_group_on_any_number_of_cores(
    monkeypatch, tmp_path
):
    monkeypatch.setattr("canonz_nx._groups.space.null._WINDOW", 100)
    monkeypatch.setattr("canonz_nx._tree.split_test.EXACT_EDGES", 0)
    A, points, groups = in_space(300, 1, side_by_side(2))
    tree = tree_of(A, points, n_jobs=1)
    assert adjusted_rand_score(tree.labels, groups) > 0.9
    tree_of(A, points, n_jobs=2).save(tmp_path / "tree.json")
    assert cz.load_result(tmp_path / "tree.json").to_dict() == tree.to_dict()
    assert tree_of(*in_space(300, 1)[:2]).sizes == [300]


def test_the_eigenvalue_is_that_of_the_dense_excess():
    A, points, _ = in_space(24, 1, degree=6)
    network, null = read_network(A), nulls.Gravity(points, table=False).fit(A)
    pairs, means = null._fit.pilots.mean
    mean = sparse.coo_array((means, tuple(pairs.T)), A.shape).toarray()
    spectrum = Spectrum(network, False, False, None, None).less(null._fit.pilots.mean)
    scales = np.sqrt(2 * network.degrees + spectrum.padding)
    values = np.linalg.eigvalsh((A - mean - mean.T) / np.outer(scales, scales))
    found = spectrum.eigenvalue(WeightedEdges(network.edges), 1, None)
    assert found == pytest.approx(values[-1], rel=1e-4)


def test_louvain_takes_weights_that_cancel():
    # Each tie across the two halves comes once with each sign, many times over.
    inside = [(u, v) for u in range(6) for v in range(u) if u // 3 == v // 3]
    across = [(u, v) for u in range(3) for v in range(3, 6) for _ in range(20)]
    weights = np.append(np.ones(6), np.tile([1.0, -1.0], 90))
    graph = rate_graph((np.int32(inside + across), weights), *np.zeros((2, 6)))
    labels = louvain(graph, np.random.default_rng(1))
    assert adjusted_rand_score(labels, np.arange(6) // 3) == 1


def test_the_command_line_takes_flows(tmp_path, capsys):
    A, points, _ = in_space(150, 1, side_by_side(2), directed=True)
    rows = (f"n{u},n{v},{1 + (u * v) % 3}" for u, v in np.argwhere(A))
    (tmp_path / "trips.csv").write_text("\n".join(["from,to,trips", *rows]))
    rows = (f"n{i},{x},{y}" for i, (x, y) in enumerate(points))
    (tmp_path / "places.csv").write_text("\n".join(["id,x,y", *rows]))
    options = "--null gravity --pattern auto --directed --weight trips --alpha 0.05"
    files = [str(tmp_path / "trips.csv"), "--nodes", str(tmp_path / "places.csv")]
    assert main([*files, *options.split(), "--seed", "1"]) == 0
    assert "2 communities" in capsys.readouterr().out


@pytest.mark.slow
def test_space_alone_is_seldom_split():
    trials = 100
    trees = (tree_of(*in_space(150, seed)[:2]) for seed in range(trials))
    assert_rate(sum(len(tree.sizes) > 1 for tree in trees), trials, 0.05, at_most=True)
