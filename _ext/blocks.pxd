# The score of a partition, what a move would gain, and the move itself.
#
# A directed graph has two sides: arcs out, then arcs in. Whatever is marked "by side"
# below stands once for each, and a K × K table's second side is its transpose. An
# undirected graph has one side, which is its own transpose.

from libc.math cimport sqrt
from libc.stdint cimport int32_t

from .level cimport Graph, Level, Null, partner, weight_at
from .simd cimport add_block_gains, add_row, dot_pairs


cdef struct State:
    Graph graph
    Null null
    Py_ssize_t k
    const double* pattern  # K × K by side: B, divided by K
    const int32_t* floor  # the least size of each group
    int32_t* label
    int32_t* size  # of each group
    int32_t* links  # for each node, K by side: the weight of its edges into each group
    # K × width: the sum of the members' signed factors, or of their rows. With rows,
    # the last group holds the sum over all nodes, which no move has to update.
    double* field
    double* excess  # K × K by side: observed less expected
    double* variance  # K × K by side
    double* weight  # K × K by side: pattern / √variance; the score is Σ weight * excess
    double* node_excess  # K by side: the share in each group of the node last read
    double* node_variance  # K by side
    double* scratch  # K


cdef class Blocks:
    cdef State state
    cdef readonly Level level
    cdef readonly object labels, sizes, pattern, floors
    cdef object _links, _field, _totals, _vectors


cdef inline double block_weight(
    const State* s, Py_ssize_t block, double variance
) noexcept nogil:
    return s.pattern[block] / sqrt(variance) if variance > s.null.dead else 0


cdef inline const int32_t* links_of(const State* s, Py_ssize_t node) noexcept nogil:
    return s.links + node * s.null.sides * s.k


cdef inline void read_node(const State* s, Py_ssize_t node) noexcept nogil:
    """Fill `node_excess` and `node_variance`. The functions below rely on them."""
    _read_side(s, node, 0)
    if s.null.sides == 2:
        _read_side(s, node, 1)


cdef inline void _read_side(
    const State* s, Py_ssize_t node, Py_ssize_t side
) noexcept nogil:
    cdef Py_ssize_t kind = s.graph.class_of[node], width = s.null.width, g
    cdef Py_ssize_t span = width >> (s.null.sides - 1), last = s.k - 1
    cdef const int32_t* links = links_of(s, node) + side * s.k
    cdef double* node_excess = s.node_excess + side * s.k
    cdef double* node_variance = s.node_variance + side * s.k
    cdef const double* field = s.field
    cdef const double* factors
    cdef double expected = 0, variance = 0, unit = s.graph.unit
    if s.null.factors == NULL:
        field += 2 * (kind * s.null.sides + side)
        for g in range(last):
            node_excess[g], node_variance[g] = unit * links[g] - field[0], field[1]
            expected += field[0]
            variance += field[1]
            field += width
        node_excess[last] = unit * links[last] - (field[0] - expected)
        node_variance[last] = field[1] - variance
    else:
        factors = s.null.factors + kind * width + side * span
        field += side * span
        for g in range(s.k):
            dot_pairs(factors, field + g * width, span, &expected, &variance)
            node_excess[g], node_variance[g] = unit * links[g] - expected, variance
    node_excess[s.label[node]] += s.null.own[2 * kind]
    node_variance[s.label[node]] -= s.null.own[2 * kind + 1]


cdef inline double _block_gain(
    const State* s, Py_ssize_t block, double excess, double variance
) noexcept nogil:
    if s.pattern[block] == 0:
        return 0
    return (
        (s.excess[block] + excess)
        * block_weight(s, block, s.variance[block] + variance)
        - s.excess[block] * s.weight[block]
    )


cdef inline void _add_row_gains(
    const State* s, Py_ssize_t side, Py_ssize_t group, double sign
) noexcept nogil:
    cdef Py_ssize_t own = side * s.k, row = (own + group) * s.k
    add_block_gains(
        s.scratch, s.pattern + row, s.excess + row, s.variance + row, s.weight + row,
        s.node_excess + own, s.node_variance + own, sign, s.null.dead, s.k,
    )


cdef inline double _gain_across(
    const State* s, Py_ssize_t side, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    """The gain in the rows of a and b, but for the two blocks on the diagonal."""
    cdef Py_ssize_t k = s.k, own = side * k, other = (s.null.sides - 1 - side) * k, g
    cdef Py_ssize_t leaves = (own + a) * k, joins = (own + b) * k
    cdef const double* excess = s.node_excess
    cdef const double* variance = s.node_variance
    cdef double gain = _block_gain(
        s,
        leaves + b,
        excess[other + a] - excess[own + b],
        variance[other + a] - variance[own + b],
    )
    if k >= 8:
        for g in range(k):
            s.scratch[g] = 0
        _add_row_gains(s, side, a, -1)
        _add_row_gains(s, side, b, 1)
        s.scratch[a] = s.scratch[b] = 0
        for g in range(k):
            gain += s.scratch[g]
    elif k > 2:
        for g in range(k):
            if g != a and g != b:
                gain += _block_gain(s, leaves + g, -excess[own + g], -variance[own + g])
                gain += _block_gain(s, joins + g, excess[own + g], variance[own + g])
    return gain


cdef inline double _inside(
    const State* s, const double* share, Py_ssize_t group, double inner
) noexcept nogil:
    """A node's share of a block on the diagonal, which holds both of its sides."""
    return share[group] + share[(s.null.sides - 1) * s.k + group] + inner


cdef inline double move_gain(
    const State* s, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    """The change in score if the node moved to group b, in O(K)."""
    cdef Py_ssize_t a = s.label[node]
    cdef const double* inner = s.null.inner + 2 * s.graph.class_of[node]
    cdef double across = _gain_across(s, 0, a, b)
    across += _gain_across(s, 1, a, b) if s.null.sides == 2 else across
    return (
        across
        + _block_gain(
            s,
            a * s.k + a,
            -_inside(s, s.node_excess, a, inner[0]),
            -_inside(s, s.node_variance, a, inner[1]),
        )
        + _block_gain(
            s,
            b * s.k + b,
            _inside(s, s.node_excess, b, inner[0]),
            _inside(s, s.node_variance, b, inner[1]),
        )
    )


cdef inline void _change_block(
    const State* s,
    Py_ssize_t side,
    Py_ssize_t a,
    Py_ssize_t b,
    double excess,
    double variance,
) noexcept nogil:
    cdef Py_ssize_t ab = (side * s.k + a) * s.k + b
    cdef Py_ssize_t ba = ((s.null.sides - 1 - side) * s.k + b) * s.k + a
    s.excess[ab] = s.excess[ba] = s.excess[ab] + excess
    s.variance[ab] = s.variance[ba] = s.variance[ab] + variance
    s.weight[ab] = s.weight[ba] = block_weight(s, ab, s.variance[ab])


cdef inline void _move_across(
    const State* s, Py_ssize_t side, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    cdef Py_ssize_t own = side * s.k, other = (s.null.sides - 1 - side) * s.k, g
    cdef const double* excess = s.node_excess
    cdef const double* variance = s.node_variance
    for g in range(s.k):
        if g != a and g != b:
            _change_block(s, side, a, g, -excess[own + g], -variance[own + g])
            _change_block(s, side, b, g, excess[own + g], variance[own + g])
    _change_block(
        s,
        side,
        a,
        b,
        excess[other + a] - excess[own + b],
        variance[other + a] - variance[own + b],
    )


cdef inline void _move_inside(
    const State* s, Py_ssize_t group, const double* inner, double sign
) noexcept nogil:
    _change_block(
        s,
        0,
        group,
        group,
        sign * _inside(s, s.node_excess, group, inner[0]),
        sign * _inside(s, s.node_variance, group, inner[1]),
    )


cdef inline void move_node(
    const State* s, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    """Move the node to group b: a row update, plus a step for each neighbour."""
    cdef Py_ssize_t a = s.label[node], k = s.k, width = s.null.width, r, at
    cdef Py_ssize_t kind = s.graph.class_of[node]
    cdef int32_t* links
    cdef int32_t count
    cdef double value
    _move_across(s, 0, a, b)
    if s.null.sides == 2:
        _move_across(s, 1, a, b)
    _move_inside(s, a, s.null.inner + 2 * kind, -1)
    _move_inside(s, b, s.null.inner + 2 * kind, 1)
    if s.null.factors == NULL:
        if a < k - 1:
            add_row(s.field + a * width, s.null.rows + kind * width, -1, width)
        if b < k - 1:
            add_row(s.field + b * width, s.null.rows + kind * width, 1, width)
    else:
        for r in range(width):
            value = s.null.factors[kind * width + partner(&s.null, r)] * s.null.signs[r]
            s.field[a * width + r] -= value
            s.field[b * width + r] += value
    for at in range(s.graph.start[node], s.graph.start[node + 1]):
        links = s.links + s.graph.neighbour[at] * s.null.sides * k
        count = weight_at(&s.graph, at)
        if s.null.sides == 2:  # the node's arcs out are the neighbour's arcs in
            links[k + a] -= s.graph.outward[at]
            links[k + b] += s.graph.outward[at]
            count -= s.graph.outward[at]
        links[a] -= count
        links[b] += count
    s.size[a] -= s.graph.size[node]
    s.size[b] += s.graph.size[node]
    s.label[node] = b


cdef inline double total_score(const State* s) noexcept nogil:
    cdef double score = 0
    cdef Py_ssize_t block
    for block in range(s.k * s.k):
        score += s.weight[block] * s.excess[block]
    return score


cdef inline Py_ssize_t total_shortage(const State* s) noexcept nogil:
    """How many nodes the groups lack to reach their floors."""
    cdef Py_ssize_t missing = 0, g
    for g in range(s.k):
        missing += max(0, s.floor[g] - s.size[g])
    return missing
