# Swaps in a dense graph with several kinds of pair.
#
# Nearly every swap there would land on pairs that are linked already. If those two are
# of one kind, the four ties exchange their kinds. For instance, if a likes b and c
# likes d, while a dislikes d and c dislikes b, each of the four ties changes its sign.
# Every node keeps its count of each kind.

from libc.stdint cimport int32_t, int64_t, uint32_t

from .ends cimport Ends, Kinds, is_oriented, kind_of


cdef struct PairTable:
    int32_t* edge_at  # for each pair, 1 more than its edge's row, or 0
    const int64_t* row
    const int64_t* column


cdef inline int32_t* slot(const PairTable* table, int32_t u, int32_t v) noexcept nogil:
    return table.edge_at + table.row[min(u, v)] + table.column[max(u, v)]


cdef inline void swap_or_trade(
    Ends chosen,
    int32_t* ends,
    const PairTable* table,
    const Kinds* kinds,
    const int32_t* apart,
) noexcept nogil:
    """Turn a-b and c-d into a-d and c-b, and those two, if they exist, into these."""
    cdef int32_t a = ends[chosen.i ^ 1], b = ends[chosen.i]
    cdef int32_t c = ends[chosen.j ^ 1], d = ends[chosen.j]
    if (a == d) | (c == b) | (a == c) | (b == d):
        return
    cdef int32_t* ad = slot(table, a, d)
    cdef int32_t* cb = slot(table, c, b)
    cdef int32_t on_ad = ad[0], on_cb = cb[0]
    cdef uint32_t end_d, end_b, kind
    if on_ad and on_cb:
        end_d, end_b = 2 * (on_ad - 1), 2 * (on_cb - 1)
        kind = kind_of(kinds, end_d)
        if kind != kind_of(kinds, end_b):
            return
        if kind == kind_of(kinds, chosen.i) and not is_oriented(kinds, kind):
            return  # the graph would be the same
        end_d += ends[end_d] != d
        end_b += ends[end_b] != b
        if is_oriented(kinds, kind) & (end_d ^ end_b):
            return
        ends[end_d], ends[end_b] = b, d
    elif on_ad or on_cb:
        return
    elif apart != NULL and (apart[a] == apart[d] or apart[c] == apart[b]):
        return
    ends[chosen.i], ends[chosen.j] = d, b
    ad[0], cb[0] = 1 + (chosen.i >> 1), 1 + (chosen.j >> 1)
    slot(table, a, b)[0] = on_ad
    slot(table, c, d)[0] = on_cb
