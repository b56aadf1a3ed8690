"""Pick each query's nearest points from a table of rough distances.

The table comes from a product of matrices, whose rounding depends on the processor. So
it only says which points may be among the nearest, and those are measured again.
"""

import numpy as np

from cython cimport floating
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

cdef enum:
    MOST_BISECTIONS = 40


cdef struct Best:
    # Up to `most` points, in the order of their distances and then of their rows.
    Py_ssize_t count, most
    double* distance
    int32_t* point


def pick_nearest(
    const floating[:, ::1] rough,
    Py_ssize_t k,
    const double[:, ::1] points=None,
    const double[:, ::1] queries=None,
    double error=0,
):
    """The rows of the `k` nearest points of each query, as an int32 array.

    Of two at one distance, the earlier row comes first.

    Parameters
    ----------
    rough : array of shape (queries, points)
        |p|² / 2 − p · q. Without `points` and `queries`, it is taken as exact.
    error : float
        How far an entry may be off, as a share of |p|² + |q|².
    """
    cdef Py_ssize_t n = rough.shape[1], n_lanes = min(n, max(4 * k, 64)), row, lane, at
    result = np.empty((rough.shape[0], k), np.int32)
    cdef int32_t[:, ::1] found = result
    cdef double[::1] distances = np.empty(k)
    cdef floating[::1] least = np.empty(n_lanes, np.asarray(rough).dtype)
    cdef bint is_exact = points is None
    cdef Best best = Best(0, k, &distances[0], NULL)
    cdef double bound, square
    with nogil:
        for row in range(rough.shape[0]):
            # The points are dealt into lanes. The k-th least of the lanes' minima is
            # no less than the k-th least of all.
            _find_minima(&rough[row, 0], n, &least[0], n_lanes)
            bound = _above_kth(&least[0], n_lanes, k)
            best.count, best.point = 0, &found[row, 0]
            if not is_exact:
                # A point that near has |p|² below 2 |q|² + 2 |p − q|². Both it and the
                # bound may be off.
                square = _square(&queries[row, 0], NULL, points.shape[1])
                bound += 2 * error * (5 * square + 4 * max(bound, 0)) + 1e-35
            for lane in range(n_lanes):
                at = lane if least[lane] <= bound else n
                while at < n:
                    if rough[row, at] <= bound:
                        square = rough[row, at]
                        if not is_exact:
                            square = _square(
                                &queries[row, 0], &points[at, 0], points.shape[1]
                            )
                        _offer(&best, square, at)
                    at += n_lanes
    return result


cdef inline void _find_minima(
    const floating* values, Py_ssize_t n, floating* least, Py_ssize_t n_lanes
) noexcept nogil:
    cdef Py_ssize_t lane
    for lane in range(n_lanes):
        least[lane] = INFINITY
    while n > 0:
        for lane in range(min(n, n_lanes)):
            least[lane] = values[lane] if values[lane] < least[lane] else least[lane]
        values, n = values + n_lanes, n - n_lanes


cdef inline floating _above_kth(
    const floating* values, Py_ssize_t n, Py_ssize_t k
) noexcept nogil:
    """A value that `k` of these do not exceed, and seldom many more. By bisection."""
    cdef floating low = values[0], high = values[0], middle
    cdef Py_ssize_t at, _
    cdef int32_t count
    for at in range(n):
        low, high = min(low, values[at]), max(high, values[at])
    for _ in range(MOST_BISECTIONS):
        middle, count = (low + high) / 2, 0
        for at in range(n):
            count += values[at] <= middle
        if count < k:
            low = middle
        else:
            high = middle
            if count <= k + 2:
                break
    return high


cdef inline double _square(
    const double* one, const double* other, Py_ssize_t n
) noexcept nogil:
    """The squared distance, where NULL is the origin. Two sums do not wait as long."""
    cdef double even = 0, odd = 0, step
    cdef Py_ssize_t at
    for at in range(n):
        step = one[at] - (0 if other == NULL else other[at])
        even, odd = odd, even + step * step
    return even + odd


cdef inline void _offer(Best* best, double distance, int32_t point) noexcept nogil:
    cdef Py_ssize_t at = best.count
    if at < best.most:
        best.count += 1
    elif _comes_before(best, at - 1, distance, point):
        at -= 1
    else:
        return
    while at and _comes_before(best, at - 1, distance, point):
        best.distance[at], best.point[at] = best.distance[at - 1], best.point[at - 1]
        at -= 1
    best.distance[at], best.point[at] = distance, point


cdef inline bint _comes_before(
    const Best* best, Py_ssize_t at, double distance, int32_t point
) noexcept nogil:
    """Whether this point belongs before the one at the place `at`."""
    if distance == best.distance[at]:
        return point < best.point[at]
    return distance < best.distance[at]
