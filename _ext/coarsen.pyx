"""Merge nodes into clusters, so that the search can move many at once."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from .level cimport Graph, Level, partner, weight_at
from .members cimport list_members
from .rng cimport Rng, below, seeded
from .simd cimport add_row, prefetch
from .stop cimport Stop, count_work

from .level import Links, Nodes

cdef enum:
    AHEAD = 16
    # Up to these sizes, a loop finds its tables in the cache without asking ahead.
    CACHED_NODES = 30000
    CACHED_MEMBERS = 150000


cdef enum:
    # The fields of `Nodes`, and then of `Links`.
    SIZE, VOLUME, PIN, CLASS, START


cdef struct Cluster:
    float volume
    # The weight of the edges that the pass had read before the node in hand, plus that
    # of the node's edges into the cluster. So it need not be cleared between nodes.
    uint32_t linked


cdef union Gain:
    float value
    int32_t bits  # in the order of the values, from zero up


def find_clusters(
    Level level,
    const int32_t[::1] side,
    double reach,
    int n_passes,
    uint64_t seed,
    Stop stop,
):
    """Number each node's cluster from 0, and return the numbers and their count.

    Each node joins the cluster with the most ``edges - volume * volume / reach``, so
    rarely joined nodes merge first and a larger `reach` gives larger clusters. Nodes
    of different `side`, if that is given, stay apart.
    """
    cdef Graph graph = level.graph
    cdef Py_ssize_t n = graph.n, node, _visit, _pass
    result = np.arange(n, dtype=np.int32)
    cdef int32_t[::1] cluster_of = result
    cdef int64_t[::1] space = np.empty(n, np.int64)
    cdef Cluster* clusters = <Cluster*>&space[0]
    cdef int32_t* number = <int32_t*>&space[0]
    cdef const int32_t* sides = NULL
    if side is not None:
        sides = &side[0]
    cdef Rng rng = seeded(seed)
    cdef int32_t c, n_clusters = 0
    cdef uint32_t read
    cdef double rate = 1 / (reach * graph.unit)
    cdef int64_t done = 0
    with nogil:
        for node in range(n):
            clusters[node].volume = graph.volume[node]
        for _pass in range(n_passes):
            for node in range(n):
                clusters[node].linked = 0
            node, read = below(&rng, n), 0
            for _visit in range(n):
                node = node + 1 if node + 1 < n else 0
                clusters[cluster_of[node]].volume -= graph.volume[node]
                if n > CACHED_NODES:
                    _expect_neighbours(&graph, node, &cluster_of[0], clusters, sides)
                if sides == NULL:  # twice, so that this loop is compiled without them
                    cluster_of[node] = _best_cluster(
                        &graph, node, &cluster_of[0], clusters, NULL, rate, &read
                    )
                else:
                    cluster_of[node] = _best_cluster(
                        &graph, node, &cluster_of[0], clusters, sides, rate, &read
                    )
                clusters[cluster_of[node]].volume += graph.volume[node]
                count_work(stop, &done, 4 + graph.start[node + 1] - graph.start[node])
        for node in range(n):
            number[node] = -1
        for node in range(n):
            c = cluster_of[node]
            if number[c] < 0:
                number[c] = n_clusters
                n_clusters += 1
            cluster_of[node] = number[c]
    return result, n_clusters


cdef inline void _expect_neighbours(
    const Graph* graph,
    Py_ssize_t node,
    const int32_t* cluster_of,
    const Cluster* clusters,
    const int32_t* side,
) noexcept nogil:
    cdef Py_ssize_t last = graph.start[graph.n] - 2 * AHEAD, at
    for at in range(graph.start[node], min(graph.start[node + 1], last)):
        prefetch(cluster_of + graph.neighbour[at + 2 * AHEAD])
        prefetch(clusters + cluster_of[graph.neighbour[at + AHEAD]])
        if side != NULL:
            prefetch(side + cluster_of[graph.neighbour[at + AHEAD]])


cdef inline int32_t _best_cluster(
    const Graph* graph,
    Py_ssize_t node,
    const int32_t* cluster_of,
    Cluster* clusters,
    const int32_t* side,
    double rate,
    uint32_t* read,  # in and out: the weight of the edges that this pass has read
) noexcept nogil:
    """The node's own cluster, unless one gains. No branch depends on a neighbour."""
    cdef Py_ssize_t end = graph.start[node + 1], at
    cdef float penalty = graph.volume[node] * rate
    cdef uint32_t before = read[0], after = before, linked, weight
    cdef int32_t c, own_side = 0 if side == NULL else side[node]
    cdef int64_t best = cluster_of[node], bid
    cdef Gain gain
    for at in range(graph.start[node], end):
        c, weight = cluster_of[graph.neighbour[at]], weight_at(graph, at)
        weight &= (weight >> 31) - 1  # a negative weight counts as 0
        linked = max(clusters[c].linked, before) + weight
        clusters[c].linked = linked
        after += weight
        gain.value = <float><int32_t>(linked - before) - penalty * clusters[c].volume
        if side != NULL:  # a cluster is named after a node of its own side
            gain.bits |= -<int32_t>(side[c] != own_side)
        bid = <int64_t>(<uint64_t><uint32_t>gain.bits << 32) | c
        best = max(best, bid)
    read[0] = after
    return best & 0x7FFFFFFF


def merge_graph(Level level, const int32_t[::1] cluster_of, Py_ssize_t n, Stop stop):
    """The links and nodes of the graph of `n` clusters."""
    cdef Graph local = level.graph
    cdef const Graph* graph = &local
    cdef Py_ssize_t room = min(graph.start[graph.n], n * n) + 1, node, at, c
    cdef Py_ssize_t member, other, row, filled = 0
    cdef bint directed = graph.outward != NULL
    # Few arrays, since on a small graph NumPy's calls cost as much as the loops.
    links = np.empty((2 + directed, room), np.int32)
    nodes = np.zeros((5, n + 1), np.int32)
    cdef int32_t[:, ::1] by_link = links, by_node = nodes
    cdef int64_t[::1] space = np.zeros(2 * n + graph.n // 2 + 1, np.int64)
    cdef int32_t* neighbour = &by_link[0, 0]
    # For each cluster: the weight of its edges to the one in hand, above their count.
    cdef uint64_t* ties = <uint64_t*>&space[0]
    cdef int32_t* outward = <int32_t*>&space[n]
    cdef int32_t* first = outward + n
    cdef int32_t* members = first + n + 1
    cdef int64_t done = 0
    with nogil:
        list_members(&cluster_of[0], graph.n, n, members, first)
        for node in range(graph.n):
            c = cluster_of[node]
            by_node[SIZE, c] += graph.size[node]
            by_node[VOLUME, c] += graph.volume[node]
            by_node[PIN, c] = graph.pin[node]
        for c in range(n):
            row, ties[c] = filled, 1  # as if met already, so that it is not listed
            for member in range(first[c], first[c + 1]):
                if graph.n > CACHED_MEMBERS and member + AHEAD < graph.n:
                    _expect_members(graph, members + member, &cluster_of[0], ties)
                node = members[member]
                for at in range(graph.start[node], graph.start[node + 1]):
                    other = cluster_of[graph.neighbour[at]]
                    # By arithmetic, since a branch here is a coin toss.
                    neighbour[filled] = other
                    filled += ties[other] == 0
                    ties[other] += (<uint64_t>weight_at(graph, at) << 32) + 1
                    if directed:
                        outward[other] += graph.outward[at]
                count_work(stop, &done, 4 + graph.start[node + 1] - graph.start[node])
            for at in range(row, filled):
                other = neighbour[at]
                by_link[1, at], ties[other] = <int32_t>(ties[other] >> 32), 0
                if directed:
                    by_link[2, at], outward[other] = outward[other], 0
            ties[c], outward[c] = 0, 0
            by_node[CLASS, c], by_node[START, c + 1] = c, filled
    return (
        Links(nodes[START], *links[:, :filled], unit=graph.unit),
        Nodes(*nodes[:START, :n]),
    )


cdef inline void _expect_members(
    const Graph* graph,
    const int32_t* members,
    const int32_t* cluster_of,
    const uint64_t* ties,
) noexcept nogil:
    """Each of the four reads needs the one before, so that one is asked for earlier."""
    cdef Py_ssize_t at
    prefetch(graph.start + members[AHEAD])
    at = graph.start[members[AHEAD // 2]]
    prefetch(graph.neighbour + at)
    prefetch(graph.neighbour + at + 15)
    if graph.weight != NULL:
        prefetch(graph.weight + at)
    for at in range(graph.start[members[3]], graph.start[members[3] + 1]):
        prefetch(cluster_of + graph.neighbour[at])
    for at in range(graph.start[members[1]], graph.start[members[1] + 1]):
        prefetch(ties + cluster_of[graph.neighbour[at]])


def merge_tables(
    Level level, const int32_t[::1] cluster_of, Level merged, Stop stop
):
    """The null between the nodes of `merged`, which are clusters of `level`."""
    cdef Py_ssize_t n = merged.graph.n
    rows = factors = None
    own, inner = np.zeros((n, 2)), np.zeros((n, 2))
    if level.null.factors == NULL:
        rows = np.empty((n, 2 * level.null.sides * n), np.float32)
        _merge_rows(level, cluster_of, rows, own, stop)
    else:
        factors = np.zeros((n, level.null.width))
        _merge_factors(level, cluster_of, factors, own)
    _sum_inner(level, cluster_of, merged, own, inner)
    return level.tables._replace(rows=rows, factors=factors, own=own, inner=inner)


cdef int _merge_rows(
    Level level,
    const int32_t[::1] cluster_of,
    float[:, ::1] rows,  # out
    double[:, ::1] own,  # out
    Stop stop,
) except -1:
    cdef Py_ssize_t n = rows.shape[0], width = level.null.width, c, node, at
    cdef Py_ssize_t step = 2 * level.null.sides, to, member
    cdef const int32_t* class_of = level.graph.class_of
    cdef int32_t[::1] members = np.empty(level.graph.n, np.int32)
    cdef int32_t[::1] first = np.empty(n + 1, np.int32)
    cdef double[::1] by_class = np.empty(width), by_cluster = np.empty(step * n)
    cdef int64_t done = 0
    with nogil:
        list_members(&cluster_of[0], level.graph.n, n, &members[0], &first[0])
        for c in range(n):
            by_class[:] = 0
            by_cluster[:] = 0
            for member in range(first[c], first[c + 1]):
                at = class_of[members[member]] * width
                add_row(&by_class[0], level.null.rows + at, 1, width)
                count_work(stop, &done, width // 8)
            for node in range(level.graph.n):
                at, to = step * class_of[node], step * cluster_of[node]
                by_cluster[to] += by_class[at]
                by_cluster[to + 1] += by_class[at + 1]
                if step == 4:
                    by_cluster[to + 2] += by_class[at + 2]
                    by_cluster[to + 3] += by_class[at + 3]
            for at in range(step * n):
                rows[c, at] = <float>by_cluster[at]
            own[c, 0], own[c, 1] = rows[c, step * c], rows[c, step * c + 1]
            count_work(stop, &done, level.graph.n)
    return 0


cdef void _merge_factors(
    Level level,
    const int32_t[::1] cluster_of,
    double[:, ::1] factors,  # out
    double[:, ::1] own,  # out
) noexcept:
    cdef Py_ssize_t width = level.null.width, node, c, r
    cdef const double* source
    with nogil:
        for node in range(level.graph.n):
            source = level.null.factors + level.graph.class_of[node] * width
            for r in range(width):
                factors[cluster_of[node], r] += source[r]
        for c in range(factors.shape[0]):
            for r in range(width // level.null.sides):
                own[c, r & 1] += (
                    factors[c, r]
                    * level.null.signs[r]
                    * factors[c, partner(&level.null, r)]
                )


cdef void _sum_inner(
    Level level,
    const int32_t[::1] cluster_of,
    Level merged,
    const double[:, ::1] own,
    double[:, ::1] inner,  # out
) noexcept:
    cdef Py_ssize_t node, kind, c
    with nogil:
        # `own` also counts each of the user's nodes as a pair with itself.
        for node in range(level.graph.n):
            c, kind = cluster_of[node], level.graph.class_of[node]
            inner[c, 0] += level.null.own[2 * kind] + level.null.inner[2 * kind]
            inner[c, 1] -= level.null.own[2 * kind + 1] - level.null.inner[2 * kind + 1]
            inner[c, 0] += _outward_edges(&level.graph, node)
        for c in range(merged.graph.n):
            inner[c, 0] -= own[c, 0] + _outward_edges(&merged.graph, c)
            inner[c, 1] += own[c, 1]


cdef inline double _outward_edges(const Graph* graph, Py_ssize_t node) noexcept nogil:
    cdef const int32_t* weight = graph.outward if graph.outward else graph.weight
    cdef int32_t total = 0
    cdef Py_ssize_t at
    if weight == NULL:
        return graph.start[node + 1] - graph.start[node]
    for at in range(graph.start[node], graph.start[node + 1]):
        total += weight[at]
    return graph.unit * total
