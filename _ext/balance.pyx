"""Scale each node's weights until they add up to its degree."""

import numpy as np

from libc.math cimport exp, fabs, log, sqrt
from libc.stdint cimport int32_t, int64_t

from .simd cimport prefetch
from .stop cimport Stop, count_work

cdef enum:
    AHEAD = 24
    CACHED_NODES = 30000
    PLAIN_SWEEPS = 4
    # The sweeps multiply, so they run in stretches within which nothing can overflow.
    SWEEPS = 50
    STRETCHES = 6

cdef double LEAST_LOG = -300
# The secant search for a draw's power, on the logarithms of power and spread.
cdef double LEAST_SPREAD_KEPT = 0.25, LONGEST_STEP = 0.7
cdef double FIRST_SLOPE = 1.5, LEAST_SLOPE = 0.1, MOST_SLOPE = 4


cdef class Scaler:
    """Sinkhorn's iteration on one graph.

    Parameters
    ----------
    edges : int32 array of shape (E, 2)
    start, neighbour, tag : int32 arrays
        What `link_nodes` gives for them.
    """

    cdef const int32_t[:, ::1] edges
    cdef const int32_t[::1] start, neighbour, tag
    cdef Py_ssize_t n_nodes, n_edges, n_with_edges

    def __init__(self, edges, start, neighbour, tag):
        cdef Py_ssize_t node
        self.edges, self.start, self.neighbour, self.tag = edges, start, neighbour, tag
        self.n_nodes, self.n_edges = len(start) - 1, len(edges)
        for node in range(self.n_nodes):
            self.n_with_edges += self.start[node + 1] > self.start[node]

    def balanced(self, logs, double tolerance, Stop stop):
        """The logarithms of the weights, with the nodes' scales divided out.

        It ends when the root mean square of the nodes' relative misses, over edge ends,
        is within `tolerance`.
        """
        result = np.array(logs, np.float64)
        cdef double[::1] new = result, space = np.empty(3 * len(logs) + self.n_nodes)
        with nogil:
            self._balance(&new[0], &space[0], tolerance, stop)
        return result

    def to_spread(self, weights, double squares, limits, Stop stop):
        """Balance the power of the weights that ends with Σ (weight − 1)² = `squares`.

        `limits` is a `SpreadLimits`.
        """
        cdef double tolerance = limits.balance_tolerance, close = limits.tolerance
        cdef double most = limits.most_log_power
        cdef Py_ssize_t n_tries = limits.most_tries, tried, at
        space = np.empty(3 * self.n_edges + self.n_nodes)
        cdef double[::1] logs = np.log(weights), new = space
        cdef double kept = 1 - <double>self.n_with_edges / self.n_edges
        cdef double step = -log(max(LEAST_SPREAD_KEPT, kept)) / 2, slope = FIRST_SLOPE
        cdef double log_power = 0, miss = 0, last_miss, power, total
        with nogil:
            for tried in range(n_tries):
                # A power of balanced weights is that of the given ones, but for scales.
                power, total = exp(step), 0
                for at in range(self.n_edges):
                    logs[at] *= power
                self._balance(&logs[0], &new[0], tolerance, stop)
                for at in range(self.n_edges):
                    total += (new[at] - 1) * (new[at] - 1)
                last_miss, miss = miss, log(max(total, 1e-300) / squares)
                log_power += step
                if fabs(miss) <= close or fabs(log_power) >= most:
                    break
                if tried:
                    slope = min(max((miss - last_miss) / step, LEAST_SLOPE), MOST_SLOPE)
                step = min(max(-miss / slope, -LONGEST_STEP), LONGEST_STEP)
        return space[: self.n_edges]

    cdef int _balance(
        self,
        double* logs,  # in and out
        double* weights,  # out, and then room for 2E + N more
        double tolerance,
        Stop stop,
    ) except -1 nogil:
        cdef double* by_end = weights + self.n_edges
        cdef double* scale = by_end + 2 * self.n_edges
        cdef Py_ssize_t _stretch, at
        cdef double miss
        for _stretch in range(STRETCHES):
            for at in range(self.n_edges):
                weights[at] = exp(max(logs[at], LEAST_LOG))
            for at in range(2 * self.n_edges):
                by_end[at] = weights[self.tag[at] >> 1]
            miss = self._sweep(by_end, scale, tolerance, stop)
            for at in range(self.n_edges):
                weights[at] *= scale[self.edges[at, 0]] * scale[self.edges[at, 1]]
            for at in range(self.n_nodes):
                scale[at] = log(scale[at])
            for at in range(self.n_edges):
                logs[at] += scale[self.edges[at, 0]] + scale[self.edges[at, 1]]
            if miss <= tolerance:
                break
        return 0

    cdef double _sweep(
        self, const double* weight, double* scale, double tolerance, Stop stop
    ) except -1 nogil:
        """Find u with Σ_j u[i] weight[i, j] u[j] = degree[i]. Returns the miss."""
        cdef const int32_t* start = &self.start[0]
        cdef const int32_t* neighbour = &self.neighbour[0]
        cdef Py_ssize_t n = self.n_nodes, n_ends = 2 * self.n_edges, node, at, degree
        cdef double total, ratio, miss = 0
        cdef int64_t done = 0, sweep
        for node in range(n):
            scale[node] = 1
        for sweep in range(SWEEPS):
            miss = 0
            for node in range(n):
                degree, total = start[node + 1] - start[node], 0
                if degree == 0:
                    continue
                for at in range(start[node], start[node + 1]):
                    if n > CACHED_NODES and at + AHEAD < n_ends:
                        prefetch(&scale[neighbour[at + AHEAD]])
                    total += weight[at] * scale[neighbour[at]]
                ratio = degree / (total * scale[node])
                miss += degree * min(1.0, fabs(ratio - 1)) ** 2
                # Over-relax, as plain steps are slow. It is safe near a ratio of 1.
                if sweep >= PLAIN_SWEEPS and 0.5 < ratio < 2:
                    ratio *= sqrt(ratio)
                scale[node] *= ratio
                count_work(stop, &done, 4 + degree)
            miss = sqrt(miss / n_ends)
            if miss <= tolerance:
                break
        return miss
