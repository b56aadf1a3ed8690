from libc.stdint cimport int64_t

from .blocks cimport State
from .rng cimport Rng
from .stop cimport Stop


cdef int anneal(
    const State* shared, double hot, int64_t n_sweeps, Rng* stream, Stop stop
) except -1 nogil
cdef int ascend(const State* shared, Stop stop) except -1 nogil
cdef int fill_floors(const State* s, Stop stop) except -1 nogil
