"""Algebra on a matrix whose time windows are shifted copies of one another.

Each trace has a block of shape (columns, samples + (groups - 1) * shift). Group g of its
columns, counted back from the last, is the stretch of `samples` that starts at g * shift.
The blocks lie one after another in one flat array, with each row padded to whole cache lines,
and the whole matrix is never formed.
"""

import numpy as np

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport dgemm, dsyrk

from loops cimport LINE, aligned


cdef extern from "shifted.h" nogil:
    void blend_rows(const double*, Py_ssize_t, Py_ssize_t, int, const double*, double*)
    void dot_rows(const double*, Py_ssize_t, Py_ssize_t, int, const double*, double*)

cdef extern from "lagged.h" nogil:
    enum:
        POINTS
        STRETCHES
        TILE_ROWS

    void evaluate(
        const double*, Py_ssize_t, Py_ssize_t, Py_ssize_t, int, const double*, double, double*
    )
    void add_products(const double*, const double*, Py_ssize_t, Py_ssize_t, double*)

cdef enum:
    TILE = 32
    FEW_COLUMNS = 200  # with more, the sums of lagged.h would not stay in the cache
    MOST_LAGS = 5  # at once


def _powers(terms):
    """A polynomial's terms at each point. Points spread round a circle round off least."""
    angle, power = np.pi * (np.arange(POINTS) + 0.5) / POINTS, np.arange(terms)[:, None]
    return np.sin(angle) ** power * np.cos(angle) ** (terms - 1 - power)


cdef double[:, :, ::1] POWERS = np.array(
    [np.pad(_powers(terms), ((0, POINTS - terms), (0, 0))) for terms in range(POINTS + 1)]
)
cdef double[:, ::1] INTERPOLATION = np.linalg.inv(_powers(POINTS)).T.copy()


cdef void mirror(double* matrix, Py_ssize_t size, Py_ssize_t stride) noexcept nogil:
    """Copy the lower triangle of a row-major square to the upper."""
    cdef Py_ssize_t top = 0, left, i, j
    while top < size:
        left = top
        while left < size:
            for i in range(top, min(top + TILE, size)):
                for j in range(max(left, i + 1), min(left + TILE, size)):
                    matrix[i * stride + j] = matrix[j * stride + i]
            left += TILE
        top += TILE


cdef class ShiftedMatrix:
    """The subfault matrix. Its rows are the traces' samples, one trace after another.

    It starts unset. Fill each trace's `own` block, or else all of `blocks` with their padding.
    """

    def __init__(self, samples, columns, groups, shift):
        self.samples, self.columns, self.groups, self.shift = samples, columns, groups, shift
        cdef Py_ssize_t trace, traces = self.samples.shape[0]
        self.row_start = np.zeros(traces + 1, dtype=np.int64)
        self.block_start = np.zeros(traces + 1, dtype=np.int64)
        for trace in range(traces):
            self.row_start[trace + 1] = self.row_start[trace] + self.samples[trace]
            self.block_start[trace + 1] = (
                self.block_start[trace] + <int64_t>self.columns * self.stride(trace)
            )
            self.longest = max(self.longest, self.stride(trace))
        self.blocks = np.empty(self.block_start[traces] + LINE)
        self.blocks = self.blocks[aligned(&self.blocks[0]) - &self.blocks[0]:]

    @property
    def shape(self):
        return self.row_start[self.samples.shape[0]], self.columns * self.groups

    cdef inline int length(self, Py_ssize_t trace) noexcept nogil:
        return self.samples[trace] + (self.groups - 1) * self.shift

    cdef inline int stride(self, Py_ssize_t trace) noexcept nogil:
        return (self.length(trace) + LINE - 1) // LINE * LINE

    cdef inline double* at(self, Py_ssize_t trace, Py_ssize_t column, int back) noexcept nogil:
        return &self.blocks[
            self.block_start[trace] + column * self.stride(trace) + back * self.shift
        ]

    cdef padded(self, Py_ssize_t trace):
        flat = self.blocks[self.block_start[trace]:self.block_start[trace + 1]]
        return np.asarray(flat).reshape(self.columns, -1)

    def own(self, Py_ssize_t trace):
        """A view of a trace's block, to fill. Its padding is set to zero."""
        padded = self.padded(trace)
        padded[:, self.length(trace):] = 0
        return padded[:, :self.length(trace)]

    def stored(self, Py_ssize_t trace):
        """A trace's block, and the column at which each group starts in it."""
        starts = [back * self.shift for back in range(self.groups - 1, -1, -1)]
        return self.padded(trace)[:, :self.length(trace)], starts

    def block(self, Py_ssize_t trace):
        """One trace's rows, transposed: (unknowns, samples)."""
        own, starts = self.stored(trace)
        return np.concatenate([own[:, start:start + self.samples[trace]] for start in starts])

    cdef void predict(
        self, Py_ssize_t trace, const double* x, double* work, double* out
    ) noexcept nogil:
        cdef int stride = self.stride(trace), samples = self.samples[trace], group, i
        cdef const double* part
        work = aligned(work)
        blend_rows(self.at(trace, 0, 0), self.columns, stride, self.groups, x, work)
        memset(out, 0, samples * sizeof(double))
        for group in range(self.groups):
            part = work + <size_t>group * stride + (self.groups - 1 - group) * self.shift
            for i in range(samples):
                out[i] += part[i]

    cdef void add_back(
        self, Py_ssize_t trace, const double* values, double weight, double* work, double* out
    ) noexcept nogil:
        cdef int stride = self.stride(trace), samples = self.samples[trace], group, i
        cdef double* part
        work = aligned(work)
        memset(work, 0, <size_t>self.groups * stride * sizeof(double))
        for group in range(self.groups):
            part = work + <size_t>group * stride + (self.groups - 1 - group) * self.shift
            for i in range(samples):
                part[i] = weight * values[i]
        dot_rows(self.at(trace, 0, 0), self.columns, stride, self.groups, work, out)

    def multiply(self, const double[::1] x):
        """The samples that the unknowns x predict."""
        cdef Py_ssize_t trace, rows = self.row_start[self.samples.shape[0]]
        result = np.empty(rows + self.groups * self.longest + LINE)
        cdef double[::1] out = result
        with nogil:
            for trace in range(self.samples.shape[0]):
                self.predict(trace, &x[0], &out[rows], &out[self.row_start[trace]])
        return result[:rows]

    def project(self, const double[::1] values, const double[::1] weights):
        """The transpose times `values`, each trace's times its weight."""
        cdef Py_ssize_t trace, size = self.columns * self.groups
        result = np.zeros(size + self.groups * self.longest + LINE)
        cdef double[::1] out = result
        with nogil:
            for trace in range(self.samples.shape[0]):
                if weights[trace] != 0:
                    self.add_back(
                        trace, &values[self.row_start[trace]], weights[trace], &out[size], &out[0]
                    )
        return result[:size]

    def product(self, const double[::1] x, const double[::1] weights):
        """`project` of `multiply`, with each block read from memory once."""
        cdef Py_ssize_t trace, size = self.columns * self.groups
        result = np.zeros(size + (self.groups + 1) * self.longest + LINE)
        cdef double[::1] out = result
        cdef double* work = &out[size + self.longest]
        with nogil:
            for trace in range(self.samples.shape[0]):
                if weights[trace] != 0:
                    self.predict(trace, &x[0], work, &out[size])
                    self.add_back(trace, &out[size], weights[trace], work, &out[0])
        return result[:size]

    cdef int small_products(
        self, const double[::1] weights, int first, int lags, double[:, ::1] out, double* edges
    ) except -1:
        """The last group's rows of the normal matrix, against some groups from `first` back."""
        cdef int n = self.columns, last = self.groups - 1, step = self.shift
        cdef int taken = POINTS + 1 - lags
        cdef Py_ssize_t rows = (n + TILE_ROWS - 1) // TILE_ROWS * TILE_ROWS, filled = 0, trace, i
        cdef Py_ssize_t size = rows * (STRETCHES + 1) * POINTS
        cdef double[::1] work = np.empty(2 * size + rows * rows * POINTS + LINE)
        cdef double[:, ::1] falling = np.array(POWERS[lags, lags - 1::-1], order="C")
        cdef double* left = aligned(&work[0])
        cdef double* right = left + size
        cdef double* sums = right + size
        cdef int phase, start, count, points = POINTS
        cdef double one = 1, zero = 0
        with nogil:
            memset(sums, 0, rows * rows * POINTS * sizeof(double))
            for i in range(size // rows * n, size):
                left[i] = right[i] = 0
            # Backward, since the last traces were made last and are still in the cache.
            for trace in range(self.samples.shape[0] - 1, -1, -1):
                if weights[trace] == 0:
                    continue
                for phase in range(step):
                    start = phase
                    while start < self.samples[trace]:
                        count = min(taken, (self.samples[trace] - start + step - 1) // step)
                        evaluate(
                            self.at(trace, 0, 0) + start, n, self.stride(trace), step, count,
                            &POWERS[taken, 0, 0], weights[trace], left + filled * POINTS,
                        )
                        evaluate(
                            self.at(trace, 0, first) + start, n, self.stride(trace), step,
                            count + lags - 1, &INTERPOLATION[0, 0], 1, right + filled * POINTS,
                        )
                        start, filled = start + taken * step, filled + 1
                        if filled == STRETCHES:
                            add_products(left, right, rows, filled, sums)
                            filled = 0
                if first == 0:
                    edges = self.gather_edges(trace, weights[trace], edges)
            add_products(left, right, rows, filled, sums)
            for i in range(n):
                dgemm(
                    "T", "N", &n, &lags, &points, &one, sums + i * rows * POINTS, &points,
                    &falling[0, 0], &points, &zero,
                    &out[last * n + i, (self.groups - first - lags) * n], &n,
                )
        return 0

    cdef void large_products(
        self, const double[::1] weights, double[:, ::1] out, double* edges
    ) noexcept nogil:
        """All of those rows by BLAS; of the last group's own block, the lower triangle."""
        cdef int n = self.columns, last = self.groups - 1, size = n * self.groups
        cdef int back, samples, stride
        cdef Py_ssize_t trace
        cdef double keep
        for back in range(self.groups):
            keep = 0
            for trace in range(self.samples.shape[0]):
                if weights[trace] == 0:
                    continue
                samples, stride = self.samples[trace], self.stride(trace)
                if back == 0:
                    edges = self.gather_edges(trace, weights[trace], edges)
                    dsyrk(
                        "U", "T", &n, &samples, <double*>&weights[trace], self.at(trace, 0, 0),
                        &stride, &keep, &out[last * n, last * n], &size,
                    )
                else:
                    dgemm(
                        "T", "N", &n, &n, &samples, <double*>&weights[trace],
                        self.at(trace, 0, back), &stride, self.at(trace, 0, 0), &stride, &keep,
                        &out[last * n, (last - back) * n], &size,
                    )
                keep = 1

    def normal(self, const double[::1] weights, double[:, ::1] out):
        """Fill `out` with the sum over traces of weight * transpose * matrix.

        Only the last group's products are summed over all samples. One group earlier on both
        sides, a product gains the samples past its end and loses those at its start.
        """
        cdef int n = self.columns, size = n * self.groups, last = self.groups - 1
        cdef int used = np.count_nonzero(weights), ends = 2 * self.shift * used
        cdef int width, stride = 2 * last * n
        cdef double[::1] edges = np.empty(<Py_ssize_t>ends * stride + 1)
        cdef double one = 1
        cdef Py_ssize_t i, group
        if used == 0:
            out[:, :] = 0
            return
        cdef int turns = (last + MOST_LAGS) // MOST_LAGS if last and n <= FEW_COLUMNS else 0
        for i in range(turns):
            first, end = self.groups * i // turns, self.groups * (i + 1) // turns
            self.small_products(weights, first, end - first, out, &edges[0])
        with nogil:
            if not turns:
                self.large_products(weights, out, &edges[0])
            mirror(&out[last * n, last * n], n, size)
            for group in range(last - 1, -1, -1):
                width = (group + 1) * n
                for i in range(n):
                    memcpy(
                        &out[group * n + i, 0], &out[(group + 1) * n + i, n], width * sizeof(double)
                    )
                dgemm(
                    "N", "T", &width, &n, &ends, &one, &edges[0], &stride,
                    &edges[(last + group) * n], &stride, &one, &out[group * n, 0], &size,
                )
            if last:
                mirror(&out[0, 0], size, size)

    cdef double* gather_edges(self, Py_ssize_t trace, double weight, double* edges) noexcept nogil:
        """Append the samples that each group loses and gains: plain, then signed and weighted."""
        cdef Py_ssize_t group, column, i, end, stride = self.stride(trace), n = self.columns
        cdef Py_ssize_t rows = (self.groups - 1) * n
        cdef const double* source
        cdef double factor
        for end in range(2):
            factor = weight if end else -weight
            for i in range(self.shift):
                for group in range(self.groups - 1):
                    source = self.at(trace, 0, self.groups - 2 - group) + i
                    source += end * self.samples[trace]
                    for column in range(n):
                        edges[group * n + column] = source[column * stride]
                for column in range(rows):
                    edges[rows + column] = factor * edges[column]
                edges += 2 * rows
        return edges
