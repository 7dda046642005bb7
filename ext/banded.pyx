"""A banded Cholesky factor L, applied to many columns at once.

`band` is row-major (size, width + 1): row i holds L[i, i - width] to L[i, i]. That is LAPACK's
upper band storage of the transpose. The columns' rows lie in memory, so that each step
subtracts the few rows just before.
"""

import numpy as np

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memmove, memset
from scipy.linalg.cython_blas cimport dgemv, dscal, dsyrk
from scipy.linalg.cython_lapack cimport dpbtrf

from loops cimport LINE, add_scaled, aligned


cdef extern from "banded.h" nogil:
    void substitute(const double*, Py_ssize_t, Py_ssize_t, Py_ssize_t, double*, Py_ssize_t)

cdef enum:
    CACHED_ROWS = 64  # gathered at once, and divided while they are in the cache
    SUMMED_ROWS = 768

cdef int UNIT = 1
cdef double ONE = 1


def factorize(
    const int[::1] starts,
    const int[::1] columns,
    const double[::1] values,
    const int64_t[::1] chosen,
    const double[::1] extra,
):
    """The band of L for a sparse symmetric matrix's `chosen` rows and columns, in that order.

    `extra` is added to their diagonal. It is None if they are not positive definite.
    """
    cdef int n = chosen.shape[0], width = 0, failed = 0, stride, i, j, k
    cdef int[::1] place = np.full(starts.shape[0] - 1, -1, dtype=np.intc)
    for i in range(n):
        place[chosen[i]] = i
    for i in range(n):
        for k in range(starts[chosen[i]], starts[chosen[i] + 1]):
            if place[columns[k]] >= 0:
                width = max(width, i - place[columns[k]])
    result = np.zeros((n, width + 1))
    cdef double[:, ::1] band = result
    if n == 0:
        return result
    with nogil:
        for i in range(n):
            band[i, width] = extra[i]
            for k in range(starts[chosen[i]], starts[chosen[i] + 1]):
                j = place[columns[k]]
                if 0 <= j <= i:
                    band[i, width - i + j] += values[k]
        stride = width + 1
        dpbtrf("U", &n, &width, &band[0, 0], &stride, &failed)
    return None if failed else result


cdef void divide_rows(
    const double[:, ::1] band, const double[:, :] source, const int64_t[::1] chosen,
    Py_ssize_t first, Py_ssize_t last, double* out, Py_ssize_t stride,
) noexcept nogil:
    """Rows `first` to `last` of the quotient, in `out`. The rows before lie just before that."""
    cdef Py_ssize_t k = source.shape[1], count, i
    while first < last:
        count = min(last - first, CACHED_ROWS)
        for i in range(count):
            memcpy(out + i * stride, &source[chosen[first + i], 0], k * sizeof(double))
            memset(out + i * stride + k, 0, (stride - k) * sizeof(double))
        substitute(&band[first, 0], band.shape[1] - 1, first, count, out, stride)
        first, out = first + count, out + count * stride


def divided(const double[:, ::1] band, const double[:, :] source, const int64_t[::1] chosen):
    """The inverse of L times the chosen rows of `source`, which are each contiguous."""
    cdef Py_ssize_t n = chosen.shape[0], stride = (source.shape[1] + LINE - 1) // LINE * LINE
    result = np.empty(n * stride + LINE)
    cdef double[::1] room = result
    cdef Py_ssize_t start = aligned(&room[0]) - &room[0]
    with nogil:
        divide_rows(band, source, chosen, 0, n, &room[start], stride)
    return result[start:start + n * stride].reshape(n, stride)[:, :source.shape[1]]


def gram(const double[:, ::1] band, const double[:, :] source, const int64_t[::1] chosen):
    """The upper triangle of W'W, in Fortran's order, for W = `divided`. W is never whole."""
    cdef int k = source.shape[1], stride = (k + LINE - 1) // LINE * LINE, count
    cdef Py_ssize_t n = chosen.shape[0], width = band.shape[1] - 1, first = 0
    result = np.zeros((k, k))
    cdef double[:, ::1] out = result
    cdef double[::1] room = np.empty((width + SUMMED_ROWS) * stride + LINE)
    cdef double* earlier = aligned(&room[0])
    cdef double* rows = earlier + width * stride
    with nogil:
        while first < n and k:
            count = min(n - first, SUMMED_ROWS)
            divide_rows(band, source, chosen, first, first + count, rows, stride)
            dsyrk("U", "N", &k, &count, &ONE, rows, &stride, &ONE, &out[0, 0], &k)
            memmove(earlier, earlier + <size_t>count * stride, width * stride * sizeof(double))
            first += count
    return result.T


def combine(const double[:, :] rows, const double[::1] x):
    """x @ rows, which are each contiguous, without reading those whose x is zero."""
    result = np.zeros(rows.shape[1])
    cdef double[::1] out = result
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0] if rows.shape[1] else 0):
            if x[i] != 0:
                add_scaled(x[i], &rows[i, 0], rows.shape[1], &out[0])
    return result


def multiply(const double[:, ::1] band, double[:, :] block):
    """Replace `block`, whose rows are each contiguous, by L times it."""
    cdef int width = band.shape[1] - 1, k = block.shape[1], i, count
    cdef int stride = block.strides[0] // sizeof(double)
    with nogil:
        for i in range(band.shape[0] - 1 if k else -1, -1, -1):
            count = min(width, i)
            if count:
                dgemv(
                    "N", &k, &count, &ONE, &block[i - count, 0], &stride,
                    <double*>&band[i, width - count], &UNIT, <double*>&band[i, width],
                    &block[i, 0], &UNIT,
                )
            else:
                dscal(&k, <double*>&band[i, width], &block[i, 0], &UNIT)
