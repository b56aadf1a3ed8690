"""Halve a graph or its clusters, into sides of like strength with little between.

The sides come from the eigenvector, and are then improved for modularity.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport qsort

from .lanczos cimport plain_eigenvector
from .louvain cimport Rates, improve, louvain, merge, rates_of, renumber, weight_in
from .members cimport list_members
from .stop cimport Stop
from .subgraph cimport induce, take_places
from .work cimport (
    Block,
    Work,
    give_back,
    new_work,
    take,
    take_ints,
    take_range,
    take_reals,
    take_sums,
)

cdef enum:
    IMPROVEMENTS = 2
    FINE = 8  # the resolution of a large graph's clusters


cdef struct Ranked:
    double value
    Py_ssize_t piece


def measure_widths(
    rate_graph,
    const int32_t[::1] labels,
    const double[::1] least,
    uint64_t seed,
    Stop stop,
):
    """The weight across each cluster's best halving, as if its sides were equal.

    The search ends once a cluster is known to be no wider than its entry in `least`. If
    that is infinite, the cluster is passed over, and gets 0. One that has no halving
    gets infinity.
    """
    cdef Rates graph = rates_of(rate_graph), own
    cdef Py_ssize_t n_clusters = least.shape[0], c, size
    result = np.zeros(n_clusters)
    cdef double[::1] widths = result
    cdef int32_t[:, ::1] space = np.empty((3, max(graph.n, n_clusters + 1)), np.int32)
    cdef int32_t* members = &space[0, 0]
    cdef int32_t* first = &space[1, 0]
    cdef int32_t* place
    cdef const double* strength
    cdef Work work = new_work(seed)
    cdef Block* mark
    try:
        with nogil:
            list_members(&labels[0], graph.n, n_clusters, members, first)
            place = take_places(&work, graph.n)
            mark = work.last
            for c in range(n_clusters):
                if least[c] == INFINITY:
                    continue
                size = first[c + 1] - first[c]
                strength = induce(&graph, members + first[c], size, place, &own, &work)
                halve(&own, strength, least[c], &space[2, 0], &work, stop)
                widths[c] = _width(&own, strength, &space[2, 0])
                give_back(&work, mark)
    finally:
        give_back(&work, NULL)
    return result


cdef int halve(
    const Rates* graph,
    const double* strength,
    double narrow_enough,
    int32_t* sides,  # out
    Work* work,
    Stop stop,
) except -1 nogil:
    """Set each node's side. They are improved unless their width is `narrow_enough`."""
    cdef int32_t* pieces = take_range(work, graph.n)
    cdef Rates coarse = graph[0], fine = graph[0]
    cdef Py_ssize_t node, _
    if graph.n > MOST_FOR_EIGENVECTOR:
        fine.resolution = FINE
        merge(graph, pieces, louvain(&fine, pieces, work, stop), &coarse, work, stop)
    cdef const double* of_pieces = take_sums(work, strength, pieces, graph.n, coarse.n)
    cdef const int32_t* upper = _upper_half(&coarse, of_pieces, work, stop)
    for node in range(graph.n):
        sides[node] = upper[pieces[node]]
    for _ in range(IMPROVEMENTS):
        if _width(graph, strength, sides) > narrow_enough:
            improve(graph, sides, work, stop)
    return 0


cdef int32_t* _upper_half(
    const Rates* graph, const double* strength, Work* work, Stop stop
) except NULL nogil:
    """1 for the half of the strength that is higher on the eigenvector, and else 0."""
    cdef Py_ssize_t n = graph.n, n_edges = 0, node, at
    cdef int32_t* ends = take_ints(work, graph.start[n] + 2)
    cdef double* weight = take_reals(work, graph.start[n] // 2 + 1)
    for node in range(n):
        for at in range(graph.start[node], graph.start[node + 1]):
            ends[2 * n_edges], ends[2 * n_edges + 1] = node, graph.neighbour[at]
            weight[n_edges] = weight_in(graph, at)
            n_edges += node < graph.neighbour[at]
    cdef double* values = take_reals(work, n)
    if n_edges:
        plain_eigenvector(ends, weight, n_edges, n, values, work, stop)
    cdef Ranked* order = <Ranked*>take(work, n * sizeof(Ranked))
    cdef double total = 0, below = 0
    for node in range(n):
        order[node] = Ranked(values[node], node)
        total += strength[node]
    qsort(order, n, sizeof(Ranked), _compare)
    cdef int32_t* upper = take_ints(work, n)
    for at in range(n):
        node = order[at].piece
        upper[node] = 2 * below + strength[node] > total
        below += strength[node]
    renumber(upper, n, work)
    return upper


cdef int _compare(const void* one, const void* other) noexcept nogil:
    """No two are equal, so every library's sort gives the same order."""
    cdef const Ranked* a = <const Ranked*>one
    cdef const Ranked* b = <const Ranked*>other
    if a.value == b.value:
        return (a.piece > b.piece) - (a.piece < b.piece)
    return 1 if a.value > b.value else -1


cdef double _width(
    const Rates* graph, const double* strength, const int32_t* sides
) noexcept nogil:
    cdef double across = 0, upper = 0, total = 0
    cdef Py_ssize_t node, at
    for node in range(graph.n):
        total += strength[node]
        if sides[node]:
            upper += strength[node]
            for at in range(graph.start[node], graph.start[node + 1]):
                across += weight_in(graph, at) * (1 - sides[graph.neighbour[at]])
    if not 0 < upper < total:
        return INFINITY
    return across * total * total / (4 * upper * (total - upper))
