"""Greedy moves of one node: up to a local best, and into groups that are too small."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from .blocks cimport (
    SHORT_ROW,
    State,
    links_of,
    move_node,
    read_node,
    row_of,
    total_score,
)
from .gains cimport move_gain
from .linearized_gain cimport (
    Slopes,
    estimate_gain,
    first_slopes,
    note_move,
    set_slopes,
)
from .simd cimport apart_void, avx2_void, has_avx2
from .stop cimport Stop, count_work
from .sweep cimport (
    WORK_AT_ONCE,
    has_drifted,
    is_free,
    is_plain,
    surely_loses,
    work_of_move,
)

cdef enum:
    # With more groups, only those that a node has edges into are tried.
    FEW_GROUPS = 8
    MAX_SWEEPS = 30
    FILL_SHARE = 12

# A gain must pass this, so that tied moves never loop. Patterns are scaled to 1.
cdef double LEAST_GAIN = 1e-10
# A node counts as settled if each move would lose a fifth of its standard deviation.
cdef double SQUARED_MARGIN = 0.04
# As shares of the score: a sweep that gains less is the last, and a gain of more since
# all nodes were visited may have made the settled nodes' moves worth while.
cdef double LEAST_PROGRESS = 1e-5
cdef double PROGRESS_TO_REVISIT = 1e-3


cdef enum:
    # A node's status: far from any gain, close to one, or with a neighbour just moved.
    SETTLED, CLOSE, PENDING


cdef struct Climb:
    Py_ssize_t node  # the next to be visited
    unsigned char due  # this sweep visits the nodes of at least this status
    int64_t work
    double gained  # in this sweep
    Slopes slopes


cdef int ascend(const State* s, bint to_the_end, Stop stop) except -1 nogil:
    """Make each node's best move, and again wherever a neighbour has moved.

    Any move also changes the other nodes' gains a little. On a level with slopes, they
    are only visited again if the ascent is to go `to_the_end`.
    """
    cdef Climb climb = Climb(0, SETTLED, 0, 0, first_slopes(s))
    cdef bint linearized = s.scratch != NULL
    cdef double least = linearized * LEAST_PROGRESS * fabs(total_score(s))
    cdef double since_full_sweep = 0
    cdef Py_ssize_t _sweep
    memset(s.status, SETTLED, s.graph.n)
    # Clusters need not settle: the level below moves their nodes anyway.
    for _sweep in range(1 if s.graph.merged else MAX_SWEEPS * (1 + 2 * to_the_end)):
        climb.node, climb.gained = 0, 0
        while climb.node < s.graph.n:
            _resume(s, &climb)
            count_work(stop, &climb.work, 0)
        since_full_sweep += climb.gained
        if climb.gained > least:
            climb.due = PENDING if linearized else SETTLED
        elif climb.due != PENDING or not to_the_end:
            break
        elif since_full_sweep < PROGRESS_TO_REVISIT * fabs(total_score(s)):
            climb.due = CLOSE
        else:
            climb.due, climb.slopes, since_full_sweep = SETTLED, first_slopes(s), 0
    return 0


cdef apart_void _resume(const State* shared, Climb* climb) noexcept nogil:
    if has_avx2():
        _resume_avx2(shared, climb)
    else:
        _resume_inline(shared, climb)


cdef avx2_void _resume_avx2(const State* shared, Climb* climb) noexcept nogil:
    _resume_inline(shared, climb)


cdef inline void _resume_inline(const State* shared, Climb* climb) noexcept nogil:
    # Lean versions, as in anneal.pyx.
    cdef State s = shared[0]
    if is_plain(shared) and s.k == 2:
        s.k, s.stride, s.null.sides, s.graph.unit = 2, SHORT_ROW, 1, 1
        _climb(&s, shared, climb)
    elif s.null.sides == 1:
        s.null.sides = 1
        _climb(&s, shared, climb)
    else:
        s.null.sides = 2
        _climb(&s, shared, climb)


cdef inline void _climb(
    const State* s, const State* shared, Climb* climb
) noexcept nogil:
    cdef Py_ssize_t node = climb.node, home, target
    cdef double gain
    while node < s.graph.n and climb.work <= WORK_AT_ONCE:
        if s.status[node] >= climb.due and is_free(s, node):
            home, target = s.label[node], _best_target(s, climb, node, &gain)
            if target >= 0:
                move_node(s, node, target)
                climb.gained += gain
                climb.work += work_of_move(s, node)
                if s.scratch != NULL:
                    _after_move(shared, climb, node, home)
        node += 1
    climb.node = node


cdef inline Py_ssize_t _best_target(
    const State* s, Climb* climb, Py_ssize_t node, double* best
) noexcept nogil:
    """The group that gains most, or -1. If there is one, the node is left read."""
    cdef Py_ssize_t turn, group, target = -1
    cdef bint read = False
    cdef double gain
    best[0] = LEAST_GAIN
    for turn in range(s.k - 1):
        group = turn + (turn >= s.label[node])
        if not _worth_trying(s, node, group):
            continue
        climb.work += 4 * s.k
        if s.scratch != NULL and surely_loses(
            estimate_gain(s, &climb.slopes, node, group), SQUARED_MARGIN
        ):
            continue
        if not read:
            read_node(s, node)
            read = True
        gain = move_gain(s, node, group)
        if gain > best[0]:
            best[0], target = gain, group
    climb.work += s.k
    s.status[node] = CLOSE if read else SETTLED
    return target


cdef apart_void _after_move(
    const State* s, Climb* climb, Py_ssize_t node, Py_ssize_t home
) noexcept nogil:
    if has_avx2():
        _after_move_avx2(s, climb, node, home)
    else:
        _after_move_inline(s, climb, node, home)


cdef avx2_void _after_move_avx2(
    const State* s, Climb* climb, Py_ssize_t node, Py_ssize_t home
) noexcept nogil:
    _after_move_inline(s, climb, node, home)


cdef inline void _after_move_inline(
    const State* s, Climb* climb, Py_ssize_t node, Py_ssize_t home
) noexcept nogil:
    cdef Py_ssize_t at, group
    for at in range(s.graph.start[node], s.graph.start[node + 1]):
        s.status[s.graph.neighbour[at]] = PENDING
    note_move(s, &climb.slopes, node, home, s.label[node])
    for at in range(2):
        group = s.label[node] if at else home
        if has_drifted(s, &climb.slopes, group):
            set_slopes(s, &climb.slopes, group)


cdef inline bint _worth_trying(
    const State* s, Py_ssize_t node, Py_ssize_t group
) noexcept nogil:
    cdef const int32_t* sent = links_of(s, node)
    cdef const int32_t* received = sent + (s.null.sides - 1) * s.k
    # A node with foes at home may gain in a group to which it has no edge.
    return (
        s.k <= FEW_GROUPS
        or sent[group] > min(0, sent[s.label[node]])
        or received[group] > min(0, received[s.label[node]])
        or s.pattern[row_of(s, 0, group) + group] <= 0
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
                if s.label[node] != group and is_free(s, node):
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
