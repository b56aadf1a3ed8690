# Sums over a graph's edges, held near their targets by a Gaussian weight: each node's
# sum of its neighbours' vectors, or the count of edges in each bin of pairs.

from libc.stdint cimport int32_t, uint16_t


cdef struct Held:
    Py_ssize_t rank  # 0 where no vectors are held
    # A row for each node, in units of the weight's standard deviation.
    const double* vectors
    double* misses  # each sum less its target
    const uint16_t* bins  # n_nodes × n_nodes; NULL where no counts are held
    Py_ssize_t n_nodes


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


cdef inline const uint16_t* bin_of(
    const Held* held, int32_t u, int32_t v
) noexcept nogil:
    return held.bins + u * held.n_nodes + v


cdef inline double cost_of_moves(
    const Held* held, int left_1, int left_2, int joined_1, int joined_2
) noexcept nogil:
    """The fall in the log weight, if two edges leave their bins and join others."""
    cdef int squares = 2 + (left_1 == left_2) + (joined_1 == joined_2)
    squares -= (left_1 == joined_1) + (left_1 == joined_2)
    squares -= (left_2 == joined_1) + (left_2 == joined_2)
    cdef double joined = held.misses[joined_1] + held.misses[joined_2]
    return squares + joined - held.misses[left_1] - held.misses[left_2]
