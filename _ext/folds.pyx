"""Cluster a graph at falling resolutions, and compare that with its folds' clusters.

A fold is the graph without some of its nodes. Every node is left out of one fold.
"""

import numpy as np

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from .halves cimport MOST_FOR_EIGENVECTOR, halve
from .louvain cimport (
    Rates,
    improve,
    louvain,
    merge,
    move,
    rates_of,
    renumber,
    weight_in,
)
from .members cimport list_members
from .stop cimport Stop
from .subgraph cimport induce, take_places
from .work cimport (
    Work,
    give_back,
    new_work,
    take_ints,
    take_range,
    take_reals,
    take_shuffled,
    take_sums,
)

# The pieces are clusters at this multiple of the first resolution.
cdef double FINER = 4


cdef struct Sparse:
    # A vector with an entry for each cluster, and a list of those that are in use.
    double* values
    int32_t* is_used
    int32_t* used
    Py_ssize_t count


def cluster_ever_coarser(
    rate_graph,
    const int32_t[::1] members,
    const double[::1] resolutions,
    double nearly_all,
    uint64_t seed,
    Stop stop,
):
    """Cluster the subgraph of the `members` at each resolution, from the one before.

    What is clustered are small pieces, and then single nodes move.

    It ends once a cluster has the share `nearly_all` of the weight, or no two have a
    positive link. Returns an int32 array of labels, with a row for each resolution up
    to there and a column for each member. One more row has a halving.
    """
    cdef Rates graph = rates_of(rate_graph), own, merged
    cdef Py_ssize_t n = members.shape[0], row = 0, count
    result = np.empty((resolutions.shape[0] + 1, n), np.int32)
    cdef int32_t[:, ::1] rows = result
    cdef Work work = new_work(seed)
    cdef const double* strength
    cdef const int32_t* order
    cdef int32_t* pieces
    cdef int32_t* above  # each piece's cluster
    cdef int32_t* labels
    try:
        with nogil:
            strength = induce(
                &graph, &members[0], n, take_places(&work, graph.n), &own, &work
            )
            order, pieces = take_shuffled(&work, n), take_ints(&work, n)
            own.resolution = FINER * resolutions[0]
            count = louvain(&own, pieces, &work, stop)
            merge(&own, pieces, count, &merged, &work, stop)
            above, merged.resolution = take_range(&work, count), resolutions[0]
            improve(&merged, above, &work, stop)
            while row < resolutions.shape[0]:
                own.resolution = merged.resolution = resolutions[row]
                improve(&merged, above, &work, stop)
                labels = &rows[row, 0]
                count = _settle(&own, pieces, above, order, labels, &work, stop)
                row += 1
                if _largest_share(strength, labels, n, count, &work) > nearly_all:
                    break
                if not _are_linked(&own, labels):
                    break
            own.resolution = merged.resolution = 1
            if n <= MOST_FOR_EIGENVECTOR:
                halve(&own, strength, -INFINITY, &rows[row, 0], &work, stop)
            else:
                strength = take_sums(&work, strength, pieces, n, merged.n)
                halve(&merged, strength, -INFINITY, above, &work, stop)
                _settle(&own, pieces, above, order, &rows[row, 0], &work, stop)
    finally:
        give_back(&work, NULL)
    return result[: row + 1]


cdef Py_ssize_t _settle(
    const Rates* graph,
    const int32_t* pieces,
    const int32_t* above,
    const int32_t* order,
    int32_t* labels,  # out
    Work* work,
    Stop stop,
) except -1 nogil:
    """Give each node its piece's cluster, and move it. Returns the clusters' count."""
    cdef Py_ssize_t node
    for node in range(graph.n):
        labels[node] = above[pieces[node]]
    move(graph, labels, order, work, stop)
    return renumber(labels, graph.n, work)


cdef double _largest_share(
    const double* strength,
    const int32_t* labels,
    Py_ssize_t n,
    Py_ssize_t count,
    Work* work,
) except -1 nogil:
    cdef const double* sums = take_sums(work, strength, labels, n, count)
    cdef double total = 0, largest = 0
    cdef Py_ssize_t c
    for c in range(count):
        total, largest = total + sums[c], max(largest, sums[c])
    return largest / total if total else 1


cdef bint _are_linked(const Rates* graph, const int32_t* labels) noexcept nogil:
    """Whether any positive tie runs between two clusters."""
    cdef Py_ssize_t node, at
    for node in range(graph.n):
        for at in range(graph.start[node], graph.start[node + 1]):
            if labels[graph.neighbour[at]] != labels[node] and weight_in(graph, at) > 0:
                return True
    return False


def match_clusters(
    const int32_t[::1] labels,
    Py_ssize_t n_clusters,
    const int32_t[:, ::1] in_folds,
    const int32_t[::1] fold,
):
    """Each cluster's mean Jaccard index with its best match in a fold.

    `in_folds` has a row of labels below N for each fold. Only the nodes that are in a
    fold count there, and `fold` says which each is left out of.
    """
    cdef Py_ssize_t n = labels.shape[0], f, c, at, size, other
    result = np.zeros((2, n_clusters))
    cdef double[:, ::1] sums = result
    cdef int32_t[:, ::1] space = np.empty((3, n + 1), np.int32)
    cdef int32_t* members = &space[0, 0]
    cdef int32_t* first = &space[1, 0]
    cdef int32_t* sizes = &space[2, 0]
    cdef Work work = new_work(0)
    cdef Sparse shared
    cdef double best, both
    try:
        with nogil:
            _start_sparse(&shared, n, &work)
            list_members(&labels[0], n, n_clusters, members, first)
            for f in range(in_folds.shape[0]):
                memset(sizes, 0, n * sizeof(int32_t))
                for at in range(n):
                    sizes[in_folds[f, at]] += fold[at] != f
                for c in range(n_clusters):
                    size, best = 0, 0
                    for at in range(first[c], first[c + 1]):
                        if fold[members[at]] != f:
                            _add(&shared, in_folds[f, members[at]], 1)
                            size += 1
                    for at in range(shared.count):
                        other = shared.used[at]
                        both = shared.values[other]
                        best = max(best, both / (size + sizes[other] - both))
                    _clear(&shared)
                    sums[0, c] += best
                    sums[1, c] += size > 0
    finally:
        give_back(&work, NULL)
    return result[0] / np.maximum(result[1], 1)


def compare_circles(circles, const int32_t[::1] labels):
    """For each node: the mean product of the places of two of its circles.

    A circle's place is a vector, with its mean weight to each cluster, less its total
    times the usual place. A node with k circles has the say √(k − 1) in what is usual.

    Parameters
    ----------
    circles : HeldOutCircles
    labels : int32 array of shape (N,)
        Each node's cluster, below N, in the fold from which those nodes were left out.
    """
    cdef const int32_t[::1] first_circle = circles.first_circle
    cdef const int32_t[::1] first_tie = circles.first_tie
    cdef const int32_t[::1] neighbour = circles.neighbour
    cdef const double[::1] weight = circles.weight
    cdef Py_ssize_t n = first_circle.shape[0] - 1, node, circle, at, c, k
    result = np.empty(n)
    cdef double[::1] terms = result
    cdef Work work = new_work(0)
    cdef Sparse usual, place, of_node
    cdef double total = 0, square = 0, own
    try:
        with nogil:
            _start_sparse(&usual, labels.shape[0], &work)
            _start_sparse(&place, labels.shape[0], &work)
            _start_sparse(&of_node, labels.shape[0], &work)
            for node in range(n):
                k = first_circle[node + 1] - first_circle[node]
                for circle in range(first_circle[node], first_circle[node + 1]):
                    for at in range(first_tie[circle], first_tie[circle + 1]):
                        _add(&place, labels[neighbour[at]], weight[at])
                    for at in range(place.count):
                        c = place.used[at]
                        own = sqrt(k - 1) / k * fabs(place.values[c])
                        _add(&usual, c, own)
                        total += own
                    _clear(&place)
            for at in range(usual.count):
                c = usual.used[at]
                usual.values[c] /= total if total else 1
                square += usual.values[c] * usual.values[c]
            for node in range(n):
                k, own = first_circle[node + 1] - first_circle[node], 0
                for circle in range(first_circle[node], first_circle[node + 1]):
                    for at in range(first_tie[circle], first_tie[circle + 1]):
                        _add(&place, labels[neighbour[at]], weight[at])
                        _add(&of_node, labels[neighbour[at]], weight[at])
                    own += _take_square(&place, usual.values, square)
                terms[node] = _take_square(&of_node, usual.values, square) - own
                terms[node] /= k * (k - 1)
    finally:
        give_back(&work, NULL)
    return result


cdef inline double _take_square(
    Sparse* place, const double* usual, double usual_square
) noexcept nogil:
    """Clear it, and return the squared length that it had less its usual place."""
    cdef double total = 0, square = 0, product = 0, value
    cdef Py_ssize_t at
    for at in range(place.count):
        value = place.values[place.used[at]]
        total, square = total + value, square + value * value
        product += value * usual[place.used[at]]
    _clear(place)
    return square - 2 * total * product + total * total * usual_square


cdef int _start_sparse(Sparse* vector, Py_ssize_t n, Work* work) except -1 nogil:
    vector.values, vector.is_used = take_reals(work, n), take_ints(work, n)
    vector.used, vector.count = take_ints(work, n + 1), 0
    memset(vector.is_used, 0, n * sizeof(int32_t))
    return 0


cdef inline void _add(Sparse* vector, int32_t entry, double value) noexcept nogil:
    vector.used[vector.count] = entry
    vector.count += 1 - vector.is_used[entry]
    vector.is_used[entry] = 1
    vector.values[entry] += value


cdef inline void _clear(Sparse* vector) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(vector.count):
        vector.values[vector.used[at]] = vector.is_used[vector.used[at]] = 0
    vector.count = 0
