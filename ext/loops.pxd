cdef extern from "loops.h" nogil:
    enum:
        BLOCK

    ctypedef struct tap:
        const double* wavelet
        Py_ssize_t start
        double size[2]

    void deposit(const double*, Py_ssize_t, double, double, double*)
    void convolve(const tap*, Py_ssize_t, Py_ssize_t, Py_ssize_t, double*, double*)
    void add_scaled(double, const double*, Py_ssize_t, double*)
    void add_dot(const double*, const double*, Py_ssize_t, double*)
