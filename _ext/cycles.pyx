"""A graph's shortest cycles: its triangles, and its squares.

Each cycle is met once, from its corner of highest degree, by walking two steps to nodes
of lower degree (Chiba and Nishizeki, 1985). So hubs cost little.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from .pieces cimport root, unite
from .stop cimport Stop, count_work

from .level import link_nodes


cdef class ShortCycles:
    """The cycles of a simple, undirected graph, whose `edges` have the shape (E, 2)."""

    # Nodes are numbered by rising degree, and their lists of neighbours are sorted.
    # `end` has the node's own end of each edge, as its place in the flattened `edges`.
    cdef const int32_t[::1] start, neighbour, end
    cdef object order
    cdef Py_ssize_t n

    def __init__(self, edges, Py_ssize_t n_nodes, Stop stop=None):
        degrees = np.bincount(edges.ravel(), minlength=n_nodes)
        self.n, self.order = n_nodes, np.argsort(degrees, kind="stable")
        number = np.empty(n_nodes, np.int32)
        number[self.order] = np.arange(n_nodes)
        start, neighbour, far_end = link_nodes(edges, number, n_nodes, True, stop)
        self.start, self.neighbour, self.end = start, neighbour, far_end ^ 1

    def count(self, values, bint squares, Stop stop=None):
        """The number of triangles or of squares, and the sum of their corners' values.

        `values` has the shape (N,).
        """
        cdef const double[::1] value = values[self.order]
        cdef const int32_t[::1] start = self.start, neighbour = self.neighbour
        # For each node, the paths from `top` that end there and may close a cycle: how
        # many they are, and the total value of the nodes in their middles.
        cdef double[:, ::1] paths = np.zeros((self.n, 2))
        cdef int32_t[::1] last_top = np.full(self.n, -1, np.int32)
        cdef double number = 0, total = 0
        cdef int32_t top, middle, far, first, second, limit
        cdef int64_t done = 0
        with nogil:
            for top in range(self.n):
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
                            number += paths[far, 0]
                            total += paths[far, 1] + paths[far, 0] * (
                                value[top] + value[middle] + value[far]
                            )
                        elif squares:
                            last_top[far], paths[far, 0], paths[far, 1] = top, 0, 0
                        if squares:
                            paths[far, 0] += 1
                            paths[far, 1] += value[middle]
                    if not squares:  # the edge itself is such a path, with no middle
                        last_top[middle], paths[middle, 0] = top, 1
                    count_work(stop, &done, start[middle + 1] - start[middle])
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
