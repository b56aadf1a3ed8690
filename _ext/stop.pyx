"""Ending kernels early: on Ctrl-C in the main thread, on request in the others."""

import threading

from cpython.exc cimport PyErr_CheckSignals


cdef extern from "pythread.h":
    unsigned long PyThread_get_thread_ident() nogil


cdef unsigned long MAIN_THREAD = threading.main_thread().ident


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
    # Only the main thread gets signals, and the others would wait for the GIL in vain.
    if stop is not None and stop.requested:
        with gil:
            raise Stopped
    if PyThread_get_thread_ident() == MAIN_THREAD:
        with gil:
            PyErr_CheckSignals()
    return 0
