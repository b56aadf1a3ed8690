# The score of a partition, what a move would gain, and the move itself.

from libc.math cimport sqrt
from libc.stdint cimport int32_t

from .level cimport Graph, Level, Null, weight_at
from .simd cimport add_block_gains, add_row, dot_pairs


cdef struct State:
    Graph graph
    Null null
    Py_ssize_t k
    const double* pattern  # K × K: the symmetric part of B, divided by K
    const int32_t* floor  # the least size of each group
    int32_t* label
    int32_t* size  # of each group
    int32_t* links  # N × K: each node's edges into each group
    # K × width: the sum of the members' signed factors, or of their rows. With rows,
    # the last group holds the sum over all nodes, which no move has to update.
    double* field
    double* excess  # K × K: observed less expected
    double* variance  # K × K
    double* weight  # K × K: pattern / √variance, so the score is Σ weight * excess
    double* node_excess  # K: the share in each group of the node last read
    double* node_variance  # K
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


cdef inline void read_node(const State* s, Py_ssize_t node) noexcept nogil:
    """Fill `node_excess` and `node_variance`. The functions below rely on them."""
    cdef Py_ssize_t kind = s.graph.class_of[node], width = s.null.width, g
    cdef const int32_t* links = s.links + node * s.k
    cdef const double* field = s.field
    cdef const double* factors
    cdef double expected = 0, variance = 0
    if s.null.factors == NULL:
        field += 2 * kind
        for g in range(s.k - 1):
            s.node_excess[g], s.node_variance[g] = links[g] - field[0], field[1]
            expected += field[0]
            variance += field[1]
            field += width
        s.node_excess[s.k - 1] = links[s.k - 1] - (field[0] - expected)
        s.node_variance[s.k - 1] = field[1] - variance
    else:
        factors = s.null.factors + kind * width
        for g in range(s.k):
            dot_pairs(factors, field + g * width, width, &expected, &variance)
            s.node_excess[g], s.node_variance[g] = links[g] - expected, variance
    s.node_excess[s.label[node]] += s.null.own[2 * kind]
    s.node_variance[s.label[node]] -= s.null.own[2 * kind + 1]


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
    const State* s, Py_ssize_t group, double sign
) noexcept nogil:
    cdef Py_ssize_t row = group * s.k
    add_block_gains(
        s.scratch, s.pattern + row, s.excess + row, s.variance + row, s.weight + row,
        s.node_excess, s.node_variance, sign, s.null.dead, s.k,
    )


cdef inline double move_gain(
    const State* s, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    """The change in score if the node moved to group b, in O(K)."""
    cdef Py_ssize_t a = s.label[node], k = s.k, g
    cdef const double* inner = s.null.inner + 2 * s.graph.class_of[node]
    cdef const double* excess = s.node_excess
    cdef const double* variance = s.node_variance
    cdef double across = _block_gain(
        s, a * k + b, excess[a] - excess[b], variance[a] - variance[b]
    )
    if k >= 8:
        for g in range(k):
            s.scratch[g] = 0
        _add_row_gains(s, a, -1)
        _add_row_gains(s, b, 1)
        s.scratch[a] = s.scratch[b] = 0
        for g in range(k):
            across += s.scratch[g]
    elif k > 2:
        for g in range(k):
            if g != a and g != b:
                across += _block_gain(s, a * k + g, -excess[g], -variance[g])
                across += _block_gain(s, b * k + g, excess[g], variance[g])
    return (
        2 * across
        + _block_gain(
            s, a * k + a, -2 * excess[a] - inner[0], -2 * variance[a] - inner[1]
        )
        + _block_gain(
            s, b * k + b, 2 * excess[b] + inner[0], 2 * variance[b] + inner[1]
        )
    )


cdef inline void _change_block(
    const State* s, Py_ssize_t a, Py_ssize_t b, double excess, double variance
) noexcept nogil:
    cdef Py_ssize_t ab = a * s.k + b, ba = b * s.k + a
    s.excess[ab] = s.excess[ba] = s.excess[ab] + excess
    s.variance[ab] = s.variance[ba] = s.variance[ab] + variance
    s.weight[ab] = s.weight[ba] = block_weight(s, ab, s.variance[ab])


cdef inline void move_node(
    const State* s, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    """Move the node to group b: a row update, plus a step for each neighbour."""
    cdef Py_ssize_t a = s.label[node], k = s.k, width = s.null.width, g, at
    cdef Py_ssize_t kind = s.graph.class_of[node]
    cdef const double* inner = s.null.inner + 2 * kind
    cdef const double* excess = s.node_excess
    cdef const double* variance = s.node_variance
    cdef int32_t* links
    cdef int32_t count
    cdef double value
    for g in range(k):
        if g != a and g != b:
            _change_block(s, a, g, -excess[g], -variance[g])
            _change_block(s, b, g, excess[g], variance[g])
    _change_block(s, a, b, excess[a] - excess[b], variance[a] - variance[b])
    _change_block(s, a, a, -2 * excess[a] - inner[0], -2 * variance[a] - inner[1])
    _change_block(s, b, b, 2 * excess[b] + inner[0], 2 * variance[b] + inner[1])
    if s.null.factors == NULL:
        if a < k - 1:
            add_row(s.field + a * width, s.null.rows + kind * width, -1, width)
        if b < k - 1:
            add_row(s.field + b * width, s.null.rows + kind * width, 1, width)
    else:
        for g in range(width):
            value = s.null.factors[kind * width + g] * s.null.signs[g]
            s.field[a * width + g] -= value
            s.field[b * width + g] += value
    for at in range(s.graph.start[node], s.graph.start[node + 1]):
        links = s.links + s.graph.neighbour[at] * k
        count = weight_at(&s.graph, at)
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
