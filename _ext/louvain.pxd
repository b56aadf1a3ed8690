from libc.stdint cimport int32_t

from .stop cimport Stop
from .work cimport Work


cdef struct Rates:
    # A `RateGraph`, whose expected weights are multiplied by the `resolution`.
    Py_ssize_t n
    const int32_t* start
    const int32_t* neighbour
    const double* weight  # NULL where all are 1
    const double* sent
    const double* received
    double resolution


cdef inline double weight_in(const Rates* graph, Py_ssize_t at) noexcept nogil:
    return 1 if graph.weight == NULL else graph.weight[at]


cdef Rates rates_of(rate_graph) except *

# These two set `labels` from 0 without gaps, and return how many clusters there are.
cdef Py_ssize_t louvain(
    const Rates* graph, int32_t* labels, Work* work, Stop stop
) except -1 nogil
cdef Py_ssize_t improve(
    const Rates* graph, int32_t* labels, Work* work, Stop stop
) except -1 nogil

cdef int move(
    const Rates* graph, int32_t* labels, const int32_t* order, Work* work, Stop stop
) except -1 nogil
cdef Py_ssize_t renumber(int32_t* labels, Py_ssize_t n, Work* work) except -1 nogil
cdef int merge(
    const Rates* graph,
    const int32_t* labels,
    Py_ssize_t n_clusters,
    Rates* merged,
    Work* work,
    Stop stop,
) except -1 nogil
