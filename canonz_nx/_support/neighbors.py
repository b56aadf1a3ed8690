"""The nearest neighbours of points, by the quickest way for their number and shape.

All ways go a few queries at a time, between which Ctrl-C is heard.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .._ext.closest import pick_nearest
from .arrays import Floats, Ints

_MOST_DIMENSIONS_FOR_TREE = 6
_PAIRS_AT_ONCE, _LEAST_QUERIES_AT_ONCE, _QUERIES_FOR_INDEX = 2**18, 32, 5000
#: With more points and dimensions than the tree takes, their graph is approximate.
MOST_FOR_EXACT_GRAPH = 20_000
# The index links each point to so many others, and a search keeps so many more in view.
_LINKS, _IN_VIEW = 32, 48
_KEPT_TOGETHER = 32  # the points in a leaf of the k-d tree that orders them for it


def nearest(points: Any, k: int, queries: Any = None) -> Ints:
    """The rows of the `k` points that are nearest to each query, the nearest first.

    By default the queries are the points, and none is its own neighbour.
    """
    if queries is None:
        return _without_own(nearest(points, k + 1, points))
    if not sparse.issparse(points) and points.shape[1] <= _MOST_DIMENSIONS_FOR_TREE:
        tree = scipy.spatial.KDTree(points)
        found = _in_steps(
            lambda some: tree.query(some, k)[1], queries, _QUERIES_FOR_INDEX
        )
        return found.reshape(-1, k).astype(np.int32)
    step = max(_PAIRS_AT_ONCE // points.shape[0], _LEAST_QUERIES_AT_ONCE)
    if sparse.issparse(points):
        return _in_steps(partial(_among_sparse(points), k), queries, step)
    # Single precision must hold the squares. A power of two changes no rounding.
    unit = 2.0 ** np.frexp(max(np.abs(points).max(), np.abs(queries).max()))[1]
    return _in_steps(partial(_among_dense(points / unit), k), queries / unit, step)


def nearly_nearest(points: Any, k: int) -> Ints:
    """`nearest` for all the points, or nearly so where that would take too long.

    The index is Faiss's hierarchy of small worlds (Malkov and Yashunin, 2020), which is
    the same for any number of threads.
    """
    n, n_dimensions = points.shape
    if (
        sparse.issparse(points)
        or n <= MOST_FOR_EXACT_GRAPH
        or n_dimensions <= _MOST_DIMENSIONS_FOR_TREE
    ):
        return nearest(points, k)
    import faiss

    # If near points stand together, a search finds most of what it needs in the cache.
    order = scipy.spatial.KDTree(points, _KEPT_TOGETHER, balanced_tree=False).indices
    points = points[order]
    # In single precision, one far-out point must not make the others' distances 0.
    usual = np.median(np.abs(points).max(axis=1)) or 1
    single = np.ascontiguousarray((points / usual).clip(-1e15, 1e15), np.float32)
    index = faiss.IndexHNSWFlat(n_dimensions, _LINKS)
    index.hnsw.efSearch = k + 1 + _IN_VIEW
    index.add(single)
    distances, found = index.search(single, k + 1)
    # A search that did not even reach the point itself went astray.
    if len(astray := np.flatnonzero((distances[:, 0] > 0) | (found[:, -1] < 0))):
        found[astray] = nearest(points, k + 1, points[astray])
    return _without_own(order.astype(np.int32)[found][np.argsort(order)])


def pair_distances(points: Any, pairs: np.ndarray) -> Floats:
    """The distance between the two points in each row of `pairs`."""
    distances = np.empty(len(pairs))
    step = 1 + _PAIRS_AT_ONCE // points.shape[1]
    for first in range(0, len(pairs), step):
        tails, heads = pairs[first : first + step].T
        steps = points[tails] - points[heads]
        distances[first : first + step] = (steps * steps).sum(axis=1)
    return np.sqrt(distances)


def _without_own(found: Ints) -> Ints:
    """Take each point out of its own row of neighbours."""
    own = found == np.arange(len(found))[:, None]
    own[~own.any(axis=1), -1] = True  # among many copies, it may not be listed
    return found[~own].reshape(len(found), -1)


def _in_steps(search: Callable[[Any], np.ndarray], queries: Any, step: int) -> Any:
    firsts = range(0, queries.shape[0], step)
    return np.concatenate([search(queries[first : first + step]) for first in firsts])


def _among_dense(points: np.ndarray) -> Callable[[int, np.ndarray], Ints]:
    """A search by |p|² / 2 − p · q, which is |p − q|² / 2 but for a constant."""
    points = np.ascontiguousarray(points, float)
    lifted = np.vstack((-points.T, np.square(points).sum(axis=1) / 2), dtype=np.float32)
    error = (points.shape[1] + 3) * float(np.finfo(np.float32).eps)

    def search(k: int, queries: np.ndarray) -> Ints:
        padded = np.ones((len(queries), len(lifted)), np.float32)
        padded[:, :-1] = queries = np.ascontiguousarray(queries, float)
        return pick_nearest(padded @ lifted, k, points, queries, error)

    return search


def _among_sparse(points: sparse.csr_array) -> Callable[[int, Any], Ints]:
    """The same for a sparse matrix, whose products are alike on all processors."""
    halves, columns = (points * points).sum(axis=1) / 2, sparse.csr_array(points.T)
    return lambda k, queries: pick_nearest(halves - (queries @ columns).toarray(), k)
