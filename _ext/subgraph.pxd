"""The subgraph of some nodes, set against its own strengths."""

from libc.math cimport fabs, sqrt
from libc.stdint cimport int32_t

from .louvain cimport Rates, weight_in
from .work cimport Work, take, take_ints, take_reals


cdef inline double* induce(
    const Rates* graph,
    const int32_t* members,
    Py_ssize_t n,
    int32_t* place,  # scratch for each of the graph's nodes: -1 on entry and on return
    Rates* own,  # out: a pair expects its friends' product less its foes'
    Work* work,
) except NULL nogil:
    """Returns each member's strength there, whatever the signs."""
    cdef Py_ssize_t room = 1, filled = 0, node, at
    for node in range(n):
        place[members[node]] = node
        room += graph.start[members[node] + 1] - graph.start[members[node]]
    cdef int32_t* start = take_ints(work, n + 1)
    cdef int32_t* neighbour = take_ints(work, room)
    cdef double* weight = NULL
    if graph.weight != NULL:
        weight = <double*>take(work, room * sizeof(double))
    start[0] = 0
    for node in range(n):
        for at in range(graph.start[members[node]], graph.start[members[node] + 1]):
            neighbour[filled] = place[graph.neighbour[at]]
            if weight != NULL:
                weight[filled] = graph.weight[at]
            filled += neighbour[filled] >= 0
        start[node + 1] = filled
    for node in range(n):
        place[members[node]] = -1
    own[0] = Rates(n, start, neighbour, weight, NULL, NULL, 1)
    return _set_masses(own, work)


cdef inline double* _set_masses(Rates* graph, Work* work) except NULL nogil:
    cdef Py_ssize_t n = graph.n, node, at
    cdef double* strength = take_reals(work, 3 * n)
    cdef double* sent = strength + n
    cdef double* received = sent + n
    cdef double liked = 0, disliked = 0, friends, foes
    for node in range(n):
        for at in range(graph.start[node], graph.start[node + 1]):
            strength[node] += fabs(weight_in(graph, at))
            sent[node] += max(weight_in(graph, at), 0)
        liked += sent[node]
        disliked += strength[node] - sent[node]
    liked = 1 / sqrt(2 * liked) if liked else 0
    disliked = 1 / sqrt(2 * disliked) if disliked else 0
    for node in range(n):
        friends, foes = liked * sent[node], disliked * (strength[node] - sent[node])
        sent[node], received[node] = friends + foes, friends - foes
    graph.sent, graph.received = sent, received
    return strength


cdef inline int32_t* take_places(Work* work, Py_ssize_t n) except NULL nogil:
    """The scratch that `induce` needs, for a graph of `n` nodes."""
    cdef int32_t* place = take_ints(work, n)
    cdef Py_ssize_t node
    for node in range(n):
        place[node] = -1
    return place
