# Sums over a graph's edges, held near their targets by a Gaussian weight: each node's
# sum of its neighbours' vectors, or the count of edges in each bin of pairs. A graph's
# weight is multiplied by exp(−½ Σ (sum − target)²).

from libc.math cimport M_E
from libc.stdint cimport int32_t, uint16_t


cdef struct Held:
    Py_ssize_t rank  # 0 where no vectors are held
    # A row for each node, in units of the weight's standard deviation.
    const double* vectors
    double* misses  # each sum less its target
    const uint16_t* bins  # by `edge_key`; NULL where no counts are held
    double* pulls  # for each bin: odds × exp(target − count), a new edge's weight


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


cdef struct BinMoves:
    # Two edges leave their bins, and two join.
    int left_1, left_2, joined_1, joined_2


cdef inline bint moves_pass(const Held* held, BinMoves m, double chance) noexcept nogil:
    """The Metropolis rule, for a `chance` in [0, 1). Odds may be 0 or infinite."""
    cdef double[5] growth = [1, M_E, M_E * M_E, M_E ** 3, M_E ** 4]
    # Half the sum of the squared changes in the counts.
    cdef int squares = 2 + (m.left_1 == m.left_2) + (m.joined_1 == m.joined_2)
    squares -= (m.left_1 == m.joined_1) + (m.left_1 == m.joined_2)
    squares -= (m.left_2 == m.joined_1) + (m.left_2 == m.joined_2)
    cdef double before = held.pulls[m.left_1] * held.pulls[m.left_2]
    cdef double after = held.pulls[m.joined_1] * held.pulls[m.joined_2]
    return chance * growth[squares] * before < after


cdef inline void make_moves(const Held* held, BinMoves m) noexcept nogil:
    held.pulls[m.left_1] *= M_E
    held.pulls[m.left_2] *= M_E
    held.pulls[m.joined_1] *= 1 / M_E
    held.pulls[m.joined_2] *= 1 / M_E
