# The rules that annealing and greedy ascent share.

from libc.math cimport fabs
from libc.stdint cimport int64_t

from .blocks cimport State, breaks_floor
from .linearized_gain cimport Estimate, Slopes, group_mass

cdef enum:
    # A pass pauses after this much work, so that it can be stopped.
    WORK_AT_ONCE = 1 << 20
    # These two are shares of a group's mass.
    LARGEST_ESTIMATED_PERCENT = 50
    MOST_DRIFT_PERCENT = 15
    ERROR_PER_SIZE = 4


cdef inline bint is_plain(const State* s) noexcept nogil:
    return s.null.sides == 1 and s.graph.unit == 1


cdef inline bint is_free(const State* s, Py_ssize_t node) noexcept nogil:
    return s.graph.pin[node] < 0 and not breaks_floor(s, node)


cdef inline int64_t work_of_move(const State* s, Py_ssize_t node) noexcept nogil:
    return (s.null.width + s.graph.start[node + 1] - s.graph.start[node]) >> 2


cdef inline bint loses(double gain, double squared_limit) noexcept nogil:
    return gain * fabs(gain) <= -squared_limit


cdef inline bint surely_loses(Estimate estimate, double squared_limit) noexcept nogil:
    """Whether the move loses even if its estimate is off: gain² ≥ noise (limit + c s).

    s is the move's size, and c the squared error that is allowed for each unit of it.
    """
    return estimate.size < LARGEST_ESTIMATED_PERCENT / 100.0 and loses(
        estimate.gain, estimate.noise * (squared_limit + ERROR_PER_SIZE * estimate.size)
    )


cdef inline bint has_drifted(
    const State* s, const Slopes* p, Py_ssize_t group
) noexcept nogil:
    """Whether so much has moved in or out that the group needs new slopes."""
    return p.drift[group] > MOST_DRIFT_PERCENT / 100.0 * group_mass(s, p, group)
