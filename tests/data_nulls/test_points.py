"""Clusters of points, beyond one cloud."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.stats import binom
from sklearn.datasets import make_circles, make_moons
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score
from sklearn.neighbors import kneighbors_graph

import canonz_nx as cz
from canonz_nx._groups.points.gaps import Gaps, _clearest_gap, near_points
from canonz_nx._groups.points.valleys import Profile, principal_axes, valley_test

TRUTH = np.arange(180) // 60
BLOBS = np.random.default_rng(0).normal(size=(180, 4)) + 9 * np.eye(4)[TRUTH]


def clusters(points, null="points", **options):
    return cz.community_tree(cz.neighbor_graph(points), null, seed=1, **options)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
@given(n=st.integers(2, 40), d=st.sampled_from([2, 9, 60]), k=st.integers(1, 50))
def test_the_graph_joins_the_nearest(metric, form, n, d, k):
    points = np.random.default_rng([n, d]).normal(size=(n, d))
    far = cdist(points, points, metric) + np.diag(np.full(n, np.inf))
    nearest = far.argsort()[:, : min(k, n - 1)]
    expected = nx.from_dict_of_lists(dict(enumerate(nearest.tolist())))
    graph = cz.neighbor_graph(form(points), k, metric)
    assert nx.utils.edges_equal(graph.edges, expected.edges)


def test_the_graph_has_the_labels_and_its_own_copy_of_the_points():
    frame = pd.DataFrame(BLOBS.copy(), index=[f"cell {i}" for i in range(180)])
    graph = cz.neighbor_graph(frame)
    frame.iloc[:] = 0
    assert list(graph) == list(frame.index)
    assert np.array_equal(graph.nodes["cell 7"]["pos"], BLOBS[7])


@pytest.mark.parametrize("stretch", [3, 300])
def test_the_depth_is_that_of_a_dense_formula(stretch):
    points = np.random.default_rng(1).random((200, 2)) * (stretch, 1)
    ranked = cdist(points, points).argsort().argsort()
    links = (ranked > 0) & (ranked <= 15)
    both = 1.0 * links + links.T
    values, vectors = np.linalg.eig(both / both.sum(axis=1, keepdims=True))
    order = vectors[:, np.argsort(values.real)[-2]].real.argsort()
    depths = []
    for k in (15, 45):
        chosen = (ranked <= k)[np.ix_(order, order)]
        c = [chosen[:s, s:].sum() + chosen[s:, :s].sum() for s in range(1, 200)]
        roots = np.sqrt(np.array(c) / k)
        depths += [
            min(max(roots[: s + 1]), max(roots[s:])) - roots[s] for s in range(199)
        ]
    found = Profile(points, np.random.default_rng(0), None).depth
    assert found == pytest.approx(max(depths), rel=0.02)


def test_gaussian_draws_keep_the_covariance_exactly():
    cloud = valley_test(BLOBS, False, 0, None).sampler.array(np.random.default_rng(0))
    spectrum = np.linalg.eigvalsh(np.cov(BLOBS.T))[::-1]
    assert np.allclose(cloud.T @ cloud, np.diag(spectrum / spectrum[0]))
    assert np.allclose(principal_axes(cloud)[1] ** 2, spectrum / spectrum[0])


@pytest.mark.parametrize(
    "form",
    [
        np.float32,
        sparse.csr_array,
        polars.DataFrame,
        np.ndarray.tolist,
        lambda x: 1e-170 * x,
        lambda x: x + 1e9,
        lambda x: np.column_stack((x, np.ones(180))),
        lambda x: x @ np.random.default_rng(0).normal(size=(4, 400)),
        lambda x: sparse.hstack((sparse.csr_array(x), sparse.random(180, 500, 0.01))),
    ],
)
def test_points_in_any_form(form):
    assert adjusted_rand_score(TRUTH, clusters(form(BLOBS)).labels) == 1


def test_copies_of_a_point_count_once_and_stay_together():
    assert (
        adjusted_rand_score(TRUTH.repeat(20), clusters(BLOBS.repeat(20, 0)).labels) == 1
    )
    assert clusters(BLOBS[:60].repeat(20, axis=0)).sizes == [1200]


@pytest.mark.parametrize("points", [np.zeros((30, 3)), np.eye(2), BLOBS[:9, :1]])
def test_too_few_distinct_points_are_one_group(points):
    assert clusters(points).sizes == [len(points)]


@pytest.mark.parametrize(
    "make", [make_moons, lambda **o: make_circles(factor=0.4, **o)]
)
def test_curved_clusters(make):
    points, truth = make(n_samples=300, noise=0.04, random_state=0)
    assert adjusted_rand_score(truth, clusters(points).labels) == 1


def test_only_the_gaussian_null_splits_a_flat_cloud():
    clouds = np.random.default_rng(0).random((6, 300, 8)) * [5, *[1] * 7]
    gaussian = cz.nulls.Points(shape="gaussian")
    assert sum(clusters(x, gaussian).pvalue <= 0.01 for x in clouds) >= 3
    assert all(clusters(x).pvalue > 0.01 for x in clouds)


def test_the_cosine_sees_only_directions():
    lengths = np.where(np.arange(180) % 2, 1, 50)[:, None]
    graph = cz.neighbor_graph(BLOBS * lengths, metric="cosine")
    tree = cz.community_tree(graph, "points", seed=1)
    assert adjusted_rand_score(TRUTH, tree.labels) == 1 and "cosine" in tree.methods


def test_a_graph_of_ones_own():
    arcs, null = kneighbors_graph(BLOBS, 4, mode="distance"), cz.nulls.Points(BLOBS)
    radius = nx.from_numpy_array((cdist(BLOBS, BLOBS) < 1) & ~np.eye(180, dtype=bool))
    assert nx.number_of_isolates(radius) > 10
    found = [
        cz.community_tree(arcs, null, weight="distance", seed=1).labels,
        cz.community_tree(radius, null.fit(radius), seed=1).labels,
        cz.igraph.significant_communities(
            igraph.Graph(np.transpose(arcs.nonzero()).tolist(), True), null, seed=1
        ).membership,
    ]
    assert all(adjusted_rand_score(TRUTH, labels) == 1 for labels in found)


def test_a_frame_is_matched_to_the_nodes_by_its_labels():
    frame = pd.DataFrame(BLOBS, index=[f"c{i}" for i in range(180)])
    null = cz.nulls.Points(frame.sample(frac=1, random_state=0))
    assert adjusted_rand_score(TRUTH, clusters(frame, null).labels) == 1
    with pytest.raises(ValueError, match="not built from these points"):
        clusters(BLOBS, cz.nulls.Points(np.random.default_rng(0).permutation(BLOBS)))


def test_given_clusters_are_pruned():
    tree = clusters(BLOBS, initial=2 * TRUTH + (BLOBS[:, 3] > 0))
    assert sorted(tree.merged) == [[0, 1], [2, 3], [4, 5]]
    assert clusters(BLOBS, initial=np.arange(180) % 7).sizes == [180]
    assert clusters(BLOBS, initial=np.arange(180)).sizes == [60, 60, 60]
    assert clusters(BLOBS, initial=TRUTH > 0).sizes == [120, 60]


def test_a_label_among_the_columns_gets_a_caution():
    frame = pd.DataFrame(BLOBS[:60].repeat(1, 0)).assign(batch=20 * (np.arange(60) % 2))
    points = cz.read_points(frame, as_is=True)
    tree = clusters(points, cz.nulls.Points(points))
    assert "'batch' has only 2 values" in tree.cautions[0]
    assert not clusters(BLOBS).cautions


def test_coordinates_from_umap_get_a_warning():
    with pytest.warns(UserWarning, match="invent gaps"):
        graph = cz.neighbor_graph(
            pd.DataFrame(BLOBS[:, :2], columns=["UMAP_1", "UMAP_2"])
        )
    assert "UMAP or t-SNE" in " ".join(
        str(cz.community_tree(graph, "points", seed=1)).split()
    )


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        (pd.DataFrame({"x": [0, None, 1]}, index=list("abc")), {}, "1 row: 'b'"),
        (sparse.csr_array([[0, 1], [0, 0], [np.inf, 0]]), {}, "1 row: 2"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 4), {}, "1 row: 1"),
        (pd.DataFrame({"x": [0, 1], "type": ["a", "b"]}), {}, "not numbers: 'type'"),
        (pd.DataFrame({"x": [0, 1]}, index=[5, 5]), {}, "share a label: 5"),
        (np.arange(5), {}, "reshape"),
        ([[1, 2]], {}, "only 1 point"),
        ([[1, 2], [1]], {}, "different lengths"),
        ([[1, 2], [0, 0]], {"metric": "cosine"}, "no direction"),
        (BLOBS, {"k": 0}, "at least 1"),
        (BLOBS, {"metric": "manhattan"}, "'cosine'"),
    ],
)
def test_bad_points_are_refused(points, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cz.neighbor_graph(points, **options)


def test_the_null_says_what_it_lacks(karate):
    with pytest.raises(ValueError, match=r"nulls\.Points\(X\)"):
        cz.community_tree(karate, "points")
    with pytest.raises(TypeError, match="neighbor_graph"):
        cz.community_tree(BLOBS, "points")
    with pytest.raises(ValueError, match="180 rows, and the graph has 34"):
        cz.community_tree(karate, cz.nulls.Points(BLOBS))


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda rng: rng.random((150, 2)),
        lambda rng: rng.lognormal(size=(150, 5)),
        lambda rng: rng.normal(size=(40, 300)),
        lambda rng: rng.random((150, 1)) ** [1, 2, 3] + rng.normal(0, 0.01, (150, 3)),
    ],
)
def test_one_cloud_is_seldom_split(make):
    trees = (clusters(make(np.random.default_rng(i)), n_jobs=1) for i in range(100))
    assert sum(len(tree.sizes) > 1 for tree in trees) <= binom.isf(1e-3, 100, 0.01)


@pytest.mark.slow
def test_the_cell_lines(data):
    cells = pd.read_csv(data / "cell_lines_pcs.csv")
    for line in ("jurkat", "t293"):
        assert (
            len(clusters(cells[cells["sample"] == line].filter(like="pc")).sizes) == 1
        )
    labels = clusters(cells.filter(like="pc")).labels
    purity = pd.crosstab(labels, cells["cell_type"], normalize="index").max(axis=1)
    assert len(purity) == 3 and purity.min() > 0.99


@pytest.mark.slow
def test_a_group_larger_than_its_sample():
    points = np.random.default_rng(0).normal(size=(7000, 3))
    points[:2000, 0] += 12
    assert clusters(points).sizes == [5000, 2000]


def test_one_long_cloud_around_the_origin_is_one_by_the_cosine_too():
    points = np.random.default_rng(0).normal(size=(400, 10)) * [4, *[1] * 9]
    tree = cz.community_tree(
        cz.neighbor_graph(points, metric="cosine"), "points", seed=1
    )
    assert tree.sizes == [400] and "euclidean distance" in tree.methods


def test_the_graph_for_igraph():
    frame = pd.DataFrame(BLOBS).rename(index="c{}".format)
    graph = cz.igraph.neighbor_graph(frame, metric="cosine")
    found = cz.igraph.significant_communities(graph, "points", seed=1)
    assert adjusted_rand_score(TRUTH, found.membership) == 1
    assert graph.vs[7]["name"] == "c7" and "cosine" in found.tree.methods
    assert cz.igraph.neighbor_graph(BLOBS).vs.attributes() == ["pos"]


def small_clusters(k, size, d, apart):
    centres = np.eye(d)[:k].repeat(size, axis=0) * apart / np.sqrt(2)
    return centres + np.random.default_rng(k).normal(size=centres.shape)


@pytest.mark.parametrize(("k", "size", "d"), [(2, 7, 3), (3, 10, 5), (20, 15, 20)])
def test_small_clusters_far_apart(k, size, d):
    labels = clusters(small_clusters(k, size, d, 20)).labels
    assert adjusted_rand_score(np.arange(k * size) // size, labels) == 1


def test_no_small_cluster_is_below_the_floor():
    sizes = clusters(small_clusters(6, 10, 6, 20), min_group_size=15).sizes
    assert len(sizes) > 1 and min(sizes) >= 20


def gaps_of(points):
    return Gaps(points, near_points(points))


@pytest.mark.parametrize("n", [12, 30, 400])
def test_a_line_has_the_same_gaps_without_a_search(n):
    for line in np.sort(np.random.default_rng(n).random((40, n))):
        expected = gaps_of(line[:, None]).clearest
        assert _clearest_gap(line, None, None) == pytest.approx(expected)


def test_the_clearest_gap_is_that_of_a_dense_formula():
    points = small_clusters(3, 10, 5, 9)
    far = cdist(points, points)
    reach, counts = np.sort(far)[:, 1:], np.arange(1, 30)

    def at_end(i, gap):
        usable = (reach[i] < gap) & (counts >= 5)
        return max(counts[usable] * np.log1p(gap / reach[i][usable]), default=0)

    edges = nx.minimum_spanning_tree(nx.from_numpy_array(far)).edges
    best = max(min(at_end(u, far[u, v]), at_end(v, far[u, v])) for u, v in edges)
    assert gaps_of(points).clearest == pytest.approx(best - np.log(30))


@pytest.mark.parametrize("d", [1, 3, 40])
def test_one_cloud_has_no_clear_gap_even_with_a_dense_spot(d):
    rng, n_clear = np.random.default_rng(d), 0
    for _ in range(100):
        points = rng.normal(size=(60, d))
        points[:15] *= 1e-3
        n_clear += gaps_of(points).are_clear + gaps_of(rng.random((60, d))).are_clear
    assert n_clear <= 3


@pytest.mark.parametrize("value", [-9999, 999_999_999, 9.97e36])
@pytest.mark.parametrize("cells", [np.s_[0], np.s_[7, 1], np.s_[[3, 90], [0, 2]]])
@pytest.mark.filterwarnings("ignore:.*a mark for missing data")
def test_a_fill_value_hides_no_cluster(value, cells):
    points = BLOBS / 1.2
    points[cells] = value
    assert adjusted_rand_score(TRUTH, clusters(points).labels) > 0.95


def test_a_graph_of_another_geometry_moves_no_point():
    bent = BLOBS.copy()
    bent[:25] += 9 * (np.eye(4)[1] - np.eye(4)[0])  # as if they were of the second kind
    tree = cz.community_tree(kneighbors_graph(bent, 15), cz.nulls.Points(BLOBS), seed=1)
    assert adjusted_rand_score(TRUTH, tree.labels) == 1


@pytest.mark.slow
def test_the_mixtures_of_rna(data):
    table = pd.read_csv(data / "rna_mixtures_pcs.csv")
    graph = cz.neighbor_graph(table.filter(like="pc"))
    for seed in range(5):
        tree = cz.community_tree(graph, seed=seed)
        assert len(tree.sizes) >= 6
        assert adjusted_mutual_info_score(table["mixture"], tree.labels) > 0.8
    leiden = igraph.Graph.from_networkx(graph).community_leiden("modularity")
    assert len(cz.community_tree(graph, initial=leiden.membership, seed=1).sizes) >= 6
