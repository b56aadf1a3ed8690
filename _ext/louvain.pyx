"""Louvain's method (Blondel et al., 2008), and Leiden's way to improve on its result.

Both have two steps: move nodes for modularity, and merge clusters.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from .members cimport list_members
from .simd cimport prefetch
from .stop cimport Stop, count_work
from .work cimport (
    Block,
    Work,
    give_back,
    new_work,
    take,
    take_ints,
    take_range,
    take_reals,
    take_shuffled,
    take_zeros,
)

from .options import RateGraph

cdef enum:
    AHEAD = 8
    # On a graph without groups, tiny gains go on for long.
    MOST_VISITS = 12

cdef double LEAST_GAIN = 1e-10


cdef struct Cluster:
    double sent, received
    double linked  # the weight between it and the node in hand; 0 between nodes
    int64_t is_met  # `linked` cannot tell, since negative weights can bring it to 0


cdef struct Lists:
    const int32_t* start
    const int32_t* neighbour
    const double* weight  # NULL where all are 1
    int32_t* cluster_of
    Cluster* clusters
    int32_t* met  # the clusters that are met


def move_nodes(rate_graph, labels, order, Stop stop, bint keep_weight=False):
    """Move each node to the neighbouring cluster where it has most excess of weight.

    A node is visited again when a neighbour has left for another cluster than its own.

    Parameters
    ----------
    rate_graph : RateGraph
    labels, order : integer arrays of shape (N,)
        Each node's cluster, below N; and the order of the first visits.
    keep_weight : bool
        Whether a node only goes where it has at least as much weight as it leaves.

    Returns
    -------
    int32 array of shape (N,)
    """
    cdef Rates graph = rates_of(rate_graph)
    result = np.array(labels, np.int32)
    cdef int32_t[::1] cluster_of = result, visits = np.array(order, np.int32)
    cdef Work work = new_work(0)
    try:
        with nogil:
            _move(&graph, &cluster_of[0], &visits[0], keep_weight, &work, stop)
    finally:
        give_back(&work, NULL)
    return result


def find_clusters(rate_graph, labels, uint64_t seed, Stop stop):
    """Clusters of high modularity, as an int32 array of labels from 0.

    Without `labels` they are Louvain's. Otherwise they are those, improved.
    """
    cdef Rates graph = rates_of(rate_graph)
    cdef bint is_new = labels is None
    result = np.empty(graph.n, np.int32) if is_new else np.array(labels, np.int32)
    cdef int32_t[::1] cluster_of = result
    cdef Work work = new_work(seed)
    try:
        with nogil:
            if is_new:
                louvain(&graph, &cluster_of[0], &work, stop)
            else:
                improve(&graph, &cluster_of[0], &work, stop)
    finally:
        give_back(&work, NULL)
    return result


def merge_clusters(rate_graph, const int32_t[::1] labels, Py_ssize_t n, Stop stop):
    """The `RateGraph` of `n` clusters, without the edges inside them."""
    cdef Rates graph = rates_of(rate_graph), merged
    cdef Work work = new_work(0)
    try:
        with nogil:
            merge(&graph, &labels[0], n, &merged, &work, stop)
        return RateGraph(
            _copied(merged.start, n + 1, np.int32),
            _copied(merged.neighbour, merged.start[n], np.int32),
            _copied(merged.weight, merged.start[n], np.float64),
            _copied(merged.sent, n, np.float64),
            _copied(merged.received, n, np.float64),
        )
    finally:
        give_back(&work, NULL)


cdef object _copied(const void* values, Py_ssize_t count, dtype):
    result = np.empty(count, dtype)
    cdef unsigned char[::1] target = result.view(np.uint8)
    if count:
        memcpy(&target[0], values, target.shape[0])
    return result


cdef Rates rates_of(rate_graph) except *:
    """It points into the `RateGraph`, which must outlive it."""
    cdef const int32_t[::1] start = rate_graph.start, neighbour = rate_graph.neighbour
    cdef const double[::1] weights = rate_graph.weights
    cdef const double[::1] sent = rate_graph.sent, received = rate_graph.received
    cdef Rates graph = Rates(
        sent.shape[0], &start[0], &neighbour[0], NULL, &sent[0], &received[0], 1
    )
    if weights is not None:
        graph.weight = &weights[0]
    return graph


cdef Py_ssize_t louvain(
    const Rates* graph, int32_t* labels, Work* work, Stop stop
) except -1 nogil:
    """Move nodes, merge them and go on with that graph. Then move them once more."""
    cdef Block* mark = work.last
    cdef const int32_t* order = take_shuffled(work, graph.n)
    cdef Py_ssize_t node
    for node in range(graph.n):
        labels[node] = node
    move(graph, labels, order, work, stop)
    cdef Py_ssize_t count = renumber(labels, graph.n, work)
    cdef Rates merged
    cdef int32_t* above = take_ints(work, count)
    if count < graph.n:
        merge(graph, labels, count, &merged, work, stop)
        louvain(&merged, above, work, stop)
        for node in range(graph.n):
            labels[node] = above[labels[node]]
        move(graph, labels, order, work, stop)
        count = renumber(labels, graph.n, work)
    give_back(work, mark)
    return count


cdef Py_ssize_t improve(
    const Rates* graph, int32_t* labels, Work* work, Stop stop
) except -1 nogil:
    """Move nodes, and then ever larger pieces of the clusters, which undoes mergers."""
    cdef Block* mark = work.last
    cdef const int32_t* order = take_shuffled(work, graph.n)
    move(graph, labels, order, work, stop)
    cdef Py_ssize_t count = renumber(labels, graph.n, work), node
    cdef int32_t* pieces = take_range(work, graph.n)
    _find_pieces(graph, labels, order, pieces, work, stop)
    cdef Py_ssize_t n_pieces = renumber(pieces, graph.n, work)
    cdef int32_t* above = take_ints(work, n_pieces)
    cdef Rates merged
    if n_pieces < graph.n:
        merge(graph, pieces, n_pieces, &merged, work, stop)
        for node in range(graph.n):
            above[pieces[node]] = labels[node]
        improve(&merged, above, work, stop)
        for node in range(graph.n):
            labels[node] = above[pieces[node]]
        move(graph, labels, order, work, stop)
        count = renumber(labels, graph.n, work)
    give_back(work, mark)
    return count


cdef Py_ssize_t renumber(int32_t* labels, Py_ssize_t n, Work* work) except -1 nogil:
    """Close the gaps between `n` labels, which are below `n`. Returns their count."""
    cdef Block* mark = work.last
    cdef int32_t* number = <int32_t*>take_zeros(work, n * sizeof(int32_t))
    cdef Py_ssize_t at, count = 0
    for at in range(n):
        number[labels[at]] = 1
    for at in range(n):
        number[at], count = count, count + number[at]
    for at in range(n):
        labels[at] = number[labels[at]]
    give_back(work, mark)
    return count


cdef int move(
    const Rates* graph, int32_t* labels, const int32_t* order, Work* work, Stop stop
) except -1 nogil:
    return _move(graph, labels, order, False, work, stop)


cdef inline int _move(
    const Rates* graph,
    int32_t* cluster_of,
    const int32_t* order,
    bint keep_weight,
    Work* work,
    Stop stop,
) except -1 nogil:
    """See `move_nodes`."""
    cdef Block* mark = work.last
    cdef Py_ssize_t n = graph.n, first = 0, last = 0, n_queued = n, at
    cdef Lists lists = _with_clusters(graph, cluster_of, n, work)[0]
    cdef int32_t* queue = <int32_t*>memcpy(take_ints(work, n), order, 4 * n)
    cdef unsigned char* is_settled = <unsigned char*>take_zeros(work, n)
    cdef const int32_t* start = graph.start
    cdef int32_t node, other, own
    cdef int64_t visits_left = MOST_VISITS * n
    while n_queued and visits_left:
        if first + 2 * AHEAD < n:
            prefetch(&start[queue[first + 2 * AHEAD]])
            prefetch(graph.neighbour + start[queue[first + AHEAD]])
        node, first = queue[first], first + 1 if first + 1 < n else 0
        is_settled[node], n_queued, visits_left = True, n_queued - 1, visits_left - 1
        own = cluster_of[node]
        _place(graph, &lists, node, _gather(&lists, node, 0), keep_weight, NULL)
        count_work(stop, &work.done, 4 + 4 * _degree(graph, node))
        if cluster_of[node] == own:
            continue
        for at in range(start[node], start[node + 1]):
            other = graph.neighbour[at]
            if is_settled[other] and cluster_of[other] != cluster_of[node]:
                queue[last], last = other, last + 1 if last + 1 < n else 0
                is_settled[other], n_queued = False, n_queued + 1
    give_back(work, mark)
    return 0


cdef int _find_pieces(
    const Rates* graph,
    const int32_t* labels,
    const int32_t* order,
    int32_t* pieces,  # in: each node by itself; out: its piece, named by a node in it
    Work* work,
    Stop stop,
) except -1 nogil:
    """Let each node that is still alone join a piece within its own cluster."""
    cdef Block* mark = work.last
    cdef Lists lists = _with_clusters(graph, pieces, graph.n, work)[0]
    cdef unsigned char* is_joined = <unsigned char*>take_zeros(work, graph.n)
    cdef int32_t node
    cdef Py_ssize_t at
    for at in range(graph.n):
        if at + 2 * AHEAD < graph.n:
            prefetch(&graph.start[order[at + 2 * AHEAD]])
            prefetch(graph.neighbour + graph.start[order[at + AHEAD]])
        node = order[at]
        if not is_joined[node]:
            _place(graph, &lists, node, _gather(&lists, node, 0), False, labels)
            is_joined[pieces[node]] = True
            count_work(stop, &work.done, 4 * _degree(graph, node))
    give_back(work, mark)
    return 0


cdef inline Lists* _with_clusters(
    const Rates* graph, int32_t* cluster_of, Py_ssize_t n_clusters, Work* work
) except NULL nogil:
    """The graph's lists, with the masses of these clusters."""
    cdef Cluster* clusters = <Cluster*>take_zeros(work, n_clusters * sizeof(Cluster))
    cdef Py_ssize_t node
    for node in range(graph.n):
        clusters[cluster_of[node]].sent += graph.sent[node]
        clusters[cluster_of[node]].received += graph.received[node]
    cdef Lists* lists = <Lists*>take(work, sizeof(Lists))
    lists[0] = Lists(
        graph.start, graph.neighbour, graph.weight, cluster_of, clusters,
        take_ints(work, n_clusters + 1),
    )
    return lists


cdef inline Py_ssize_t _degree(const Rates* graph, int32_t node) noexcept nogil:
    return graph.start[node + 1] - graph.start[node]


cdef inline Py_ssize_t _gather(
    const Lists* graph, int32_t node, Py_ssize_t n_met
) noexcept nogil:
    """Add the node's edges to `linked`. Returns how many clusters are met by now."""
    cdef int32_t at, c
    for at in range(graph.start[node], graph.start[node + 1]):
        c = graph.cluster_of[graph.neighbour[at]]
        # By arithmetic, since a branch here is a coin toss.
        graph.met[n_met] = c
        n_met += 1 - graph.clusters[c].is_met
        graph.clusters[c].is_met = 1
        graph.clusters[c].linked += 1 if graph.weight == NULL else graph.weight[at]
    return n_met


cdef inline void _place(
    const Rates* graph,
    const Lists* lists,
    int32_t node,
    Py_ssize_t n_met,
    bint keep_weight,
    const int32_t* within,  # NULL, or labels that a node and its cluster must share
) noexcept nogil:
    """Put the node in the best of the clusters that it has met, and clear those."""
    cdef int32_t best = lists.cluster_of[node], c
    cdef Cluster* cluster = &lists.clusters[best]
    cluster.sent -= graph.sent[node]
    cluster.received -= graph.received[node]
    cdef double sent = graph.resolution * graph.sent[node]
    cdef double received = graph.resolution * graph.received[node]
    cdef double gain, top = _excess(cluster, sent, received) + LEAST_GAIN
    cdef double least = cluster.linked
    cdef bint is_better
    cdef Py_ssize_t at
    for at in range(n_met):
        c = lists.met[at]
        cluster = &lists.clusters[c]
        gain = _excess(cluster, sent, received)
        is_better = gain > top
        if keep_weight:
            is_better &= cluster.linked >= least
        if within != NULL:
            is_better &= within[c] == within[node]
        best, top = c if is_better else best, gain if is_better else top
        cluster.linked = cluster.is_met = 0
    lists.cluster_of[node] = best
    lists.clusters[best].sent += graph.sent[node]
    lists.clusters[best].received += graph.received[node]


cdef inline double _excess(
    const Cluster* cluster, double sent, double received
) noexcept nogil:
    return cluster.linked - (sent * cluster.received + received * cluster.sent)


cdef int merge(
    const Rates* graph,
    const int32_t* labels,
    Py_ssize_t n_clusters,
    Rates* merged,  # out: the graph of the clusters, without the edges inside them
    Work* work,
    Stop stop,
) except -1 nogil:
    cdef Py_ssize_t n = n_clusters, filled = 0, n_met, at, c
    cdef Py_ssize_t room = 1 + min(graph.start[graph.n], n * n)
    cdef int32_t* start = take_ints(work, n + 1)
    cdef int32_t* neighbour = take_ints(work, room)
    cdef double* weight = <double*>take(work, room * sizeof(double))
    cdef double* masses = take_reals(work, 2 * n)
    merged[0] = Rates(n, start, neighbour, weight, masses, masses + n, graph.resolution)
    cdef Block* mark = work.last
    cdef Lists lists = _with_clusters(graph, <int32_t*>labels, n, work)[0]
    cdef int32_t* members = take_ints(work, graph.n)
    cdef int32_t* first = take_ints(work, n + 1)
    cdef int32_t node, other
    list_members(labels, graph.n, n, members, first)
    start[0] = 0
    for c in range(n):
        masses[c], masses[n + c] = lists.clusters[c].sent, lists.clusters[c].received
        n_met = 0
        for at in range(first[c], first[c + 1]):
            node = members[at]
            n_met = _gather(&lists, node, n_met)
            count_work(stop, &work.done, 2 * _degree(graph, node))
        for at in range(n_met):
            other = neighbour[filled] = lists.met[at]
            weight[filled] = lists.clusters[other].linked
            filled += other != c
            lists.clusters[other].linked = lists.clusters[other].is_met = 0
        start[c + 1] = filled
    give_back(work, mark)
    return 0
