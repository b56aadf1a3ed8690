# What the score gains, exactly, if the node last read moves from group a to group b.
#
# Only the rows and columns of a and b change. A block with the excess e and the
# variance V, to which the move adds de and dV, gains
#
#     B / K × ((e + de) / √(V + dV) − e / √V)

from .blocks cimport SHORT_ROW, State, block_weight, row_of
from .simd cimport gain_of_blocks, squared_contrast


cdef inline double move_noise(
    const State* s, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    """The gain's variance by chance: Σ_g (w[b, g] − w[a, g])² × the node's noise."""
    cdef Py_ssize_t side, g
    cdef const double* leaves
    cdef const double* joins
    cdef const double* noise = s.node_noise
    cdef double total = 0
    for side in range(s.null.sides):
        leaves = s.weight + row_of(s, side, s.label[node])
        joins = s.weight + row_of(s, side, b)
        if s.k > SHORT_ROW:
            total += squared_contrast(leaves, joins, noise, s.stride)
        else:
            for g in range(s.k):
                total += (joins[g] - leaves[g]) * (joins[g] - leaves[g]) * noise[g]
        noise += s.stride
    return s.null.noise * total


cdef inline double move_gain(
    const State* s, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    """In O(K). Both groups' tables must be up to date."""
    cdef Py_ssize_t a = s.label[node]
    cdef const double* inner = s.null.inner + 2 * s.graph.class_of[node]
    cdef double across = _gain_across(s, 0, a, b)
    across += _gain_across(s, 1, a, b) if s.null.sides == 2 else across
    return across + _gain_inside(s, a, inner, -1) + _gain_inside(s, b, inner, 1)


cdef inline double _block_gain(
    const State* s, Py_ssize_t block, double excess, double variance
) noexcept nogil:
    cdef double weight = block_weight(s, block, s.variance[block] + variance)
    return (s.excess[block] + excess) * weight - s.excess[block] * s.weight[block]


cdef inline double _gain_inside(
    const State* s, Py_ssize_t group, const double* inner, double sign
) noexcept nogil:
    """A block on the diagonal holds both of a node's sides."""
    cdef Py_ssize_t other = (s.null.sides - 1) * s.stride + group
    return _block_gain(
        s,
        row_of(s, 0, group) + group,
        sign * (s.node_excess[group] + s.node_excess[other] + inner[0]),
        sign * (s.node_variance[group] + s.node_variance[other] + inner[1]),
    )


cdef inline double _gain_across(
    const State* s, Py_ssize_t side, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    """The gain in the rows of a and b, but for the two blocks on the diagonal."""
    cdef Py_ssize_t own = side * s.stride, other = (s.null.sides - 1 - side) * s.stride
    cdef Py_ssize_t leaves = row_of(s, side, a), joins = row_of(s, side, b), g
    cdef const double* excess = s.node_excess
    cdef const double* variance = s.node_variance
    cdef double gain = _block_gain(
        s,
        leaves + b,
        excess[other + a] - excess[own + b],
        variance[other + a] - variance[own + b],
    )
    if s.k > SHORT_ROW:
        gain += _row_gain(s, leaves, own, -1, a, b) + _row_gain(s, joins, own, 1, a, b)
    elif s.k > 2:
        for g in range(s.k):
            if g != a and g != b:
                gain += _block_gain(s, leaves + g, -excess[own + g], -variance[own + g])
                gain += _block_gain(s, joins + g, excess[own + g], variance[own + g])
    return gain


cdef inline double _row_gain(
    const State* s,
    Py_ssize_t row,
    Py_ssize_t share,
    double sign,
    Py_ssize_t a,
    Py_ssize_t b,
) noexcept nogil:
    return gain_of_blocks(
        s.pattern + row, s.excess + row, s.variance + row, s.weight + row,
        s.node_excess + share, s.node_variance + share, sign, s.null.zero_variance,
        a, b, s.stride,
    )
