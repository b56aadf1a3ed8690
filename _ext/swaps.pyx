"""Graphs with given degrees, by a reversible chain of double-edge swaps."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from .edgeset cimport (
    EdgeSet,
    add_edge,
    edge_key,
    expect_edge,
    flip_bit,
    has_edge,
    remove_edge,
)
from .rng cimport Rng, below, seeded, uniform
from .simd cimport prefetch
from .stop cimport Stop, count_work

cdef enum:
    # Swaps are chosen this far ahead, so that their memory arrives in time.
    AHEAD = 32
    MAX_NODES_AS_BITS = 8192


cdef struct Strata:
    # The edge ends, sorted by the stratum of their node. A swap exchanges two nodes
    # of one stratum, so this order never goes stale. NULL without strata.
    const int32_t* ends
    const int32_t* of_end
    const int32_t* first


cdef struct Odds:
    const double* table  # NULL where all graphs are equally likely
    const int32_t* classes
    Py_ssize_t n_classes


def swap_edges(
    edges,
    Py_ssize_t n_nodes,
    uint64_t n_steps,
    uint64_t seed,
    strata=None,
    const int32_t[::1] classes=None,
    const double[:, ::1] table=None,
    Stop stop=None,
):
    """Run `n_steps` steps from `edges`, and return the edges that they lead to.

    A step picks two edge ends and exchanges their nodes. It still counts when it is
    rejected for making a loop or a repeated edge: that keeps the chain reversible.
    With `strata`, a label for each node, only nodes of one label are exchanged. With
    `classes` and `table`, the Metropolis rule weighs each graph by its edges' odds.
    """
    result = np.array(edges, np.int32, order="C")
    cdef int32_t[::1] ends = result.reshape(-1)
    cdef uint32_t n_ends = ends.shape[0]

    cdef EdgeSet present = EdgeSet(NULL, n_nodes, 0, 0)
    n_words = n_nodes * n_nodes // 64 + 1
    if n_nodes > MAX_NODES_AS_BITS:
        n_bits = (3 * len(result)).bit_length()
        n_words = 2**n_bits
        present.mask, present.shift = n_words - 1, 64 - n_bits
    cdef uint64_t[::1] words = np.zeros(int(n_words), np.uint64)
    present.words = &words[0]

    cdef Strata layers = Strata(NULL, NULL, NULL)
    cdef const int32_t[::1] sorted_ends, of_end, first
    if strata is not None:
        of_end = strata[result.reshape(-1)]
        sorted_ends = np.argsort(of_end, kind="stable").astype(np.int32)
        first = np.append(0, np.cumsum(np.bincount(of_end))).astype(np.int32)
        layers = Strata(&sorted_ends[0], &of_end[0], &first[0])

    cdef Odds odds = Odds(NULL, NULL, 0)
    if table is not None:
        odds = Odds(&table[0, 0], &classes[0], table.shape[0])

    with nogil:
        _run(&ends[0], n_ends, n_steps, seed, present, layers, odds, stop)
    return result


cdef int _run(
    int32_t* ends,  # in and out: edge e joins ends[2e] and ends[2e + 1]
    uint32_t n_ends,
    uint64_t n_steps,
    uint64_t seed,
    EdgeSet present,  # empty on entry
    Strata strata,
    Odds odds,
    Stop stop,
) except -1 nogil:
    cdef Rng rng = seeded(seed)
    cdef uint32_t[AHEAD][2] chosen
    cdef uint32_t i, j
    cdef uint64_t step
    cdef int64_t done = 0
    for i in range(n_ends // 2):
        add_edge(&present, edge_key(&present, ends[2 * i], ends[2 * i + 1]))
        count_work(stop, &done, 8)
    for step in range(<uint64_t>AHEAD):
        _choose(chosen[step], n_ends, &strata, &rng)
    for step in range(n_steps):
        i, j = chosen[step % AHEAD][0], chosen[step % AHEAD][1]
        _swap(ends, i, j, &present, &odds, &rng)
        _choose(chosen[step % AHEAD], n_ends, &strata, &rng)
        prefetch(ends + chosen[step % AHEAD][0])
        prefetch(ends + chosen[step % AHEAD][1])
        i = chosen[(step + AHEAD // 2) % AHEAD][0]
        j = chosen[(step + AHEAD // 2) % AHEAD][1]
        if odds.table != NULL:
            prefetch(_probability(&odds, ends[i], ends[i ^ 1]))
            prefetch(_probability(&odds, ends[j], ends[j ^ 1]))
            prefetch(_probability(&odds, ends[j], ends[i ^ 1]))
            prefetch(_probability(&odds, ends[i], ends[j ^ 1]))
        if present.mask:
            expect_edge(&present, ends[i], ends[i ^ 1])
            expect_edge(&present, ends[j], ends[j ^ 1])
            expect_edge(&present, ends[j], ends[i ^ 1])
            expect_edge(&present, ends[i], ends[j ^ 1])
        count_work(stop, &done, 4)
    return 0


cdef inline void _choose(
    uint32_t* pair, uint32_t n_ends, const Strata* strata, Rng* rng
) noexcept nogil:
    cdef const int32_t* first
    pair[0] = below(rng, n_ends)
    if strata.ends == NULL:
        pair[1] = below(rng, n_ends)
    else:
        first = strata.first + strata.of_end[pair[0]]
        pair[1] = strata.ends[first[0] + below(rng, first[1] - first[0])]


cdef inline void _swap(
    int32_t* ends,
    uint32_t i,
    uint32_t j,
    const EdgeSet* present,
    const Odds* odds,
    Rng* rng,
) noexcept nogil:
    """Turn the edges a-b and c-d into a-d and c-b, if that is accepted."""
    cdef int32_t a = ends[i ^ 1], b = ends[i], c = ends[j ^ 1], d = ends[j]
    cdef uint64_t ad = edge_key(present, a, d), cb = edge_key(present, c, b)
    # Two ends of one edge, or of edges that share a node, fail one of these too.
    cdef bint simple = (a != d) & (c != b)
    simple &= not (has_edge(present, ad) | has_edge(present, cb))
    if present.mask == 0 and odds.table == NULL:
        # Without a branch, since the processor cannot guess which swaps are rejected.
        flip_bit(present, edge_key(present, a, b), simple)
        flip_bit(present, edge_key(present, c, d), simple)
        flip_bit(present, ad, simple)
        flip_bit(present, cb, simple)
        ends[i] = b + simple * (d - b)
        ends[j] = d + simple * (b - d)
        return
    if not simple:
        return
    if odds.table != NULL and not _accepts(odds, a, b, c, d, rng):
        return
    remove_edge(present, edge_key(present, a, b))
    remove_edge(present, edge_key(present, c, d))
    add_edge(present, ad)
    add_edge(present, cb)
    ends[i], ends[j] = d, b


cdef inline const double* _probability(
    const Odds* odds, int32_t u, int32_t v
) noexcept nogil:
    return odds.table + odds.classes[u] * odds.n_classes + odds.classes[v]


cdef inline bint _accepts(
    const Odds* odds, int32_t a, int32_t b, int32_t c, int32_t d, Rng* rng
) noexcept nogil:
    cdef double ab = _probability(odds, b, a)[0], cd = _probability(odds, d, c)[0]
    cdef double ad = _probability(odds, d, a)[0], cb = _probability(odds, b, c)[0]
    # Products in place of a ratio of odds, since a probability may be 0 or 1.
    cdef double before = ab * cd * (1 - ad) * (1 - cb)
    cdef double after = ad * cb * (1 - ab) * (1 - cd)
    return uniform(rng) * before < after
