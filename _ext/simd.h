/* Loops over rows, compiled once for each vector width and chosen at load time.
 * Each works element by element or in four fixed lanes, so every width gives the same
 * bits. */
#ifndef CANONZ_SIMD_H
#define CANONZ_SIMD_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

/* CANONZ_SCALAR gives any compiler the plain C that MSVC gets, so that it can be tested. */
#if defined(__GNUC__) && !defined(CANONZ_SCALAR)
#define CANONZ_VECTORS
#endif

#if defined(CANONZ_VECTORS) && defined(__x86_64__)
/* Not target_clones: clang leaves the clones empty if, as in Cython, a prototype comes first. */
#define CANONZ_AVX2 __attribute__((target("avx2")))
#define has_avx2() __builtin_cpu_supports("avx2")
#if defined(__GLIBC__) && __has_attribute(target_clones)
#define CANONZ_WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#endif
#else
#define CANONZ_AVX2
#define has_avx2() 0
#endif
#ifndef CANONZ_WIDE
#define CANONZ_WIDE
#endif

#if defined(CANONZ_VECTORS)
#define CANONZ_APART __attribute__((noinline))
#define prefetch(address) __builtin_prefetch(address)
/* Always inlined, so that it takes its caller's vector width. */
#define CANONZ_INLINE static inline __attribute__((always_inline))
#define LANES 4
typedef double lanes __attribute__((vector_size(32), aligned(8), may_alias));
typedef long long lane_mask __attribute__((vector_size(32)));
typedef uint32_t lane_counts __attribute__((vector_size(16), aligned(4), may_alias));
#define lanes_of(ints) ((lanes){(ints)[0], (ints)[1], (ints)[2], (ints)[3]})
#define pair_at(pair, i) ((lanes){(pair)[0], (pair)[1], (pair)[0], (pair)[1]})
#define lane_sizes(x) ((lanes)((lane_mask)(x) & INT64_MAX))
#if defined(__clang__)
#define shuffled(x, y, ...) __builtin_shufflevector(x, y, __VA_ARGS__)
#else
#define shuffled(x, y, ...) __builtin_shuffle(x, y, (lane_mask){__VA_ARGS__})
#endif
#define lane_numbers ((lanes){0, 1, 2, 3})
#define lane_sum(x) (((x)[0] + (x)[2]) + ((x)[1] + (x)[3]))
#define lane_roots(x) ((lanes){sqrt((x)[0]), sqrt((x)[1]), sqrt((x)[2]), sqrt((x)[3])})
#define only_where(test, x) ((lanes)((lane_mask)(test) & (lane_mask)(x)))
#else
#define CANONZ_APART
#define prefetch(address) ((void)0)
#define CANONZ_INLINE static inline
#define LANES 1
typedef double lanes;
typedef uint32_t lane_counts;
#define lanes_of(ints) ((ints)[0])
#define pair_at(pair, i) ((pair)[(i) & 1])
#define lane_sizes(x) fabs(x)
#define lane_numbers 0
#define lane_sum(x) (x)
#define lane_roots(x) sqrt(x)
#define only_where(test, x) ((test) ? (x) : 0)
#endif
#define lanes_at(row, i) (*(lanes *)((row) + (i)))
#define counts_at(row, i) (*(lane_counts *)((row) + (i)))

/* The dot products of the even and of the odd places. n is a multiple of 4. */
CANONZ_INLINE void dot_pairs(
    const double *x, const double *y, ptrdiff_t n, double *even, double *odd)
{
#if LANES == 4
    lanes sums = lanes_at(x, 0) * lanes_at(y, 0);
    for (ptrdiff_t i = 4; i < n; i += 4)
        sums += lanes_at(x, i) * lanes_at(y, i);
#else
    double sums[4] = {0, 0, 0, 0};
    for (ptrdiff_t i = 0; i < n; i++)
        sums[i & 3] += x[i] * y[i];
#endif
    *even = sums[0] + sums[2];
    *odd = sums[1] + sums[3];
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

/* The rest is for rows of the tables in blocks.pxd. n is a multiple of 4. */

CANONZ_INLINE void add_lanes(double *sum, const double *row, double sign, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i += LANES)
        lanes_at(sum, i) += sign * lanes_at(row, i);
}

CANONZ_INLINE void add_signed(
    double *sum, const double *row, const double *signs, double sign, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i += LANES)
        lanes_at(sum, i) += sign * lanes_at(signs, i) * lanes_at(row, i);
}

CANONZ_INLINE void add_difference(
    double *sum, const double *plus, const double *minus, double scale, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i += LANES)
        lanes_at(sum, i) += scale * (lanes_at(plus, i) - lanes_at(minus, i));
}

/* Takes `counts` off one row and adds them to another, modulo 2^32. */
CANONZ_INLINE void shift_counts(
    uint32_t *from, uint32_t *to, const int32_t *counts, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        counts_at(from, i) -= counts_at(counts, i);
        counts_at(to, i) += counts_at(counts, i);
    }
}

/* Adds to two counts that lie side by side, in one step. */
CANONZ_INLINE void add_to_pair(int32_t *pair, int32_t first, int32_t second)
{
#if LANES == 4
    typedef int32_t both __attribute__((vector_size(8), aligned(4), may_alias));
    *(both *)pair += (both){first, second};
#else
    pair[0] += first;
    pair[1] += second;
#endif
}

/* The sum of k rows, with their even and their odd places weighted apart. */
CANONZ_INLINE void mix_rows(
    double *mix, const double *rows, ptrdiff_t step, const double *pairs, ptrdiff_t k,
    ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        lanes sum = {0};
        for (ptrdiff_t g = 0; g < k; g++)
            sum += pair_at(pairs + 2 * g, i) * lanes_at(rows, g * step + i);
        lanes_at(mix, i) = sum;
    }
}

/* A node's share in each of n groups, whose sums of factors are `step` apart. */
CANONZ_INLINE void read_shares(
    double *excess, double *variance, double *noise, const int32_t *links, double unit,
    const double *factors, const double *sums, ptrdiff_t step, ptrdiff_t span,
    ptrdiff_t n)
{
    for (ptrdiff_t g = 0; g < n; g += LANES, sums += LANES * step) {
        lanes expected, spread, observed = unit * lanes_of(links + g);
#if LANES == 4
        lanes a = {0}, b = {0}, c = {0}, d = {0};
        for (ptrdiff_t i = 0; i < span; i += 4) {
            lanes own = lanes_at(factors, i);
            a += own * lanes_at(sums, i);
            b += own * lanes_at(sums, step + i);
            c += own * lanes_at(sums, 2 * step + i);
            d += own * lanes_at(sums, 3 * step + i);
        }
        a = shuffled(a, c, 0, 1, 4, 5) + shuffled(a, c, 2, 3, 6, 7);
        b = shuffled(b, d, 0, 1, 4, 5) + shuffled(b, d, 2, 3, 6, 7);
        expected = shuffled(a, b, 0, 4, 2, 6);
        spread = shuffled(a, b, 1, 5, 3, 7);
#else
        dot_pairs(factors, sums, span, &expected, &spread);
#endif
        lanes_at(excess, g) = observed - expected;
        lanes_at(variance, g) = spread;
        lanes_at(noise, g) = spread + lane_sizes(observed);
    }
}

CANONZ_INLINE void weigh_blocks(
    double *weight, const double *pattern, const double *variance, double zero_variance,
    ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        lanes spread = lanes_at(variance, i);
        lanes_at(weight, i) =
            only_where(spread > zero_variance, lanes_at(pattern, i) / lane_roots(spread));
    }
}

/* What the blocks but a and b gain when `sign` times a node's share is added. */
CANONZ_INLINE double gain_of_blocks(
    const double *pattern, const double *excess, const double *variance,
    const double *weight, const double *node_excess, const double *node_variance,
    double sign, double zero_variance, double a, double b, ptrdiff_t n)
{
    lanes gain = {0}, group = lane_numbers;
    for (ptrdiff_t i = 0; i < n; i += LANES, group += (double)LANES) {
        lanes after = lanes_at(variance, i) + sign * lanes_at(node_variance, i);
        lanes scale = only_where(after > zero_variance, lanes_at(pattern, i) / lane_roots(after));
        lanes change = (lanes_at(excess, i) + sign * lanes_at(node_excess, i)) * scale
                       - lanes_at(excess, i) * lanes_at(weight, i);
        gain += only_where((group != a) & (group != b), change);
    }
    return lane_sum(gain);
}

CANONZ_INLINE double squared_contrast(
    const double *leaves, const double *joins, const double *noise, ptrdiff_t n)
{
    lanes sum = {0};
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        lanes contrast = lanes_at(joins, i) - lanes_at(leaves, i);
        sum += contrast * contrast * lanes_at(noise, i);
    }
    return lane_sum(sum);
}

/* Sets a node against two rows of slopes: n for its links, then `span` for its factors.
 * Adds to the move's `gain`, and to that gain's variance by chance. */
CANONZ_INLINE void compare_slopes(
    const double *leaves, const double *joins, const int32_t *links, double unit,
    const double *mass, ptrdiff_t n, const double *factors, ptrdiff_t span,
    double *gain, double *noise)
{
    lanes gains = {0}, noises = {0};
    gains = noises = -gains; /* minus zero, which the compiler may leave out of a sum */
    for (ptrdiff_t i = 0; i < span; i += LANES) {
        lanes contrast = lanes_at(joins, n + i) - lanes_at(leaves, n + i);
        gains += contrast * lanes_at(factors, i);
    }
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        lanes contrast = lanes_at(joins, i) - lanes_at(leaves, i);
        lanes observed = unit * lanes_of(links + i);
        gains += contrast * observed;
        lanes chance = lane_sizes(observed) + factors[1] * lanes_at(mass, i);
        noises += contrast * contrast * chance;
    }
    *gain += lane_sum(gains);
    *noise += lane_sum(noises);
}

#endif
