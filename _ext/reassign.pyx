"""Move single nodes between the leaves of a tree of groups, to where they fit best.

The model: a pair holds the product of its nodes' masses, times the rate of the smallest
group that has both. Rates do not fall toward the leaves. Before its edges are seen, a
node is in each leaf in proportion to the leaf's size; but an even group gets as much of
its parent's share as each sibling, whatever its size. So a node goes to the leaf with
the highest

    log(size) + Σ_g (links[g] log(r[g] / r[p]) − pairs[g] (r[g] − r[p])) / dispersion[p]

over the leaf and the groups g above it, where r is the rate and p the parent of g.
Negative ties add a second such sum, with rates that do not rise toward the leaves.
"""

import numpy as np

from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint64_t

from .rng cimport Rng, below as random_below, random_bits, seeded
from .stop cimport Stop, count_work

cdef enum:
    NOISE_BITS = 12
    # A node looks at the leaves of about so many foes of its foes, or one for each foe.
    FOES_OF_FOES = 6

# Quantiles of Gumbel's noise. Single precision hides the maths library's last bits.
cdef float[1 << NOISE_BITS] NOISE
for _quantile in range(1 << NOISE_BITS):
    NOISE[_quantile] = -log(-log((_quantile + 0.5) / (1 << NOISE_BITS)))

cdef double TOO_SMALL = 1e12
cdef double LEAST_GAIN = 1e-9


cdef struct Group:
    int32_t parent  # an earlier group, or -1
    int32_t size
    bint even
    double log_children
    double inside, sent, received
    double pairs  # what is expected inside
    # With strata: for each, what a unit of its `sent` expects here, then of `received`.
    double* field
    double rate
    double per_edge, per_pair  # its log rate, and its rate, above the parent's
    double linked  # the weight between the node in hand and the group
    double score
    int64_t linked_for  # the visit in which those two were set


cdef struct Lists:
    const int32_t* start
    const int32_t* neighbour
    const double* weight  # NULL where all are 1
    const double* sent
    const double* received
    Py_ssize_t n_strata  # 0 if there are none
    const int32_t* stratum
    const double* affinity
    int32_t* leaf_of
    const double* logs  # of each size that a group can have


cdef struct Visit:
    int64_t number
    int32_t node
    int32_t n_leaves
    int32_t* leaves  # the node's own, then those of its neighbours
    int32_t n_above
    int32_t* above  # those leaves and all groups above them, each after its parent
    int32_t* path  # scratch
    double temperature
    Rng* rng


def reassign_nodes(
    rate_graph, tree, labels, sweeps, uint64_t seed, Stop stop, foes=None
):
    """Fit the rates and sweep the nodes, in turns.

    Parameters
    ----------
    rate_graph : RateGraph
    tree : GroupTree
    labels : integer array of shape (N,)
        Each node's leaf, as a group of the tree.
    sweeps : Sweeps
    foes : Foes, optional

    Returns
    -------
    int32 array of shape (N,)
        The new leaves.
    """
    cdef const int32_t[::1] parent = tree.parent, order = sweeps.order
    cdef const unsigned char[::1] even = tree.even
    cdef const double[::1] dispersion = tree.dispersion
    cdef double least_rate = tree.least_rate
    cdef double temperature = sweeps.temperature
    cdef int32_t floor = tree.floor
    cdef Py_ssize_t max_sweeps = sweeps.most
    result = np.array(labels, np.int32)
    cdef int32_t[::1] leaf_of = result
    cdef Py_ssize_t n_groups = parent.shape[0], at, sweep = 0, moved = 1
    cdef unsigned char[::1] space = np.zeros(2 * n_groups * sizeof(Group), np.uint8)
    cdef Group* groups = <Group*>&space[0]
    cdef int32_t[:, ::1] scratch = np.empty((3, n_groups), np.int32)
    cdef double[:, ::1] below = np.empty((2, n_groups))
    cdef unsigned char[::1] unsettled = np.ones(leaf_of.shape[0], np.uint8)
    if sweeps.unsettled is not None:
        unsettled = sweeps.unsettled.astype(np.uint8)
    cdef double[::1] logs = np.empty(leaf_of.shape[0] + 2)
    for at in range(logs.shape[0]):
        logs[at] = log(max(at, 1))
    cdef Lists graph = _lists(rate_graph, &leaf_of[0], &logs[0]), foe_graph = graph
    cdef Group* foe_groups = NULL
    cdef const double[::1] foe_dispersion = dispersion
    if foes is not None:
        foe_graph = _lists(foes.graph, &leaf_of[0], &logs[0])
        foe_groups, foe_dispersion = groups + n_groups, foes.dispersion
    cdef const int32_t[::1] strata = rate_graph.strata
    cdef const double[:, ::1] affinity = rate_graph.affinity
    cdef double[:, ::1] fields
    if strata is not None:
        graph.n_strata, graph.stratum = affinity.shape[0], &strata[0]
        graph.affinity = &affinity[0, 0]
        fields = np.zeros((n_groups, 2 * graph.n_strata))
        for at in range(n_groups):
            groups[at].field = &fields[at, 0]
    cdef const int64_t[::1] n_children = np.bincount(
        tree.parent + 1, minlength=n_groups + 1
    )[1:].astype(np.int64)
    cdef Rng rng = seeded(seed)
    cdef Visit visit = Visit(
        0, 0, 0, &scratch[0, 0], 0, &scratch[1, 0], &scratch[2, 0], temperature, &rng
    )
    cdef int32_t node, best
    cdef bint forced
    cdef int64_t done = 0
    with nogil:
        for at in range(n_groups):
            groups[at].parent, groups[at].even = parent[at], even[at]
            groups[at].log_children = log(max(n_children[at], 1))
            groups[n_groups + at].parent = parent[at]
        for node in range(leaf_of.shape[0]):
            _gather(&visit, node, &graph, groups)
            if foe_groups != NULL:
                _gather_foes(&visit, &foe_graph, groups, foe_groups)
            _gather_above(&visit, groups)
            _join(&visit, leaf_of[node], 1, 0.5, &graph, groups)
            if foe_groups != NULL:
                _sum_foes_above(&visit, foe_groups)
                _join(&visit, leaf_of[node], 1, 0.5, &foe_graph, foe_groups)
            count_work(stop, &done, 16 * visit.n_leaves)
        while moved:
            _fit_rates(groups, n_groups, &below[0, 0], &dispersion[0], least_rate, True)
            if foe_groups != NULL:
                _fit_rates(
                    foe_groups, n_groups, &below[0, 0], &foe_dispersion[0], 0, False
                )
            moved = 0
            if 2 * sweep >= max_sweeps:
                visit.temperature = 0
            for at in range(order.shape[0]):
                node = order[at]
                forced = groups[leaf_of[node]].size < floor
                if not (forced or (unsettled[node] and sweep < max_sweeps)):
                    continue
                unsettled[node] = visit.temperature > 0
                _gather(&visit, node, &graph, groups)
                if foe_groups != NULL:
                    _gather_foes(&visit, &foe_graph, groups, foe_groups)
                count_work(stop, &done, 32 * visit.n_leaves)
                if visit.n_leaves == 1:
                    continue
                _gather_above(&visit, groups)
                _join(&visit, leaf_of[node], -1, 1, &graph, groups)
                _score_above(&visit, &graph, groups)
                if foe_groups != NULL:
                    _add_score_of_foes(&visit, &foe_graph, groups, foe_groups)
                best = _best_leaf(&visit, &graph, groups, floor)
                _join(&visit, best, 1, 1, &graph, groups)
                if foe_groups != NULL:
                    _join(&visit, best, 1, 1, &foe_graph, foe_groups)
                if best != leaf_of[node]:
                    leaf_of[node] = best
                    moved += 1
                    _unsettle(&graph, node, &unsettled[0])
                    if foe_groups != NULL:
                        _unsettle(&foe_graph, node, &unsettled[0])
            sweep += 1
    return result


cdef Lists _lists(rate_graph, int32_t* leaf_of, const double* logs) except *:
    """`rate_graph` must outlive them."""
    cdef const int32_t[::1] start = rate_graph.start, neighbour = rate_graph.neighbour
    cdef const double[::1] weights = rate_graph.weights
    cdef const double[::1] sent = rate_graph.sent, received = rate_graph.received
    cdef const double* weight = NULL
    if weights is not None:
        weight = &weights[0]
    return Lists(
        &start[0], &neighbour[0], weight, &sent[0], &received[0], 0, NULL, NULL,
        leaf_of, logs,
    )


cdef inline void _unsettle(
    const Lists* graph, int32_t node, unsigned char* unsettled
) noexcept nogil:
    cdef int32_t at
    for at in range(graph.start[node], graph.start[node + 1]):
        unsettled[graph.neighbour[at]] = True


cdef void _gather(
    Visit* visit, int32_t node, const Lists* graph, Group* groups
) noexcept nogil:
    """Add up the node's edges to each leaf that it has any to."""
    cdef int32_t at, group = graph.leaf_of[node]
    visit.number += 1
    visit.node, visit.n_leaves, visit.leaves[0] = node, 1, group
    _touch(&groups[group], visit.number)
    for at in range(graph.start[node], graph.start[node + 1]):
        group = graph.leaf_of[graph.neighbour[at]]
        _offer(visit, group, groups)
        groups[group].linked += 1 if graph.weight == NULL else graph.weight[at]


cdef void _gather_foes(
    Visit* visit, const Lists* foes, Group* groups, Group* foe_groups
) noexcept nogil:
    """The same for its negative ties. It may belong with the foes of its foes."""
    cdef int32_t first = foes.start[visit.node], end = foes.start[visit.node + 1]
    cdef int32_t at, foe, group, other, _look
    for at in range(first, end):
        foe = foes.neighbour[at]
        group = foes.leaf_of[foe]
        _offer(visit, group, groups)
        _touch(&foe_groups[group], visit.number)
        foe_groups[group].linked += 1 if foes.weight == NULL else foes.weight[at]
        for _look in range(max(1, FOES_OF_FOES // (end - first))):
            other = random_below(visit.rng, foes.start[foe + 1] - foes.start[foe])
            _offer(visit, foes.leaf_of[foes.neighbour[foes.start[foe] + other]], groups)


cdef inline void _offer(Visit* visit, int32_t leaf, Group* groups) noexcept nogil:
    if _touch(&groups[leaf], visit.number):
        visit.leaves[visit.n_leaves] = leaf
        visit.n_leaves += 1


cdef void _sum_foes_above(const Visit* visit, Group* foe_groups) noexcept nogil:
    cdef int32_t at, group
    for at in range(visit.n_above):
        _touch(&foe_groups[visit.above[at]], visit.number)
    for at in range(visit.n_above - 1, 0, -1):
        group = visit.above[at]
        foe_groups[foe_groups[group].parent].linked += foe_groups[group].linked


cdef void _add_score_of_foes(
    const Visit* visit, const Lists* foes, Group* groups, Group* foe_groups
) noexcept nogil:
    """Take the node out of its leaf among the foes too, and score the leaves there."""
    cdef int32_t at
    _sum_foes_above(visit, foe_groups)
    _join(visit, visit.leaves[0], -1, 1, foes, foe_groups)
    _score_above(visit, foes, foe_groups)
    for at in range(visit.n_leaves):
        groups[visit.leaves[at]].score += foe_groups[visit.leaves[at]].score


cdef void _gather_above(Visit* visit, Group* groups) noexcept nogil:
    """Add those up for the groups above, going over each only once."""
    cdef int32_t at, group, depth, n_above = 0
    # Each leaf's path ends where it meets an earlier one. They are listed top down.
    for at in range(visit.n_leaves):
        depth, group = 1, visit.leaves[at]
        visit.path[0], group = group, groups[group].parent
        while group >= 0 and _touch(&groups[group], visit.number):
            visit.path[depth], group = group, groups[group].parent
            depth += 1
        while depth:
            depth -= 1
            visit.above[n_above] = visit.path[depth]
            n_above += 1
    visit.n_above = n_above
    for at in range(n_above - 1, 0, -1):
        group = visit.above[at]
        groups[groups[group].parent].linked += groups[group].linked


cdef inline bint _touch(Group* group, int64_t number) noexcept nogil:
    if group.linked_for == number:
        return False
    group.linked_for, group.linked = number, 0
    return True


cdef void _join(
    const Visit* visit,
    int32_t at,
    int32_t sign,
    double share,  # of the node's edges; half where both ends will bring them
    const Lists* graph,
    Group* groups,
) noexcept nogil:
    """Put the node in a leaf and all above it, or with a `sign` of -1 take it out."""
    cdef double sent = graph.sent[visit.node], received = graph.received[visit.node]
    cdef Py_ssize_t n = graph.n_strata, own = graph.stratum[visit.node] if n else 0, s
    cdef Group* group
    while at >= 0:
        group = &groups[at]
        if sign > 0:
            group.pairs += _expected(visit.node, group, graph)
        group.size += sign
        group.inside += sign * share * group.linked
        group.sent += sign * sent
        group.received += sign * received
        for s in range(n):
            group.field[s] += sign * received * graph.affinity[s * n + own]
            group.field[n + s] += sign * sent * graph.affinity[own * n + s]
        if sign < 0:
            group.pairs -= _expected(visit.node, group, graph)
        at = group.parent


cdef inline double _expected(
    int32_t node, const Group* group, const Lists* graph
) noexcept nogil:
    """Between a node and a group that it is not in."""
    if not graph.n_strata:
        return graph.sent[node] * group.received + graph.received[node] * group.sent
    cdef const double* field = group.field + graph.stratum[node]
    return graph.sent[node] * field[0] + graph.received[node] * field[graph.n_strata]


cdef void _fit_rates(
    Group* groups,
    Py_ssize_t n_groups,
    double* edges,  # scratch, for two numbers a group
    const double* dispersion,
    double least_rate,
    bint rising,  # toward the leaves, or else falling
) noexcept nogil:
    cdef double* pairs = edges + n_groups
    cdef Py_ssize_t at
    cdef Group* group
    cdef double above
    for at in range(n_groups):
        group = &groups[at]
        edges[at], pairs[at] = group.inside, group.pairs
        if group.parent >= 0:
            edges[group.parent] -= edges[at]
            pairs[group.parent] -= pairs[at]
    for at in range(n_groups):
        group = &groups[at]
        # One more edge, at the rate above, steadies a rate that rests on few.
        above = 1 if group.parent < 0 else groups[group.parent].rate
        group.rate = (max(edges[at], 0) + 1) / (max(pairs[at], 0) + 1 / above)
        if group.parent < 0:
            group.rate = max(group.rate, least_rate)
        else:
            group.rate = max(group.rate, above) if rising else min(group.rate, above)
            group.per_edge = log(group.rate / above) / dispersion[group.parent]
            group.per_pair = (group.rate - above) / dispersion[group.parent]


cdef int32_t _best_leaf(
    const Visit* visit, const Lists* graph, Group* groups, int32_t floor
) noexcept nogil:
    """The node's likeliest leaf. It stays in a tie, so that the sweeps end."""
    cdef int32_t at, leaf, size, best = 0
    cdef double score, noise, top = 0
    for at in range(visit.n_leaves):
        leaf = visit.leaves[at]
        size = groups[leaf].size + 1
        if size < floor:
            score = size - TOO_SMALL
        else:
            score = groups[leaf].score + graph.logs[size]
            # The largest after adding Gumbel's noise is a draw by the likelihoods.
            if visit.temperature > 0:
                noise = NOISE[random_bits(visit.rng) >> (64 - NOISE_BITS)]
                score += visit.temperature * noise
        if at == 0 or score > top + LEAST_GAIN:
            best, top = leaf, score
    return best


cdef void _score_above(
    const Visit* visit, const Lists* graph, Group* groups
) noexcept nogil:
    """The log likelihood of the node's pairs in each group, less a constant."""
    cdef int32_t at
    cdef Group* group
    cdef const Group* parent
    cdef double gain
    groups[visit.above[0]].score = 0
    for at in range(1, visit.n_above):
        group = &groups[visit.above[at]]
        parent = &groups[group.parent]
        gain = group.per_edge * group.linked
        gain -= group.per_pair * _expected(visit.node, group, graph)
        gain += group.even * (
            graph.logs[parent.size + 1] - graph.logs[group.size + 1]
            - parent.log_children
        )
        group.score = parent.score + gain
