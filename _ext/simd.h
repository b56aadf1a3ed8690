/* Loops over rows, compiled once for each vector width and chosen at load time.
 * Each works element by element, so every width gives the same bits. */
#ifndef CANONZ_SIMD_H
#define CANONZ_SIMD_H

#include <math.h>
#include <stddef.h>
#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
#if __has_attribute(target_clones)
#define CANONZ_WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#endif
#endif
#ifndef CANONZ_WIDE
#define CANONZ_WIDE
#endif

#if defined(__GNUC__)
#define prefetch(address) __builtin_prefetch(address)
#else
#define prefetch(address) ((void)0)
#endif

/* The dot products of the even and of the odd places. n is a multiple of 4. */
static inline void dot_pairs(
    const double *x, const double *y, ptrdiff_t n, double *even, double *odd)
{
#if defined(__GNUC__)
    typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));
    pair first = {0, 0}, second = {0, 0};
    for (ptrdiff_t i = 0; i < n; i += 4) {
        first += *(const pair *)(x + i) * *(const pair *)(y + i);
        second += *(const pair *)(x + i + 2) * *(const pair *)(y + i + 2);
    }
    *even = first[0] + second[0];
    *odd = first[1] + second[1];
#else
    double sums[4] = {0, 0, 0, 0};
    for (ptrdiff_t i = 0; i < n; i++)
        sums[i & 3] += x[i] * y[i];
    *even = sums[0] + sums[2];
    *odd = sums[1] + sums[3];
#endif
}

CANONZ_WIDE static inline void add_row(
    double *__restrict sum, const float *__restrict row, double copies, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++)
        sum[i] += copies * row[i];
}

/* Adds p and p(1 - p), side by side, for each p of the row. */
CANONZ_WIDE static inline void add_moments(
    double *__restrict sum, const double *__restrict row, double copies, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++) {
        sum[2 * i] += copies * row[i];
        sum[2 * i + 1] += copies * (row[i] * (1.0 - row[i]));
    }
}

/* What each block of a row gains when `sign` times a node's share is added to it. */
CANONZ_WIDE static inline void add_block_gains(
    double *__restrict gain, const double *pattern, const double *excess,
    const double *variance, const double *weight, const double *node_excess,
    const double *node_variance, double sign, double dead, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++) {
        double after = variance[i] + sign * node_variance[i];
        double scale = pattern[i] / sqrt(after > dead ? after : INFINITY);
        gain[i] += (excess[i] + sign * node_excess[i]) * scale - excess[i] * weight[i];
    }
}

#endif
