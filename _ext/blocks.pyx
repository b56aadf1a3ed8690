"""A partition of one level, with the tables that make a proposal cost O(K)."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint32_t

from .gains cimport move_gain
from .level cimport Level, weight_at
from .simd cimport add_row, apart_void, avx2_void, has_avx2
from .stop cimport Stop, count_work

cdef enum:
    NODES_AT_ONCE = 512
    # On a level with fewer nodes for each group, most moves are too large to estimate.
    NODES_FOR_SLOPES = 8


cdef class Blocks:
    """The state of one search. Its fields and moves are in blocks.pxd.

    `labels` has the shape (N,), `pattern` (K, K), and `floors` (K,).

    `field`, if given, replaces the sums of the level's own tables. The level then
    needs no rows, and the state can be read but not moved.
    """

    def __init__(
        self,
        Level level,
        labels,
        const double[:, :] pattern,
        const int32_t[::1] floors,
        Stop stop,
        field=None,
    ):
        cdef Py_ssize_t k = len(pattern), sides = level.null.sides, n = level.graph.n
        cdef Py_ssize_t stride = (k + SHORT_ROW - 1) // SHORT_ROW * SHORT_ROW, a, b
        cdef Py_ssize_t table = sides * k * stride, row = sides * stride
        # Reading a node's links as a padded row runs a little past them.
        cdef Py_ssize_t n_links = n * sides * k + SHORT_ROW
        cdef Py_ssize_t n_doubles = 4 * table + 3 * row + 2 * k
        cdef bint linearized = level.null.factors != NULL and n >= NODES_FOR_SLOPES * k
        self.level, self._floors = level, floors
        self.labels, self.sizes = np.array(labels, np.int32), np.zeros(k, np.int32)
        n_rows = k if level.null.factors == NULL else stride
        self._field = np.zeros((n_rows, level.null.width)) if field is None else field
        n_doubles += linearized * slopes_size(k, stride, &level.null)
        self._doubles = np.zeros(n_doubles)
        self._ints = np.zeros(n_links + table + n // 4 + 1, np.int32)

        cdef int32_t[::1] label = self.labels, size = self.sizes, ints = self._ints
        cdef double[:, ::1] sums = self._field
        cdef double[::1] doubles = self._doubles
        cdef double* rows = &doubles[4 * table]
        cdef State* s = &self.state
        s.graph, s.null, s.k, s.stride = level.graph, level.null, k, stride
        s.null.width, s.field = sums.shape[1], &sums[0, 0]
        s.floor, s.label, s.size = &floors[0], &label[0], &size[0]
        s.excess, s.variance = &doubles[0], &doubles[table]
        s.weight, s.pattern = &doubles[2 * table], &doubles[3 * table]
        s.node_excess, s.node_variance, s.node_noise = rows, rows + row, rows + 2 * row
        s.inside = rows + 3 * row
        s.scratch = s.inside + 2 * k if linearized else NULL
        s.links, s.block_edges = &ints[0], <uint32_t*>&ints[n_links]
        s.status = <unsigned char*>&ints[n_links + table]
        for a in range(k):
            for b in range(k):
                doubles[3 * table + row_of(s, sides - 1, b) + a] = pattern[a, b]
                doubles[3 * table + row_of(s, 0, a) + b] = pattern[a, b]
        cdef int32_t[:, ::1] copies
        if field is None and level.null.factors == NULL:
            copies = np.zeros((level.null.n_classes, k), np.int32)
            with nogil:
                _sum_rows(s, &copies[0, 0], stop)
        with nogil:
            _sum_blocks(s, stop)

    @property
    def score(self):
        return total_score(&self.state)

    @property
    def shortage(self):
        return total_shortage(&self.state)

    def z_scores(self):
        k, stride = self.state.k, self.state.stride
        tables = self._doubles[:2 * self.state.null.sides * k * stride]
        excess, variance = tables.reshape(2, -1, stride)[:, :k, :k]
        live = variance > self.state.null.zero_variance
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


cdef int _sum_blocks(const State* s, Stop stop) except -1 nogil:
    cdef Py_ssize_t first = 0, end
    cdef int64_t done = 0, n_ends
    while first < s.graph.n:
        end = min(first + NODES_AT_ONCE, s.graph.n)
        _add_nodes(s, first, end)
        n_ends = s.graph.start[end] - s.graph.start[first]
        count_work(stop, &done, 4 * NODES_AT_ONCE * s.k + n_ends)
        first = end
    if s.null.factors == NULL:
        _finish_tables(s)
    else:
        _finish_block_edges(s)
    return 0


cdef void _finish_tables(const State* s) noexcept nogil:
    cdef Py_ssize_t a, g, block, mirrored
    for a in range(s.k):
        for g in range(a + 1 if s.null.sides == 1 else s.k):
            block = row_of(s, 0, a) + g
            mirrored = row_of(s, s.null.sides - 1, g) + a
            s.excess[mirrored] = s.excess[block]
            s.variance[mirrored] = s.variance[block]
    for a in range(s.k):
        weigh_group(s, a)


cdef void _finish_block_edges(const State* s) noexcept nogil:
    cdef Py_ssize_t a, g, block
    if s.null.sides == 1:  # each edge was counted from both of its ends
        for a in range(s.k):
            for g in range(a + 1):
                block = row_of(s, 0, a) + g
                s.block_edges[block] = (
                    <int32_t>s.block_edges[block] // 2 if g == a else 0
                )
    for a in range(s.k):
        derive_group(s, a)


cdef apart_void _add_nodes(
    const State* shared, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    if has_avx2():
        _add_nodes_avx2(shared, first, end)
    else:
        _add_nodes_inline(shared, first, end)


cdef avx2_void _add_nodes_avx2(
    const State* shared, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    _add_nodes_inline(shared, first, end)


cdef inline void _add_nodes_inline(
    const State* shared, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    cdef State state = shared[0]
    cdef const State* s = &state
    cdef Py_ssize_t node, group, row, g
    cdef const double* inner
    for node in range(first, end):
        group = s.label[node]
        row = row_of(s, 0, group)
        s.size[group] += s.graph.size[node]
        _count_links(s, node)
        if s.null.factors != NULL:
            add_member(s, s.graph.class_of[node], group, 1)
            for g in range(s.k):
                s.block_edges[row + g] += links_of(s, node)[g]
            continue
        read_node(s, node)
        for g in range(s.k):
            s.excess[row + g] += s.node_excess[g]
            s.variance[row + g] += s.node_variance[g]
        inner = s.null.inner + 2 * s.graph.class_of[node]
        s.excess[row + group] += inner[0]
        s.variance[row + group] += inner[1]


cdef inline void _count_links(const State* s, Py_ssize_t node) noexcept nogil:
    cdef Py_ssize_t first = s.graph.start[node], end = s.graph.start[node + 1], at, g
    cdef int32_t* links = s.links + node * s.null.sides * s.k
    cdef int32_t total = 0, second = 0, inward
    if s.k == 2:  # in registers, since sums in memory would wait for each other
        for at in range(first, end):
            total += weight_at(&s.graph, at)
            second += weight_at(&s.graph, at) * s.label[s.graph.neighbour[at]]
        links[0], links[1] = total - second, second
    else:
        for at in range(first, end):
            links[s.label[s.graph.neighbour[at]]] += weight_at(&s.graph, at)
    if s.graph.outward != NULL:  # move the arcs in to their own side
        for at in range(first, end):
            g = s.label[s.graph.neighbour[at]]
            inward = weight_at(&s.graph, at) - s.graph.outward[at]
            links[g] -= inward
            links[s.k + g] += inward
