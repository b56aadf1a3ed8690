# A set of edges: a bit for each pair on small graphs, a hash table on large ones.

from libc.stdint cimport int32_t, uint64_t

from .simd cimport prefetch


cdef struct EdgeSet:
    uint64_t* words  # bits, or linearly probed keys with 0 for an empty slot
    uint64_t n_nodes
    uint64_t mask  # the number of slots less one; 0 when `words` holds bits
    int shift
    bint ordered  # whether u-v and v-u are two edges


cdef inline uint64_t edge_key(const EdgeSet* s, int32_t u, int32_t v) noexcept nogil:
    # The smaller node first, by arithmetic: a branch here is a coin toss.
    cdef int32_t gap = (v - u) & -<int32_t>((v < u) & (not s.ordered))
    return <uint64_t>(u + gap) * s.n_nodes + <uint64_t>(v - gap)


cdef inline uint64_t _home(const EdgeSet* s, uint64_t key) noexcept nogil:
    return (key * 0x9E3779B97F4A7C15ULL) >> s.shift


cdef inline uint64_t _slot(const EdgeSet* s, uint64_t key) noexcept nogil:
    """Where the key is, or else where it would go."""
    cdef uint64_t slot = _home(s, key)
    while s.words[slot] != 0 and s.words[slot] != key:
        slot = (slot + 1) & s.mask
    return slot


cdef inline void expect_edge(const EdgeSet* s, uint64_t key) noexcept nogil:
    prefetch(s.words + (_home(s, key) if s.mask else key >> 6))


cdef inline bint has_edge(const EdgeSet* s, uint64_t key) noexcept nogil:
    if s.mask == 0:
        return (s.words[key >> 6] >> (key & 63)) & 1
    return s.words[_slot(s, key)] != 0


cdef inline void flip_bit(const EdgeSet* s, uint64_t key, bint flip) noexcept nogil:
    s.words[key >> 6] ^= <uint64_t>flip << (key & 63)


cdef inline void add_edge(const EdgeSet* s, uint64_t key) noexcept nogil:
    if s.mask == 0:
        s.words[key >> 6] |= 1ULL << (key & 63)
    else:
        s.words[_slot(s, key)] = key


cdef inline void remove_edge(const EdgeSet* s, uint64_t key) noexcept nogil:
    if s.mask == 0:
        s.words[key >> 6] &= ~(1ULL << (key & 63))
        return
    cdef uint64_t hole = _slot(s, key)
    cdef uint64_t slot = (hole + 1) & s.mask
    # Pull back the keys that probed past the hole, so that lookups still find them.
    while s.words[slot] != 0:
        if ((slot - _home(s, s.words[slot])) & s.mask) >= ((slot - hole) & s.mask):
            s.words[hole] = s.words[slot]
            hole = slot
        slot = (slot + 1) & s.mask
    s.words[hole] = 0
