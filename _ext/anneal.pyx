"""Simulated annealing and greedy ascent, by moves of one node."""

from libc.math cimport INFINITY, fabs, log, pow, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t

from .blocks cimport State, links_of, move_gain, move_node, read_node
from .rng cimport Rng, below, random_bits, seeded
from .stop cimport Stop, count_work

cdef enum:
    NOISE_BITS = 10
    # With more groups, greedy ascent tries only those that a node has edges into.
    FEW_GROUPS = 8
    MAX_ASCENT_SWEEPS = 30
    STAND_IN_TRIES = 4
    FILL_SHARE = 12

# A gain must pass this, so that tied moves never loop. Patterns are scaled to 1.
cdef double LEAST_GAIN = 1e-10
cdef double COLD = 0.12

# Quantiles of the squared exponential variate in the Metropolis rule. Single precision
# hides the last-bit differences between maths libraries.
cdef double[1 << NOISE_BITS] SQUARED_NOISE
for _quantile in range(1 << NOISE_BITS):
    SQUARED_NOISE[_quantile] = <float>log((_quantile + 0.5) / (1 << NOISE_BITS)) ** 2


cdef int anneal(
    const State* shared, double hot, int64_t n_sweeps, Rng* stream, Stop stop
) except -1 nogil:
    """Offer each node one move a sweep, cooling geometrically from `hot`.

    A loss is measured against the spread that the move's gain has by chance. So one
    range of temperatures suits every graph, level, null and scale of pattern.
    """
    # Local copies stay in registers. Setting what is known lets the compiler make a
    # lean version for plain graphs, and versions without loops for two groups.
    cdef State state = shared[0]
    cdef Rng rng = stream[0]
    if _is_plain(shared) and state.k == 2:
        state.k, state.null.sides, state.graph.unit = 2, 1, 1
        _cool(&state, hot, n_sweeps, &rng, stop)
    elif _is_plain(shared):
        state.null.sides, state.graph.unit = 1, 1
        _cool(&state, hot, n_sweeps, &rng, stop)
    elif state.k == 2:
        state.k = 2
        _cool(&state, hot, n_sweeps, &rng, stop)
    else:
        _cool(&state, hot, n_sweeps, &rng, stop)
    stream[0] = rng
    return 0


cdef inline bint _is_plain(const State* s) noexcept nogil:
    return s.null.sides == 1 and s.graph.unit == 1


cdef inline int _cool(
    const State* s, double hot, int64_t n_sweeps, Rng* rng, Stop stop
) except -1 nogil:
    cdef double temperature = hot, squared_limit, gain
    cdef double cooling = <float>pow(COLD / hot, 1.0 / max(1, n_sweeps - 1))
    cdef Py_ssize_t node, target
    cdef int64_t done = 0, _sweep
    for _sweep in range(n_sweeps):
        for node in range(s.graph.n):
            count_work(stop, &done, 4 * s.k)
            if s.graph.pin[node] >= 0:
                continue
            target = _pick_target(s, node, rng)
            read_node(s, node)
            squared_limit = (
                temperature * temperature * _squared_spread(s, node, target)
                * SQUARED_NOISE[random_bits(rng) >> (64 - NOISE_BITS)]
            )
            gain = move_gain(s, node, target)
            if gain * fabs(gain) <= -squared_limit:
                continue
            if _breaks_floor(s, node):
                gain = -sqrt(squared_limit) - gain
                _exchange(s[0], node, target, gain, random_bits(rng))
            else:
                move_node(s, node, target)
            done += (s.null.width + s.graph.start[node + 1] - s.graph.start[node]) // 4
        temperature *= cooling
    return 0


cdef int ascend(const State* shared, Stop stop) except -1 nogil:
    """Make each node's best move until none gains."""
    cdef State state = shared[0]
    if _is_plain(shared) and state.k == 2:
        state.k, state.null.sides, state.graph.unit = 2, 1, 1
        return _climb(&state, stop)
    if _is_plain(shared):
        state.null.sides, state.graph.unit = 1, 1
        return _climb(&state, stop)
    return _climb(&state, stop)


cdef inline int _climb(const State* s, Stop stop) except -1 nogil:
    cdef Py_ssize_t node, group, target, _sweep
    cdef double gain, best
    cdef int64_t done = 0
    cdef bint moved
    # Clusters need not settle: the level below moves their nodes anyway.
    cdef Py_ssize_t n_sweeps = 1 if s.graph.merged else MAX_ASCENT_SWEEPS
    for _sweep in range(n_sweeps):
        moved = False
        for node in range(s.graph.n):
            if s.graph.pin[node] >= 0 or _breaks_floor(s, node):
                continue
            read_node(s, node)
            best, target = LEAST_GAIN, -1
            for group in range(s.k):
                if group == s.label[node] or not _worth_trying(s, node, group):
                    continue
                gain = move_gain(s, node, group)
                done += 4 * s.k
                if gain > best:
                    best, target = gain, group
            if target >= 0:
                move_node(s, node, target)
                moved = True
                done += s.null.width // 4
            count_work(stop, &done, 4 * s.k)
        if not moved:
            break
    return 0


cdef inline bint _breaks_floor(const State* s, Py_ssize_t node) noexcept nogil:
    return s.size[s.label[node]] - s.graph.size[node] < s.floor[s.label[node]]


cdef inline bint _worth_trying(
    const State* s, Py_ssize_t node, Py_ssize_t group
) noexcept nogil:
    cdef const int32_t* links = links_of(s, node) + group
    return (
        s.k <= FEW_GROUPS
        or links[0] > 0
        or links[(s.null.sides - 1) * s.k] > 0
        or s.pattern[group * s.k + group] <= 0
    )


cdef inline Py_ssize_t _random_neighbour(
    const State* s, Py_ssize_t node, Rng* rng
) noexcept nogil:
    """A neighbour of the node, or the node itself if it has none."""
    cdef int32_t first = s.graph.start[node], count = s.graph.start[node + 1] - first
    return s.graph.neighbour[first + below(rng, count)] if count else node


cdef inline Py_ssize_t _pick_target(
    const State* s, Py_ssize_t node, Rng* rng
) noexcept nogil:
    cdef Py_ssize_t own = s.label[node], group
    if s.k == 2:
        return 1 - own
    if s.k > 4:
        # Among many groups, a blind choice would seldom hit a neighbour's.
        group = s.label[_random_neighbour(s, node, rng)]
        if group != own and s.pattern[group * s.k + group] > 0:
            return group
    group = below(rng, s.k - 1)
    return group + (group >= own)


cdef inline double _squared_spread(
    const State* s, Py_ssize_t node, Py_ssize_t target
) noexcept nogil:
    cdef const int32_t* links = links_of(s, node)
    cdef const double* variance = s.node_variance
    cdef const double* leaves = s.weight + s.label[node] * s.k
    cdef const double* joins = s.weight + target * s.k
    cdef double total = 0, contrast
    cdef Py_ssize_t _side, g
    for _side in range(s.null.sides):
        for g in range(s.k):
            contrast = joins[g] - leaves[g]
            # The null's variance alone would freeze a node that it gives few edges.
            total += contrast * contrast * (variance[g] + fabs(s.graph.unit * links[g]))
        links += s.k
        variance += s.k
        leaves += s.k * s.k
        joins += s.k * s.k
    return s.null.noise * total


cdef void _exchange(
    State state, Py_ssize_t node, Py_ssize_t target, double least_gain, uint64_t seed
) noexcept nogil:
    """Let a node leave a group at its floor, if a stand-in gains `least_gain`."""
    cdef const State* s = &state
    cdef Rng rng = seeded(seed)
    cdef Py_ssize_t home = s.label[node], stand_in = node, other, _try
    cdef double gain
    if s.size[home] < s.floor[home]:
        return
    move_node(s, node, target)
    for _try in range(STAND_IN_TRIES):
        other = below(&rng, s.graph.n)
        if other == node or not _can_join(s, other, home):
            continue
        read_node(s, other)
        gain = move_gain(s, other, home)
        if gain > least_gain and s.size[home] + s.graph.size[other] >= s.floor[home]:
            least_gain, stand_in = gain, other
    read_node(s, stand_in)
    move_node(s, stand_in, home)


cdef inline bint _can_join(
    const State* s, Py_ssize_t node, Py_ssize_t group
) noexcept nogil:
    return (
        s.label[node] != group and s.graph.pin[node] < 0 and not _breaks_floor(s, node)
    )


cdef int fill_floors(const State* s, Stop stop) except -1 nogil:
    """Bring each group up to its floor, where that can be done."""
    cdef Py_ssize_t group
    for group in range(s.k):
        _fill(s, group, stop)
    return 0


cdef int _fill(const State* s, Py_ssize_t group, Stop stop) except -1 nogil:
    cdef Py_ssize_t stride, offset, node, best_node
    cdef double gain, best
    cdef int64_t done = 0
    cdef bint grew = True
    while grew and s.size[group] < s.floor[group]:
        grew = False
        # A group far below its floor takes the best of several shares of the nodes.
        stride = 1 + (s.floor[group] - s.size[group]) // FILL_SHARE
        for offset in range(stride):
            best, best_node, node = -INFINITY, -1, offset
            while node < s.graph.n and s.size[group] < s.floor[group]:
                if _can_join(s, node, group):
                    read_node(s, node)
                    gain = move_gain(s, node, group)
                    if gain > best:
                        best, best_node = gain, node
                count_work(stop, &done, 4 * s.k)
                node += stride
            if best_node >= 0:
                read_node(s, best_node)
                move_node(s, best_node, group)
                grew = True
    return 0
