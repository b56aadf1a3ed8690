# Each node's sum of its neighbours' vectors, held near a target by a Gaussian weight.

from libc.stdint cimport int32_t


cdef struct Held:
    Py_ssize_t rank  # 0 where nothing is held
    # A row for each node, in units of the weight's standard deviation.
    const double* vectors
    double* misses  # the sum less its target


cdef inline void add_neighbour(const Held* held, int32_t u, int32_t v) noexcept nogil:
    cdef Py_ssize_t m
    for m in range(held.rank):
        held.misses[u * held.rank + m] += held.vectors[v * held.rank + m]


cdef inline double cost_of_trade(
    const Held* held, int32_t u, int32_t of_u, int32_t v, int32_t of_v
) noexcept nogil:
    """The fall in the log weight of the rows of u and v, if they trade neighbours."""
    cdef Py_ssize_t m, rank = held.rank
    cdef double step, cost = 0
    for m in range(rank):
        step = held.vectors[of_v * rank + m] - held.vectors[of_u * rank + m]
        cost += step * (step + held.misses[u * rank + m] - held.misses[v * rank + m])
    return cost


cdef inline void trade(
    const Held* held, int32_t u, int32_t of_u, int32_t v, int32_t of_v
) noexcept nogil:
    cdef Py_ssize_t m, rank = held.rank
    cdef double step
    for m in range(rank):
        step = held.vectors[of_v * rank + m] - held.vectors[of_u * rank + m]
        held.misses[u * rank + m] += step
        held.misses[v * rank + m] -= step
