"""Simulated annealing, by moves of one node."""

from libc.math cimport log, pow, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t

from .blocks cimport (
    SHORT_ROW,
    State,
    breaks_floor,
    move_node,
    read_node,
    row_of,
    shift_node,
)
from .gains cimport move_gain, move_noise
from .linearized_gain cimport (
    Contrast,
    Estimate,
    Slopes,
    catch_up,
    estimate_by_contrast,
    estimate_gain,
    first_slopes,
    note_move,
    set_contrast,
    set_slopes,
)
from .rng cimport Rng, below, seeded, split
from .simd cimport apart_void, avx2_void, has_avx2, prefetch
from .stop cimport Stop, count_work
from .sweep cimport (
    WORK_AT_ONCE,
    has_drifted,
    is_free,
    is_plain,
    loses,
    surely_loses,
    work_of_move,
)

cdef enum:
    AHEAD = 8
    NOISE_BITS = 10
    REPLACEMENT_TRIES = 4
    # From this many nodes for each group, small moves skip the exact tables. With
    # fewer, updating the tables for the other moves would cost more than that saves.
    NODES_FOR_SHIFTS = 60

cdef double COLD = 0.12
# A move up to this size is made on its estimate alone.
cdef double SMALL_MOVE = 0.02

# Quantiles of the squared exponential variate in the Metropolis rule. Single precision
# hides the last-bit differences between maths libraries.
cdef double[1 << NOISE_BITS] SQUARED_NOISE
for _quantile in range(1 << NOISE_BITS):
    SQUARED_NOISE[_quantile] = <float>log((_quantile + 0.5) / (1 << NOISE_BITS)) ** 2


cdef struct Sweep:
    Py_ssize_t node  # the next to be offered a move
    int64_t work
    double squared_temperature
    uint64_t seed
    Slopes slopes


cdef int anneal(
    const State* s, double hot, int64_t n_sweeps, uint64_t seed, Stop stop
) except -1 nogil:
    """Offer each node one move a sweep, cooling geometrically from `hot`.

    A move is made if ``gain > −T √noise X``, for an exponential variate X: Metropolis's
    rule, with the loss in units of the spread that the gain has by chance. So one
    range of temperatures suits every graph, level, null and scale of pattern.
    """
    cdef Sweep sweep = Sweep(0, 0, hot * hot, 0, first_slopes(s))
    cdef double cooling = <float>pow(COLD / hot, 2.0 / max(1, n_sweeps - 1))
    cdef int64_t index
    cdef Py_ssize_t group
    for index in range(n_sweeps):
        sweep.node, sweep.seed = 0, split(seed, index)
        while sweep.node < s.graph.n:
            if s.scratch == NULL:
                _sweep_exactly(s, &sweep, s.graph.n)
            else:
                _sweep_by_slopes(s, &sweep)
            count_work(stop, &sweep.work, 0)
        sweep.squared_temperature *= cooling
    for group in range(s.k):
        catch_up(s, &sweep.slopes, group)
    return 0


cdef apart_void _sweep_by_slopes(const State* shared, Sweep* sweep) noexcept nogil:
    if has_avx2():
        _sweep_by_slopes_avx2(shared, sweep)
    else:
        _sweep_by_slopes_inline(shared, sweep)


cdef avx2_void _sweep_by_slopes_avx2(const State* shared, Sweep* sweep) noexcept nogil:
    _sweep_by_slopes_inline(shared, sweep)


cdef inline void _sweep_by_slopes_inline(
    const State* shared, Sweep* sweep
) noexcept nogil:
    # A local copy stays in registers. Setting what is known lets the compiler make lean
    # versions: for one side or two, and for two groups, a few, or many.
    cdef State s = shared[0]
    if s.null.sides == 1 and s.k == 2:
        s.k, s.stride, s.null.sides = 2, SHORT_ROW, 1
        _offer_by_slopes(&s, shared, sweep)
    elif s.null.sides == 1 and s.k <= SHORT_ROW:
        s.stride, s.null.sides = SHORT_ROW, 1
        _offer_by_slopes(&s, shared, sweep)
    elif s.null.sides == 1:
        s.null.sides = 1
        _offer_by_slopes(&s, shared, sweep)
    elif s.k == 2:
        s.k, s.stride, s.null.sides = 2, SHORT_ROW, 2
        _offer_by_slopes(&s, shared, sweep)
    else:
        s.null.sides = 2
        _offer_by_slopes(&s, shared, sweep)


cdef inline void _offer_by_slopes(
    const State* s, const State* shared, Sweep* sweep
) noexcept nogil:
    """Most offers are refused on their estimate, and most moves made on it."""
    cdef Slopes slopes = sweep.slopes
    cdef double small = SMALL_MOVE if s.graph.n >= NODES_FOR_SHIFTS * s.k else -1
    cdef double limit, squared_temperature = sweep.squared_temperature
    cdef Py_ssize_t first = sweep.node, node, home, target
    cdef Py_ssize_t end = min(s.graph.n, first + 1 + WORK_AT_ONCE // (64 * s.k))
    cdef uint64_t bits, seed = sweep.seed
    cdef bint may_skip = s.stride > SHORT_ROW and small > 0 and _all_communities(s)
    cdef bint contrasted = s.k == 2 and s.null.sides == 1
    cdef Estimate estimate
    cdef Contrast contrast
    if contrasted:
        set_contrast(s, &slopes, &contrast)
    for node in range(first, end):
        bits = split(seed, node)
        if may_skip:
            if node + AHEAD < end:
                prefetch(_pick_neighbour(s, node + AHEAD, split(seed, node + AHEAD)))
            if _skips_offer(s, node, bits):
                continue
        home, target = s.label[node], _pick_target(s, node, bits)
        if contrasted:
            estimate = estimate_by_contrast(s, &slopes, &contrast, node)
        else:
            estimate = estimate_gain(s, &slopes, node, target)
        limit = squared_temperature * SQUARED_NOISE[bits >> (64 - NOISE_BITS)]
        if estimate.size > small:
            if surely_loses(estimate, limit):
                continue
        elif loses(estimate.gain, estimate.noise * limit):
            continue
        if estimate.size > small or not is_free(s, node):
            sweep.node = node
            _sweep_exactly(shared, sweep, node + 1)
            if s.label[node] == home:
                continue
        else:
            shift_node(s, node, target)
            sweep.slopes.n_shifts += 1
        note_move(s, &slopes, node, home, target)
        if not (has_drifted(s, &slopes, home) or has_drifted(s, &slopes, target)):
            continue
        if has_drifted(s, &slopes, home):
            _set_slopes(shared, &sweep.slopes, home)
        if has_drifted(s, &slopes, target):
            _set_slopes(shared, &sweep.slopes, target)
        if contrasted:
            set_contrast(s, &slopes, &contrast)
    sweep.node = end
    sweep.work += 4 * s.k * (end - first) + s.graph.start[end] - s.graph.start[first]


cdef apart_void _set_slopes(
    const State* s, const Slopes* slopes, Py_ssize_t group
) noexcept nogil:
    if has_avx2():
        _set_slopes_avx2(s, slopes, group)
    else:
        set_slopes(s, slopes, group)


cdef avx2_void _set_slopes_avx2(
    const State* s, const Slopes* slopes, Py_ssize_t group
) noexcept nogil:
    set_slopes(s, slopes, group)


cdef apart_void _catch_up(
    const State* s, const Slopes* slopes, Py_ssize_t group
) noexcept nogil:
    if has_avx2():
        _catch_up_avx2(s, slopes, group)
    else:
        catch_up(s, slopes, group)


cdef avx2_void _catch_up_avx2(
    const State* s, const Slopes* slopes, Py_ssize_t group
) noexcept nogil:
    catch_up(s, slopes, group)


cdef apart_void _sweep_exactly(
    const State* shared, Sweep* sweep, Py_ssize_t end
) noexcept nogil:
    if has_avx2():
        _sweep_exactly_avx2(shared, sweep, end)
    else:
        _sweep_exactly_inline(shared, sweep, end)


cdef avx2_void _sweep_exactly_avx2(
    const State* shared, Sweep* sweep, Py_ssize_t end
) noexcept nogil:
    _sweep_exactly_inline(shared, sweep, end)


cdef inline void _sweep_exactly_inline(
    const State* shared, Sweep* sweep, Py_ssize_t end
) noexcept nogil:
    cdef State s = shared[0]
    if is_plain(shared) and s.k == 2:
        s.k, s.stride, s.null.sides, s.graph.unit = 2, SHORT_ROW, 1, 1
        _offer_exactly(&s, shared, sweep, end)
    elif s.k == 2:
        s.k, s.stride = 2, SHORT_ROW
        _offer_exactly(&s, shared, sweep, end)
    elif s.null.sides == 1:
        s.null.sides = 1
        _offer_exactly(&s, shared, sweep, end)
    else:
        s.null.sides = 2
        _offer_exactly(&s, shared, sweep, end)


cdef inline void _offer_exactly(
    const State* s, const State* shared, Sweep* sweep, Py_ssize_t end
) noexcept nogil:
    cdef Py_ssize_t node = sweep.node - 1, target
    cdef int64_t work = sweep.work
    cdef uint64_t bits
    cdef double gain, limit
    while node + 1 < end:
        node += 1
        if s.graph.pin[node] >= 0:
            continue
        bits = split(sweep.seed, node)
        target = _pick_target(s, node, bits)
        if sweep.slopes.n_shifts:
            _catch_up(shared, &sweep.slopes, s.label[node])
            _catch_up(shared, &sweep.slopes, target)
        read_node(s, node)
        limit = sweep.squared_temperature * SQUARED_NOISE[bits >> (64 - NOISE_BITS)]
        limit *= move_noise(s, node, target)
        gain = move_gain(s, node, target)
        work += 4 * s.k
        if not loses(gain, limit):
            work += work_of_move(s, node)
            if breaks_floor(s, node):
                gain = -sqrt(limit) - gain
                _exchange(shared, &sweep.slopes, node, target, gain, bits)
            else:
                move_node(s, node, target)
        if work > WORK_AT_ONCE:
            break
    sweep.node, sweep.work = node + 1, work


cdef inline Py_ssize_t _pick_target(
    const State* s, Py_ssize_t node, uint64_t bits
) noexcept nogil:
    """Takes the low 32 `bits` for a neighbour, and the next 22 for a group."""
    cdef Py_ssize_t own = s.label[node], group
    cdef const int32_t* neighbour
    if s.k == 2:
        return 1 - own
    if s.stride > SHORT_ROW and s.graph.start[node] < s.graph.start[node + 1]:
        # Among many groups, a blind choice would seldom hit a neighbour's.
        neighbour = _pick_neighbour(s, node, bits)
        group = s.label[neighbour[0]]
        if group != own and s.pattern[row_of(s, 0, group) + group] > 0:
            if _attracts(s, neighbour):
                return group
    group = (bits >> 32 & 0x3FFFFF) * (s.k - 1) >> 22
    return group + (group >= own)


cdef inline const int32_t* _pick_neighbour(
    const State* s, Py_ssize_t node, uint64_t bits
) noexcept nogil:
    cdef uint64_t at = s.graph.start[node], count = s.graph.start[node + 1] - at
    return s.graph.neighbour + at + ((bits & 0xFFFFFFFFULL) * count >> 32)


cdef inline bint _attracts(const State* s, const int32_t* neighbour) noexcept nogil:
    return s.graph.weight == NULL or s.graph.weight[neighbour - s.graph.neighbour] >= 0


cdef inline bint _skips_offer(
    const State* s, Py_ssize_t node, uint64_t bits
) noexcept nogil:
    """Skip three offers in four if the picked neighbour is in the node's own group.

    The node would be offered a random group, which seldom gains.
    """
    return (
        bits & 3 != 0
        and s.graph.start[node] < s.graph.start[node + 1]
        and s.label[_pick_neighbour(s, node, bits)[0]] == s.label[node]
        and _attracts(s, _pick_neighbour(s, node, bits))
    )


cdef inline bint _all_communities(const State* s) noexcept nogil:
    cdef Py_ssize_t group
    for group in range(s.k):
        if s.pattern[row_of(s, 0, group) + group] <= 0:
            return False
    return True


cdef apart_void _exchange(
    const State* s,
    const Slopes* slopes,
    Py_ssize_t node,
    Py_ssize_t target,
    double least_gain,
    uint64_t seed,
) noexcept nogil:
    if has_avx2():
        _exchange_avx2(s, slopes, node, target, least_gain, seed)
    else:
        _exchange_inline(s, slopes, node, target, least_gain, seed)


cdef avx2_void _exchange_avx2(
    const State* s,
    const Slopes* slopes,
    Py_ssize_t node,
    Py_ssize_t target,
    double least_gain,
    uint64_t seed,
) noexcept nogil:
    _exchange_inline(s, slopes, node, target, least_gain, seed)


cdef inline void _exchange_inline(
    const State* s,
    const Slopes* slopes,
    Py_ssize_t node,
    Py_ssize_t target,
    double least_gain,
    uint64_t seed,
) noexcept nogil:
    """Let a node leave a group at its floor, if one to replace it gains enough."""
    cdef Rng rng = seeded(seed)
    cdef Py_ssize_t home = s.label[node], replacement = node, other, source, _try
    cdef double gain
    cdef Py_ssize_t lacking = s.floor[home] - s.size[home] + s.graph.size[node]
    # Among many groups a move is dear, so first look for the replacement.
    cdef bint ahead = slopes.rows != NULL and s.k > SHORT_ROW
    if s.size[home] < s.floor[home]:
        return
    if not ahead:
        move_node(s, node, target)
    for _try in range(REPLACEMENT_TRIES):
        other = below(&rng, s.graph.n)
        if other == node or s.label[other] == home or not is_free(s, other):
            continue
        _catch_up(s, slopes, s.label[other])
        read_node(s, other)
        gain = move_gain(s, other, home)
        if gain > least_gain and s.graph.size[other] >= lacking:
            least_gain, replacement = gain, other
    if ahead:
        if replacement == node:
            return
        read_node(s, node)
        move_node(s, node, target)
    source = s.label[replacement]
    read_node(s, replacement)
    move_node(s, replacement, home)
    if replacement != node and slopes.rows != NULL:
        note_move(s, slopes, replacement, source, home)
