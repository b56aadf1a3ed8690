"""Scale each node's weights until they add up to its degree."""

import numpy as np

from libc.math cimport fabs, sqrt
from libc.stdint cimport int32_t, int64_t

from .simd cimport prefetch
from .stop cimport Stop, count_work

cdef enum:
    AHEAD = 24
    CACHED_NODES = 30000
    PLAIN_SWEEPS = 4


def node_scales(
    const int32_t[::1] start,
    const int32_t[::1] neighbour,
    const double[::1] weight,
    const int32_t[::1] degree,
    double tolerance,
    int64_t max_sweeps,
    Stop stop,
):
    """Find u with Σ_j u[i] weight[i, j] u[j] = degree[i], by Sinkhorn's iteration.

    Nodes of `degree` 0 get u = 0. It ends when the root mean square of the relative
    misses, over edge ends, is within `tolerance`. Returns u, and that miss.

    `start` has the shape (N + 1,), `neighbour` and `weight` (2E,), and `degree` (N,).
    """
    cdef Py_ssize_t n = degree.shape[0], n_ends = neighbour.shape[0], node, at
    result = np.sign(degree).astype(np.float64)
    cdef double[::1] scale = result
    cdef double total, ratio, miss = 0, volume = max(1, np.sum(degree, dtype=np.int64))
    cdef bint large = n > CACHED_NODES
    cdef int64_t done = 0, sweep
    with nogil:
        for sweep in range(max_sweeps):
            miss = 0
            for node in range(n):
                if degree[node] == 0:
                    continue
                total = 0
                for at in range(start[node], start[node + 1]):
                    if large and at + AHEAD < n_ends:
                        prefetch(&scale[neighbour[at + AHEAD]])
                    total += weight[at] * scale[neighbour[at]]
                ratio = degree[node] / (total * scale[node])
                miss += degree[node] * min(1.0, fabs(ratio - 1)) ** 2
                # Over-relax, as plain steps are slow. It is safe near a ratio of 1.
                if sweep >= PLAIN_SWEEPS and 0.5 < ratio < 2:
                    ratio *= sqrt(ratio)
                scale[node] *= ratio
                count_work(stop, &done, 4 + start[node + 1] - start[node])
            miss = sqrt(miss / volume)
            if miss <= tolerance:
                break
    return result, miss
