"""Lanczos's iteration on a graph's excess of edges, scaled by the nodes' strengths."""

import numpy as np

from libc.math cimport fabs, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from .rng cimport Rng, random_bits, seeded, uniform
from .stop cimport Stop, count_work
from .work cimport Block, Work, give_back, new_work, take_reals

cdef enum:
    # Lanczos's steps: a few, and more for each doubling of the nodes.
    LEAST_STEPS = 10
    STEPS_PER_DOUBLING = 2
    MOST_STEPS = 32

# A node's padding is at most this many times its degree, or r if that is more.
cdef double PADDING = 1.5

# A shorter remainder is rounding: the steps so far span all that can be reached.
cdef double EXHAUSTED = 1e-7


cdef struct Strata:
    # With these, `trivial` holds a vector of length 1 on each: strength times scale.
    Py_ssize_t count  # 0 if there are none
    const int32_t* of_node
    double* sums  # scratch


cdef struct Operator:
    # S (A - sent received' - received sent') S, where S is the diagonal `scale`, and A
    # has each edge both ways. If the nodes are not uniform, each row of the excess adds
    # up to 0, so 1 / scale is an eigenvector of 0. That is projected out: in a dense
    # graph all other eigenvalues can be negative, as A has no loops. If they are
    # uniform, no loops are expected either. Negative ties have a `sent` and `received`
    # of their own, whose products are added.
    Py_ssize_t n, n_edges
    const int32_t* ends
    const double* weight  # NULL where all are 1
    bint oriented, uniform_nodes
    const double* padding
    double* scale
    double* trivial  # that eigenvector, of length 1; zeros if the nodes are uniform
    double* sent
    double* received
    Strata strata
    double* foes  # NULL, or those two for the negative ties, one after the other


cdef struct Steps:
    Py_ssize_t count
    double* diagonal
    double* beside


def pad_degrees(const double[::1] degrees, double excess_degree):
    """Each node's padding, for a mean excess degree r²; and the steps to take."""
    result = np.array(degrees)
    cdef double[::1] padding = result
    _pad(&padding[0], padding.shape[0], excess_degree)
    return result, _count_steps(padding.shape[0])


cdef void _pad(double* degrees, Py_ssize_t n, double excess_degree) noexcept nogil:
    # Without padding, a chance path of low-degree nodes has the top eigenvalue. But the
    # full r² would hide a small or sparse group beside a dense one, so nodes of low
    # degree get less, down to a multiple of r.
    cdef double most = max(excess_degree, 1)
    cdef Py_ssize_t i
    for i in range(n):
        degrees[i] = min(most, PADDING * max(degrees[i], sqrt(most)))


cdef Py_ssize_t _count_steps(Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t count = LEAST_STEPS, left = n
    while left:
        count, left = count + STEPS_PER_DOUBLING, left >> 1
    return min(n, count, <Py_ssize_t>MOST_STEPS)


def lanczos(
    const int32_t[:, ::1] edges,
    const double[::1] weights,
    form,
    uint64_t seed,
    Stop stop,
    const double[::1] mix=None,
):
    """Reduce the matrix to a tridiagonal one, from a random start.

    Parameters
    ----------
    edges : int32 array of shape (E, 2)
    weights : array of shape (E,), or None
    form : ExcessMatrix
    mix : array of shape (steps,), optional

    Returns
    -------
    arrays of the shapes (steps,), (steps − 1,) and (N,)
        The diagonal, the entries beside it, and the sum of the steps' vectors weighted
        by `mix`, over the root of each node's padded strength.
    """
    cdef const double[::1] padding = form.padding
    cdef Py_ssize_t n_nodes = padding.shape[0], n_steps = form.n_steps
    space, entries = np.zeros((9, n_nodes)), np.zeros((2, n_steps))
    cdef double[:, ::1] rows = space, tridiagonal = entries
    cdef Operator matrix = Operator(
        n_nodes, len(edges), &edges[0, 0], NULL, form.oriented, form.uniform,
        &padding[0], &rows[0, 0], &rows[1, 0], &rows[2, 0], &rows[3, 0],
        Strata(0, NULL, NULL), NULL,
    )
    _kept = _set_strata(&matrix, form.strata), _set_foes(&matrix, form.signed)
    cdef Steps steps = Steps(n_steps, &tridiagonal[0, 0], &tridiagonal[1, 0])
    cdef const double* shares = NULL
    if weights is not None:
        matrix.weight = &weights[0]
    if mix is not None:
        shares = &mix[0]
    with nogil:
        _iterate(&matrix, &steps, &rows[4, 0], shares, seed, stop)
    return entries[0, :steps.count], entries[1, : steps.count - 1], space[8]


def top_eigenvector(
    const int32_t[:, ::1] edges,
    const double[::1] weights,
    form,
    uint64_t seed,
    Stop stop,
):
    """That of the largest eigenvalue, over the root of each node's padded strength."""
    cdef const double[::1] padding = form.padding
    result = np.empty(padding.shape[0])
    cdef double[::1] vector = result
    cdef Py_ssize_t n_steps = form.n_steps
    cdef Operator matrix = Operator(
        padding.shape[0], len(edges), &edges[0, 0], NULL, form.oriented, form.uniform,
        &padding[0], NULL, NULL, NULL, NULL, Strata(0, NULL, NULL), NULL,
    )
    _kept = _set_strata(&matrix, form.strata), _set_foes(&matrix, form.signed)
    if weights is not None:
        matrix.weight = &weights[0]
    cdef Work work = new_work(0)
    try:
        with nogil:
            _top_eigenvector(&matrix, n_steps, seed, &vector[0], &work, stop)
    finally:
        give_back(&work, NULL)
    return result


cdef int plain_eigenvector(
    const int32_t* ends,
    const double* weight,
    Py_ssize_t n_edges,
    Py_ssize_t n,
    double* vector,  # out
    Work* work,
    Stop stop,
) except -1 nogil:
    """`top_eigenvector` of an undirected graph against its degrees, with any signs."""
    cdef double* padding = take_reals(work, n)
    cdef Operator matrix = Operator(
        n, n_edges, ends, weight, False, False, padding, NULL, NULL, NULL, NULL,
        Strata(0, NULL, NULL), NULL,
    )
    cdef double squares = 0
    cdef Py_ssize_t at
    for at in range(2 * n_edges):
        padding[ends[at]] += 1
        if weight[at >> 1] < 0 and matrix.foes == NULL:
            matrix.foes = take_reals(work, 2 * n)
    for at in range(n):
        squares += padding[at] * padding[at]
    _pad(padding, n, squares / (2 * n_edges) - 1)
    return _top_eigenvector(
        &matrix, _count_steps(n), random_bits(&work.rng), vector, work, stop
    )


cdef int _top_eigenvector(
    Operator* matrix,  # without its four rows
    Py_ssize_t n_steps,
    uint64_t seed,
    double* vector,  # out
    Work* work,
    Stop stop,
) except -1 nogil:
    """Iterate twice: to learn how to mix the steps' vectors, and to mix them."""
    cdef Block* mark = work.last
    cdef Py_ssize_t n = matrix.n
    cdef double* rows = take_reals(work, 9 * n)
    cdef double* entries = take_reals(work, 4 * n_steps)
    cdef Steps steps = Steps(n_steps, entries, entries + n_steps)
    cdef double* mix = entries + 2 * n_steps
    matrix.scale, matrix.trivial = rows, rows + n
    matrix.sent, matrix.received = rows + 2 * n, rows + 3 * n
    _iterate(matrix, &steps, rows + 4 * n, NULL, seed, stop)
    _top_mix(&steps, mix, mix + n_steps)
    memset(rows, 0, 9 * n * sizeof(double))
    _iterate(matrix, &steps, rows + 4 * n, mix, seed, stop)
    memcpy(vector, rows + 8 * n, n * sizeof(double))
    give_back(work, mark)
    return 0


cdef void _top_mix(const Steps* steps, double* mix, double* pivots) noexcept nogil:
    """The tridiagonal matrix's top eigenvector, by two rounds of inverse iteration.

    The shift lies just above the eigenvalue, so all pivots and entries are positive.
    """
    cdef Py_ssize_t n = steps.count, i, _
    cdef const double* beside = steps.beside
    cdef double top = _top_eigenvalue(steps), squares
    for i in range(n):
        pivots[i] = top + 1e-10 * (1 + fabs(top)) - steps.diagonal[i]
        if i:
            pivots[i] -= beside[i - 1] * beside[i - 1] / pivots[i - 1]
        mix[i] = 1
    for _ in range(2):
        for i in range(1, n):
            mix[i] += beside[i - 1] / pivots[i - 1] * mix[i - 1]
        squares = 0
        for i in range(n - 1, -1, -1):
            mix[i] = (mix[i] + (beside[i] * mix[i + 1] if i + 1 < n else 0)) / pivots[i]
            squares += mix[i] * mix[i]
        for i in range(n):
            mix[i] /= sqrt(squares)


def top_eigenvalues(
    const int32_t[:, :, ::1] edges,
    const double[:, ::1] weights,
    form,
    uint64_t seed,
    Stop stop,
):
    """The largest that `lanczos` finds for each of a stack of graphs.

    `edges` has the shape (graphs, E, 2), and `weights` (graphs, E). The graphs' seeds
    count up from `seed`.
    """
    cdef const double[::1] padding = form.padding
    cdef Py_ssize_t n_nodes = padding.shape[0], n_steps = form.n_steps
    cdef double[::1] space = np.empty(8 * n_nodes + 2 * n_steps + len(edges))
    cdef double* rows = &space[0]
    cdef double* entries = rows + 8 * n_nodes
    cdef double* found = entries + 2 * n_steps
    cdef Operator matrix = Operator(
        n_nodes, edges.shape[1], NULL, NULL, form.oriented, form.uniform, &padding[0],
        rows, rows + n_nodes, rows + 2 * n_nodes, rows + 3 * n_nodes,
        Strata(0, NULL, NULL), NULL,
    )
    _kept = _set_strata(&matrix, form.strata), _set_foes(&matrix, form.signed)
    cdef Steps steps = Steps(0, entries, entries + n_steps)
    cdef Py_ssize_t at
    with nogil:
        for at in range(edges.shape[0]):
            memset(rows, 0, 8 * n_nodes * sizeof(double))
            matrix.ends, steps.count = &edges[at, 0, 0], n_steps
            if weights is not None:
                matrix.weight = &weights[at, 0]
            _iterate(&matrix, &steps, rows + 4 * n_nodes, NULL, seed + at, stop)
            found[at] = _top_eigenvalue(&steps)
    return [found[at] for at in range(edges.shape[0])]


cdef object _set_strata(Operator* matrix, strata):
    """Returns the scratch array, which must outlive the matrix."""
    if strata is None:
        return None
    cdef const int32_t[::1] of_node = strata
    cdef double[::1] sums = np.empty(strata.max() + 1)
    matrix.strata = Strata(sums.shape[0], &of_node[0], &sums[0])
    return sums


cdef object _set_foes(Operator* matrix, bint has_signs):
    """Returns the array, which must outlive the matrix."""
    if not has_signs:
        return None
    cdef double[::1] foes = np.empty(2 * matrix.n)
    matrix.foes = &foes[0]
    return foes


cdef int _iterate(
    Operator* matrix,  # with its four rows at zero
    Steps* steps,  # in: the most to take; out: those taken
    double* rows,  # four of zeros for scratch, and with `mix` a fifth for the result
    const double* mix,
    uint64_t seed,
    Stop stop,
) except -1 nogil:
    cdef Py_ssize_t n = matrix.n, step = 0, i
    cdef double* now = rows
    cdef double* last = rows + n
    cdef double own, length = 0
    cdef int64_t done = 0
    _prepare(matrix)
    _start(matrix, now, seed)
    while step < steps.count:
        if mix != NULL:
            for i in range(n):
                rows[4 * n + i] += mix[step] * now[i] * matrix.scale[i]
        own = _apply(matrix, now, length, last, rows + 2 * n, rows + 3 * n)
        _remove_trivial(matrix, last, own, now)
        length = _orthonormalise(last, own, now, n)
        steps.diagonal[step], steps.beside[step] = own, length
        now, last = last, now
        step += 1
        if length < EXHAUSTED:
            break
        count_work(stop, &done, matrix.n_edges + n)
    steps.count = step
    return 0


cdef void _prepare(Operator* matrix) noexcept nogil:
    cdef Py_ssize_t at, i
    cdef double weight, strength, total = 0
    for at in range(matrix.n_edges):
        weight = 1 if matrix.weight == NULL else max(matrix.weight[at], 0)
        matrix.sent[matrix.ends[2 * at]] += weight
        matrix.received[matrix.ends[2 * at + 1]] += weight
        total += weight
    cdef double unit = 1 / sqrt(total) if total else 0, squares = 0, hostility = 0
    if matrix.foes != NULL:
        _sum_foes(matrix)
    for i in range(matrix.n):
        strength = matrix.sent[i] + matrix.received[i]
        if matrix.foes != NULL:
            hostility = matrix.scale[i]
        matrix.scale[i] = 1 / sqrt(strength + hostility + matrix.padding[i])
        if matrix.uniform_nodes:
            matrix.sent[i] = total / sqrt(matrix.n * (matrix.n - 1.0))
            matrix.received[i] = matrix.sent[i]
        else:
            matrix.trivial[i] = 1 / matrix.scale[i]
            squares += strength + hostility + matrix.padding[i]
            if not matrix.oriented:
                matrix.sent[i] = matrix.received[i] = strength / 2
        matrix.sent[i] *= unit
        matrix.received[i] *= unit
    unit = 1 / sqrt(squares) if squares else 0
    for i in range(matrix.n):
        matrix.trivial[i] *= unit
    if matrix.strata.count:
        _weigh_strata(matrix)


cdef void _sum_foes(Operator* matrix) noexcept nogil:
    """Fill `foes`, and leave each node's negative strength in `scale`."""
    cdef double* sent = matrix.foes
    cdef double* received = sent + matrix.n
    cdef Py_ssize_t at, i
    cdef double weight, total = 0
    memset(sent, 0, 2 * matrix.n * sizeof(double))
    for at in range(matrix.n_edges):
        weight = max(-matrix.weight[at], 0)
        sent[matrix.ends[2 * at]] += weight
        received[matrix.ends[2 * at + 1]] += weight
        total += weight
    cdef double unit = 1 / sqrt(total) if total else 0
    for i in range(matrix.n):
        matrix.scale[i] = sent[i] + received[i]
        if not matrix.oriented:
            sent[i] = received[i] = matrix.scale[i] / 2
        sent[i] *= unit
        received[i] *= unit


cdef void _add_foes(
    const Operator* matrix, const double* scaled, double* summed
) noexcept nogil:
    cdef const double* sent = matrix.foes
    cdef const double* received = sent + matrix.n
    cdef double all_sent = 0, all_received = 0
    cdef Py_ssize_t i
    for i in range(matrix.n):
        all_sent += scaled[i] * sent[i]
        all_received += scaled[i] * received[i]
    for i in range(matrix.n):
        summed[i] += all_received * sent[i] + all_sent * received[i]


cdef void _weigh_strata(Operator* matrix) noexcept nogil:
    cdef Strata strata = matrix.strata
    cdef Py_ssize_t i
    memset(strata.sums, 0, strata.count * sizeof(double))
    for i in range(matrix.n):
        matrix.trivial[i] = (matrix.sent[i] + matrix.received[i]) * matrix.scale[i]
        strata.sums[strata.of_node[i]] += matrix.trivial[i] * matrix.trivial[i]
    for i in range(matrix.n):
        matrix.trivial[i] /= sqrt(max(strata.sums[strata.of_node[i]], 1e-300))


cdef void _start(const Operator* matrix, double* vector, uint64_t seed) noexcept nogil:
    cdef Rng rng = seeded(seed)
    cdef Py_ssize_t i
    for i in range(matrix.n):
        vector[i] = uniform(&rng) - 0.5
    _remove_trivial(matrix, vector, 0, matrix.trivial)
    _orthonormalise(vector, 0, matrix.trivial, matrix.n)


cdef double _apply(
    const Operator* matrix,
    const double* now,
    double length,
    double* last,  # in and out: becomes matrix @ now - length * last
    double* scaled,  # scratch
    double* summed,  # scratch; zero on entry and on return
) noexcept nogil:
    """Returns the product of the result with `now`."""
    cdef Py_ssize_t i, at
    cdef int32_t u, v
    cdef double sent = 0, received = 0, own = 0, excess
    cdef double loop = 2 * matrix.sent[0] * matrix.received[0] * matrix.uniform_nodes
    for i in range(matrix.n):
        scaled[i] = now[i] * matrix.scale[i]
        sent += scaled[i] * matrix.sent[i]
        received += scaled[i] * matrix.received[i]
    if matrix.weight == NULL:
        for at in range(matrix.n_edges):
            u, v = matrix.ends[2 * at], matrix.ends[2 * at + 1]
            summed[u] += scaled[v]
            summed[v] += scaled[u]
    else:
        for at in range(matrix.n_edges):
            u, v = matrix.ends[2 * at], matrix.ends[2 * at + 1]
            summed[u] += matrix.weight[at] * scaled[v]
            summed[v] += matrix.weight[at] * scaled[u]
    if matrix.foes != NULL:
        _add_foes(matrix, scaled, summed)
    for i in range(matrix.n):
        excess = summed[i] - received * matrix.sent[i] - sent * matrix.received[i]
        excess += loop * scaled[i]
        last[i] = excess * matrix.scale[i] - length * last[i]
        own += last[i] * now[i]
        summed[i] = 0
    return own


cdef void _remove_trivial(
    const Operator* matrix, double* vector, double share, const double* other
) noexcept nogil:
    """Make ``vector - share * other`` free of it, since rounding brings it back."""
    cdef Py_ssize_t i
    cdef double overlap = 0
    cdef Strata strata = matrix.strata
    if strata.count:
        memset(strata.sums, 0, strata.count * sizeof(double))
        for i in range(matrix.n):
            overlap = (vector[i] - share * other[i]) * matrix.trivial[i]
            strata.sums[strata.of_node[i]] += overlap
        for i in range(matrix.n):
            vector[i] -= strata.sums[strata.of_node[i]] * matrix.trivial[i]
        return
    for i in range(matrix.n):
        overlap += (vector[i] - share * other[i]) * matrix.trivial[i]
    for i in range(matrix.n):
        vector[i] -= overlap * matrix.trivial[i]


cdef double _orthonormalise(
    double* vector, double share, const double* other, Py_ssize_t n
) noexcept nogil:
    """Take `share` times `other` out, and divide by the length, which is returned."""
    cdef Py_ssize_t i
    cdef double squares = 0
    for i in range(n):
        vector[i] -= share * other[i]
        squares += vector[i] * vector[i]
    cdef double length = sqrt(squares), factor = 1 / max(length, EXHAUSTED)
    for i in range(n):
        vector[i] *= factor
    return length


cdef double _top_eigenvalue(const Steps* steps) noexcept nogil:
    """By bisection. LAPACK takes longer over it than a small graph's steps take."""
    cdef const double* diagonal = steps.diagonal
    cdef const double* beside = steps.beside
    cdef Py_ssize_t n = steps.count, i
    cdef double low = diagonal[0], high = 0, middle, minor, last
    for i in range(1, n):
        low, high = max(low, diagonal[i]), max(high, fabs(beside[i - 1]))
    high = low + 2 * high
    while high - low > 1e-13 * (1 + fabs(high)):
        # It lies below `middle` if all leading minors of the difference are positive.
        middle = (low + high) / 2
        minor, last, i = middle - diagonal[0], 1, 1
        while i < n and minor > 0:
            minor, last = (
                (middle - diagonal[i]) * minor - beside[i - 1] * beside[i - 1] * last,
                minor,
            )
            i += 1
        low, high = (low, middle) if minor > 0 else (middle, high)
    return low
