"""Swaps between edge ends that lie near each other, which hold the edges' lengths.

In a large spatial graph, two random edges are far apart, and their swap would make two
long ones. So the ends stand in a fixed row that follows space, and a step exchanges the
mates of two ends that are close in it. The row does not depend on the edges, and a swap
undoes itself, so the chain is reversible.
"""

import numpy as np

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t

from .held cimport BinMoves, Held, make_moves, moves_pass
from .rng cimport Rng, below, random_bits, seeded, uniform
from .simd cimport prefetch
from .stop cimport Stop, count_work

cdef enum:
    # So many steps in turn take their first end from one stretch of the row, which
    # then stays in the cache.
    STRETCH = 4096
    BATCH = 16  # steps whose memory is asked for together
    # A length's leading bits, which are about its logarithm, lead close to its bin.
    GUIDES = 4096
    GUIDE_SHIFT = 46


cdef struct Space:
    const double* points  # three coordinates for each node
    const double* scales  # a factor on the lengths at each node, or NULL
    const double* bounds
    int n_bins
    int64_t first_guide
    uint16_t[GUIDES] guide


cdef union Length:
    double value
    int64_t bits


cdef struct End:
    int32_t node, mate, neighbour, bin


cdef struct Chain:
    Space space
    End* ends  # sorted by node
    const int32_t* start  # of each node's ends
    const int32_t* row  # the ends again: by their role, and then by node
    Held held


cdef inline int _bin(const Space* space, int32_t u, int32_t v) noexcept nogil:
    cdef const double* a = space.points + 3 * <Py_ssize_t>u
    cdef const double* b = space.points + 3 * <Py_ssize_t>v
    cdef double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2]
    cdef Length length
    length.value = sqrt(x * x + y * y + z * z)
    if space.scales:
        length.value *= space.scales[u] * space.scales[v]
    cdef int64_t at = (length.bits >> GUIDE_SHIFT) - space.first_guide
    cdef int found = space.guide[min(max(at, 0), GUIDES - 1)]
    while found + 1 < space.n_bins and space.bounds[found + 1] <= length.value:
        found += 1
    return found


cdef void _set_space(
    Space* space,
    const double[:, ::1] points,
    const double[::1] scales,  # or None
    const double[::1] bounds,
) noexcept nogil:
    cdef int at, found = 0
    cdef Length length
    space.points, space.bounds = &points[0, 0], &bounds[0]
    space.scales = NULL
    if scales is not None:
        space.scales = &scales[0]
    space.n_bins, length.value = bounds.shape[0], 0
    for at in range(space.n_bins):
        if 0 < bounds[at] < INFINITY:
            length.value = bounds[at]
    space.first_guide = max((length.bits >> GUIDE_SHIFT) + 2 - GUIDES, 0)
    for at in range(GUIDES):
        length.bits = (space.first_guide + at) << GUIDE_SHIFT if at else 0
        while found + 1 < space.n_bins and bounds[found + 1] <= length.value:
            found += 1
        space.guide[at] = found


def length_bins(const int32_t[:, ::1] pairs, bins):
    """The bin of each of `pairs`, of shape (E, 2), among these `LengthBins`."""
    cdef const double[:, ::1] points = bins.points
    cdef const double[::1] bounds = bins.bounds, scales = bins.scales
    cdef Space space
    _set_space(&space, points, scales, bounds)
    result = np.empty(len(pairs), np.int32)
    cdef int32_t[::1] found = result
    cdef Py_ssize_t at
    with nogil:
        for at in range(pairs.shape[0]):
            found[at] = _bin(&space, pairs[at, 0], pairs[at, 1])
    return result


def swap_locally(pairs, uint64_t n_steps, uint64_t seed, rules, Stop stop=None):
    """Run `n_steps` steps from `pairs`, of shape (E, 2), and return where they lead.

    `rules` are `SwapRules` with `HeldLengths` as their bias. They may have kinds, but
    no strata.
    """
    held = rules.bias
    counts, oriented, _ = rules.kinds or ((len(pairs),), (False,), False)
    # An end is exchanged only with one of its role: its kind, and tail or head.
    roles = [(2 * kind, 2 * kind + flag) for kind, flag in enumerate(oriented)]
    cdef const int32_t[::1] role = np.repeat(np.int32(roles), counts, 0).ravel()
    cdef const int32_t[::1] first = np.int32(
        np.append(0, np.cumsum(np.bincount(role, minlength=2 * len(counts))))
    )
    cdef const int32_t[::1] node = held.place[pairs].ravel()
    cdef const double[:, ::1] points = held.bins.points[held.order]
    cdef const double[::1] bounds = held.bins.bounds, scales = None
    if held.bins.scales is not None:
        scales = held.bins.scales[held.order]
    cdef Py_ssize_t n_ends = len(node), n_nodes = len(points), at
    cdef int32_t[:, ::1] ends = np.empty((n_ends, 4), np.int32)
    cdef int32_t[::1] row = np.empty(n_ends, np.int32)
    cdef int32_t[::1] start = np.zeros(n_nodes + 2, np.int32)
    cdef int32_t[::1] filled = np.array(first)
    cdef int32_t[::1] source = np.empty(n_ends, np.int32)
    cdef Rng rng = seeded(seed)
    cdef Chain chain
    _set_space(&chain.space, points, scales, bounds)
    chain.ends, chain.start, chain.row = <End*>&ends[0, 0], &start[0], &row[0]
    in_bins = np.zeros(held.odds.size)
    cdef double[::1] pulls = in_bins
    with nogil:
        _line_up(&chain, &node[0], n_ends, n_nodes, &start[0], &source[0], &rng)
        for at in range(n_ends):
            row[filled[role[source[at]]]] = at
            filled[role[source[at]]] += 1
            chain.ends[at].bin += role[source[at]] // 2 * chain.space.n_bins
            pulls[chain.ends[at].bin] += 0.5
    in_bins[:] = held.odds.ravel() * np.exp(held.targets.ravel() - in_bins)
    chain.held = Held(0, NULL, NULL, NULL, &pulls[0])
    cdef int least = held.scales[0], usual = held.scales[1], most = held.scales[2]
    cdef int64_t done = 0, begin, end
    cdef Py_ssize_t part
    with nogil:
        for _stretch in range((n_steps + STRETCH - 1) // STRETCH):
            at, part = below(&rng, n_ends), 0
            while first[part + 1] <= at:
                part += 1
            begin, end = first[part], first[part + 1]
            _run_stretch(&chain, at, begin, end, part // 2, least, usual, most, &rng)
            count_work(stop, &done, 8 * STRETCH)
    result = np.empty_like(pairs)
    cdef int32_t[:, ::1] out = result
    cdef const int32_t[::1] order = held.order
    cdef Py_ssize_t n_out = 0
    cdef const End* one
    cdef bint both_ends
    with nogil:
        for part in range(0, first.shape[0] - 1, 2):
            both_ends = first[part + 1] == first[part + 2]
            for at in range(first[part], first[part + 1]):
                one = chain.ends + row[at]
                if not both_ends or row[at] < one.mate:
                    out[n_out, 0], out[n_out, 1] = order[one.node], order[one.neighbour]
                    n_out += 1
    return result


cdef void _line_up(
    const Chain* chain,
    const int32_t* node,
    Py_ssize_t n_ends,
    Py_ssize_t n_nodes,
    int32_t* start,  # zeros, with two places to spare
    int32_t* source,  # out: where each end stood among the pairs
    Rng* rng,
) noexcept nogil:
    """Sort the ends by node, and shuffle those of each, whose order means nothing."""
    cdef Py_ssize_t at, u, other
    cdef End* ends = chain.ends
    for at in range(n_ends):
        start[node[at] + 2] += 1
    for u in range(n_nodes):
        start[u + 2] += start[u + 1]
    for at in range(n_ends):
        source[start[node[at] + 1]] = at
        start[node[at] + 1] += 1
    for u in range(n_nodes):
        for at in range(start[u] + 1, start[u + 1]):
            other = start[u] + below(rng, at - start[u] + 1)
            source[at], source[other] = source[other], source[at]
    for at in range(n_ends):  # for now, `bin` leads from the pairs to the ends
        ends[source[at]].bin = at
    for at in range(n_ends):
        ends[at].mate = ends[source[at] ^ 1].bin
    for at in range(n_ends):
        ends[at].node, ends[at].neighbour = node[source[at]], node[source[at] ^ 1]
        ends[at].bin = _bin(&chain.space, ends[at].node, ends[at].neighbour)


cdef inline void _run_stretch(
    const Chain* chain,
    int64_t middle,
    int64_t begin,
    int64_t end,
    int kind,
    int least,
    int usual,
    int most,
    Rng* rng,
) noexcept nogil:
    """The second end is about 2 ** scale away, for a scale from `least` up.

    Three steps in four go no further than `usual`.
    """
    cdef int64_t low = max(begin, middle - STRETCH // 2), i, j, way
    cdef uint64_t width = min(end, middle + STRETCH // 2) - low, bits, n_scales, scale
    cdef int32_t[BATCH][2] batch
    cdef const End* one
    cdef int at, count
    for _batch in range(STRETCH // BATCH):
        count = 0
        for _step in range(BATCH):
            bits = random_bits(rng)
            i = low + ((bits & 0xFFFFF) * width >> 20)
            n_scales = (usual if bits >> 20 & 3 else most) - least + 1
            scale = least + ((bits >> 22 & 0x1FF) * n_scales >> 9)
            way = (1ULL << scale) + (bits >> 33 >> (31 - scale))
            j = i + way * (1 - <int64_t>(bits >> 30 & 2))
            batch[count][0], batch[count][1] = i, j
            count += (begin <= j) & (j < end)
        for at in range(count):
            i, j = chain.row[batch[at][0]], chain.row[batch[at][1]]
            batch[at][0], batch[at][1] = i, j
            prefetch(chain.ends + j)
        for at in range(2 * count):
            one = chain.ends + batch[at >> 1][at & 1]
            prefetch(chain.space.points + 3 * <Py_ssize_t>one.node)
            prefetch(chain.space.points + 3 * <Py_ssize_t>one.neighbour)
        for at in range(count):
            _attempt(chain, batch[at][0], batch[at][1], kind * chain.space.n_bins, rng)


cdef inline void _attempt(
    const Chain* chain, int32_t i, int32_t j, int first_bin, Rng* rng
) noexcept nogil:
    """Turn a-b and c-d into a-d and c-b."""
    cdef End* ends = chain.ends
    cdef End one = ends[i], other = ends[j]
    cdef int32_t a = one.node, b = one.neighbour, c = other.node, d = other.neighbour
    if (a == c) | (b == d) | (a == d) | (c == b):
        return
    cdef int ad = first_bin + _bin(&chain.space, a, d)
    cdef int cb = first_bin + _bin(&chain.space, c, b)
    cdef BinMoves moves = BinMoves(one.bin, other.bin, ad, cb)
    if not moves_pass(&chain.held, moves, uniform(rng)):
        return
    if _are_linked(chain, a, d) or _are_linked(chain, c, b):
        return
    make_moves(&chain.held, moves)
    ends[i], ends[other.mate] = End(a, other.mate, d, ad), End(d, i, a, ad)
    ends[j], ends[one.mate] = End(c, one.mate, b, cb), End(b, j, c, cb)


cdef inline bint _are_linked(const Chain* chain, int32_t u, int32_t v) noexcept nogil:
    cdef const int32_t* start = chain.start
    cdef uint32_t at, found = 0
    if start[u + 1] - start[u] > start[v + 1] - start[v]:
        u, v = v, u
    for at in range(start[u], start[u + 1]):
        found |= chain.ends[at].neighbour == v
    return found
