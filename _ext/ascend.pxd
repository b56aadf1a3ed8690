from .blocks cimport State
from .stop cimport Stop


cdef int ascend(const State* s, bint to_the_end, Stop stop) except -1 nogil
cdef int fill_floors(const State* s, Stop stop) except -1 nogil
