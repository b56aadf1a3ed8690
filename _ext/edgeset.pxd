# A set of edges, as bits. A small graph has a bit for each pair.
#
# A large one hashes its pairs to slots of two bits: one says that the slot is taken,
# and one that several edges shared it at the start. Swaps leave those edges alone, and
# make no edge in a taken slot. A swap and its reverse pass or fail together under that
# rule, so the chain stays reversible, and it never has to search a table.

from libc.stdint cimport int32_t, uint32_t, uint64_t

from .rng cimport split
from .simd cimport prefetch


cdef struct EdgeSet:
    uint64_t* words
    uint64_t n_nodes
    uint64_t n_hashed  # the number of words; 0 where each pair has its own bit
    uint64_t salt  # of the hash: each run leaves other edges alone
    bint ordered  # whether u-v and v-u are two edges


cdef inline uint64_t edge_key(const EdgeSet* s, int32_t u, int32_t v) noexcept nogil:
    """The place of the pair's bit."""
    cdef uint64_t tail = <uint32_t>u, head = <uint32_t>v
    cdef uint64_t first = tail if s.ordered else min(tail, head)
    cdef uint64_t key = first * (s.n_nodes - 1) + tail + head  # first * n + second
    if not s.n_hashed:
        return key
    key = split(s.salt, key)
    return ((key >> 32) * s.n_hashed >> 32) << 6 | key & 62


cdef inline void expect_edge(const EdgeSet* s, uint64_t key) noexcept nogil:
    prefetch(s.words + (key >> 6))


cdef inline bint is_taken(const EdgeSet* s, uint64_t key) noexcept nogil:
    return (s.words[key >> 6] >> (key & 63)) & 1


cdef inline bint is_shared(const EdgeSet* s, uint64_t key) noexcept nogil:
    """Only for a hashed set."""
    return is_taken(s, key + 1)


cdef inline void flip_bit(const EdgeSet* s, uint64_t key, bint flip) noexcept nogil:
    s.words[key >> 6] ^= <uint64_t>flip << (key & 63)


cdef inline void add_edge(const EdgeSet* s, uint64_t key) noexcept nogil:
    cdef uint64_t bit = 1ULL << (key & 63), word = s.words[key >> 6]
    s.words[key >> 6] = word | bit | ((word & bit) << 1 if s.n_hashed else 0)
