"""The sums behind a reported score, from the null's exact table."""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from .simd cimport add_moments
from .stop cimport Stop, count_work


def observed_counts(
    const int32_t[:, ::1] edges, const int32_t[::1] labels, Py_ssize_t k
):
    """K × K: the ordered pairs of joined nodes between each two groups."""
    result = np.zeros((k, k), np.int64)
    cdef int64_t[:, ::1] counts = result
    cdef Py_ssize_t edge
    with nogil:
        for edge in range(edges.shape[0]):
            counts[labels[edges[edge, 0]], labels[edges[edge, 1]]] += 1
    return result + result.T


def null_moments(
    const int32_t[::1] classes,
    const double[:, ::1] table,
    const int32_t[::1] labels,
    Py_ssize_t k,
    Stop stop=None,
):
    """Sum P and P(1 - P), side by side on the last axis.

    Returns their sums over each block (K × K × 2), and from each group toward one
    node of each class (K × D × 2).
    """
    cdef Py_ssize_t n_classes = table.shape[0], node, kind, a, b
    totals_array, field_array = np.zeros((k, k, 2)), np.zeros((k, n_classes, 2))
    cdef double[:, :, ::1] totals = totals_array, field = field_array
    cdef int32_t[:, ::1] copies = np.zeros((n_classes, k), np.int32)
    cdef double own, count
    cdef int64_t done = 0
    with nogil:
        for node in range(classes.shape[0]):
            copies[classes[node], labels[node]] += 1
        for kind in range(n_classes):
            for a in range(k):
                count = copies[kind, a]
                if count:
                    add_moments(&field[a, 0, 0], &table[kind, 0], count, n_classes)
                    count_work(stop, &done, n_classes // 4)
        for kind in range(n_classes):
            for a in range(k):
                count = copies[kind, a]
                if count == 0:
                    continue
                for b in range(a + 1):
                    # Taken off term by term, so that an empty sum is exactly zero.
                    own = table[kind, kind] if a == b else 0
                    totals[a, b, 0] += count * (field[b, kind, 0] - own)
                    totals[a, b, 1] += count * (field[b, kind, 1] - own * (1 - own))
                count_work(stop, &done, a)
        for a in range(k):
            for b in range(a):
                totals[b, a, 0], totals[b, a, 1] = totals[a, b, 0], totals[a, b, 1]
    return totals_array, field_array
