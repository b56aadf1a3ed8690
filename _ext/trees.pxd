"""Peel off the trees that hang from a graph."""

from libc.stdint cimport int32_t


cdef inline void peel_trees(
    const int32_t* ends,  # edge e joins ends[2e] and ends[2e + 1]
    Py_ssize_t n_edges,
    Py_ssize_t n_nodes,
    int32_t* nodes,  # in: two zeros for each node; out: its degree in the 2-core first
    unsigned char* in_core,  # in: a one for each edge; out: zeros for those of trees
) noexcept nogil:
    # After each node's degree comes the XOR of its edges. At degree 1 that is its edge.
    cdef Py_ssize_t at
    cdef int32_t edge, leaf
    for at in range(2 * n_edges):
        nodes[2 * ends[at]] += 1
        nodes[2 * ends[at] + 1] ^= at >> 1
    for at in range(n_nodes):
        leaf = at
        while nodes[2 * leaf] == 1:
            nodes[2 * leaf], edge = 0, nodes[2 * leaf + 1]
            in_core[edge] = False
            leaf ^= ends[2 * edge] ^ ends[2 * edge + 1]
            nodes[2 * leaf] -= 1
            nodes[2 * leaf + 1] ^= edge
