from libc.stdint cimport int32_t

from .stop cimport Stop
from .work cimport Work


cdef int plain_eigenvector(
    const int32_t* ends,
    const double* weight,
    Py_ssize_t n_edges,
    Py_ssize_t n,
    double* vector,
    Work* work,
    Stop stop,
) except -1 nogil
