"""Reverse directed triangles: it keeps the degrees, and no swap can do it."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint64_t

from .odds cimport Odds, exchange, odds_of
from .rng cimport Rng, below, seeded, uniform
from .stop cimport Stop, count_work


cdef struct Arcs:
    # Node u's arcs lead to head[start[u]] up to head[start[u + 1]]. A reversal only
    # changes heads, so the lists keep their places.
    const int32_t* start
    int32_t* head


def reverse_triangles(
    const int32_t[:, ::1] arcs,
    Py_ssize_t n_nodes,
    uint64_t n_steps,
    uint64_t seed,
    rules,
    Stop stop,
    const unsigned char[::1] negative=None,
):
    """Run `n_steps` steps from `arcs`, and return the arcs, each in its old row.

    A step follows a random arc, and then a random arc from its head. If a third closes
    the triangle and none is mutual, all three turn round. The chance of that depends
    on the three out-degrees alone, so the way back is as likely.

    `arcs` has the shape (E, 2). The bias of the `SwapRules` is a `PairOdds` or None.
    If `negative` marks the arcs of that sign, only triangles of one sign turn.
    """
    cdef const int32_t[::1] strata = rules.strata
    cdef Py_ssize_t n_arcs = arcs.shape[0], at, ab, bc, ca
    result = np.array(arcs)
    cdef int32_t[:, ::1] turned = result
    cdef int32_t[::1] tail, head, row
    tail, head, row = np.empty((3, n_arcs), np.int32)
    cdef int32_t[::1] start = np.zeros(n_nodes + 2, np.int32)
    cdef Arcs graph = Arcs(&start[0], &head[0])
    cdef Odds odds = odds_of(rules.bias)
    cdef bint layered = strata is not None, has_signs = negative is not None
    cdef Rng rng = seeded(seed)
    cdef int32_t a, b, c
    cdef uint64_t _step
    cdef int64_t done = 0
    with nogil:
        for at in range(n_arcs):
            start[arcs[at, 0] + 2] += 1
        for at in range(n_nodes):
            start[at + 2] += start[at + 1]
        for at in range(n_arcs):
            a = arcs[at, 0]
            ab = start[a + 1]
            tail[ab], head[ab], row[ab] = a, arcs[at, 1], at
            start[a + 1] += 1
            count_work(stop, &done, 4)
        for _step in range(n_steps):
            ab = below(&rng, n_arcs)
            a, b = tail[ab], head[ab]
            count_work(stop, &done, 16)
            if start[b] == start[b + 1]:
                continue
            bc = start[b] + below(&rng, start[b + 1] - start[b])
            c = head[bc]
            done += (start[c + 1] - start[c]) // 4
            ca = _find(&graph, c, a)
            # Through three strata, a reversal would change the counts between them.
            if ca < 0 or (layered and strata[a] != strata[b] != strata[c] != strata[a]):
                continue
            if max(_find(&graph, b, a), _find(&graph, c, b), _find(&graph, a, c)) >= 0:
                continue
            if has_signs and not (
                negative[row[ab]] == negative[row[bc]] == negative[row[ca]]
            ):
                continue
            # Every other time only, or a lone triangle would just count the steps.
            if below(&rng, 2):
                continue
            if odds.table == NULL or _accepts(&odds, a, b, c, &rng):
                head[ab], head[bc], head[ca] = c, a, b
                turned[row[ab], 1], turned[row[bc], 1], turned[row[ca], 1] = c, a, b
    return result


cdef inline Py_ssize_t _find(const Arcs* graph, int32_t u, int32_t v) noexcept nogil:
    """Where the arc from u to v stands, or -1."""
    cdef int32_t at, found = 0
    # With no early exit, the compiler can test several heads at once.
    for at in range(graph.start[u], graph.start[u + 1]):
        found += (at + 1) & -<int32_t>(graph.head[at] == v)
    return found - 1


cdef inline bint _accepts(
    const Odds* odds, int32_t a, int32_t b, int32_t c, Rng* rng
) noexcept nogil:
    cdef double before = 1, after = 1
    exchange(odds, a, b, b, a, &before, &after)
    exchange(odds, b, c, c, b, &before, &after)
    exchange(odds, c, a, a, c, &before, &after)
    return uniform(rng) * before < after
