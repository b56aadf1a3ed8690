"""The searches for nearest neighbours."""

import os
import signal
import sys
import threading
import time

import faiss
import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import canonz_nx as cz
from canonz_nx._support import neighbors
from canonz_nx._support.neighbors import nearest, nearly_nearest


def by_sorting(points, k):
    far = cdist(points, points, "sqeuclidean") + np.diag(np.full(len(points), np.inf))
    return far.argsort(kind="stable")[:, :k]


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("k", [1, 15, 200])
def test_of_two_at_one_distance_the_earlier_row_is_nearer(form, k):
    points = np.unique(np.random.default_rng(k).integers(3, size=(900, 9)), axis=0) / 2
    assert np.array_equal(nearest(form(points), k), by_sorting(points, k))


@pytest.mark.parametrize("spread", [1e-2, 1e-4, 1e-7, 1e-30])
def test_single_precision_loses_nothing(spread):
    """Tight clusters lie far from the origin, or near it beside one far-out point."""
    rng = np.random.default_rng(1)
    centres = rng.random((3, 20)) * (spread > 1e-10)
    points = centres.repeat(200, axis=0) + spread * rng.standard_normal((600, 20))
    points[0] = 1
    for scaled in points, 2.0**100 * points:
        assert np.array_equal(nearest(scaled, 10)[1:], by_sorting(points, 10)[1:])


@pytest.mark.parametrize("far_out", [0, 1e30])
def test_the_index_finds_nearly_all_and_always_the_same(monkeypatch, far_out):
    monkeypatch.setattr(neighbors, "MOST_FOR_EXACT_GRAPH", 100)
    rng = np.random.default_rng(1)
    points = 30 * rng.standard_normal((60, 12)).repeat(50, axis=0)
    points += rng.standard_normal(points.shape)
    points[0] += far_out
    points /= np.abs(points).max()
    found, n_threads = nearly_nearest(points, 15), faiss.omp_get_max_threads()
    shared = found[1:, :, None] == by_sorting(points, 15)[1:, None]
    assert shared.sum() > 0.99 * found[1:].size
    faiss.omp_set_num_threads(1)
    try:
        assert np.array_equal(nearly_nearest(points, 15), found)
    finally:
        faiss.omp_set_num_threads(n_threads)


def test_an_approximate_graph_is_still_known_as_one_of_points(monkeypatch):
    monkeypatch.setattr(neighbors, "MOST_FOR_EXACT_GRAPH", 100)
    points = np.random.default_rng(1).standard_normal((900, 80))
    points[:300] = points[0]  # an index cannot reach all of so many copies
    tree = cz.community_tree(cz.neighbor_graph(points), seed=1)
    assert (tree.null, tree.sizes) == ("points", [900])


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("search", "shape"),
    [
        (nearest, (10**6, 6)),
        (nearest, (3 * 10**5, 30)),
        (nearly_nearest, (2 * 10**5, 100)),
    ],
)
def test_ctrl_c_is_heard(search, shape):
    points = np.random.default_rng(1).random(shape)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    began = time.process_time()
    try:
        with pytest.raises(KeyboardInterrupt):
            search(points, 15)
        assert time.process_time() - began < 8  # to its end, each takes far longer
    finally:
        signal.signal(signal.SIGINT, handler)
