# cython: boundscheck=False, wraparound=False, cdivision=True, language_level=3
"""The random numbers and memory accesses of a proposal and a swap, and nothing else."""

from libc.stdint cimport int32_t, int64_t, uint64_t


cdef inline uint64_t _bits(uint64_t index) noexcept nogil:
    cdef uint64_t bits = index * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    return (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL


def proposals(
    const int32_t[::1] start,
    const int32_t[::1] neighbour,
    int32_t[::1] label,
    int32_t[:, ::1] links,
    int64_t n_sweeps,
):
    """Read each node's two counts. Move a fifth of the nodes, and tell the neighbours."""
    cdef Py_ssize_t n = label.shape[0], sweep, node, at, home
    cdef int64_t total = 0
    for sweep in range(n_sweeps):
        for node in range(n):
            home = label[node]
            total += links[node, home] - links[node, 1 - home]
            if _bits(sweep * n + node) < 0x3333333333333333ULL:
                label[node] = 1 - home
                for at in range(start[node], start[node + 1]):
                    links[neighbour[at], home] -= 1
                    links[neighbour[at], 1 - home] += 1
    return total


def swaps(int32_t[::1] ends, uint64_t[::1] words, uint64_t n_steps):
    """Exchange two random ends, and change four words of a table of edges."""
    cdef uint64_t n_ends = ends.shape[0], n_words = words.shape[0], step, bits, i, j
    cdef uint64_t a, b, c, d
    for step in range(n_steps):
        bits = _bits(step)
        i, j = (bits >> 32) * n_ends >> 32, (bits & 0xFFFFFFFFULL) * n_ends >> 32
        a, b, c, d = ends[i ^ 1], ends[i], ends[j ^ 1], ends[j]
        ends[i], ends[j] = d, b
        words[_place(a, b, n_words)] ^= 1
        words[_place(c, d, n_words)] ^= 1
        words[_place(a, d, n_words)] ^= 1
        words[_place(c, b, n_words)] ^= 1


cdef inline uint64_t _place(uint64_t u, uint64_t v, uint64_t n_words) noexcept nogil:
    return ((u << 32 | v) * 0x9E3779B97F4A7C15ULL >> 32) * n_words >> 32
