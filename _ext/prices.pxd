# A move's gain to first order, from what each group would pay for a node.
#
# A group's prices are the score's slopes when they were last set: one for an edge to
# each group, and one for each leading factor of the null. They take no roots to use,
# and a small move need not change them. The first two factors of a side stand for all
# of a node's expected edges and of their variance. We call the second its bulk.

from libc.math cimport INFINITY, fabs

from .blocks cimport PRICED_FACTORS, State, derive_group, links_of, row_of, span_of
from .simd cimport add_difference, compare_prices, dot_pairs, mix_rows


cdef struct Prices:
    double* rows  # for each group by side: K for edges, and then those for factors
    # K by side: what the moves since have added to the cost of a node's first factor.
    # Without it, all nodes would rush to the group that was a little too small.
    double* crowding
    double* bulk  # K by side: the groups' second factors
    double* drift  # K: the bulk that has moved in or out since
    double* derived_at  # K: `n_shifts` when the group's exact tables were last right
    double* pairs  # 2K: scratch
    double n_shifts  # the moves that have left the exact tables behind


cdef struct Estimate:
    double gain
    double noise  # the variance that the gain has by chance
    double size  # the node's share of the smaller group; the error grows with it


cdef struct Contrast:
    # With two groups and one side, every move is priced by the second group's prices
    # less the first's, or by the reverse. So that is worked out once for all nodes.
    double[PRICED_FACTORS] factors
    double[2] edges
    double[2] per_link, noise_per_link
    double inner, noise_per_bulk, size_per_bulk, stake


cdef inline Prices first_prices(const State* s) noexcept nogil:
    cdef Prices p = Prices(s.scratch, NULL, NULL, NULL, NULL, NULL, 0)
    cdef Py_ssize_t group
    if s.scratch == NULL:
        return p
    p.crowding = _row(s, &p, s.k, 0)
    p.bulk = p.crowding + s.null.sides * s.stride
    p.drift = p.bulk + s.null.sides * s.stride
    p.derived_at = p.drift + s.stride
    p.pairs = p.derived_at + s.stride
    for group in range(s.k):
        p.derived_at[group] = 0
        set_prices(s, &p, group)
    return p


cdef inline double* _row(
    const State* s, const Prices* p, Py_ssize_t group, Py_ssize_t side
) noexcept nogil:
    return p.rows + (group * s.null.sides + side) * (s.stride + PRICED_FACTORS)


cdef inline void catch_up(
    const State* s, const Prices* p, Py_ssize_t group
) noexcept nogil:
    """Bring the group's exact tables up to date."""
    if p.n_shifts and p.derived_at[group] != p.n_shifts:
        derive_group(s, group)
        p.derived_at[group] = p.n_shifts


cdef inline void set_prices(
    const State* s, const Prices* p, Py_ssize_t group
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
                / max(s.variance[block + g], s.null.dead)
            )
        row += s.stride
        mix_rows(row, s.field + side * span, width, p.pairs, s.k, PRICED_FACTORS)
        p.crowding[side * s.stride + group] = 0
        p.bulk[side * s.stride + group] = s.field[group * width + side * span + 1]
    p.drift[group] = 0


cdef inline Estimate estimate_gain(
    const State* s, const Prices* p, Py_ssize_t node, Py_ssize_t b
) noexcept nogil:
    cdef Py_ssize_t a = s.label[node], kind = s.graph.class_of[node], side, at
    cdef Py_ssize_t span = span_of(s)
    cdef const double* factors = s.null.factors + kind * s.null.width
    cdef const double* leaves = NULL
    cdef const double* joins = NULL
    cdef double gain = -0.0, noise = -0.0, copies = 3 - s.null.sides
    for side in range(s.null.sides):
        leaves, joins, at = _row(s, p, a, side), _row(s, p, b, side), side * s.stride
        compare_prices(
            leaves, joins, links_of(s, node) + side * s.k, s.graph.unit, p.bulk + at,
            s.stride, factors, PRICED_FACTORS, &gain, &noise,
        )
        gain += factors[0] * (p.crowding[at + a] - p.crowding[at + b])
        gain += s.null.own[2 * kind] * (joins[a] - leaves[a])
        if s.graph.merged:
            gain += 0.5 * s.null.inner[2 * kind] * (joins[b] - leaves[a])
        factors += span
    noise *= s.null.noise / (copies * copies)
    cdef double smaller = min(group_bulk(s, p, a), group_bulk(s, p, b))
    cdef double size = node_bulk(s, node) / max(smaller, 1e-100)
    cdef double stake
    if s.graph.merged:
        stake = s.null.inner[2 * kind] * max(fabs(leaves[a]), fabs(joins[b])) / copies
        size = _size_of_cluster(size, stake, noise)
    return Estimate(gain, noise, size)


cdef inline double _size_of_cluster(
    double size, double stake, double noise
) noexcept nogil:
    # A tight cluster carries so many edges that prices which are a little old would
    # misjudge it. That begins at about three deviations of the gain.
    return INFINITY if stake * stake > 9 * noise else size


cdef inline void set_contrast(
    const State* s, const Prices* p, Contrast* c
) noexcept nogil:
    cdef const double* first = _row(s, p, 0, 0)
    cdef const double* second = _row(s, p, 1, 0)
    cdef Py_ssize_t at
    cdef double noise
    for at in range(PRICED_FACTORS):
        c.factors[at] = second[s.stride + at] - first[s.stride + at]
    c.noise_per_bulk = 0
    for at in range(2):
        c.edges[at] = second[at] - first[at]
        noise = c.edges[at] * c.edges[at] * s.null.noise / 4
        c.per_link[at] = s.graph.unit * c.edges[at]
        c.noise_per_link[at] = s.graph.unit * noise
        c.noise_per_bulk += p.bulk[at] * noise
    c.inner = 0.5 * (second[1] - first[0])
    c.stake = 0.5 * max(fabs(first[0]), fabs(second[1]))
    c.size_per_bulk = 1 / max(min(p.bulk[0], p.bulk[1]), 1e-100)


cdef inline Estimate estimate_by_contrast(
    const State* s, const Prices* p, const Contrast* c, Py_ssize_t node
) noexcept nogil:
    """`estimate_gain` for the move to the other group, in half the steps."""
    cdef Py_ssize_t home = s.label[node], kind = s.graph.class_of[node]
    cdef const double* factors = s.null.factors + kind * s.null.width
    cdef double first = links_of(s, node)[0], second = links_of(s, node)[1], even, odd
    cdef double gain = first * c.per_link[0] + second * c.per_link[1]
    cdef double noise = factors[1] * c.noise_per_bulk + (
        fabs(first) * c.noise_per_link[0] + fabs(second) * c.noise_per_link[1]
    )
    cdef double size = factors[1] * c.size_per_bulk
    cdef double own = s.null.own[2 * kind] * c.edges[home]
    if s.graph.merged:
        gain += s.null.inner[2 * kind] * c.inner
        size = _size_of_cluster(size, s.null.inner[2 * kind] * c.stake, noise)
    gain += own + factors[0] * (p.crowding[0] - p.crowding[1])
    dot_pairs(factors, c.factors, PRICED_FACTORS, &even, &odd)
    return Estimate((1 - 2 * home) * (gain + (even + odd)), noise, size)


cdef inline double node_bulk(const State* s, Py_ssize_t node) noexcept nogil:
    cdef const double* factors = s.null.factors + s.graph.class_of[node] * s.null.width
    return factors[1] if s.null.sides == 1 else factors[1] + factors[span_of(s) + 1]


cdef inline double group_bulk(
    const State* s, const Prices* p, Py_ssize_t group
) noexcept nogil:
    cdef const double* bulk = p.bulk + group
    return bulk[0] if s.null.sides == 1 else bulk[0] + bulk[s.stride]


cdef inline void note_move(
    const State* s, const Prices* p, Py_ssize_t node, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    cdef const double* factors = s.null.factors + s.graph.class_of[node] * s.null.width
    cdef Py_ssize_t side, other
    for side in range(s.null.sides):
        other = s.null.sides - 1 - side
        add_difference(
            p.crowding + side * s.stride,
            _row(s, p, b, other),
            _row(s, p, a, other),
            factors[other * span_of(s)],
            s.stride,
        )
    p.drift[a] += node_bulk(s, node)
    p.drift[b] += node_bulk(s, node)
