"""Ending kernels early: on Ctrl-C in the main thread, on request in the others."""

from cpython.exc cimport PyErr_CheckSignals


class Stopped(Exception):
    """A kernel ended because its result is no longer wanted."""


cdef class Stop:
    """A flag that one thread sets and the kernels of other threads obey."""

    def request(self):
        self.requested = True

    def check(self):
        poll(self)

    def __reduce__(self):
        # Another process cannot see this flag, so it gets one of its own.
        return Stop, ()


cdef int poll(Stop stop) except -1 nogil:
    with gil:
        PyErr_CheckSignals()
        if stop is not None and stop.requested:
            raise Stopped
    return 0
