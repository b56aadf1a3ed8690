"""Deal one graph's weights onto the edges of others, within bands and cells."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from .rng cimport Rng, below, seeded, uniform

cdef enum:
    N_BANDS = 256


def deal_weights(deck, source, target, double[:, ::1] weights, uint64_t seed):
    """Fill in the weights of each graph of a stack, whose seeds count up from `seed`.

    `deck` is a `Deck`; `source` and `target` are `Units`, of one graph and of the
    stack. Both are put in order, and matched by their places in it.
    """
    cdef _Sorter given = _Sorter(source, deck), drawn = _Sorter(target, deck)
    cdef const double[::1] remainders = deck.remainders, means = deck.means
    cdef int32_t[:, ::1] space = np.empty((2, len(target.rows)), np.int32)
    cdef int32_t* place = &space[0, 0]
    cdef int32_t* mixed = &space[1, 0]
    cdef Py_ssize_t graph, n_given, n_drawn, at, arc, other, width = given.width
    cdef double offset, value
    cdef Rng rng
    with nogil:
        for graph in range(weights.shape[0]):
            rng = seeded(seed + graph)
            n_drawn = drawn.sort(graph, &rng)
            if n_drawn == 0:
                continue
            n_given, offset = given.sort(0, &rng), uniform(&rng)
            # If the counts differ, each weight is still used as evenly as can be.
            for at in range(n_drawn):
                place[at] = <int32_t>((at + offset) * (<double>n_given / n_drawn))
                place[at] = at if n_given == n_drawn else min(place[at], n_given - 1)
                if means is not None:
                    other = below(&rng, at + 1)
                    mixed[at] = mixed[other]
                    mixed[other] = place[at]
            for at in range(n_drawn):
                for arc in range(width):
                    value = remainders[given.result[place[at], arc]]
                    if means is not None:
                        value *= means[given.result[mixed[at], arc]]
                    weights[graph, drawn.result[at, arc]] = value


cdef class _Sorter:
    """Puts units in order of cell, then of band, and then at random."""

    cdef const int32_t[:, ::1] rows, heights, cells
    cdef const uint8_t[:, ::1] chosen
    cdef const uint8_t[::1] band_of
    cdef int32_t[:, ::1] result, space
    cdef int32_t[::1] starts
    cdef Py_ssize_t width, n_cells

    def __init__(self, units, deck):
        self.rows, self.chosen = units.rows, units.chosen.view(np.uint8)
        self.heights, self.cells = units.heights, units.cells
        self.band_of, self.n_cells = deck.band_of, deck.n_cells
        self.width, self.result = units.rows.shape[1], np.empty_like(units.rows)
        self.space = np.empty((3, len(units.rows)), np.int32)
        self.starts = np.empty(max(N_BANDS, self.n_cells) + 1, np.int32)

    cdef Py_ssize_t sort(self, Py_ssize_t graph, Rng* rng) noexcept nogil:
        """Write the chosen units to `result`, and return their number."""
        cdef int32_t* order = &self.space[0, 0]
        cdef int32_t* key = &self.space[1, 0]
        cdef Py_ssize_t n = 0, unit, at, last = self.width - 1
        cdef int32_t a, b, lean = 0
        for unit in range(self.rows.shape[0]):
            if self.chosen[graph, unit]:
                at = below(rng, n + 1)
                order[n] = order[at]
                order[at] = unit
                n += 1
        if self.heights is not None:
            for at in range(n):
                a, b = self.rows[order[at], 0], self.rows[order[at], last]
                key[at] = self.band_of[
                    (self.heights[graph, a] + self.heights[graph, b]) >> 1
                ]
            self._sort_by_key(n, N_BANDS)
        if self.cells is not None:
            for at in range(n):
                a, b = self.rows[order[at], 0], self.rows[order[at], last]
                key[at] = min(self.cells[graph, a], self.cells[graph, b])
            self._sort_by_key(n, self.n_cells)
        for at in range(n):
            a, b = self.rows[order[at], 0], self.rows[order[at], last]
            if last:  # a mutual pair, whose stronger arc goes last
                if self.heights is not None:
                    lean = self.heights[graph, a] - self.heights[graph, b]
                if lean > 0 or (lean == 0 and below(rng, 2)):
                    a, b = b, a
            self.result[at, 0], self.result[at, last] = a, b
        return n

    cdef void _sort_by_key(self, Py_ssize_t n, Py_ssize_t n_keys) noexcept nogil:
        """A counting sort, which keeps the order among equals."""
        cdef int32_t* order = &self.space[0, 0]
        cdef int32_t* key = &self.space[1, 0]
        cdef int32_t* new = &self.space[2, 0]
        cdef int32_t* start = &self.starts[0]
        cdef Py_ssize_t at
        memset(start, 0, (n_keys + 1) * sizeof(int32_t))
        for at in range(n):
            start[key[at] + 1] += 1
        for at in range(n_keys):
            start[at + 1] += start[at]
        for at in range(n):
            new[start[key[at]]] = order[at]
            start[key[at]] += 1
        memcpy(order, new, n * sizeof(int32_t))
