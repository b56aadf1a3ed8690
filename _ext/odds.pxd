# The null's odds, for the Metropolis rule of a chain over graphs.

from libc.stdint cimport int32_t


cdef struct Odds:
    const double* table  # square; NULL where all graphs are equally likely
    const int32_t* classes
    Py_ssize_t n_classes


cdef inline Odds odds_of(pair_odds) except *:
    """From a `PairOdds`, which must outlive the result, or from None."""
    if pair_odds is None:
        return Odds(NULL, NULL, 0)
    cdef const int32_t[::1] classes = pair_odds.classes
    cdef const double[:, ::1] table = pair_odds.table
    return Odds(&table[0, 0], &classes[0], table.shape[0])


cdef inline const double* probability(
    const Odds* odds, int32_t u, int32_t v
) noexcept nogil:
    return odds.table + odds.classes[u] * odds.n_classes + odds.classes[v]


cdef inline void exchange(
    const Odds* odds,
    int32_t tail,
    int32_t head,
    int32_t new_tail,
    int32_t new_head,
    double* before,  # in and out: the likelihood of the graph as it is
    double* after,  # in and out: and with the new edge in place of the old
) noexcept nogil:
    # Products in place of a ratio of odds, since a probability may be 0 or 1.
    cdef double old = probability(odds, tail, head)[0]
    cdef double new = probability(odds, new_tail, new_head)[0]
    before[0] *= old * (1 - new)
    after[0] *= new * (1 - old)
