# Random numbers: Blackman and Vigna's xoshiro256++, seeded through splitmix64.

from libc.stdint cimport uint32_t, uint64_t


cdef struct Rng:
    uint64_t a, b, c, d


cdef inline uint64_t _rotate(uint64_t bits, int by) noexcept nogil:
    return (bits << by) | (bits >> (64 - by))


cdef inline uint64_t split(uint64_t seed, uint64_t index) noexcept nogil:
    """The bits at any `index` of a stream that needs no state."""
    cdef uint64_t bits = seed + index * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline Rng seeded(uint64_t seed) noexcept nogil:
    cdef Rng rng
    rng.a, rng.b = split(seed, 1), split(seed, 2)
    rng.c, rng.d = split(seed, 3), split(seed, 4)
    return rng


cdef inline uint64_t random_bits(Rng* rng) noexcept nogil:
    cdef uint64_t bits = _rotate(rng.a + rng.d, 23) + rng.a
    cdef uint64_t shifted = rng.b << 17
    rng.c ^= rng.a
    rng.d ^= rng.b
    rng.b ^= rng.c
    rng.a ^= rng.d
    rng.c ^= shifted
    rng.d = _rotate(rng.d, 45)
    return bits


cdef inline double uniform(Rng* rng) noexcept nogil:
    """A number in [0, 1)."""
    return <long long>(random_bits(rng) >> 11) * (1.0 / 9007199254740992.0)


cdef inline uint32_t below(Rng* rng, uint32_t bound) noexcept nogil:
    """An integer in [0, bound), from all 64 bits so that the bias is under 2^-32."""
    cdef uint64_t bits = random_bits(rng)
    return ((bits >> 32) * bound + (((bits & 0xFFFFFFFFULL) * bound) >> 32)) >> 32
