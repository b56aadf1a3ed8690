cdef extern from "simd.h" nogil:
    void prefetch(const void* address)
    void add_row(double* total, const float* row, double copies, Py_ssize_t n)
    void dot_pairs(
        const double* x, const double* y, Py_ssize_t n, double* even, double* odd
    )
    void add_moments(double* total, const double* row, double copies, Py_ssize_t n)
    void add_block_gains(
        double* gain,
        const double* pattern,
        const double* excess,
        const double* variance,
        const double* weight,
        const double* node_excess,
        const double* node_variance,
        double sign,
        double dead,
        Py_ssize_t n,
    )
