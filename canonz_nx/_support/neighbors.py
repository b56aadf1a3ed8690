"""The nearest neighbours of points, by the quickest library for their shape."""

from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .arrays import Floats, Ints

_MOST_DIMENSIONS_FOR_TREE = 6
# Up to here, one product of matrices is as quick as scikit-learn, which also changes
# the limits on threads for the whole process and so cannot run on our own threads.
_MOST_FOR_PRODUCT = 5000
_PAIRS_AT_ONCE = 2**20


def nearest(points: Any, k: int, queries: Any = None) -> Ints:
    """The rows of the `k` points that are nearest to each query, the nearest first.

    By default the queries are the points, and none is its own neighbour.
    """
    if queries is None:
        found = nearest(points, k + 1, points)
        own = found == np.arange(len(found))[:, None]
        own[~own.any(axis=1), -1] = True  # among many copies, it may not be listed
        return found[~own].reshape(-1, k)
    if not sparse.issparse(points):
        if points.shape[1] <= _MOST_DIMENSIONS_FOR_TREE:
            found = scipy.spatial.KDTree(points).query(queries, k)[1]
            return found.reshape(-1, k).astype(np.int32)
        if len(points) <= _MOST_FOR_PRODUCT:
            return _by_products(points, k, queries)
    from sklearn.neighbors import NearestNeighbors

    search = NearestNeighbors(n_neighbors=k, algorithm="brute").fit(points)
    return search.kneighbors(queries, return_distance=False).astype(np.int32)


def pair_distances(points: Any, pairs: np.ndarray) -> Floats:
    """The distance between the two points in each row of `pairs`."""
    distances = np.empty(len(pairs))
    step = 1 + _PAIRS_AT_ONCE // points.shape[1]
    for first in range(0, len(pairs), step):
        tails, heads = pairs[first : first + step].T
        steps = points[tails] - points[heads]
        distances[first : first + step] = (steps * steps).sum(axis=1)
    return np.sqrt(distances)


def _by_products(points: np.ndarray, k: int, queries: np.ndarray) -> Ints:
    """|p − q|² / 2 is |p|² / 2 − p · q, but for what is the same for all p."""
    lifted = np.column_stack((-points, np.square(points).sum(axis=1) / 2)).T
    queries = np.column_stack((queries, np.ones(len(queries), queries.dtype)))
    found, step = np.empty((len(queries), k), np.int32), _PAIRS_AT_ONCE // len(points)
    for first in range(0, len(queries), step):
        far = queries[first : first + step] @ lifted
        near = far.argmin(axis=1)[:, None] if k == 1 else far.argpartition(k - 1)[:, :k]
        order = np.take_along_axis(far, near, 1).argsort(axis=1)
        found[first : first + step] = np.take_along_axis(near, order, 1)
    return found
