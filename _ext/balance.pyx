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


cdef struct Piece:  # one graph of a stack
    Py_ssize_t first_node, end_node, first_edge, end_edge


cdef class Scaler:
    """Sinkhorn's iteration on one graph, or on several with consecutive nodes.

    Parameters
    ----------
    edges : int32 array of shape (E, 2)
    start, neighbour, tag : int32 arrays
        What `link_nodes` gives for them.
    """

    cdef const int32_t[:, ::1] edges
    cdef const int32_t[::1] start, neighbour, tag
    cdef Py_ssize_t n_nodes, n_edges
    cdef double[::1] weights, by_end, scale

    def __init__(self, edges, start, neighbour, tag):
        self.edges, self.start, self.neighbour, self.tag = edges, start, neighbour, tag
        self.n_nodes, self.n_edges = len(start) - 1, len(edges)
        self.weights, self.by_end = np.empty(len(edges)), np.empty(2 * len(edges))
        self.scale = np.empty(self.n_nodes)

    def balanced(self, logs, double tolerance, Stop stop):
        """The logarithms of the weights, with the nodes' scales divided out.

        It ends when the root mean square of the nodes' relative misses, over edge ends,
        is within `tolerance`.
        """
        result = np.array(logs, np.float64)
        cdef double[::1] new = result
        with nogil:
            self._balance(self._piece(0, 1), &new[0], tolerance, stop)
        return result

    def to_spread(
        self, weights, Py_ssize_t n_graphs, double squares, limits, Stop stop
    ):
        """Balance the power of the weights that ends with Σ (weight − 1)² = `squares`.

        Each graph gets its own. `limits` is a `SpreadLimits`.
        """
        cdef double tolerance = limits.balance_tolerance, close = limits.tolerance
        cdef double most = limits.most_log_power
        cdef Py_ssize_t n_tries = limits.most_tries, graph, tried, at
        cdef double[::1] logs = np.log(weights), new = self.weights
        cdef double step, slope, log_power, miss, last_miss, power, total
        cdef Piece piece
        with nogil:
            for graph in range(n_graphs):
                piece = self._piece(graph, n_graphs)
                if piece.first_edge == piece.end_edge:
                    continue
                step = -log(max(LEAST_SPREAD_KEPT, self._spread_kept(piece))) / 2
                slope, log_power, miss = FIRST_SLOPE, 0, 0
                for tried in range(n_tries):
                    # A power of balanced weights is the given ones', but for scales.
                    power, total = exp(step), 0
                    for at in range(piece.first_edge, piece.end_edge):
                        logs[at] *= power
                    self._balance(piece, &logs[0], tolerance, stop)
                    for at in range(piece.first_edge, piece.end_edge):
                        total += (new[at] - 1) * (new[at] - 1)
                    last_miss, miss = miss, log(max(total, 1e-300) / squares)
                    log_power += step
                    if fabs(miss) <= close or fabs(log_power) >= most:
                        break
                    if tried:
                        slope = (miss - last_miss) / step
                        slope = min(max(slope, LEAST_SLOPE), MOST_SLOPE)
                    step = min(max(-miss / slope, -LONGEST_STEP), LONGEST_STEP)
        return np.asarray(self.weights)

    cdef Piece _piece(self, Py_ssize_t graph, Py_ssize_t n_graphs) noexcept nogil:
        cdef Py_ssize_t size = self.n_nodes // n_graphs
        cdef Py_ssize_t first = graph * size, end = first + size
        return Piece(first, end, self.start[first] // 2, self.start[end] // 2)

    cdef double _spread_kept(self, Piece piece) noexcept nogil:
        """Each node's scale takes one edge's worth of the spread."""
        cdef Py_ssize_t node, n_scales = 0
        for node in range(piece.first_node, piece.end_node):
            n_scales += self.start[node + 1] > self.start[node]
        return 1 - <double>n_scales / (piece.end_edge - piece.first_edge)

    cdef int _balance(
        self, Piece piece, double* logs, double tolerance, Stop stop
    ) except -1 nogil:
        """Balance `logs` in place, and leave the same weights in `self.weights`."""
        cdef double* weights = &self.weights[0]
        cdef double* by_end = &self.by_end[0]
        cdef double* scale = &self.scale[0]
        cdef Py_ssize_t _stretch, at
        cdef double miss
        for _stretch in range(STRETCHES):
            for at in range(piece.first_edge, piece.end_edge):
                weights[at] = exp(max(logs[at], LEAST_LOG))
            for at in range(2 * piece.first_edge, 2 * piece.end_edge):
                by_end[at] = weights[self.tag[at] >> 1]
            miss = self._sweep(piece, tolerance, stop)
            for at in range(piece.first_edge, piece.end_edge):
                weights[at] *= scale[self.edges[at, 0]] * scale[self.edges[at, 1]]
            for at in range(piece.first_node, piece.end_node):
                scale[at] = log(scale[at])
            for at in range(piece.first_edge, piece.end_edge):
                logs[at] += scale[self.edges[at, 0]] + scale[self.edges[at, 1]]
            if miss <= tolerance:
                break
        return 0

    cdef double _sweep(self, Piece piece, double tolerance, Stop stop) except -1 nogil:
        """Find u with Σ_j u[i] weight[i, j] u[j] = degree[i]. Returns the miss."""
        cdef const int32_t* start = &self.start[0]
        cdef const int32_t* neighbour = &self.neighbour[0]
        cdef const double* weight = &self.by_end[0]
        cdef double* scale = &self.scale[0]
        cdef Py_ssize_t n = piece.end_node - piece.first_node, node, at, degree
        cdef Py_ssize_t n_ends = 2 * (piece.end_edge - piece.first_edge)
        cdef double total, ratio, miss = 0
        cdef int64_t done = 0, sweep
        for node in range(piece.first_node, piece.end_node):
            scale[node] = 1
        for sweep in range(SWEEPS):
            miss = 0
            for node in range(piece.first_node, piece.end_node):
                degree, total = start[node + 1] - start[node], 0
                if degree == 0:
                    continue
                for at in range(start[node], start[node + 1]):
                    if n > CACHED_NODES and at + AHEAD < 2 * piece.end_edge:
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
