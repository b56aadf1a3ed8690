"""Lanczos's iteration on a graph's excess of edges, scaled by the nodes' strengths."""

import numpy as np

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t

from .rng cimport Rng, seeded, uniform
from .stop cimport Stop, count_work

# A shorter remainder is rounding: the steps so far span all that can be reached.
cdef double EXHAUSTED = 1e-7


cdef struct Operator:
    # S (A - sent received' - received sent') S, where S is the diagonal `scale`, and A
    # has each edge both ways.
    Py_ssize_t n, n_edges
    const int32_t* ends
    const double* weight  # NULL where all are 1
    double* scale
    double* sent
    double* received


def lanczos(
    const int32_t[:, ::1] edges,
    const double[::1] weights,
    Py_ssize_t n_nodes,
    bint oriented,
    bint uniform_nodes,
    const double[::1] padding,
    Py_ssize_t n_steps,
    uint64_t seed,
    Stop stop,
    const double[::1] mix=None,
):
    """Reduce the matrix to a tridiagonal one, from a random start.

    A pair is expected to hold the product of its nodes' strengths over the total, as
    tail and as head if `oriented`; or with `uniform_nodes`, as much as any other pair.
    The excess is divided by the root of each node's strength plus its `padding`.

    Returns the diagonal, the entries beside it, and the sum of the steps' vectors
    weighted by `mix`, scaled likewise.
    """
    diagonal_array, beside_array = np.zeros(n_steps), np.zeros(n_steps)
    space = np.zeros((8, n_nodes))
    cdef double[::1] diagonal = diagonal_array, beside = beside_array
    cdef double[:, ::1] rows = space
    cdef const double* weight = NULL
    if weights is not None:
        weight = &weights[0]
    cdef Operator matrix = Operator(
        n_nodes, len(edges), &edges[0, 0], weight, &rows[0, 0], &rows[1, 0], &rows[2, 0]
    )
    cdef double* now = &rows[3, 0]
    cdef double* last = &rows[4, 0]
    cdef double* mixed = NULL if mix is None else &rows[7, 0]
    cdef double own, length = 0
    cdef Py_ssize_t step = 0, i
    cdef int64_t done = 0
    with nogil:
        _prepare(&matrix, oriented, uniform_nodes, &padding[0])
        _start(now, n_nodes, seed)
        while step < n_steps:
            if mixed != NULL:
                for i in range(n_nodes):
                    mixed[i] += mix[step] * now[i] * matrix.scale[i]
            own = _apply(&matrix, now, length, last, &rows[5, 0], &rows[6, 0])
            length = _orthonormalise(last, own, now, n_nodes)
            diagonal[step], beside[step] = own, length
            now, last = last, now
            step += 1
            if length < EXHAUSTED:
                break
            count_work(stop, &done, matrix.n_edges + n_nodes)
    return diagonal_array[:step], beside_array[: step - 1], space[7]


cdef void _prepare(
    Operator* matrix, bint oriented, bint uniform_nodes, const double* padding
) noexcept nogil:
    cdef Py_ssize_t at, i
    cdef double weight, strength, total = 0
    for at in range(matrix.n_edges):
        weight = 1 if matrix.weight == NULL else matrix.weight[at]
        matrix.sent[matrix.ends[2 * at]] += weight
        matrix.received[matrix.ends[2 * at + 1]] += weight
        total += weight
    cdef double unit = 1 / sqrt(total)
    for i in range(matrix.n):
        strength = matrix.sent[i] + matrix.received[i]
        matrix.scale[i] = 1 / sqrt(strength + padding[i])
        if uniform_nodes:
            matrix.sent[i] = matrix.received[i] = total / matrix.n
        elif not oriented:
            matrix.sent[i] = matrix.received[i] = strength / 2
        matrix.sent[i] *= unit
        matrix.received[i] *= unit


cdef void _start(double* vector, Py_ssize_t n, uint64_t seed) noexcept nogil:
    cdef Rng rng = seeded(seed)
    cdef Py_ssize_t i
    for i in range(n):
        vector[i] = uniform(&rng) - 0.5
    _orthonormalise(vector, 0, vector, n)


cdef double _apply(
    const Operator* matrix,
    const double* now,
    double length,
    double* last,  # in and out: becomes matrix @ now - length * last
    double* scaled,  # scratch
    double* summed,  # scratch; zero on entry and on return
) noexcept nogil:
    """Returns the product of the result with `now`."""
    cdef Py_ssize_t i, at
    cdef int32_t u, v
    cdef double sent = 0, received = 0, own = 0, excess
    for i in range(matrix.n):
        scaled[i] = now[i] * matrix.scale[i]
        sent += scaled[i] * matrix.sent[i]
        received += scaled[i] * matrix.received[i]
    if matrix.weight == NULL:
        for at in range(matrix.n_edges):
            u, v = matrix.ends[2 * at], matrix.ends[2 * at + 1]
            summed[u] += scaled[v]
            summed[v] += scaled[u]
    else:
        for at in range(matrix.n_edges):
            u, v = matrix.ends[2 * at], matrix.ends[2 * at + 1]
            summed[u] += matrix.weight[at] * scaled[v]
            summed[v] += matrix.weight[at] * scaled[u]
    for i in range(matrix.n):
        excess = summed[i] - received * matrix.sent[i] - sent * matrix.received[i]
        last[i] = excess * matrix.scale[i] - length * last[i]
        own += last[i] * now[i]
        summed[i] = 0
    return own


cdef double _orthonormalise(
    double* vector, double share, const double* other, Py_ssize_t n
) noexcept nogil:
    """Take `share` times `other` out, and divide by the length, which is returned."""
    cdef Py_ssize_t i
    cdef double squares = 0
    for i in range(n):
        vector[i] -= share * other[i]
        squares += vector[i] * vector[i]
    cdef double length = sqrt(squares), factor = 1 / max(length, EXHAUSTED)
    for i in range(n):
        vector[i] *= factor
    return length
