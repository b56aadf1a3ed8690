"""Graphs with given degrees, by a reversible chain of double-edge swaps."""

import numpy as np

from libc.math cimport exp, sqrt
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from .edgeset cimport (
    EdgeSet,
    add_edge,
    edge_key,
    expect_edge,
    flip_bit,
    is_shared,
    is_taken,
)
from .ends cimport Ends, Kinds, Strata, choose_ends, is_oriented, kind_of
from .held cimport (
    BinMoves,
    Held,
    add_neighbour,
    cost_of_trade,
    make_moves,
    moves_pass,
    trade,
)
from .odds cimport Odds, exchange, odds_of, probability
from .rng cimport Rng, seeded, split, uniform
from .simd cimport prefetch
from .stop cimport Stop, count_work
from .trades cimport PairTable, slot, swap_or_trade

from .cores import order_by
from .options import HeldBins, HeldVectors, SwapRules

cdef enum:
    # Swaps are prepared this many at a time, so that their memory arrives in time.
    BATCH = 32
    MAX_NODES_AS_BITS = 8192
    # Up to this size the set of edges is in the cache, and need not be asked for ahead.
    CACHED_NODES = 2048


cdef struct Chain:
    int32_t* ends  # in and out: edge e joins ends[2e] and ends[2e + 1]
    uint32_t n_ends
    uint64_t n_steps, seed
    EdgeSet present  # empty at the start
    Kinds kinds
    Strata strata
    Odds odds
    Held held  # at the start, its misses are those of a graph without edges
    const int32_t* apart  # NULL, or labels within which no edge is made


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
    rules=SwapRules(),
    Stop stop=None,
    *,
    n_runs=None,
    n_hashed=None,
):
    """Run `n_steps` steps from `edges`, and return the edges that they lead to.

    A step picks two edge ends and exchanges their nodes. It still counts when it is
    rejected for making a loop or a repeated edge: that keeps the chain reversible.
    Under a bias, it is accepted with probability min(1, new weight / old weight).

    Parameters
    ----------
    edges : int32 array of shape (E, 2)
    rules : SwapRules
    n_runs : int, optional
        Make this many runs, from `seed`, ``seed + 1`` and so on.
    n_hashed : int, optional
        Hash the edges into this many words, as is done on a large graph.

    Returns
    -------
    int32 array of shape (E, 2), or (n_runs, E, 2)
    """
    strata, bias, pair_kinds, apart, trades = rules
    result = np.empty((n_runs or 1, len(edges), 2), np.int32)
    result[:] = edges
    cdef int32_t[:, :, ::1] ends = result
    cdef uint32_t n_ends = 2 * len(edges)

    counts, oriented, ordered = pair_kinds or ((), (), False)
    if trades is not None:
        n_hashed = 1  # the table of pairs takes the set's place
    elif isinstance(bias, HeldBins):
        n_hashed = None  # a pair's key must find its bin
    elif n_hashed is None and n_nodes > MAX_NODES_AS_BITS:
        n_hashed = 3 * len(edges) // 2 + 1  # so one edge in 48 shares its slot
    cdef EdgeSet present = EdgeSet(NULL, n_nodes, n_hashed or 0, 0, ordered)
    n_words = n_hashed or n_nodes * n_nodes // 64 + 1
    cdef uint64_t[::1] words = np.zeros(int(n_words), np.uint64)
    present.words = &words[0]

    cdef const uint32_t[::1] first_ends = 2 * np.cumsum([0, *counts], dtype=np.uint32)
    cdef Kinds kinds = Kinds(len(counts), &first_ends[0], 0)
    for kind, flag in enumerate(oriented):
        kinds.oriented |= flag << kind

    cdef Strata layers = Strata(NULL, NULL, NULL)
    cdef const int32_t[::1] sorted_ends, of_end, first
    if strata is not None:
        of_end = _end_classes(strata[result[0]], counts, oriented)
        sorted_ends = order_by(of_end.base)
        first = np.append(0, np.cumsum(np.bincount(of_end))).astype(np.int32)
        layers.ends, layers.of_end = &sorted_ends[0], &of_end[0]
        layers.first = &first[0]

    cdef Held held = Held(0, NULL, NULL, NULL, NULL)
    cdef Odds odds = odds_of(None)
    cdef const double[:, ::1] vectors
    cdef const uint16_t[:, ::1] bins
    cdef double[:, ::1] sums = None
    if isinstance(bias, HeldVectors):
        odds, vectors = odds_of(bias.odds), bias.vectors
        held.rank, held.vectors = vectors.shape[1], &vectors[0, 0]
        sums = np.tile(np.negative(bias.targets).reshape(1, -1), (len(result), 1))
    elif isinstance(bias, HeldBins):
        bins = bias.bins
        held.bins = &bins[0, 0]
        in_bins = np.bincount(bias.bins[tuple(result[0].T)], minlength=len(bias.odds))
        sums = np.tile(bias.odds * np.exp(bias.targets - in_bins), (len(result), 1))
    else:
        odds = odds_of(bias)

    cdef Chain chain = Chain(
        NULL, n_ends, n_steps, seed, present, kinds, layers, odds, held, NULL
    )
    cdef const int32_t[::1] labels = apart
    if apart is not None:
        chain.apart = &labels[0]
    cdef Py_ssize_t run
    if trades is not None:
        for run in range(ends.shape[0]):
            chain.ends, chain.seed = &ends[run, 0, 0], seed + run
            _run_with_trades(chain, trades, stop)
        return result[0] if n_runs is None else result
    with nogil:
        for run in range(ends.shape[0]):
            if run:
                memset(present.words, 0, words.shape[0] * sizeof(uint64_t))
            if sums is not None:
                chain.held.misses = chain.held.pulls = &sums[run, 0]
            chain.ends, chain.seed = &ends[run, 0, 0], seed + run
            _run_specialised(chain, stop)
    return result[0] if n_runs is None else result


cdef object _end_classes(classes, counts, oriented):
    """Divide the ends' strata by the kind of pair, and into its tails and heads."""
    if counts:
        within = [(2 * kind, 2 * kind + flag) for kind, flag in enumerate(oriented)]
        classes = 2 * len(counts) * classes + np.repeat(np.int32(within), counts, 0)
    return classes.reshape(-1)


cdef int _run_with_trades(Chain c, places, Stop stop) except -1:
    cdef const int64_t[::1] row = places.row, column = places.column
    cdef int32_t[::1] edge_at = np.zeros(places.size, np.int32)
    cdef PairTable table = PairTable(&edge_at[0], &row[0], &column[0])
    cdef Rng rng = seeded(c.seed)
    cdef Ends[BATCH] batch
    cdef Py_ssize_t at, count
    cdef int64_t done = 0
    with nogil:
        for at in range(0, c.n_ends, 2):
            slot(&table, c.ends[at], c.ends[at + 1])[0] = 1 + at // 2
        while c.n_steps:
            count = min(c.n_steps, <uint64_t>BATCH)
            c.n_steps -= count
            count_work(stop, &done, 4 * BATCH)
            for at in range(count):
                batch[at] = choose_ends(c.n_ends, &c.kinds, &c.strata, &rng)
                prefetch(c.ends + batch[at].i)
                prefetch(c.ends + batch[at].j)
            for at in range(count):
                swap_or_trade(batch[at], c.ends, &table, &c.kinds, c.apart)
    return 0


cdef int _run_specialised(Chain c, Stop stop) except -1 nogil:
    # Each branch tells the compiler what is known, and gets a loop of its own.
    cdef bint plain = c.odds.table == NULL and c.strata.ends == NULL
    if c.apart != NULL:
        c.odds.table, c.held.bins = NULL, NULL
        return _run(c, stop, False)
    if c.kinds.count:
        c.held.bins, c.held.rank = NULL, 0
        if plain and c.kinds.count == 2:
            return _run(c, stop, False)
        if plain:
            return _run(c, stop, False)
        return _run(c, stop, False)
    c.present.ordered = False
    if not plain:
        c.held.bins = NULL
        return _run(c, stop, False)
    if c.held.bins != NULL:
        c.present.n_hashed = 0
        return _run(c, stop, False)
    if c.present.n_hashed:
        return _run(c, stop, False)
    if c.present.n_nodes > CACHED_NODES:
        return _run(c, stop, False)
    return _run(c, stop, True)


cdef inline int _run(Chain c, Stop stop, bint cached) except -1 nogil:
    cdef Rng rng = seeded(c.seed)
    cdef Swap[BATCH] batch
    cdef Swap single
    cdef Ends chosen
    cdef Py_ssize_t at, count
    cdef int64_t done = 0
    c.present.salt = split(c.seed, 0)
    for at in range(0, c.n_ends, 2):
        if not cached and at + 2 * BATCH < c.n_ends:
            expect_edge(&c.present, _key_at(&c, at + 2 * BATCH))
        add_edge(&c.present, _key_at(&c, at))
        if c.odds.table != NULL:
            add_neighbour(&c.held, c.ends[at], c.ends[at + 1])
            add_neighbour(&c.held, c.ends[at + 1], c.ends[at])
        count_work(stop, &done, 8)
    while c.n_steps:
        count = min(c.n_steps, <uint64_t>BATCH)
        c.n_steps -= count
        count_work(stop, &done, 4 * BATCH)
        for at in range(count):
            chosen = choose_ends(c.n_ends, &c.kinds, &c.strata, &rng)
            batch[at].i, batch[at].j = chosen.i, chosen.j
            prefetch(c.ends + batch[at].i)
            prefetch(c.ends + batch[at].j)
        if cached:
            for at in range(count):
                single.i, single.j = batch[at].i, batch[at].j
                _read(&single, c.ends, &c.present)
                _attempt(&single, &c, &rng)
            continue
        for at in range(count):
            _read(&batch[at], c.ends, &c.present)
            _expect(&batch[at], &c.present, &c.odds, &c.held)
        for at in range(count):
            if _outdated(&batch[at], c.ends):
                _read(&batch[at], c.ends, &c.present)
            _attempt(&batch[at], &c, &rng)
    return 0


cdef inline uint64_t _key_at(const Chain* c, Py_ssize_t end) noexcept nogil:
    return edge_key(&c.present, c.ends[end], c.ends[end + 1])


cdef inline void _read(
    Swap* swap, const int32_t* ends, const EdgeSet* present
) noexcept nogil:
    cdef int32_t a = ends[swap.i ^ 1], b = ends[swap.i]
    cdef int32_t c = ends[swap.j ^ 1], d = ends[swap.j]
    swap.a, swap.b, swap.c, swap.d = a, b, c, d
    if present.ordered and not swap.i & 1:  # b and d are tails, and come first in a key
        swap.ab, swap.cd = edge_key(present, b, a), edge_key(present, d, c)
        swap.ad, swap.cb = edge_key(present, d, a), edge_key(present, b, c)
        return
    swap.ab, swap.cd = edge_key(present, a, b), edge_key(present, c, d)
    swap.ad, swap.cb = edge_key(present, a, d), edge_key(present, c, b)


cdef inline void _expect(
    const Swap* swap, const EdgeSet* present, const Odds* odds, const Held* held
) noexcept nogil:
    expect_edge(present, swap.ab)
    expect_edge(present, swap.cd)
    expect_edge(present, swap.ad)
    expect_edge(present, swap.cb)
    if odds.table != NULL:
        prefetch(probability(odds, swap.b, swap.a))
        prefetch(probability(odds, swap.d, swap.c))
        prefetch(probability(odds, swap.d, swap.a))
        prefetch(probability(odds, swap.b, swap.c))
    if held.bins != NULL:
        prefetch(held.bins + swap.ab)
        prefetch(held.bins + swap.cd)
        prefetch(held.bins + swap.ad)
        prefetch(held.bins + swap.cb)


cdef inline bint _outdated(const Swap* swap, const int32_t* ends) noexcept nogil:
    """Whether an earlier swap of the batch has changed one of the two edges."""
    return (
        (ends[swap.i ^ 1] ^ swap.a) | (ends[swap.i] ^ swap.b)
        | (ends[swap.j ^ 1] ^ swap.c) | (ends[swap.j] ^ swap.d)
    ) != 0


cdef inline void _attempt(
    const Swap* swap, const Chain* chain, Rng* rng
) noexcept nogil:
    cdef const EdgeSet* present = &chain.present
    cdef const Held* held = &chain.held
    cdef int32_t a = swap.a, b = swap.b, c = swap.c, d = swap.d
    cdef uint32_t i = swap.i, j = swap.j
    cdef BinMoves moves
    # Two ends of one edge, or of edges that share a node, fail one of these too.
    cdef bint simple = (a != d) & (c != b)
    simple &= not (is_taken(present, swap.ad) | is_taken(present, swap.cb))
    if present.n_hashed:
        simple &= not (is_shared(present, swap.ab) | is_shared(present, swap.cd))
        simple &= swap.ad != swap.cb
    if chain.apart != NULL:
        simple &= chain.apart[a] != chain.apart[d]
        simple &= chain.apart[c] != chain.apart[b]
    if chain.odds.table != NULL:
        if not (simple and _accepts(swap, &chain.kinds, &chain.odds, held, rng)):
            return
        trade(held, a, b, c, d)
        trade(held, b, a, d, c)
    elif held.bins != NULL:
        moves.left_1, moves.left_2 = held.bins[swap.ab], held.bins[swap.cd]
        moves.joined_1, moves.joined_2 = held.bins[swap.ad], held.bins[swap.cb]
        if not (simple & moves_pass(held, moves, uniform(rng))):
            return
        make_moves(held, moves)
    # Without a branch, since the processor cannot guess which swaps are rejected.
    flip_bit(present, swap.ab, simple)
    flip_bit(present, swap.cd, simple)
    flip_bit(present, swap.ad, simple)
    flip_bit(present, swap.cb, simple)
    chain.ends[i] = b + simple * (d - b)
    chain.ends[j] = d + simple * (b - d)


cdef inline bint _accepts(
    const Swap* swap, const Kinds* kinds, const Odds* odds, const Held* held, Rng* rng
) noexcept nogil:
    cdef int32_t a = swap.a, b = swap.b, c = swap.c, d = swap.d
    cdef bint directed = kinds.count > 0, heads = swap.i & 1
    cdef bint mutual = directed and not is_oriented(kinds, kind_of(kinds, swap.i))
    cdef double before = 1, after = 1
    if mutual or not directed or not heads:
        exchange(odds, b, a, d, a, &before, &after)
        exchange(odds, d, c, b, c, &before, &after)
    if mutual or (directed and heads):
        exchange(odds, a, b, a, d, &before, &after)
        exchange(odds, c, d, c, b, &before, &after)
    if held.rank:
        before, after = sqrt(before), sqrt(after)
        # A simple swap has four distinct nodes, so the two trades add up.
        after *= exp(-cost_of_trade(held, a, b, c, d) - cost_of_trade(held, b, a, d, c))
    return uniform(rng) * before < after
