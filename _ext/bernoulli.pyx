"""Graphs with independent edges."""

import numpy as np

from libc.math cimport floor, log, log1p
from libc.stdint cimport int32_t, int64_t, uint64_t

from .members cimport list_members
from .rng cimport Rng, seeded, uniform
from .stop cimport Stop, count_work

cdef enum:
    # Up to this many pairs, a coin for each is cheaper than two logarithms.
    FEW_PAIRS = 8
    MAX_EDGES = (1 << 30) - 1


cdef class _EdgeList:
    cdef object array
    cdef int32_t[:, ::1] ends
    cdef Py_ssize_t count
    cdef bint directed

    def __init__(self, directed):
        self.directed = directed
        self.ends = self.array = np.empty((1024, 2), np.int32)

    cdef int grow(self) except -1:
        if self.count >= MAX_EDGES:
            raise ValueError(f"A drawn graph passed the limit of {MAX_EDGES:,} edges.")
        larger = np.empty((min(2 * self.count, MAX_EDGES), 2), np.int32)
        larger[:self.count] = self.array
        self.ends = self.array = larger
        return 0


cdef inline int _append(_EdgeList edges, int32_t u, int32_t v) except -1 nogil:
    if edges.count == edges.ends.shape[0]:
        with gil:
            edges.grow()
    edges.ends[edges.count, 0] = u if edges.directed else min(u, v)
    edges.ends[edges.count, 1] = v if edges.directed else max(u, v)
    edges.count += 1
    return 0


def draw_edges(
    classes, const double[:, ::1] table, uint64_t seed, Stop stop=None, heads=None
):
    """Join each pair i, j with probability ``table[classes[i], classes[j]]``.

    With `heads`, draw each arc from i to j with ``table[classes[i], heads[j]]``.
    Within a pair of classes the gaps between edges are geometric, so the cost is
    O(D² + E) for D classes. `classes` and `heads` have the shape (N,), and the result
    (E, 2).
    """
    cdef bint directed = heads is not None
    cdef const int32_t[::1] tail, head, first_tail, first_head
    tail, first_tail = _members(classes, table.shape[0])
    head, first_head = _members(heads, table.shape[1]) if directed else (
        tail, first_tail
    )
    cdef _EdgeList edges = _EdgeList(directed)
    cdef Rng rng = seeded(seed)
    cdef Py_ssize_t a, b
    cdef int64_t done = 0, n_pairs, n_heads, pair, i, j
    cdef double p, gap, log_miss
    with nogil:
        for a in range(table.shape[0]):
            count_work(stop, &done, table.shape[1])
            for b in range(0 if directed else a, table.shape[1]):
                p = table[a, b]
                n_heads = first_head[b + 1] - first_head[b]
                n_pairs = (first_tail[a + 1] - first_tail[a]) * n_heads
                # Loops, and edges the second way round, are drawn and thrown away.
                if n_pairs <= FEW_PAIRS:
                    for i in range(first_tail[a], first_tail[a + 1]):
                        for j in range(first_head[b], first_head[b + 1]):
                            if uniform(&rng) < p and (
                                tail[i] != head[j] if directed else i < j
                            ):
                                _append(edges, tail[i], head[j])
                    continue
                if p == 0:
                    continue
                log_miss = log1p(-p)
                pair = -1
                while True:
                    gap = floor(log(1 - uniform(&rng)) / log_miss)
                    if gap >= n_pairs - 1 - pair:
                        break
                    pair += 1 + <int64_t>gap
                    i = first_tail[a] + pair // n_heads
                    j = first_head[b] + pair % n_heads
                    if tail[i] != head[j] if directed else i < j:
                        _append(edges, tail[i], head[j])
                    count_work(stop, &done, 8)
    return edges.array[:edges.count].copy()


cdef _members(const int32_t[::1] classes, Py_ssize_t n_classes):
    cdef int32_t[::1] members = np.empty(len(classes), np.int32)
    cdef int32_t[::1] first = np.empty(n_classes + 1, np.int32)
    list_members(&classes[0], len(classes), n_classes, &members[0], &first[0])
    return members, first
