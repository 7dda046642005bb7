cdef extern from "loops.h" nogil:
    enum:
        LAGS
        LINE

    double* aligned(double*)
    void correlate(const double*, Py_ssize_t, const double*, Py_ssize_t, Py_ssize_t, double*)
    void add_scaled(double, const double*, Py_ssize_t, double*)
    void add_dot(const double*, const double*, Py_ssize_t, double*)
