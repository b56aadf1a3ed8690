"""Graphs with independent edges."""

import numpy as np

from libc.math cimport floor, log, log1p
from libc.stdint cimport int32_t, int64_t, uint64_t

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

    def __init__(self):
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
    edges.ends[edges.count, 0] = min(u, v)
    edges.ends[edges.count, 1] = max(u, v)
    edges.count += 1
    return 0


def draw_edges(classes, const double[:, ::1] table, uint64_t seed, Stop stop=None):
    """Join each pair i, j with probability ``table[classes[i], classes[j]]``.

    Within a pair of classes the gaps between edges are geometric, so the cost is
    O(D² + E) for D classes. Returns an E × 2 array.
    """
    cdef Py_ssize_t n_classes = table.shape[0], a, b
    cdef const int32_t[::1] members = np.argsort(classes, kind="stable").astype("i4")
    cdef const int64_t[::1] sizes = np.bincount(classes, minlength=n_classes)
    cdef const int64_t[::1] first = np.cumsum(sizes) - sizes
    cdef _EdgeList edges = _EdgeList()
    cdef Rng rng = seeded(seed)
    cdef int64_t done = 0, n_pairs, pair, i, j
    cdef double p, gap, log_miss
    with nogil:
        for a in range(n_classes):
            count_work(stop, &done, n_classes - a)
            for b in range(a, n_classes):
                p = table[a, b]
                n_pairs = sizes[a] * sizes[b]
                # Within a class, the pairs with i >= j are drawn and thrown away.
                if n_pairs <= FEW_PAIRS:
                    for i in range(first[a], first[a] + sizes[a]):
                        for j in range(first[b], first[b] + sizes[b]):
                            if uniform(&rng) < p and i < j:
                                _append(edges, members[i], members[j])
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
                    i = first[a] + pair // sizes[b]
                    j = first[b] + pair % sizes[b]
                    if i < j:
                        _append(edges, members[i], members[j])
                    count_work(stop, &done, 8)
    return edges.array[:edges.count].copy()
