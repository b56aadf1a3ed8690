"""A graph and its null, laid out for the search. The fields are in level.pxd."""

from collections import namedtuple

import numpy as np

from libc.stdint cimport int32_t, int64_t

from .simd cimport prefetch
from .stop cimport Stop, count_work

Links = namedtuple(
    "Links",
    "start neighbour weight outward unit",
    defaults=(None, None, 1.0),
    module=__name__,
)
Nodes = namedtuple("Nodes", "size volume pin class_of", module=__name__)
Tables = namedtuple(
    "Tables",
    "rows factors signs own inner zero_variance sides noise two_totals",
    defaults=(1, 0.0, False),  # only annealing needs the noise, which is the edges' own
    module=__name__,
)

cdef enum:
    AHEAD = 16
    CACHED_ENDS = 100000


cdef const int32_t* _ints(const int32_t[::1] values) noexcept:
    if values is None or values.shape[0] == 0:
        return NULL
    return &values[0]


cdef const double* _doubles(const double[:, ::1] values) noexcept:
    if values is None:
        return NULL
    return &values[0, 0]


cdef class Level:
    """Holds the arrays that its structs point into. Threads may share it."""

    def __init__(self, links, nodes, tables, merged=False):
        self.links, self.nodes, self.tables = links, nodes, tables
        self.graph.n = len(nodes.size)
        self.graph.merged = merged
        self.graph.start = _ints(links.start)
        self.graph.neighbour = _ints(links.neighbour)
        self.graph.weight = _ints(links.weight)
        self.graph.outward = _ints(links.outward)
        self.graph.unit = links.unit
        self.graph.size = _ints(nodes.size)
        self.graph.volume = _ints(nodes.volume)
        self.graph.pin = _ints(nodes.pin)
        self.graph.class_of = _ints(nodes.class_of)
        if tables is None:
            return
        cdef const float[:, ::1] rows = tables.rows
        if rows is not None:
            self.null.rows = &rows[0, 0]
        self.null.factors = _doubles(tables.factors)
        self.null.signs = _doubles(tables.signs)
        self.null.own = _doubles(tables.own)
        self.null.inner = _doubles(tables.inner)
        self.null.zero_variance, self.null.noise = tables.zero_variance, tables.noise
        self.null.sides, self.null.two_totals = tables.sides, tables.two_totals
        self.null.n_classes = len(tables.own)
        if rows is not None:
            self.null.width = rows.shape[1]
        elif tables.factors is not None:
            self.null.width = tables.factors.shape[1]

    def __len__(self):
        return self.graph.n

    def __reduce__(self):
        return Level, (self.links, self.nodes, self.tables, self.graph.merged)


def link_nodes(
    const int32_t[:, ::1] edges,
    const int32_t[::1] position,
    Py_ssize_t n,
    bint tagged,
    Stop stop,
):
    """Neighbour lists for `n` nodes, with node u renumbered as ``position[u]``.

    The lists are sorted, so that they do not betray the order of the edges. Returns
    their starts, the neighbours, and if `tagged` where each neighbour stands in the
    flattened `edges`.

    `edges` has the shape (E, 2), and the results (n + 1,), (2E,) and (2E,) or (0,).
    """
    cdef Py_ssize_t n_ends = 2 * edges.shape[0], at, u, slot
    start_array = np.zeros(n + 1, np.int32)
    neighbour_array = np.empty(n_ends, np.int32)
    tag_array = np.empty(n_ends * tagged, np.int32)
    cdef int32_t[::1] start = start_array, neighbour = neighbour_array, tag = tag_array
    cdef int32_t[::1] unsorted = np.empty(n_ends, np.int32)
    cdef int32_t[::1] unsorted_tag = np.empty(n_ends * tagged, np.int32)
    cdef int32_t[::1] filled = np.empty(n + 1, np.int32)
    cdef int64_t done = 0
    with nogil:
        # Until the last pass, `neighbour` holds the renumbered edge ends.
        for at in range(n_ends):
            neighbour[at] = position[edges[at >> 1, at & 1]]
        for at in range(n_ends):
            start[neighbour[at] + 1] += 1
        for u in range(n):
            start[u + 1] += start[u]
        filled[:] = start
        for at in range(n_ends):
            slot = _next_slot(&unsorted[0], &filled[0], &neighbour[0], at, n_ends)
            unsorted[slot] = neighbour[at ^ 1]
            if tagged:
                unsorted_tag[slot] = at
            count_work(stop, &done, 1)
        filled[:] = start
        for u in range(n):
            for at in range(start[u], start[u + 1]):
                slot = _next_slot(&neighbour[0], &filled[0], &unsorted[0], at, n_ends)
                neighbour[slot] = u
                if tagged:
                    tag[slot] = unsorted_tag[at]
            count_work(stop, &done, start[u + 1] - start[u])
    return start_array, neighbour_array, tag_array


cdef inline Py_ssize_t _next_slot(
    const int32_t* lists,
    int32_t* filled,  # in and out: the next free place in each node's list
    const int32_t* owners,
    Py_ssize_t at,
    Py_ssize_t n_ends,
) noexcept nogil:
    if n_ends > CACHED_ENDS and at + 2 * AHEAD < n_ends:
        prefetch(filled + owners[at + 2 * AHEAD])
        prefetch(lists + filled[owners[at + AHEAD]])
    filled[owners[at]] += 1
    return filled[owners[at]] - 1
