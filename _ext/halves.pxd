from libc.stdint cimport int32_t

from .louvain cimport Rates
from .stop cimport Stop
from .work cimport Work

cdef enum:
    # In a larger mesh, a few of Lanczos's steps would not find the eigenvector. So it
    # is taken of the graph's clusters, and not of its nodes.
    MOST_FOR_EIGENVECTOR = 500


cdef int halve(
    const Rates* graph,
    const double* strength,
    double narrow_enough,
    int32_t* sides,
    Work* work,
    Stop stop,
) except -1 nogil
