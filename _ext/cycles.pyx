"""A graph's shortest cycles: its triangles, and its squares.

Each cycle is met once, from its corner of highest degree, by walking two steps to nodes
of lower degree (Chiba and Nishizeki, 1985). So hubs cost little.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from .pieces cimport root, unite
from .stop cimport Stop, count_work

from .cores import order_by
from .level import link_nodes


cdef struct Paths:
    # Those from the top corner to one node, which may close a cycle: how many they are,
    # and the total value of the nodes in their middles.
    double count, value
    double n_leaving, value_leaving  # the same for those that leave the top's label


cdef class ShortCycles:
    """The cycles of a simple, undirected graph, whose `edges` have the shape (E, 2)."""

    # Nodes are numbered by rising degree, and their lists of neighbours are sorted.
    # `end` has the node's own end of each edge, as its place in the flattened `edges`.
    cdef const int32_t[::1] start, neighbour, end
    cdef object order
    cdef Py_ssize_t n

    def __init__(self, edges, Py_ssize_t n_nodes, Stop stop=None):
        degrees = np.bincount(edges.ravel(), minlength=n_nodes)
        self.n, self.order = n_nodes, order_by(degrees)
        number = np.empty(n_nodes, np.int32)
        number[self.order] = np.arange(n_nodes)
        start, neighbour, far_end = link_nodes(edges, number, n_nodes, True, stop)
        self.start, self.neighbour, self.end = start, neighbour, far_end ^ 1

    def count(
        self, values, bint squares, Stop stop=None, labels=None, Py_ssize_t stride=1
    ):
        """The number of triangles or of squares, and the sum of their corners' values.

        `values` and any `labels` have the shape (N,). Cycles within one label do not
        count. With a `stride`, only one in so many nodes is tried as the top corner.
        """
        cdef const double[::1] value = values[self.order]
        cdef const int32_t[::1] start = self.start, neighbour = self.neighbour
        labels = np.arange(self.n) if labels is None else labels[self.order]
        cdef const int32_t[::1] label = labels.astype(np.int32)
        cdef double[:, ::1] space = np.zeros((self.n, 4))
        cdef Paths* paths = <Paths*>&space[0, 0]
        cdef int32_t[::1] last_top = np.full(self.n, -1, np.int32)
        cdef double number = 0, total = 0, closed, of_middles
        cdef int32_t top = stride // 2, middle, far, first, second, limit
        cdef bint leaves
        cdef Paths* to_far
        cdef int64_t done = 0
        with nogil:
            while top < self.n:
                for first in range(start[top], start[top + 1]):
                    middle = neighbour[first]
                    if middle > top:
                        break
                    limit = top if squares else middle
                    for second in range(start[middle], start[middle + 1]):
                        far = neighbour[second]
                        if far >= limit:
                            break
                        to_far = &paths[far]
                        if last_top[far] != top:
                            if not squares:
                                continue
                            last_top[far], to_far[0] = top, Paths(0, 0, 0, 0)
                        leaves = label[middle] != label[top] or label[far] != label[top]
                        closed = to_far.count if leaves else to_far.n_leaving
                        of_middles = to_far.value if leaves else to_far.value_leaving
                        number += closed
                        total += of_middles + closed * (
                            value[top] + value[middle] + value[far]
                        )
                        if squares:
                            to_far.count += 1
                            to_far.value += value[middle]
                            to_far.n_leaving += leaves
                            to_far.value_leaving += leaves * value[middle]
                    if not squares:  # the edge itself is such a path, with no middle
                        last_top[middle], paths[middle] = top, Paths(1, 0, 0, 0)
                    count_work(stop, &done, start[middle + 1] - start[middle])
                top += stride
        return number, total

    def circles(self, bint squares, Stop stop=None):
        """Sort the edges of each node into its circles.

        Two edges of a node are in one circle if they lie in a triangle, or with
        `squares` also if they lie in a square; and so are any that a chain of such
        pairs leads to. Returns a label for each end of each edge, of the shape (E, 2).
        """
        cdef const int32_t[::1] start = self.start, neighbour = self.neighbour
        cdef const int32_t[::1] end = self.end
        result = np.arange(end.shape[0], dtype=np.int32)
        cdef int32_t[::1] parent = result
        # For each node, the first path from `top` that reached it. That is told by the
        # far ends of its first and last edge, which are the same if it has only one.
        cdef int32_t[:, ::1] path = np.zeros((self.n, 2), np.int32)
        cdef int32_t[::1] last_top = np.full(self.n, -1, np.int32)
        cdef int32_t top, middle, far, first, second, limit, at
        cdef int64_t done = 0
        with nogil:
            for top in range(self.n):
                for first in range(start[top], start[top + 1]):
                    far = neighbour[first]
                    last_top[far] = top
                    path[far, 0] = path[far, 1] = end[first] ^ 1
                for first in range(start[top], start[top + 1]):
                    middle = neighbour[first]
                    if middle > top:
                        break
                    limit = top if squares else middle
                    for second in range(start[middle], start[middle + 1]):
                        far = neighbour[second]
                        if far >= limit:
                            break
                        if last_top[far] == top:
                            _close(&parent[0], &path[far, 0], end[first], end[second])
                        elif squares:
                            last_top[far] = top
                            path[far, 0] = end[first] ^ 1
                            path[far, 1] = end[second] ^ 1
                    count_work(stop, &done, start[middle + 1] - start[middle])
            for at in range(parent.shape[0]):
                parent[at] = root(&parent[0], at)
        return result.reshape(-1, 2)


cdef inline void _close(
    int32_t* parent, const int32_t* path, int32_t first, int32_t second
) noexcept nogil:
    """Join the two ends at each corner of the cycle that two paths from a node make.

    One is `path`. The other leaves its first two nodes by `first` and `second`.
    """
    unite(parent, first, path[0] ^ 1)
    unite(parent, first ^ 1, second)
    unite(parent, second ^ 1, path[1])
    if path[0] != path[1]:
        unite(parent, path[0], path[1] ^ 1)
