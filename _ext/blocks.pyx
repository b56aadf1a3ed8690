"""A partition of one level, with the tables that make a proposal cost O(K)."""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from .level cimport Level, partner, weight_at
from .simd cimport add_row
from .stop cimport Stop, count_work


cdef class Blocks:
    """The state of one search. Its fields and moves are in blocks.pxd.

    `field`, if given, replaces the sums of the level's own tables. The level then
    needs no rows, and the state can be read but not moved.
    """

    def __init__(self, Level level, labels, pattern, floors, Stop stop, field=None):
        cdef Py_ssize_t k = len(pattern), sides = level.null.sides
        self.level, self.pattern, self.floors = level, pattern, floors
        self.labels = np.array(labels, np.int32)
        self.sizes = np.zeros(k, np.int32)
        self._links = np.zeros((level.graph.n, sides * k), np.int32)
        self._field = np.zeros((k, level.null.width)) if field is None else field
        self._totals = np.zeros((4, sides * k, k))
        self._totals[3] = pattern if sides == 1 else np.vstack((pattern, pattern.T))
        self._vectors = np.zeros((3, sides * k))

        cdef const int32_t[::1] floor = floors
        cdef int32_t[::1] label = self.labels, size = self.sizes
        cdef int32_t[:, ::1] links = self._links
        cdef double[:, ::1] sums = self._field, vectors = self._vectors
        cdef double[:, :, ::1] totals = self._totals
        self.state = State(
            level.graph, level.null, k, &totals[3, 0, 0], &floor[0], &label[0],
            &size[0], &links[0, 0], &sums[0, 0], &totals[0, 0, 0], &totals[1, 0, 0],
            &totals[2, 0, 0], &vectors[0, 0], &vectors[1, 0], &vectors[2, 0],
        )
        self.state.null.width = sums.shape[1]
        cdef int32_t[:, ::1] copies
        if field is None and level.null.factors == NULL:
            copies = np.zeros((level.null.n_classes, k), np.int32)
            with nogil:
                _sum_rows(&self.state, &copies[0, 0], stop)
        with nogil:
            if self.state.null.factors != NULL:
                _sum_factors(&self.state)
            _sum_blocks(&self.state, stop)

    @property
    def score(self):
        return total_score(&self.state)

    @property
    def shortage(self):
        return total_shortage(&self.state)

    def z_scores(self):
        excess, variance = self._totals[:2, :self.state.k]
        live = variance > self.state.null.dead
        return excess / np.sqrt(np.where(live, variance, np.inf))

    def best_gains(self, Stop stop):
        """For each node, the most that a move to another group would gain."""
        cdef const State* s = &self.state
        result = np.full(s.graph.n, -np.inf)
        cdef double[::1] best = result
        cdef Py_ssize_t node, group
        cdef int64_t done = 0
        with nogil:
            for node in range(s.graph.n):
                read_node(s, node)
                for group in range(s.k):
                    if group != s.label[node]:
                        best[node] = max(best[node], move_gain(s, node, group))
                count_work(stop, &done, s.k * s.k)
        return result


cdef int _sum_rows(const State* s, int32_t* copies, Stop stop) except -1 nogil:
    cdef Py_ssize_t width = s.null.width, node, kind, g
    cdef int64_t done = 0
    for node in range(s.graph.n):
        copies[s.graph.class_of[node] * s.k + s.label[node]] += 1
    for kind in range(s.null.n_classes):
        for g in range(s.k):
            if copies[kind * s.k + g]:
                add_row(
                    s.field + g * width,
                    s.null.rows + kind * width,
                    copies[kind * s.k + g],
                    width,
                )
                count_work(stop, &done, width // 8)
    for g in range(s.k - 1):
        for kind in range(width):
            s.field[(s.k - 1) * width + kind] += s.field[g * width + kind]
    return 0


cdef void _sum_factors(const State* s) noexcept nogil:
    cdef Py_ssize_t width = s.null.width, node, r
    cdef const double* factors
    for node in range(s.graph.n):
        factors = s.null.factors + s.graph.class_of[node] * width
        for r in range(width):
            s.field[s.label[node] * width + r] += (
                factors[partner(&s.null, r)] * s.null.signs[r]
            )


cdef int _sum_blocks(const State* s, Stop stop) except -1 nogil:
    cdef Py_ssize_t k = s.k, node, at, a, g
    cdef const double* inner
    cdef int32_t* links
    cdef int32_t inward
    cdef int64_t done = 0
    for node in range(s.graph.n):
        a = s.label[node]
        s.size[a] += s.graph.size[node]
        links = s.links + node * s.null.sides * k
        for at in range(s.graph.start[node], s.graph.start[node + 1]):
            g = s.label[s.graph.neighbour[at]]
            links[g] += weight_at(&s.graph, at)
        if s.graph.outward != NULL:  # move the arcs in to their own side
            for at in range(s.graph.start[node], s.graph.start[node + 1]):
                g = s.label[s.graph.neighbour[at]]
                inward = weight_at(&s.graph, at) - s.graph.outward[at]
                links[g] -= inward
                links[k + g] += inward
        read_node(s, node)
        for g in range(k):
            s.excess[a * k + g] += s.node_excess[g]
            s.variance[a * k + g] += s.node_variance[g]
        inner = s.null.inner + 2 * s.graph.class_of[node]
        s.excess[a * k + a] += inner[0]
        s.variance[a * k + a] += inner[1]
        count_work(stop, &done, k + s.graph.start[node + 1] - s.graph.start[node])
    for a in range(k):
        for g in range(a + 1 if s.null.sides == 1 else k):
            _change_block(s, 0, a, g, 0, 0)
    return 0
