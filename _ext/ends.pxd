# How a step of a chain picks the two edge ends whose nodes it exchanges.

from libc.stdint cimport int32_t, uint32_t, uint64_t

from .rng cimport Rng, random_bits


cdef struct Kinds:
    # See `PairKinds`. The ends of each kind of pair stand together.
    uint32_t count  # 0 where all edges are alike, and undirected
    const uint32_t* first  # each kind's first end, and then the number of ends
    uint32_t oriented  # a bit for each kind


cdef struct Strata:
    # The edge ends, sorted by their kind and the stratum of their node. A swap
    # exchanges two nodes of one stratum, so this order never goes stale.
    const int32_t* ends  # NULL without strata
    const int32_t* of_end
    const int32_t* first


cdef struct Ends:
    uint32_t i, j


cdef inline uint32_t kind_of(const Kinds* kinds, uint32_t end) noexcept nogil:
    # By arithmetic, as the kind is a coin toss.
    cdef uint32_t kind = 0, other
    for other in range(1, kinds.count):
        kind += end >= kinds.first[other]
    return kind


cdef inline uint32_t is_oriented(const Kinds* kinds, uint32_t kind) noexcept nogil:
    return kinds.oriented >> kind & 1


cdef inline Ends choose_ends(
    uint32_t n_ends, const Kinds* kinds, const Strata* strata, Rng* rng
) noexcept nogil:
    # Half the bits for each end. A swap undoes itself, so a slight bias in the choice
    # of ends leaves the chain exactly reversible.
    cdef uint64_t bits = random_bits(rng), low = bits & 0xFFFFFFFFULL
    cdef uint32_t i = ((bits >> 32) * n_ends) >> 32, kind, head, count
    cdef const int32_t* first
    if strata.ends != NULL:
        first = strata.first + strata.of_end[i]
        return Ends(i, strata.ends[first[0] + ((low * (first[1] - first[0])) >> 32)])
    if not kinds.count:
        return Ends(i, (low * n_ends) >> 32)
    kind = kind_of(kinds, i)
    head, count = is_oriented(kinds, kind), kinds.first[kind + 1] - kinds.first[kind]
    return Ends(i | head, (kinds.first[kind] + <uint32_t>((low * count) >> 32)) | head)
