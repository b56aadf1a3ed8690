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
from .rng cimport Rng, random_bits, seeded, uniform
from .simd cimport prefetch
from .stop cimport Stop, count_work

cdef enum:
    # Swaps are prepared this many at a time, so that their memory arrives in time.
    BATCH = 32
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


cdef struct Swap:
    # Exchanging the ends i and j turns the edges a-b and c-d into a-d and c-b.
    uint32_t i, j
    int32_t a, b, c, d
    uint64_t ab, cd, ad, cb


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
        if present.mask == 0 and odds.table == NULL and layers.ends == NULL:
            # Setting what is known lets the compiler make a lean version of the loop.
            present.mask, odds.table, layers.ends = 0, NULL, NULL
            _run(&ends[0], n_ends, n_steps, seed, present, layers, odds, stop)
        else:
            _run(&ends[0], n_ends, n_steps, seed, present, layers, odds, stop)
    return result


cdef inline int _run(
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
    cdef Swap[BATCH] batch
    cdef Swap* swap
    cdef Py_ssize_t at, count
    cdef int64_t done = 0
    for at in range(n_ends // 2):
        add_edge(&present, edge_key(&present, ends[2 * at], ends[2 * at + 1]))
        count_work(stop, &done, 8)
    while n_steps:
        count = min(n_steps, <uint64_t>BATCH)
        n_steps -= count
        for at in range(count):
            _choose(&batch[at], n_ends, &strata, &rng)
            prefetch(ends + batch[at].i)
            prefetch(ends + batch[at].j)
        for at in range(count):
            _read(&batch[at], ends, &present)
            _expect(&batch[at], &present, &odds)
        for at in range(count):
            swap = &batch[at]
            if _outdated(swap, ends):
                _read(swap, ends, &present)
            _attempt(swap, ends, &present, &odds, &rng)
        count_work(stop, &done, 4 * BATCH)
    return 0


cdef inline void _choose(
    Swap* swap, uint32_t n_ends, const Strata* strata, Rng* rng
) noexcept nogil:
    # Half the bits for each end. A swap undoes itself, so a slight bias in the choice
    # of ends leaves the chain exactly reversible.
    cdef uint64_t bits = random_bits(rng), low = bits & 0xFFFFFFFFULL
    cdef const int32_t* first
    swap.i = ((bits >> 32) * n_ends) >> 32
    if strata.ends == NULL:
        swap.j = (low * n_ends) >> 32
    else:
        first = strata.first + strata.of_end[swap.i]
        swap.j = strata.ends[first[0] + ((low * (first[1] - first[0])) >> 32)]


cdef inline void _read(
    Swap* swap, const int32_t* ends, const EdgeSet* present
) noexcept nogil:
    cdef int32_t a = ends[swap.i ^ 1], b = ends[swap.i]
    cdef int32_t c = ends[swap.j ^ 1], d = ends[swap.j]
    swap.a, swap.b, swap.c, swap.d = a, b, c, d
    swap.ab, swap.cd = edge_key(present, a, b), edge_key(present, c, d)
    swap.ad, swap.cb = edge_key(present, a, d), edge_key(present, c, b)


cdef inline void _expect(
    const Swap* swap, const EdgeSet* present, const Odds* odds
) noexcept nogil:
    expect_edge(present, swap.ab)
    expect_edge(present, swap.cd)
    expect_edge(present, swap.ad)
    expect_edge(present, swap.cb)
    if odds.table != NULL:
        prefetch(_probability(odds, swap.b, swap.a))
        prefetch(_probability(odds, swap.d, swap.c))
        prefetch(_probability(odds, swap.d, swap.a))
        prefetch(_probability(odds, swap.b, swap.c))


cdef inline bint _outdated(const Swap* swap, const int32_t* ends) noexcept nogil:
    """Whether an earlier swap of the batch has changed one of the two edges."""
    return (
        (ends[swap.i ^ 1] ^ swap.a) | (ends[swap.i] ^ swap.b)
        | (ends[swap.j ^ 1] ^ swap.c) | (ends[swap.j] ^ swap.d)
    ) != 0


cdef inline void _attempt(
    const Swap* swap, int32_t* ends, const EdgeSet* present, const Odds* odds, Rng* rng
) noexcept nogil:
    cdef int32_t a = swap.a, b = swap.b, c = swap.c, d = swap.d
    cdef uint32_t i = swap.i, j = swap.j
    # Two ends of one edge, or of edges that share a node, fail one of these too.
    cdef bint simple = (a != d) & (c != b)
    simple &= not (has_edge(present, swap.ad) | has_edge(present, swap.cb))
    if present.mask == 0 and odds.table == NULL:
        # Without a branch, since the processor cannot guess which swaps are rejected.
        flip_bit(present, swap.ab, simple)
        flip_bit(present, swap.cd, simple)
        flip_bit(present, swap.ad, simple)
        flip_bit(present, swap.cb, simple)
        ends[i] = b + simple * (d - b)
        ends[j] = d + simple * (b - d)
    elif simple and (odds.table == NULL or _accepts(odds, a, b, c, d, rng)):
        remove_edge(present, swap.ab)
        remove_edge(present, swap.cd)
        add_edge(present, swap.ad)
        add_edge(present, swap.cb)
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
