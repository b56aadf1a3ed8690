"""Union-find. Each item points to a parent with a lower number, or to itself."""

from libc.stdint cimport int32_t


cdef inline int32_t root(int32_t* parent, int32_t item) noexcept nogil:
    """The first item of its piece. The way there is halved for next time."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


cdef inline bint unite(int32_t* parent, int32_t one, int32_t other) noexcept nogil:
    """Join the two items' pieces. Returns whether they were two."""
    one, other = root(parent, one), root(parent, other)
    parent[max(one, other)] = min(one, other)
    return one != other
