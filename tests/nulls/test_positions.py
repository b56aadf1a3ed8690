"""Faults in the given positions are mended or refused, and never become communities."""

import re

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from canonz_nx._ext.local_swaps import length_bins
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

import canonz_nx as cz
from canonz_nx import nulls
from canonz_nx._fits.misplaced import with_nodes_in_place
from canonz_nx._fits.space import Space
from canonz_nx._intake.read import read_network
from canonz_nx._weights.units import count_units


def with_decay(rng, places, reach=0.05):
    chances = np.exp(-cdist(places, places) / reach)
    chances *= 10 * len(places) / (chances.sum() - len(places))
    linked = np.triu(rng.random(chances.shape) < chances, 1)
    return nx.from_numpy_array(linked, edge_attr=None)


def trips(rng, places, factors=1):
    sizes, n = rng.lognormal(0, 1, len(places)), len(places)
    means = factors * np.outer(sizes, sizes) / (0.01 + cdist(places, places)) ** 2
    means *= 1 - np.eye(n)
    return rng.poisson(means * 2e5 / means.sum())


def tree_of(graph, pos, **options):
    return cz.community_tree(graph, nulls.Gravity(pos), seed=1, **options)


@pytest.mark.parametrize("seed", range(3))
def test_misplaced_nodes_are_found_and_make_no_community(seed):
    rng = np.random.default_rng(seed)
    true = rng.random((400, 2))
    graph, given = with_decay(rng, true), true.copy()
    given[:20] = (true[:20] + 0.5) % 1
    space, moved = with_nodes_in_place(read_network(graph), Space(given, False))
    assert np.sum(moved < 20) >= 17 and np.sum(moved >= 20) <= 1
    assert np.median(np.abs(space.points[moved, :2] - true[moved])) < 0.03
    tree = tree_of(graph, given)
    assert tree.sizes == [400] and "Check the positions of" in tree.cautions[0]
    assert not tree_of(graph, true).cautions


def test_misplaced_nodes_among_flows_make_no_community():
    rng = np.random.default_rng(0)
    true = rng.random((80, 2))
    given = np.vstack(((true[:4] + 0.5) % 1, true[4:]))
    tree = tree_of(trips(rng, true), given, weight="trips")
    assert tree.sizes == [80] and "positions of 0," in tree.cautions[0]


@pytest.mark.parametrize(("stretch", "angle"), [(2.5, 0), (2.5, 0.7), (4, 2)])
def test_the_stretch_of_a_decay_is_measured_and_makes_no_community(stretch, angle):
    rng = np.random.default_rng(0)
    places = rng.random((500, 2))
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    graph = with_decay(rng, places @ turn * [1, stretch], 0.04 * stretch)
    tree = tree_of(graph, places)
    found = float(re.search(r"reached ([\d.]+) times", tree.methods)[1])
    assert tree.sizes == [500] and found == pytest.approx(stretch, rel=0.15)


def test_a_long_country_is_not_stretched():
    rng = np.random.default_rng(0)
    places = rng.random((400, 2)) * [10, 0.1]
    assert "reached" not in tree_of(with_decay(rng, places, 0.1), places).methods


def test_edges_to_the_nearest_follow_the_spacing_and_others_do_not():
    rng = np.random.default_rng(0)
    places = np.vstack((rng.random((300, 2)), rng.normal(0.5, 0.08, (300, 2))))
    graph = nx.empty_graph(600)
    for node, nearest in enumerate(KDTree(places).query(places, range(2, 32))[1]):
        graph.add_edges_from((node, v) for v in rng.choice(nearest, 5).tolist())
    power = re.search(r"to the power (\d\.\d+)", tree_of(graph, places).methods)[1]
    assert float(power) > 0.8
    assert "crowded" not in tree_of(with_decay(rng, places), places).methods


def test_the_kernel_scales_lengths_as_the_space_does():
    rng = np.random.default_rng(0)
    points, scales = rng.random((50, 2)), rng.random(50)
    pairs = rng.integers(50, size=(500, 2), dtype=np.int32)
    space, edges = Space(points, False).with_points(points, scales), np.arange(9) / 5
    lengths = (cdist(points, points) * np.outer(scales, scales))[tuple(pairs.T)]
    assert np.allclose(space.lengths(pairs), lengths)
    assert np.array_equal(
        length_bins(pairs, space.bins(edges)), np.digitize(lengths, edges)
    )


def test_an_array_in_another_order_is_refused_and_its_cure_works():
    rng = np.random.default_rng(0)
    places = rng.random((300, 2))
    first = with_decay(rng, places, 0.07)
    graph = nx.Graph(list(first.edges))
    named = igraph.Graph.TupleList((str(u), str(v)) for u, v in first.edges)
    for each in (graph, named):
        for null in (
            nulls.Gravity(places),
            nulls.Gravity(distances=cdist(places, places)),
        ):
            with pytest.raises(ValueError, match="far shorter if the rows follow"):
                cz.community_tree(each, null)
    assert tree_of(graph, pd.DataFrame(places, sorted(graph))).sizes == [300]
    assert tree_of(graph, places[list(graph)]).sizes == [300]
    with pytest.raises(ValueError, match="no closer than random"):
        tree_of(graph, rng.permutation(places))
    for wrong in rng.permutation(places), dict(enumerate(rng.permutation(places))):
        assert "hardly closer than random" in " ".join(tree_of(first, wrong).cautions)


@pytest.mark.parametrize("table", [True, False])
@pytest.mark.parametrize(
    ("longitude", "latitude", "metric"),
    [
        ("x", "y", "great_circle"),
        ("lon", "lat", None),
        ("Lng", "Latitude", None),
        ("stop_lon", "stop_lat", None),
    ],
)
def test_names_say_which_is_the_latitude(longitude, latitude, metric, table):
    graph = nx.waxman_graph(60, 0.8, 0.2, seed=1)
    degrees = np.array([pos for _, pos in graph.nodes(data="pos")]) * 9 + [60, 10]
    frame = pd.DataFrame(degrees, columns=[latitude, longitude])
    nx.set_node_attributes(graph, frame.to_dict("index"))
    expected = nulls.Gravity(degrees, metric="great_circle", table=table).fit(graph)
    for names in [latitude, longitude], [longitude, latitude]:
        for pos in (names, frame[names]):
            fitted = nulls.Gravity(pos, metric=metric, table=table).fit(graph)
            assert np.array_equal(fitted.bin_edges, expected.bin_edges)
            assert not fitted.fit_cautions


def test_four_regions_with_borders_are_four():
    n_right = 0
    for seed in range(4):
        rng = np.random.default_rng(seed)
        places = rng.random((80, 2))
        regions = (places > 0.5) @ [1, 2]
        flows = trips(rng, places, np.where(regions[:, None] == regions, 10, 1))
        tree = tree_of(flows, places, weight="trips")
        n_right += adjusted_rand_score(regions, tree.labels) > 0.9
    assert n_right >= 3


@pytest.mark.parametrize(("k", "size"), [(100, 5), (200, 4)])
def test_cliques_at_random_places_come_apart(k, size):
    places = dict(enumerate(np.random.default_rng(0).random((k * size, 2))))
    tree = tree_of(nx.caveman_graph(k, size), places)
    assert tree.sizes == [size] * k and "no need to hold their lengths" in tree.methods


@pytest.mark.parametrize("directed", [False, True])
def test_counts_are_known_again_after_scaling_at_both_ends(directed):
    rng = np.random.default_rng(0)
    places = rng.random((100, 2))
    counts = trips(rng, places) // 4
    counts = counts if directed else np.triu(counts) + np.triu(counts).T
    scales = np.outer(*(np.maximum(counts.sum(axis=k), 1) ** -0.5 for k in (1, 0)))
    network = read_network(counts * scales, "w")
    found = network.weights / count_units(network)
    assert np.mean(np.isclose(found, counts[tuple(network.edges.T)])) > 0.9
    assert tree_of(counts * scales, places, weight="w").sizes == [100]
    noisy = counts * rng.lognormal(0, 0.1, counts.shape)
    assert not count_units(read_network(noisy, "w")).any()


def test_the_default_is_the_same_at_any_size():
    for n in (30, 5000):
        graph = nx.random_geometric_graph(n, 1.6 / np.sqrt(n), seed=1)
        assert nulls.Gravity().fit(graph).name == "gravity(bins=auto, table=False)"
