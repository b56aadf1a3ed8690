"""A graph's 2-core and its connected pieces, and the members of groups."""

import numpy as np

from libc.stdint cimport int32_t

from .members cimport list_members
from .pieces cimport unite
from .trees cimport peel_trees


def core_edges(const int32_t[:, ::1] edges, Py_ssize_t n_nodes):
    """Which edges are in the 2-core: all but those of trees that hang off the rest.

    `edges` has the shape (E, 2), and the result (E,). A repeated edge is a cycle.
    """
    result = np.ones(edges.shape[0], np.uint8)
    cdef unsigned char[::1] in_core = result
    cdef int32_t[::1] nodes = np.zeros(2 * n_nodes, np.int32)
    with nogil:
        peel_trees(&edges[0, 0], edges.shape[0], n_nodes, &nodes[0], &in_core[0])
    return result.view(bool)


def are_connected(
    const int32_t[:, :, ::1] graphs, Py_ssize_t n_nodes, Py_ssize_t n_with_edges
):
    """Whether each graph joins up all of its `n_with_edges` nodes that have edges.

    `graphs` has the shape (count, E, 2). Returns a list of `count` bools.
    """
    cdef int32_t[::1] space = np.empty(n_nodes + graphs.shape[0], np.int32)
    cdef int32_t* parent = &space[0]
    cdef int32_t* n_pieces = parent + n_nodes
    cdef Py_ssize_t graph, edge, left
    cdef int32_t u
    with nogil:
        for graph in range(graphs.shape[0]):
            for u in range(n_nodes):
                parent[u] = u
            edge, left = 0, n_with_edges
            while left > 1 and edge < graphs.shape[1]:
                left -= unite(parent, graphs[graph, edge, 0], graphs[graph, edge, 1])
                edge += 1
            n_pieces[graph] = left
    return [n_pieces[graph] <= 1 for graph in range(graphs.shape[0])]


def connected_pieces(edges, Py_ssize_t n_nodes):
    """Each node's piece, numbered in the order of their first nodes.

    SciPy would first build a matrix, which takes most of its time.
    """
    cdef const int32_t[:, ::1] ends = np.ascontiguousarray(edges, np.int32)
    result = np.arange(n_nodes, dtype=np.int32)
    cdef int32_t[::1] parent = result
    cdef Py_ssize_t edge
    cdef int32_t u, n_pieces = 0
    with nogil:
        for edge in range(ends.shape[0]):
            unite(&parent[0], ends[edge, 0], ends[edge, 1])
        # A parent comes before its child, and so already holds the piece's number.
        for u in range(n_nodes):
            if parent[u] == u:
                parent[u], n_pieces = n_pieces, n_pieces + 1
            else:
                parent[u] = parent[parent[u]]
    return result


def order_by(labels):
    """The stable order of small whole numbers from 0, as int32, by counting."""
    cdef const int32_t[::1] keys = np.ascontiguousarray(labels, np.int32)
    cdef Py_ssize_t n_keys = labels.max(initial=0) + 1
    result = np.empty(keys.shape[0], np.int32)
    cdef int32_t[::1] order = result, first = np.empty(n_keys + 1, np.int32)
    with nogil:
        list_members(&keys[0], keys.shape[0], n_keys, &order[0], &first[0])
    return result
