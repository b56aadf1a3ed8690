from libc.stdint cimport int32_t


cdef struct Graph:
    # A node is one of the user's nodes, or on a coarse level a cluster of them.
    Py_ssize_t n
    bint merged  # whether they are clusters
    const int32_t* start  # node i's neighbours lie at start[i] to start[i + 1]
    const int32_t* neighbour
    # Weights are whole multiples of `unit`, so that no move leaves rounding behind.
    const int32_t* weight  # of the edges to each neighbour; NULL where all are 1
    const int32_t* outward  # the part of that in arcs to the neighbour, if directed
    double unit
    const int32_t* size  # the user's nodes in each node
    const int32_t* volume  # their total degree
    const int32_t* pin  # the group that a node must stay in, or -1
    const int32_t* class_of


cdef struct Null:
    # All values come in pairs: a sum of means, then a sum of variances. Class c has
    # `width` values, either toward each class (rows) or in a low-rank basis (factors),
    # where the value between two classes is the sum of factor * sign * factor.
    # A directed null has two sides. A row then has two pairs for each class: for arcs
    # from it to c, then from c to it. Factors have two halves, and the value from c to
    # d joins the first half of c's with the second half of d's.
    Py_ssize_t sides
    Py_ssize_t n_classes
    Py_ssize_t width
    const float* rows
    const double* factors
    const double* signs
    const double* own  # a pair for each class: a node's value toward itself
    const double* inner  # for each class: excess and variance of pairs inside a node
    double zero_variance  # a variance up to this is only rounding
    double noise  # how far the edges' chance spreads a move's gain
    # The mean's first factor gives each node its total. With negative ties, that is the
    # total of the positive ones, and the second factor takes off that of the others.
    bint two_totals


cdef class Level:
    cdef Graph graph
    cdef Null null
    cdef readonly object links, nodes, tables


cdef inline int32_t weight_at(const Graph* graph, Py_ssize_t at) noexcept nogil:
    return 1 if graph.weight == NULL else graph.weight[at]


cdef inline Py_ssize_t partner(const Null* null, Py_ssize_t factor) noexcept nogil:
    """The factor of the other node that this one is multiplied by."""
    cdef Py_ssize_t half = null.width // 2
    if null.sides == 1:
        return factor
    return factor + half if factor < half else factor - half
