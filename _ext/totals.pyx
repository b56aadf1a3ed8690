"""The sums behind a reported score, from the null's exact table."""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from .simd cimport add_moments
from .stop cimport Stop, count_work


def block_sums(
    const int32_t[:, ::1] edges,
    const double[::1] weights,
    const int32_t[::1] labels,
    Py_ssize_t k,
):
    """K × K: the edges, or their `weights`, from each group to each as they stand.

    `edges` has the shape (E, 2), `weights` (E,), and `labels` (N,).
    """
    result = np.zeros((k, k))
    cdef double[:, ::1] sums = result
    cdef bint plain = weights is None
    cdef Py_ssize_t edge
    with nogil:
        for edge in range(edges.shape[0]):
            sums[labels[edges[edge, 0]], labels[edges[edge, 1]]] += (
                1 if plain else weights[edge]
            )
    return result


def group_field(
    const int32_t[::1] classes,
    const double[:, ::1] table,
    const int32_t[::1] labels,
    Py_ssize_t k,
    Stop stop=None,
):
    """K × D × 2: P and P(1 - P), summed from each group to a node of each column.

    `classes` and `labels` have the shape (N,), and `table` (classes, D).
    """
    cdef Py_ssize_t n_columns = table.shape[1], kind, a
    result = np.zeros((k, n_columns, 2))
    cdef double[:, :, ::1] field = result
    cdef int32_t[:, ::1] copies = _copies(classes, labels, table.shape[0], k)
    cdef int64_t done = 0
    with nogil:
        for kind in range(table.shape[0]):
            for a in range(k):
                if copies[kind, a]:
                    add_moments(
                        &field[a, 0, 0], &table[kind, 0], copies[kind, a], n_columns
                    )
                    count_work(stop, &done, n_columns // 4)
    return result


def null_moments(
    const double[:, :, ::1] field,
    const int32_t[::1] classes,
    const int32_t[::1] column,
    const double[::1] own,
    const int32_t[::1] labels,
    bint symmetric,
    Stop stop=None,
):
    """K × K × 2: P and P(1 - P), summed over the pairs from each group to each.

    Each class has its `column` of `field`, and the P of a node with itself, `own`.
    `classes` and `labels` have the shape (N,), and `column` and `own` (classes,).
    """
    cdef Py_ssize_t k = field.shape[0], kind, a, b
    result = np.zeros((k, k, 2))
    cdef double[:, :, ::1] totals = result
    cdef int32_t[:, ::1] copies = _copies(classes, labels, own.shape[0], k)
    cdef double p, count
    cdef int64_t done = 0
    with nogil:
        for kind in range(own.shape[0]):
            for b in range(k):
                count = copies[kind, b]
                if count == 0:
                    continue
                for a in range(b + 1 if symmetric else k):
                    # Taken off term by term, so that an empty sum is exactly zero.
                    p = own[kind] if a == b else 0
                    totals[a, b, 0] += count * (field[a, column[kind], 0] - p)
                    totals[a, b, 1] += count * (field[a, column[kind], 1] - p * (1 - p))
                count_work(stop, &done, k)
        for b in range(k if symmetric else 0):
            for a in range(b):
                totals[b, a, 0], totals[b, a, 1] = totals[a, b, 0], totals[a, b, 1]
    return result


cdef _copies(
    const int32_t[::1] classes, const int32_t[::1] labels, Py_ssize_t n, Py_ssize_t k
):
    """The nodes of each class in each group."""
    result = np.zeros((n, k), np.int32)
    cdef int32_t[:, ::1] copies = result
    cdef Py_ssize_t node
    with nogil:
        for node in range(classes.shape[0]):
            copies[classes[node], labels[node]] += 1
    return result
