"""Annealing runs on one level that keep the best partition they meet."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from .anneal cimport anneal
from .ascend cimport ascend, fill_floors
from .blocks cimport Blocks, State, move_node, read_node, total_score, total_shortage
from .rng cimport Rng, below, random_bits, seeded, uniform
from .stop cimport Stop, count_work, poll

cdef double SAME_SCORE = 1e-9
# The temperatures of tries that start from a given partition.
cdef double LEAST_RESTART = 0.15, RESTART_RANGE = 0.6


cdef struct Best:
    Py_ssize_t shortage
    double score
    int32_t* label
    int64_t repeats


def refine(
    Blocks blocks, double temperature, int64_t n_sweeps, uint64_t seed, Stop stop
):
    """Anneal from where `blocks` stands, and go back if that ends worse."""
    cdef const State* s = &blocks.state
    cdef int32_t[::1] kept = np.empty(s.graph.n, np.int32)
    cdef Rng rng = seeded(seed)
    cdef Best best
    with nogil:
        poll(stop)
        fill_floors(s, stop)
        best = _first_best(s, &kept[0])
        _try(s, temperature, n_sweeps, &best, &rng, stop)
        _finish(s, &best, stop)


def polish(Blocks blocks, Stop stop):
    """Make greedy moves until none gains."""
    with nogil:
        ascend(&blocks.state, True, stop)


def explore(Blocks blocks, tries, uint64_t seed, Stop stop):
    """Make these `Tries`, and leave `blocks` at the best end or where it stood.

    They take turns: from the full temperature; with `small_groups`, from one large
    group and a few small ones; and from the best so far, with two groups exchanged or
    not. Only the first two kinds count toward `enough`.
    """
    cdef int64_t n_tries = tries.n_tries, n_sweeps = tries.n_sweeps
    cdef int64_t enough = tries.enough
    cdef double temperature = tries.temperature
    cdef bint small_groups = tries.small_groups
    cdef const State* s = &blocks.state
    cdef int32_t[:, ::1] labels = np.empty((2, s.graph.n), np.int32)
    cdef int32_t* start = &labels[1, 0]
    cdef Rng rng = seeded(seed)
    cdef int64_t attempt, done = 0
    cdef Best best
    with nogil:
        poll(stop)
        best = _first_best(s, &labels[0, 0])
        for attempt in range(n_tries):
            count_work(stop, &done, min(n_sweeps, 1 << 20) * s.graph.n * s.k)
            if attempt % 3 == 2:
                _exchanged(s, best.label, start, &rng)
                _try_from(s, start, n_sweeps, &best, &rng, stop)
                continue
            if attempt % 3 == 0 or not small_groups:
                _try(s, temperature, n_sweeps, &best, &rng, stop)
            else:
                _with_small_groups(s, start, &rng)
                _try_from(s, start, n_sweeps, &best, &rng, stop)
            best.repeats += total_score(s) > best.score - SAME_SCORE
            if small_groups and attempt in (1, 4, 10) and not s.graph.merged:
                _try_loose_ends(s, start, &best, &rng, stop)
                best.repeats += s.k == 2 and total_score(s) > best.score - SAME_SCORE
            if best.repeats > enough > 0:
                break
        _finish(s, &best, stop)


cdef Best _first_best(const State* s, int32_t* kept) noexcept nogil:
    memcpy(kept, s.label, s.graph.n * sizeof(int32_t))
    return Best(total_shortage(s), total_score(s), kept, 0)


cdef int _try(
    const State* s, double temperature, int64_t n_sweeps, Best* best, Rng* rng,
    Stop stop,
) except -1 nogil:
    if total_shortage(s):
        fill_floors(s, stop)
        # A group just filled may be the best there is, and annealing could dissolve it.
        _keep_if_better(s, best)
    anneal(s, temperature, n_sweeps, random_bits(rng), stop)
    ascend(s, False, stop)
    _keep_if_better(s, best)
    return 0


cdef int _try_from(
    const State* s, const int32_t* label, int64_t n_sweeps, Best* best, Rng* rng,
    Stop stop,
) except -1 nogil:
    """Anneal from `label`, at a temperature low enough to keep some of it."""
    _assign(s, label, stop)
    cdef double temperature = LEAST_RESTART + RESTART_RANGE * uniform(rng)
    return _try(s, temperature, n_sweeps, best, rng, stop)


cdef int _try_loose_ends(
    const State* s, int32_t* label, Best* best, Rng* rng, Stop stop
) except -1 nogil:
    """Grow a group greedily from two joined nodes of low degree.

    Annealing would dissolve so small a group before it had grown.
    """
    cdef int32_t small = below(rng, s.k), large = below(rng, s.k - 1)
    cdef int32_t node, other, count, first = 0, second = 0
    cdef double chance, least = INFINITY
    large += large >= small
    for node in range(s.graph.n):
        label[node] = large if best.label[node] == small else best.label[node]
        count = s.graph.start[node + 1] - s.graph.start[node]
        if count:
            other = s.graph.neighbour[s.graph.start[node] + below(rng, count)]
            chance = (1 + uniform(rng)) * count * s.graph.volume[other]
            if chance < least:
                least, first, second = chance, node, other
    label[first] = label[second] = small
    _assign(s, label, stop)
    fill_floors(s, stop)
    ascend(s, False, stop)
    _keep_if_better(s, best)
    return 0


cdef void _keep_if_better(const State* s, Best* best) noexcept nogil:
    cdef Py_ssize_t shortage = total_shortage(s)
    if shortage < best.shortage or (
        shortage == best.shortage and total_score(s) > best.score + SAME_SCORE
    ):
        best[0] = _first_best(s, best.label)


cdef int _finish(const State* s, const Best* best, Stop stop) except -1 nogil:
    if _assign(s, best.label, stop):
        ascend(s, False, stop)
    return 0


cdef Py_ssize_t _assign(
    const State* s, const int32_t* label, Stop stop
) except -1 nogil:
    """Move the free nodes that `label` puts elsewhere, and count them."""
    cdef Py_ssize_t node, n_moved = 0
    cdef int64_t done = 0
    for node in range(s.graph.n):
        if s.label[node] != label[node] and s.graph.pin[node] < 0:
            read_node(s, node)
            move_node(s, node, label[node])
            n_moved += 1
            count_work(stop, &done, 32 + s.null.width // 4 + 8 * s.k)
    return n_moved


cdef void _with_small_groups(const State* s, int32_t* label, Rng* rng) noexcept nogil:
    """One large group, and others of any size, made of nodes picked by degree."""
    cdef int32_t large = below(rng, s.k), n_ends = s.graph.start[s.graph.n], group
    cdef Py_ssize_t node, _pick
    cdef double share
    for node in range(s.graph.n):
        label[node] = large
    if n_ends == 0:
        return
    for group in range(s.k):
        share = uniform(rng)
        for _pick in range(1 + <Py_ssize_t>(share * share * share * s.graph.n / s.k)):
            label[s.graph.neighbour[below(rng, n_ends)]] = group


cdef void _exchanged(
    const State* s, const int32_t* source, int32_t* label, Rng* rng
) noexcept nogil:
    cdef int32_t a = below(rng, s.k), b = below(rng, s.k), group
    cdef Py_ssize_t node
    for node in range(s.graph.n):
        group = source[node]
        label[node] = b if group == a else a if group == b else group
