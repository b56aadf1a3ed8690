"""Random numbers for the Python around the kernels.

A NumPy generator takes longer to set up than a small graph takes to anneal.
"""

import numpy as np

from libc.stdint cimport int32_t, uint64_t

from .rng cimport Rng, below, random_bits, seeded, split, uniform


cdef class RandomStream:
    """A stream that depends on nothing but the seed and the keys."""

    cdef Rng rng

    def __init__(self, uint64_t seed, *keys):
        for key in keys:
            seed = split(split(seed, 0), key)
        self.rng = seeded(seed)

    def seed(self):
        return random_bits(&self.rng)

    def uniform(self, double low, double high):
        return low + (high - low) * uniform(&self.rng)

    def permutation(self, Py_ssize_t n):
        result = np.zeros(n, np.int32)
        cdef int32_t[::1] order = result
        cdef Py_ssize_t last, place
        for last in range(n):
            place = below(&self.rng, last + 1)
            order[last] = order[place]
            order[place] = last
        return result
