from libc.stdint cimport int64_t


cdef class ShiftedMatrix:
    cdef readonly double[::1] blocks
    cdef readonly int64_t[::1] block_start
    cdef const int64_t[::1] samples
    cdef int64_t[::1] row_start
    cdef int columns, groups, shift, longest

    cdef inline int length(self, Py_ssize_t trace) noexcept nogil
    cdef inline int stride(self, Py_ssize_t trace) noexcept nogil
    cdef inline double* at(self, Py_ssize_t trace, Py_ssize_t column, int back) noexcept nogil
    cdef padded(self, Py_ssize_t trace)
    # These two take one trace, and `work` of groups * longest values and a cache line.
    cdef void predict(
        self, Py_ssize_t trace, const double* x, double* work, double* out
    ) noexcept nogil
    cdef void add_back(
        self, Py_ssize_t trace, const double* values, double weight, double* work, double* out
    ) noexcept nogil
    cdef int small_products(
        self, const double[::1] weights, int first, int lags, double[:, ::1] out, double* edges
    ) except -1
    cdef void large_products(
        self, const double[::1] weights, double[:, ::1] out, double* edges
    ) noexcept nogil
    cdef double* gather_edges(self, Py_ssize_t trace, double weight, double* edges) noexcept nogil
