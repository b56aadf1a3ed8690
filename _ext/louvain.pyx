"""The two steps of Louvain's method: move nodes for modularity, and merge clusters."""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from .members cimport list_members
from .simd cimport prefetch
from .stop cimport Stop, count_work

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
    cdef const int32_t[::1] start = rate_graph.start, neighbour = rate_graph.neighbour
    cdef const double[::1] weights = rate_graph.weights
    cdef const double[::1] sent = rate_graph.sent, received = rate_graph.received
    result = np.array(labels, np.int32)
    cdef int32_t[::1] cluster_of = result, queue = np.array(order, np.int32)
    cdef Py_ssize_t n = cluster_of.shape[0], first = 0, last = 0, n_queued = n, at
    cdef int32_t[::1] met = np.empty(n + 1, np.int32)
    cdef unsigned char[::1] queued = np.ones(n, np.uint8)
    cdef double[:, ::1] space = np.zeros((n, 4))
    cdef Cluster* clusters = <Cluster*>&space[0, 0]
    cdef Lists graph = Lists(
        &start[0], &neighbour[0], NULL, &cluster_of[0], clusters, &met[0]
    )
    if weights is not None:
        graph.weight = &weights[0]
    cdef int32_t node, other, own, best
    cdef int64_t done = 0, visits_left = MOST_VISITS * n
    with nogil:
        for node in range(n):
            clusters[cluster_of[node]].sent += sent[node]
            clusters[cluster_of[node]].received += received[node]
        while n_queued and visits_left:
            if first + 2 * AHEAD < n:
                prefetch(&start[queue[first + 2 * AHEAD]])
                prefetch(graph.neighbour + start[queue[first + AHEAD]])
            node, first = queue[first], first + 1 if first + 1 < n else 0
            queued[node], n_queued, visits_left = False, n_queued - 1, visits_left - 1
            own = cluster_of[node]
            clusters[own].sent -= sent[node]
            clusters[own].received -= received[node]
            best = _best_cluster(&graph, node, sent[node], received[node], keep_weight)
            clusters[best].sent += sent[node]
            clusters[best].received += received[node]
            count_work(stop, &done, 4 + 4 * (start[node + 1] - start[node]))
            if best == own:
                continue
            cluster_of[node] = best
            for at in range(start[node], start[node + 1]):
                other = neighbour[at]
                if not queued[other] and cluster_of[other] != best:
                    queue[last], last = other, last + 1 if last + 1 < n else 0
                    queued[other], n_queued = True, n_queued + 1
    return result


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


cdef inline int32_t _best_cluster(
    const Lists* graph, int32_t node, double sent, double received, bint keep_weight
) noexcept nogil:
    cdef Py_ssize_t n_met = _gather(graph, node, 0), at
    cdef int32_t best = graph.cluster_of[node]
    cdef double gain, top = _excess(&graph.clusters[best], sent, received) + LEAST_GAIN
    cdef double least = keep_weight * graph.clusters[best].linked
    cdef Cluster* cluster
    for at in range(n_met):
        cluster = &graph.clusters[graph.met[at]]
        gain = _excess(cluster, sent, received)
        if gain > top and cluster.linked >= least:
            best, top = graph.met[at], gain
        cluster.linked = cluster.is_met = 0
    return best


cdef inline double _excess(
    const Cluster* cluster, double sent, double received
) noexcept nogil:
    return cluster.linked - (sent * cluster.received + received * cluster.sent)


def merge_clusters(rate_graph, labels, Py_ssize_t n, Stop stop):
    """The `RateGraph` of `n` clusters, without the edges inside them.

    `labels` is an int32 array of shape (N,).
    """
    cdef const int32_t[::1] start = rate_graph.start, neighbour = rate_graph.neighbour
    cdef const double[::1] weights = rate_graph.weights
    cdef const int32_t[::1] cluster_of = labels
    cdef Py_ssize_t room = min(neighbour.shape[0], n * n), filled = 0, n_met, at, c
    links = np.zeros(n + 1, np.int32), np.empty(room, np.int32), np.empty(room)
    cdef int32_t[::1] new_start = links[0], new_neighbour = links[1]
    cdef double[::1] new_weights = links[2]
    cdef int32_t[::1] members = np.empty(cluster_of.shape[0], np.int32)
    cdef int32_t[:, ::1] scratch = np.empty((2, n + 1), np.int32)
    cdef int32_t* first = &scratch[0, 0]
    cdef double[:, ::1] space = np.zeros((n, 4))
    cdef Lists graph = Lists(
        &start[0], &neighbour[0], NULL, <int32_t*>&cluster_of[0],
        <Cluster*>&space[0, 0], &scratch[1, 0],
    )
    if weights is not None:
        graph.weight = &weights[0]
    cdef int32_t node, other
    cdef int64_t done = 0
    with nogil:
        list_members(&cluster_of[0], cluster_of.shape[0], n, &members[0], first)
        for c in range(n):
            n_met = 0
            for at in range(first[c], first[c + 1]):
                node = members[at]
                n_met = _gather(&graph, node, n_met)
                count_work(stop, &done, 4 + 2 * (start[node + 1] - start[node]))
            for at in range(n_met):
                other = graph.met[at]
                if other != c:
                    new_neighbour[filled] = other
                    new_weights[filled] = graph.clusters[other].linked
                    filled += 1
                graph.clusters[other].linked = graph.clusters[other].is_met = 0
            new_start[c + 1] = filled
    masses = [np.bincount(labels, x, n) for x in (rate_graph.sent, rate_graph.received)]
    return RateGraph(links[0], links[1][:filled], links[2][:filled], *masses)
