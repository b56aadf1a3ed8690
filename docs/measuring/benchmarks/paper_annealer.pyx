# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The paper's search, for comparison: each proposal passes over all N nodes."""

import numpy as np

from libc.math cimport exp, sqrt


cdef double _score(
    const double[:, ::1] pattern, const double[:, :, ::1] blocks
) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t a, b, k = pattern.shape[0]
    for a in range(k):
        for b in range(k):
            if blocks[a, b, 1] > 1e-9:
                total += pattern[a, b] * blocks[a, b, 0] / sqrt(blocks[a, b, 1])
    return total / k


def anneal(
    const double[:, ::1] adjacency,
    const double[:, ::1] probabilities,
    const double[:, ::1] pattern,
    int n_sweeps,
    int n_greedy,
    seed,
):
    """The best score met in cooling from 6/√N to 0.3/√N, then `n_greedy` at zero."""
    cdef Py_ssize_t n = adjacency.shape[0], k = pattern.shape[0], i, j, g, a, b, m
    rng = np.random.default_rng(seed)
    labels = rng.integers(k, size=n)
    members, dense = np.eye(k)[labels], np.asarray(probabilities)
    moments = (np.asarray(adjacency) - dense, dense * (1 - dense))
    start = np.stack([members.T @ moment @ members for moment in moments], axis=-1)
    cdef double[:, :, ::1] blocks = start, trial = start.copy()
    # Four sums side by side, so that one addition need not wait for the last.
    cdef double[:, :, ::1] sums = np.empty((k, 4, 2))
    cdef double* row
    cdef long long[::1] label = labels, steps
    cdef double[::1] chances
    cdef double score = _score(pattern, blocks), best = score, after, temperature, p
    cdef double share
    cooling = np.geomspace(6, 0.3, n_sweeps) / np.sqrt(n)
    for temperature in [*cooling, *[1e-12] * n_greedy]:
        steps, chances = rng.integers(1, k, size=n), rng.random(n)
        for i in range(n):
            sums[:, :, :] = 0
            for j in range(n):
                p, row = probabilities[i, j], &sums[0, j & 3, 0] + 8 * label[j]
                row[0], row[1] = row[0] + (adjacency[i, j] - p), row[1] + p * (1 - p)
            a, b = label[i], (label[i] + steps[i]) % k
            trial[:, :, :] = blocks
            for g in range(k):
                for m in range(2):
                    share = sums[g, 0, m] + sums[g, 1, m] + sums[g, 2, m] + sums[g, 3, m]
                    trial[a, g, m] -= share
                    trial[g, a, m] -= share
                    trial[b, g, m] += share
                    trial[g, b, m] += share
            after = _score(pattern, trial)
            if chances[i] < exp((after - score) / temperature):
                blocks[:, :, :] = trial
                label[i], score, best = b, after, max(best, after)
    return best
