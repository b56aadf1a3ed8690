# A move's gain to first order. It takes no square roots, so it is far cheaper than the
# exact gain in gains.pxd. It only steers the search.
#
# The score is Z = Σ w[a, g] e[a, g] over blocks, with the excess e, the variance V and
# the weight w = B / (K √V). A small change to the blocks therefore changes it by
#
#     dZ = Σ w de − ½ (w e / V) dV
#
# A node adds `links[g] − x · X[g]` to the excess between its group and group g, and
# `y · Y[g]` to the variance. x and y are its factors of the null's mean and variance,
# and X[g] and Y[g] their sums over g. So in group b it is worth
#
#     value(b) = Σ_g edge_slope[b, g] links[g] + x · mean_slope[b] + y · var_slope[b]
#
#     edge_slope[b, g] = c w[b, g]        (c is 2 if undirected, and otherwise 1)
#     mean_slope[b]    = −Σ_g edge_slope[b, g] X[g]
#     var_slope[b]     = −½ Σ_g edge_slope[b, g] e[b, g] / V[b, g] Y[g]
#
# and a move from a to b gains about value(b) − value(a). The slopes change slowly, so
# they are kept until many nodes have moved.
#
# A node's `mass` is y[0], which is in proportion to the variance of its degree.

from libc.math cimport INFINITY, fabs

from .blocks cimport LEADING_FACTORS, State, derive_group, links_of, row_of, span_of
from .simd cimport add_difference, compare_slopes, dot_pairs, mix_rows

cdef enum:
    MOST_INNER_DEVIATIONS = 3


cdef struct Slopes:
    double* rows  # for each group by side: K for edges, and then those for factors
    # K by side: how far mean_slope[b][0] has fallen since the slopes were set. Without
    # it, all nodes would move to the group that was then a little too small.
    double* correction
    double* second_correction  # the same for mean_slope[b][1], given `two_totals`
    double* mass  # K by side: each group's mass
    double* drift  # K: the mass that moved in or out since the slopes were set
    double* derived_at  # K: `n_shifts` when each group's exact tables were updated
    double* pairs  # 2K: scratch
    double n_shifts  # the moves so far that did not update the exact tables


cdef struct Estimate:
    double gain
    # The variance that the gain has by chance, in proportion to
    # Σ_g (edge_slope[b, g] − edge_slope[a, g])² (links[g] + mass × g's mass).
    double noise
    double size  # the node's share of the smaller group; the error grows with it


cdef struct Contrast:
    # With two undirected groups, every gain is ±(value(1) − value(0)). So the
    # difference of the two groups' slopes is worked out once, for all nodes.
    double[LEADING_FACTORS] factors
    double[2] edges
    double[2] per_link, noise_per_link
    double inner, noise_per_mass, size_per_mass, inner_gain


cdef inline Slopes first_slopes(const State* s) noexcept nogil:
    cdef Slopes p = Slopes(s.scratch, NULL, NULL, NULL, NULL, NULL, NULL, 0)
    cdef Py_ssize_t group
    if s.scratch == NULL:
        return p
    p.correction = _row(s, &p, s.k, 0)
    p.second_correction = p.correction + s.null.sides * s.stride
    p.mass = p.second_correction + s.null.sides * s.stride
    p.drift = p.mass + s.null.sides * s.stride
    p.derived_at = p.drift + s.stride
    p.pairs = p.derived_at + s.stride
    for group in range(s.k):
        p.derived_at[group] = 0
        set_slopes(s, &p, group)
    return p


cdef inline double* _row(
    const State* s, const Slopes* p, Py_ssize_t group, Py_ssize_t side
) noexcept nogil:
    return p.rows + (group * s.null.sides + side) * (s.stride + LEADING_FACTORS)


cdef inline void catch_up(
    const State* s, const Slopes* p, Py_ssize_t group
) noexcept nogil:
    """Bring the group's exact tables up to date."""
    if p.n_shifts and p.derived_at[group] != p.n_shifts:
        derive_group(s, group)
        p.derived_at[group] = p.n_shifts


cdef inline void set_slopes(
    const State* s, const Slopes* p, Py_ssize_t group
) noexcept nogil:
    cdef Py_ssize_t span = span_of(s), width = s.null.width, side, g, block
    cdef double copies = 3 - s.null.sides  # an undirected edge is in two blocks
    cdef double* row
    catch_up(s, p, group)
    for side in range(s.null.sides):
        row, block = _row(s, p, group, side), row_of(s, side, group)
        for g in range(s.k):
            row[g] = copies * s.weight[block + g]
            p.pairs[2 * g] = -row[g]
            p.pairs[2 * g + 1] = (
                -0.5 * row[g] * s.excess[block + g]
                / max(s.variance[block + g], s.null.zero_variance)
            )
        row += s.stride
        mix_rows(row, s.field + side * span, width, p.pairs, s.k, LEADING_FACTORS)
        p.correction[side * s.stride + group] = 0
        p.second_correction[side * s.stride + group] = 0
        p.mass[side * s.stride + group] = s.field[group * width + side * span + 1]
    p.drift[group] = 0


cdef inline Estimate estimate_gain(
    const State* s, const Slopes* p, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    cdef Py_ssize_t a = s.label[node], kind = s.graph.class_of[node], side, at
    cdef Py_ssize_t span = span_of(s)
    cdef const double* factors = s.null.factors + kind * s.null.width
    cdef const double* leaves = NULL
    cdef const double* joins = NULL
    cdef double gain = -0.0, noise = -0.0, copies = 3 - s.null.sides
    for side in range(s.null.sides):
        leaves, joins, at = _row(s, p, a, side), _row(s, p, b, side), side * s.stride
        compare_slopes(
            leaves, joins, links_of(s, node) + side * s.k, s.graph.unit, p.mass + at,
            s.stride, factors, LEADING_FACTORS, &gain, &noise,
        )
        gain += factors[0] * (p.correction[at + a] - p.correction[at + b])
        if s.null.two_totals:
            gain += factors[2] * _second_contrast(p, at + a, at + b)
        gain += s.null.own[2 * kind] * (joins[a] - leaves[a])
        if s.graph.merged:
            gain += 0.5 * s.null.inner[2 * kind] * (joins[b] - leaves[a])
        factors += span
    noise *= s.null.noise / (copies * copies)
    cdef double smaller = min(group_mass(s, p, a), group_mass(s, p, b))
    cdef double size = node_mass(s, node) / max(smaller, 1e-100)
    cdef double inner_gain
    if s.graph.merged:
        inner_gain = s.null.inner[2 * kind] * max(fabs(leaves[a]), fabs(joins[b]))
        inner_gain /= copies
        size = _size_of_cluster(size, inner_gain, noise)
    return Estimate(gain, noise, size)


cdef inline double _second_contrast(
    const Slopes* p, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    return p.second_correction[a] - p.second_correction[b]


cdef inline double _size_of_cluster(
    double size, double inner_gain, double noise
) noexcept nogil:
    """Infinite, so never estimated, if the cluster's own edges outweigh the noise.

    A small error in an outdated slope would be multiplied by all those edges.
    """
    cdef double most = MOST_INNER_DEVIATIONS * MOST_INNER_DEVIATIONS * noise
    return INFINITY if inner_gain * inner_gain > most else size


cdef inline void set_contrast(
    const State* s, const Slopes* p, Contrast* c
) noexcept nogil:
    cdef const double* first = _row(s, p, 0, 0)
    cdef const double* second = _row(s, p, 1, 0)
    cdef Py_ssize_t at
    cdef double noise
    for at in range(LEADING_FACTORS):
        c.factors[at] = second[s.stride + at] - first[s.stride + at]
    c.noise_per_mass = 0
    for at in range(2):
        c.edges[at] = second[at] - first[at]
        noise = c.edges[at] * c.edges[at] * s.null.noise / 4
        c.per_link[at] = s.graph.unit * c.edges[at]
        c.noise_per_link[at] = s.graph.unit * noise
        c.noise_per_mass += p.mass[at] * noise
    c.inner = 0.5 * (second[1] - first[0])
    c.inner_gain = 0.5 * max(fabs(first[0]), fabs(second[1]))
    c.size_per_mass = 1 / max(min(p.mass[0], p.mass[1]), 1e-100)


cdef inline Estimate estimate_by_contrast(
    const State* s, const Slopes* p, const Contrast* c, Py_ssize_t node
) noexcept nogil:
    """`estimate_gain` for the move to the other group, in half the steps."""
    cdef Py_ssize_t home = s.label[node], kind = s.graph.class_of[node]
    cdef const double* factors = s.null.factors + kind * s.null.width
    cdef double first = links_of(s, node)[0], second = links_of(s, node)[1], even, odd
    cdef double gain = first * c.per_link[0] + second * c.per_link[1]
    cdef double noise = factors[1] * c.noise_per_mass + (
        fabs(first) * c.noise_per_link[0] + fabs(second) * c.noise_per_link[1]
    )
    cdef double size = factors[1] * c.size_per_mass
    cdef double own = s.null.own[2 * kind] * c.edges[home]
    if s.graph.merged:
        gain += s.null.inner[2 * kind] * c.inner
        size = _size_of_cluster(size, s.null.inner[2 * kind] * c.inner_gain, noise)
    gain += own + factors[0] * (p.correction[0] - p.correction[1])
    if s.null.two_totals:
        gain += factors[2] * _second_contrast(p, 0, 1)
    dot_pairs(factors, c.factors, LEADING_FACTORS, &even, &odd)
    return Estimate((1 - 2 * home) * (gain + (even + odd)), noise, size)


cdef inline double node_mass(const State* s, Py_ssize_t node) noexcept nogil:
    cdef const double* factors = s.null.factors + s.graph.class_of[node] * s.null.width
    return factors[1] if s.null.sides == 1 else factors[1] + factors[span_of(s) + 1]


cdef inline double group_mass(
    const State* s, const Slopes* p, Py_ssize_t group
) noexcept nogil:
    cdef const double* mass = p.mass + group
    return mass[0] if s.null.sides == 1 else mass[0] + mass[s.stride]


cdef inline void note_move(
    const State* s, const Slopes* p, Py_ssize_t node, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    cdef const double* factors = s.null.factors + s.graph.class_of[node] * s.null.width
    cdef Py_ssize_t side, other
    for side in range(s.null.sides):
        other = s.null.sides - 1 - side
        add_difference(
            p.correction + side * s.stride,
            _row(s, p, b, other),
            _row(s, p, a, other),
            factors[other * span_of(s)],
            s.stride,
        )
        if s.null.two_totals:
            add_difference(
                p.second_correction + side * s.stride,
                _row(s, p, b, other),
                _row(s, p, a, other),
                -factors[other * span_of(s) + 2],
                s.stride,
            )
    p.drift[a] += node_mass(s, node)
    p.drift[b] += node_mass(s, node)
