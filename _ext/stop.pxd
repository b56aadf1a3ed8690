from libc.stdint cimport int64_t


cdef class Stop:
    cdef bint requested


cdef int poll(Stop stop) except -1 nogil


cdef inline int count_work(Stop stop, int64_t* done, int64_t work) except -1 nogil:
    """Add to the work `done`, and raise every few milliseconds if asked to stop."""
    done[0] += work
    if done[0] > 1 << 20:
        done[0] = 0
        poll(stop)
    return 0
