"""The sums over each group of a tree from which its dispersion follows."""

import numpy as np

from libc.stdint cimport int32_t


cdef struct Sums:
    # Over the linked pairs, for the weight a and the product of masses m.
    double a, a_a, a_m
    # Over the nodes, where own = sent × received.
    double sent, received, own, sent_2, received_2, own_2


def sum_groups(
    const int32_t[:, ::1] edges,
    const double[::1] weights,
    const double[::1] sent,
    const double[::1] received,
    const int32_t[::1] labels,
    const int32_t[::1] parent,
):
    """A row of `Sums` for each group, which holds all the groups below it.

    `labels` has each node's leaf. In `parent`, a group comes after its parent.
    """
    result = np.zeros((parent.shape[0], 9))
    cdef double[:, ::1] rows = result
    cdef Sums* sums
    cdef Py_ssize_t at, column
    cdef int32_t u, v, one, other
    cdef double a, own
    with nogil:
        for at in range(edges.shape[0]):
            u, v, a = edges[at, 0], edges[at, 1], weights[at]
            one, other = labels[u], labels[v]
            while one != other:  # up to the smallest group that has both
                one, other = min(one, other), parent[max(one, other)]
            sums = <Sums*>&rows[one, 0]
            sums.a += a
            sums.a_a += a * a
            sums.a_m += a * (sent[u] * received[v] + received[u] * sent[v])
        for at in range(labels.shape[0]):
            sums, own = <Sums*>&rows[labels[at], 0], sent[at] * received[at]
            sums.sent += sent[at]
            sums.received += received[at]
            sums.own += own
            sums.sent_2 += sent[at] * sent[at]
            sums.received_2 += received[at] * received[at]
            sums.own_2 += own * own
        for at in range(parent.shape[0] - 1, 0, -1):
            for column in range(9):
                rows[parent[at], column] += rows[at, column]
    return result
