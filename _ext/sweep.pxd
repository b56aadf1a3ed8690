# The rules that annealing and greedy ascent share.

from libc.math cimport fabs
from libc.stdint cimport int64_t

from .blocks cimport State, breaks_floor
from .prices cimport Estimate, Prices, group_bulk

cdef enum:
    # A pass pauses after this much work, so that it can be stopped.
    WORK_AT_ONCE = 1 << 20


cdef inline bint is_plain(const State* s) noexcept nogil:
    return s.null.sides == 1 and s.graph.unit == 1


cdef inline bint is_free(const State* s, Py_ssize_t node) noexcept nogil:
    return s.graph.pin[node] < 0 and not breaks_floor(s, node)


cdef inline int64_t work_of_move(const State* s, Py_ssize_t node) noexcept nogil:
    return (s.null.width + s.graph.start[node + 1] - s.graph.start[node]) >> 2


cdef inline bint loses(double gain, double squared_limit) noexcept nogil:
    return gain * fabs(gain) <= -squared_limit


cdef inline bint surely_loses(Estimate estimate, double squared_limit) noexcept nogil:
    """With room for an error of twice the root of the move's size, in deviations.

    The limit is in variances of the gain. Half a group is too much to estimate.
    """
    return estimate.size < 0.5 and loses(
        estimate.gain, estimate.noise * (squared_limit + 4 * estimate.size)
    )


cdef inline bint has_drifted(
    const State* s, const Prices* p, Py_ssize_t group
) noexcept nogil:
    """Whether so much has moved in or out that the group needs new prices."""
    return p.drift[group] > 0.15 * group_bulk(s, p, group)
