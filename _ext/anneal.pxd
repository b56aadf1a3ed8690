from libc.stdint cimport int64_t, uint64_t

from .blocks cimport State
from .stop cimport Stop


cdef int anneal(
    const State* s, double hot, int64_t n_sweeps, uint64_t seed, Stop stop
) except -1 nogil
