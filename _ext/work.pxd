"""What a kernel with many steps carries along: its memory, its lots and its progress.

Memory is taken and given back like a stack. The function that Python called gives all
of it back in a `finally`, so the others may raise at any point.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from .rng cimport Rng, below, seeded


cdef struct Block:
    Block* before
    double first  # where the memory that was asked for begins


cdef struct Work:
    Block* last
    Rng rng
    int64_t done  # for `count_work`


cdef inline Work new_work(uint64_t seed) noexcept nogil:
    cdef Work work
    work.last, work.rng, work.done = NULL, seeded(seed), 0
    return work


cdef inline void* take(Work* work, size_t n_bytes) except NULL nogil:
    cdef Block* block = <Block*>malloc(sizeof(Block) + n_bytes)
    if block == NULL:
        with gil:
            raise MemoryError
    block.before, work.last = work.last, block
    return <char*>block + sizeof(Block) - sizeof(double)


cdef inline void* take_zeros(Work* work, size_t n_bytes) except NULL nogil:
    return memset(take(work, n_bytes), 0, n_bytes)


cdef inline int32_t* take_ints(Work* work, Py_ssize_t count) except NULL nogil:
    return <int32_t*>take(work, count * sizeof(int32_t))


cdef inline double* take_reals(Work* work, Py_ssize_t count) except NULL nogil:
    """They start at 0."""
    return <double*>take_zeros(work, count * sizeof(double))


cdef inline void give_back(Work* work, Block* mark) noexcept nogil:
    """Free all that was taken since `work.last` was `mark`."""
    cdef Block* block
    while work.last != mark:
        block, work.last = work.last, work.last.before
        free(block)


cdef inline int32_t* take_range(Work* work, Py_ssize_t n) except NULL nogil:
    """The numbers below `n`, in order."""
    cdef int32_t* numbers = take_ints(work, n)
    cdef Py_ssize_t at
    for at in range(n):
        numbers[at] = at
    return numbers


cdef inline int32_t* take_shuffled(Work* work, Py_ssize_t n) except NULL nogil:
    """The numbers below `n`, in a random order."""
    cdef int32_t* numbers = take_range(work, n)
    cdef Py_ssize_t at, other
    for at in range(1, n):
        other = below(&work.rng, at + 1)
        numbers[at], numbers[other] = numbers[other], numbers[at]
    return numbers


cdef inline double* take_sums(
    Work* work,
    const double* values,
    const int32_t* labels,
    Py_ssize_t n,
    Py_ssize_t count,
) except NULL nogil:
    """The total of `n` values for each of `count` labels."""
    cdef double* sums = take_reals(work, count)
    cdef Py_ssize_t at
    for at in range(n):
        sums[labels[at]] += values[at]
    return sums
