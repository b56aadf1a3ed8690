# A partition's running totals, and the move of a node. gains.pxd says what one gains.
#
# A directed graph has two sides: arcs out, then arcs in. Whatever is marked "by side"
# below stands once for each, and a K × K table's second side is its transpose. An
# undirected graph has one side, which is its own transpose.

from libc.math cimport fabs, sqrt
from libc.stdint cimport int32_t, uint32_t

from .level cimport Graph, Level, Null
from .simd cimport (
    add_lanes,
    add_row,
    add_signed,
    add_to_pair,
    dot_pairs,
    read_shares,
    shift_counts,
    weigh_blocks,
)

cdef enum:
    # Rows of K are padded to a multiple of this. Longer ones go four places at a time.
    SHORT_ROW = 4
    # On each side. Estimated gains use this many, and a null has at least as many.
    LEADING_FACTORS = 8
    MOST_FACTORS = 32


cdef struct State:
    Graph graph
    Null null
    Py_ssize_t k
    Py_ssize_t stride  # K, with its padding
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
    double* node_noise  # K by side: that variance, plus the node's edges
    # With factors, `field` and these two are enough to work out the tables above.
    uint32_t* block_edges  # K × K by side: with its transpose added, the blocks' edges
    double* inside  # a pair for each group: what `field` misses of its own block
    unsigned char* status  # for each node: scratch for greedy ascent
    double* scratch  # for linearized_gain.pxd; NULL if all gains are exact


cdef class Blocks:
    cdef State state
    cdef readonly Level level
    cdef readonly object labels, sizes
    cdef object _floors, _field, _doubles, _ints


cdef inline Py_ssize_t row_of(
    const State* s, Py_ssize_t side, Py_ssize_t group
) noexcept nogil:
    return (side * s.k + group) * s.stride


cdef inline const int32_t* links_of(const State* s, Py_ssize_t node) noexcept nogil:
    return s.links + node * s.null.sides * s.k


cdef inline Py_ssize_t span_of(const State* s) noexcept nogil:
    """The number of factors on each side."""
    return s.null.width >> (s.null.sides - 1)


cdef inline Py_ssize_t slopes_size(
    Py_ssize_t k, Py_ssize_t stride, const Null* null
) noexcept nogil:
    """The length of `scratch`."""
    return null.sides * (k * LEADING_FACTORS + stride * (k + 3)) + 4 * stride


cdef inline void read_node(const State* s, Py_ssize_t node) noexcept nogil:
    """Fill the three rows of the node's shares. Gains and moves rely on them."""
    _read_side(s, node, 0)
    if s.null.sides == 2:
        _read_side(s, node, 1)


cdef inline void _read_side(
    const State* s, Py_ssize_t node, Py_ssize_t side
) noexcept nogil:
    cdef Py_ssize_t kind = s.graph.class_of[node], width = s.null.width, g
    cdef Py_ssize_t span = span_of(s), last = s.k - 1
    cdef Py_ssize_t at = side * s.stride
    cdef const int32_t* links = links_of(s, node) + side * s.k
    cdef const double* field = s.field
    cdef const double* factors
    cdef double expected = 0, variance = 0
    if s.null.factors == NULL:
        field += 2 * (kind * s.null.sides + side)
        for g in range(last):
            expected += field[0]
            variance += field[1]
            _set_share(s, at + g, links[g], field[0], field[1])
            field += width
        _set_share(s, at + last, links[last], field[0] - expected, field[1] - variance)
    elif s.k > 2:
        read_shares(
            s.node_excess + at, s.node_variance + at, s.node_noise + at, links,
            s.graph.unit, s.null.factors + kind * width + side * span,
            field + side * span, width, span, s.stride,
        )
    else:
        factors = s.null.factors + kind * width + side * span
        field += side * span
        for g in range(s.k):
            dot_pairs(factors, field + g * width, span, &expected, &variance)
            _set_share(s, at + g, links[g], expected, variance)
    at += s.label[node]
    s.node_excess[at] += s.null.own[2 * kind]
    s.node_variance[at] -= s.null.own[2 * kind + 1]
    s.node_noise[at] -= s.null.own[2 * kind + 1]


cdef inline void _set_share(
    const State* s, Py_ssize_t at, int32_t links, double expected, double variance
) noexcept nogil:
    cdef double observed = s.graph.unit * links
    s.node_excess[at], s.node_variance[at] = observed - expected, variance
    # Without its own edges here, a node that the null gives few would never move.
    s.node_noise[at] = variance + fabs(observed)


cdef inline void move_node(
    const State* s, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    """Move the node last read to group b. Both groups' tables must be up to date."""
    cdef Py_ssize_t a = s.label[node]
    cdef const double* inner = s.null.inner + 2 * s.graph.class_of[node]
    if s.k == 2 and s.null.sides == 1:
        _change_three_blocks(s, inner, a, b)
    else:
        _change_rows(s, s.excess, s.node_excess, inner[0], a, b)
        _change_rows(s, s.variance, s.node_variance, inner[1], a, b)
        weigh_group(s, a)
        weigh_group(s, b)
    shift_node(s, node, b)


cdef inline void _change_three_blocks(
    const State* s, const double* inner, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    """The same for two undirected groups, without going over any block twice."""
    cdef double from_a = s.node_excess[a], from_b = s.node_excess[b]
    cdef double of_a = s.node_variance[a], of_b = s.node_variance[b]
    _change_block(s, a * s.stride + a, -2 * from_a - inner[0], -2 * of_a - inner[1])
    _change_block(s, b * s.stride + b, 2 * from_b + inner[0], 2 * of_b + inner[1])
    _change_block(s, 1, from_a - from_b, of_a - of_b)
    s.excess[s.stride], s.variance[s.stride] = s.excess[1], s.variance[1]
    s.weight[s.stride] = s.weight[1]


cdef inline void _change_block(
    const State* s, Py_ssize_t block, double excess, double variance
) noexcept nogil:
    s.excess[block] += excess
    s.variance[block] += variance
    s.weight[block] = block_weight(s, block, s.variance[block])


cdef inline void shift_node(
    const State* s, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    """Move the node, but leave the K × K tables for `derive_group` to catch up."""
    cdef Py_ssize_t a = s.label[node], kind = s.graph.class_of[node], side
    if s.null.factors == NULL:
        _shift_row(s, kind, a, b)
    else:
        add_member(s, kind, a, -1)
        add_member(s, kind, b, 1)
        for side in range(s.null.sides):
            shift_counts(
                s.block_edges + row_of(s, side, a),
                s.block_edges + row_of(s, side, b),
                links_of(s, node) + side * s.k,
                s.stride,
            )
    _shift_links(s, node, a, b)
    s.size[a] -= s.graph.size[node]
    s.size[b] += s.graph.size[node]
    s.label[node] = b


cdef inline void add_member(
    const State* s, Py_ssize_t kind, Py_ssize_t group, double sign
) noexcept nogil:
    """Add a node of this class to the group's `field` and `inside`, given factors."""
    cdef Py_ssize_t span = span_of(s), side
    cdef const double* factors = s.null.factors + kind * s.null.width
    cdef double* field = s.field + (group + 1) * s.null.width
    cdef double excess = s.null.inner[2 * kind] + s.null.own[2 * kind]
    cdef double variance = s.null.inner[2 * kind + 1] - s.null.own[2 * kind + 1]
    for side in range(s.null.sides):
        field -= span
        add_signed(field, factors + side * span, s.null.signs, sign, span)
    s.inside[2 * group] += sign * excess
    s.inside[2 * group + 1] += sign * variance


cdef inline void derive_group(const State* s, Py_ssize_t group) noexcept nogil:
    """Work out the group's row and column of each table afresh, given factors."""
    cdef Py_ssize_t span = span_of(s), width = s.null.width, side, other, g, row, column
    cdef double[MOST_FACTORS] factors
    cdef double expected, variance, excess
    for side in range(s.null.sides):
        other = s.null.sides - 1 - side
        row, column = row_of(s, side, group), row_of(s, other, 0) + group
        for g in range(span):
            factors[g] = s.field[group * width + other * span + g] * s.null.signs[g]
        for g in range(s.k):
            dot_pairs(
                factors, s.field + g * width + side * span, span, &expected, &variance
            )
            excess = <int32_t>(s.block_edges[row + g] + s.block_edges[column])
            excess = s.graph.unit * excess - expected
            if g == group:
                excess += s.inside[2 * group]
                variance += s.inside[2 * group + 1]
            s.excess[row + g], s.variance[row + g] = excess, variance
            column += s.stride
    weigh_group(s, group)


cdef inline void _change_rows(
    const State* s,
    double* table,
    const double* share,
    double inner,
    Py_ssize_t a,
    Py_ssize_t b,
) noexcept nogil:
    cdef Py_ssize_t side, g
    cdef double* leaves
    cdef double* joins
    cdef const double* own
    cdef const double* other
    for side in range(s.null.sides):
        leaves, joins = table + row_of(s, side, a), table + row_of(s, side, b)
        own = share + side * s.stride
        other = share + (s.null.sides - 1 - side) * s.stride
        if s.k > SHORT_ROW:
            add_lanes(leaves, own, -1, s.stride)
            add_lanes(joins, own, 1, s.stride)
        else:
            for g in range(s.k):
                leaves[g] -= own[g]
                joins[g] += own[g]
        # Where the two rows cross the two columns.
        leaves[a] -= other[a] + inner
        leaves[b] += other[a]
        joins[a] -= other[b]
        joins[b] += other[b] + inner


cdef inline void _shift_row(
    const State* s, Py_ssize_t kind, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    cdef Py_ssize_t width = s.null.width
    if s.k == 2:
        add_row(s.field, s.null.rows + kind * width, a - b, width)
        return
    if a < s.k - 1:
        add_row(s.field + a * width, s.null.rows + kind * width, -1, width)
    if b < s.k - 1:
        add_row(s.field + b * width, s.null.rows + kind * width, 1, width)


cdef inline void _shift_links(
    const State* s, Py_ssize_t node, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    cdef Py_ssize_t first = s.graph.start[node], end = s.graph.start[node + 1], at
    cdef Py_ssize_t k = s.k, step = s.null.sides * k, to
    cdef const int32_t* neighbour = s.graph.neighbour
    cdef int32_t* leaves = s.links + a
    cdef int32_t* joins = s.links + b
    cdef int32_t count, outward
    cdef int32_t sign = b - a
    if k == 2 and s.null.sides == 1:
        if s.graph.weight == NULL:
            for at in range(first, end):
                add_to_pair(s.links + 2 * <Py_ssize_t>neighbour[at], -sign, sign)
        else:
            for at in range(first, end):
                count = sign * s.graph.weight[at]
                add_to_pair(s.links + 2 * <Py_ssize_t>neighbour[at], -count, count)
        return
    if s.graph.weight == NULL and s.null.sides == 1:
        for at in range(first, end):
            to = neighbour[at] * step
            leaves[to] -= 1
            joins[to] += 1
        return
    for at in range(first, end):
        to = neighbour[at] * step
        count = 1 if s.graph.weight == NULL else s.graph.weight[at]
        if s.null.sides == 2:  # the node's arcs out are the neighbour's arcs in
            outward = s.graph.outward[at]
            leaves[to + k] -= outward
            joins[to + k] += outward
            count -= outward
        leaves[to] -= count
        joins[to] += count


cdef inline void weigh_group(const State* s, Py_ssize_t group) noexcept nogil:
    """Work out the group's row of `weight`, and copy its rows to its columns."""
    cdef Py_ssize_t side, g, row, column
    for side in range(s.null.sides):
        row = row_of(s, side, group)
        column = row_of(s, s.null.sides - 1 - side, 0) + group
        if s.k > SHORT_ROW:
            weigh_blocks(
                s.weight + row, s.pattern + row, s.variance + row,
                s.null.zero_variance, s.stride,
            )
        for g in range(s.k):
            if s.k <= SHORT_ROW:
                s.weight[row + g] = block_weight(s, row + g, s.variance[row + g])
            s.excess[column] = s.excess[row + g]
            s.variance[column] = s.variance[row + g]
            s.weight[column] = s.weight[row + g]
            column += s.stride


cdef inline double block_weight(
    const State* s, Py_ssize_t block, double variance
) noexcept nogil:
    return s.pattern[block] / sqrt(variance) if variance > s.null.zero_variance else 0


cdef inline bint breaks_floor(const State* s, Py_ssize_t node) noexcept nogil:
    return s.size[s.label[node]] - s.graph.size[node] < s.floor[s.label[node]]


cdef inline double total_score(const State* s) noexcept nogil:
    cdef double score = 0
    cdef Py_ssize_t block
    for block in range(s.k * s.stride):
        score += s.weight[block] * s.excess[block]
    return score


cdef inline Py_ssize_t total_shortage(const State* s) noexcept nogil:
    """How many nodes the groups lack to reach their floors."""
    cdef Py_ssize_t missing = 0, g
    for g in range(s.k):
        missing += max(0, s.floor[g] - s.size[g])
    return missing
