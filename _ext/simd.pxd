from libc.stdint cimport int32_t, uint32_t


cdef extern from "simd.h" nogil:
    # As return types: a function that is never inlined, and its twin for AVX2. Both
    # inline one body, and the first calls the second where the processor has AVX2.
    ctypedef void apart_void "CANONZ_APART void"
    ctypedef void avx2_void "CANONZ_APART CANONZ_AVX2 void"
    bint has_avx2()

    void prefetch(const void* address)
    void add_row(double* total, const float* row, double copies, Py_ssize_t n)
    void dot_pairs(
        const double* x, const double* y, Py_ssize_t n, double* even, double* odd
    )
    void add_moments(double* total, const double* row, double copies, Py_ssize_t n)
    void add_lanes(double* total, const double* row, double sign, Py_ssize_t n)
    void add_signed(
        double* total, const double* row, const double* signs, double sign, Py_ssize_t n
    )
    void add_difference(
        double* total, const double* plus, const double* minus, double by, Py_ssize_t n
    )
    void shift_counts(
        uint32_t* source, uint32_t* target, const int32_t* counts, Py_ssize_t n
    )
    void add_to_pair(int32_t* pair, int32_t first, int32_t second)
    void mix_rows(
        double* mix,
        const double* rows,
        Py_ssize_t step,
        const double* pairs,
        Py_ssize_t k,
        Py_ssize_t n,
    )
    void read_shares(
        double* excess,
        double* variance,
        double* noise,
        const int32_t* links,
        double unit,
        const double* factors,
        const double* sums,
        Py_ssize_t step,
        Py_ssize_t span,
        Py_ssize_t n,
    )
    void weigh_blocks(
        double* weight,
        const double* pattern,
        const double* variance,
        double zero_variance,
        Py_ssize_t n,
    )
    double gain_of_blocks(
        const double* pattern,
        const double* excess,
        const double* variance,
        const double* weight,
        const double* node_excess,
        const double* node_variance,
        double sign,
        double zero_variance,
        double a,
        double b,
        Py_ssize_t n,
    )
    double squared_contrast(
        const double* leaves, const double* joins, const double* noise, Py_ssize_t n
    )
    void compare_slopes(
        const double* leaves,
        const double* joins,
        const int32_t* links,
        double unit,
        const double* mass,
        Py_ssize_t n,
        const double* factors,
        Py_ssize_t span,
        double* gain,
        double* noise,
    )
