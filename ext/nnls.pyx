"""Minimise x'Kx/2 - g'x for x >= 0, where K = dense + sparse + cc'.

Block principal pivoting is the fast route. Lawson and Hanson's method is the safe one: it
frees one unknown at a time and never takes a dependent column.
"""

import numpy as np

from libc.math cimport INFINITY, fabs, hypot, isfinite, sqrt
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport ddot, dgemm, drot, dtrsm, dtrsv
from scipy.linalg.cython_lapack cimport dgesv, dpotrf

from loops cimport LINE, add_scaled, aligned


cdef extern from "nnls.h" nogil:
    void cholesky(double*, int, int, int*)
    void forward_many(const double*, int, int, double*, int)
    void forward(const double*, int, int, double*)
    void backward(const double*, int, int, double*)
    void add_rows(const double*, int, const int*, int, const double*, double*)
    void add_row_dots(const double*, int, const int*, int, const double*, double*)

cdef enum:
    CACHED = 352  # the largest factor that LAPACK is no quicker on
    SIDES = 32  # solved at once with such a factor

cdef int UNIT = 1
cdef double ONE = 1, MINUS = -1
# A column's squared sine to the others, below which each route takes it for dependent.
cdef double SINGULAR = 1e-11, DEPENDENT = 1e-14
cdef int MOST_STEPS = 80, PATIENCE = 6


cdef inline int whole_lines(int count) noexcept nogil:
    return (count + LINE - 1) // LINE * LINE


cdef class Quadratic:
    """A symmetric dense matrix plus a symmetric sparse one, in compressed rows.

    It keeps its last Cholesky factor. A free set that differs little from the factored one is
    solved by bordering that factor, so later steps and later right-hand sides are cheap.
    """

    cdef const double[:, ::1] dense
    cdef const int[::1] starts, columns
    cdef const double[::1] values
    cdef double[::1] numbers
    cdef int[::1] indices
    cdef double* factor
    cdef double* border
    cdef double* schur
    cdef double* scale
    cdef double* slope
    cdef double* column
    cdef double* sides
    cdef double* small
    cdef double* block
    cdef int* base
    cdef int* place
    cdef int* slot
    cdef int* members
    cdef int* picked
    cdef int* pivots
    cdef int size, count, stride, bordered, room
    cdef readonly int factorizations

    def __init__(self, dense, starts, columns, values):
        self.dense, self.starts, self.columns, self.values = dense, starts, columns, values
        cdef int n = self.dense.shape[0], i, k
        self.size, self.room = n, n // 4 + 1
        cdef Py_ssize_t wide = whole_lines(n), room = self.room
        # Pages that are never touched cost no memory.
        self.numbers = np.empty(wide * (7 + SIDES + n + room) + 2 * room * room + LINE)
        self.scale = aligned(&self.numbers[0])
        self.slope, self.column = self.scale + wide, self.scale + 2 * wide
        self.sides, self.small = self.scale + 3 * wide, self.scale + 5 * wide
        self.block, self.factor = self.scale + 7 * wide, self.scale + (7 + SIDES) * wide
        self.border, self.schur = self.factor + n * wide, self.factor + (n + room) * wide
        self.indices = np.empty(6 * n, dtype=np.intc)
        self.base, self.place, self.slot = &self.indices[0], &self.indices[n], &self.indices[2 * n]
        self.members, self.picked = &self.indices[3 * n], &self.indices[4 * n]
        self.pivots = &self.indices[5 * n]
        self.forget()
        for i in range(n):
            self.scale[i] = self.dense[i, i]
            for k in range(self.starts[i], self.starts[i + 1]):
                if self.columns[k] == i:
                    self.scale[i] += self.values[k]

    cdef void gather(
        self, int row, const int* chosen, const int* place, int first, int count, double* out
    ) noexcept nogil:
        """A row's entries in chosen columns `first` to `count`; `place` is their inverse map."""
        cdef const double* source = &self.dense[row, 0]
        cdef const int* columns = &self.columns[0]
        cdef int i, k
        for i in range(first, count):
            out[i] = source[chosen[i]]
        for k in range(self.starts[row], self.starts[row + 1]):
            i = place[columns[k]]
            if first <= i < count:
                out[i] += self.values[k]

    cdef void add_row(self, int row, double size, double* out) noexcept nogil:
        cdef int k
        add_scaled(size, &self.dense[row, 0], self.size, out)
        for k in range(self.starts[row], self.starts[row + 1]):
            out[self.columns[k]] += size * self.values[k]

    cdef void differentiate(
        self, const double* x, const double* g, const double* c, const unsigned char* skip
    ) noexcept nogil:
        """Set `slope` to Kx - g, at least where `skip` is null or false."""
        cdef double pull = ddot(&self.size, <double*>c, &UNIT, <double*>x, &UNIT), total
        cdef int i, k, moved = 0, wanted = 0
        cdef const int* columns = &self.columns[0]
        cdef const double* values = &self.values[0]
        for i in range(self.size):
            self.picked[moved], self.pivots[wanted], self.slope[i] = i, i, 0
            moved += x[i] != 0
            wanted += skip == NULL or not skip[i]
        for i in self.pivots[:wanted]:
            total = pull * c[i] - g[i]
            for k in range(self.starts[i], self.starts[i + 1]):
                total += values[k] * x[columns[k]]
            self.slope[i] = total
        if wanted < moved:
            add_row_dots(&self.dense[0, 0], self.size, self.pivots, wanted, x, self.slope)
        else:
            add_rows(&self.dense[0, 0], self.size, self.picked, moved, x, self.slope)

    def is_finite(self, const double[::1] g, const double[::1] c, double data_norm):
        """Whether no NaN or infinity is in these, or on the diagonal."""
        cdef double total = data_norm
        cdef int i
        for i in range(self.size):
            total += 0 * (g[i] + c[i] + self.scale[i])
        return isfinite(total)

    def violation(
        self, const double[::1] x, const double[::1] g, const double[::1] c, double data_norm
    ):
        """How far from optimal x is, with the columns and the data scaled to unit norm."""
        cdef double worst = 0, scale, wrong
        cdef int i
        with nogil:
            self.differentiate(&x[0], &g[0], &c[0], NULL)
            for i in range(self.size):
                scale = sqrt(max(self.scale[i], 0) + c[i] * c[i]) * data_norm
                wrong = fabs(self.slope[i]) if x[i] > 0 else -self.slope[i]
                if not (x[i] >= 0 and isfinite(wrong)):
                    worst = INFINITY
                elif scale > 0 and wrong > worst * scale:
                    worst = wrong / scale
        return worst

    def relax(self, const double[::1] g, double[::1] x, const int[::1] order, int sweeps):
        """Improve x in place by projected Gauss-Seidel, which finds most of the free set."""
        cdef double[::1] no_row = np.zeros(self.size)
        cdef double step
        cdef int _sweep, i, j
        with nogil:
            self.differentiate(&x[0], &g[0], &no_row[0], NULL)
            for _sweep in range(sweeps):
                for j in range(self.size):
                    i = order[j]
                    step = max(-x[i], -self.slope[i] / self.scale[i]) if self.scale[i] > 0 else 0
                    if step != 0:
                        x[i] += step
                        self.add_row(i, step, self.slope)

    cdef void forget(self) noexcept nogil:
        cdef int i
        self.count = self.stride = self.bordered = 0
        for i in range(self.size):
            self.place[i] = self.slot[i] = -1

    cdef bint refactor(self, const unsigned char* free) noexcept nogil:
        cdef int i, j, n = 0, failed = 0
        cdef double* row
        self.forget()
        for i in range(self.size):
            if free[i]:
                self.base[n], self.place[i] = i, n
                n += 1
        self.stride = whole_lines(n)
        for i in range(n):
            row = self.factor + <size_t>i * self.stride
            for j in range(LINE):
                row[i // LINE * LINE + j] = row[self.stride - LINE + j] = 0
            self.gather(self.base[i], self.base, self.place, i, n, row)
        if n > CACHED:
            dpotrf("L", &n, self.factor, &self.stride, &failed)
        else:
            cholesky(self.factor, n, self.stride, &failed)
        self.factorizations += n > 0
        for i in range(n):
            row = self.factor + <size_t>i * self.stride
            failed |= not row[i] * row[i] > SINGULAR * self.scale[self.base[i]]
        if failed:
            self.forget()
        else:
            self.count = n
        return not failed

    cdef bint prepare(self, const unsigned char* free) noexcept nogil:
        """Border the factor with each unknown that has joined or left its set, or start anew."""
        cdef int i, fresh = 0, n = self.count, first = self.bordered
        cdef double* column
        for i in range(self.size):
            fresh += free[i] != (self.place[i] >= 0) and self.slot[i] < 0
        if fresh == 0:
            return True
        if 5 * fresh > n or first + fresh > min(self.room, n // 3):
            return self.refactor(free)
        for i in range(self.size):
            if free[i] != (self.place[i] >= 0) and self.slot[i] < 0:
                column = self.border + <size_t>self.bordered * self.stride
                self.slot[i], self.members[self.bordered] = self.bordered, i
                self.bordered += 1
                if free[i]:
                    self.gather(i, self.base, self.place, 0, n, column)
                else:
                    memset(column, 0, n * sizeof(double))
                    column[self.place[i]] = sqrt(self.scale[i])
        self.whiten(self.border + <size_t>first * self.stride, fresh)
        self.extend_schur(first)
        return True

    cdef void whiten(self, double* columns, int count) noexcept nogil:
        """Solve with the factor's transpose for some columns, in place."""
        cdef int n = self.count, some, width, i, j
        if n > CACHED:
            dtrsm(
                "L", "L", "N", "N", &n, &count, &ONE, self.factor, &self.stride, columns,
                &self.stride,
            )
            return
        while count:
            some = min(count, SIDES)
            width = whole_lines(some)
            memset(self.block, 0, n * width * sizeof(double))
            for j in range(some):
                for i in range(n):
                    self.block[i * width + j] = columns[j * self.stride + i]
            forward_many(self.factor, n, self.stride, self.block, width)
            for j in range(some):
                for i in range(n):
                    columns[j * self.stride + i] = self.block[i * width + j]
            columns, count = columns + some * self.stride, count - some

    cdef void extend_schur(self, int first) noexcept nogil:
        """The bordered system's Schur complement from a column on: upper, with stride `room`."""
        cdef int i, j, fresh = self.bordered - first
        cdef double* column
        for j in range(first, self.bordered):
            column = self.schur + <size_t>j * self.room
            memset(column, 0, self.bordered * sizeof(double))
            if self.place[self.members[j]] < 0:
                self.gather(self.members[j], self.members, self.slot, 0, j + 1, column)
                for i in range(j):
                    if self.place[self.members[i]] >= 0:
                        column[i] = 0
        dgemm(
            "T", "N", &self.bordered, &fresh, &self.count, &MINUS, self.border, &self.stride,
            self.border + <size_t>first * self.stride, &self.stride, &ONE,
            self.schur + <size_t>first * self.room, &self.room,
        )

    cdef bint solve_free(
        self, const unsigned char* free, const double* g, const double* c, int sides, double* x
    ) noexcept nogil:
        """Minimise over the free unknowns, with the others at zero."""
        cdef int n = self.count, stride = self.stride, k = 0, i, j, side, failed = 0
        cdef double* system = self.schur + <size_t>self.room * self.room
        cdef double* work
        cdef double* small
        cdef double* out
        cdef const double* right
        cdef double size
        for j in range(self.bordered):
            if free[self.members[j]] != (self.place[self.members[j]] >= 0):
                self.picked[k] = j
                k += 1
        for j in range(k):
            for i in range(j + 1):
                system[<size_t>j * k + i] = system[<size_t>i * k + j] = (
                    self.schur[<size_t>self.picked[j] * self.room + self.picked[i]]
                )
        for side in range(sides):
            right, work = c if side else g, self.sides + side * stride
            for i in range(stride):
                work[i] = right[self.base[i]] if i < n else 0
            forward(self.factor, n, stride, work)
            for j in range(k):
                i = self.members[self.picked[j]]
                self.small[side * k + j] = (right[i] if free[i] else 0) - ddot(
                    &n, self.border + <size_t>self.picked[j] * stride, &UNIT, work, &UNIT
                )
        if k:
            dgesv(&k, &sides, system, &k, self.pivots, self.small, &k, &failed)
        for side in range(sides):
            work, small = self.sides + side * stride, self.small + side * k
            out = self.column if side else x
            memset(out, 0, self.size * sizeof(double))
            for j in range(k):
                add_scaled(-small[j], self.border + <size_t>self.picked[j] * stride, n, work)
                i = self.members[self.picked[j]]
                if free[i]:
                    out[i] = small[j]
            backward(self.factor, n, stride, work)
            for i in range(n):
                if free[self.base[i]]:
                    out[self.base[i]] = work[i]
        if sides == 2:
            # Sherman and Morrison's formula keeps cc' out of the factor.
            size = ddot(&self.size, <double*>c, &UNIT, x, &UNIT) / (
                1 + ddot(&self.size, <double*>c, &UNIT, self.column, &UNIT)
            )
            add_scaled(-size, self.column, self.size, x)
        return not failed

    def pivot(
        self, const double[::1] g, const double[::1] c, unsigned char[::1] free, double tolerance
    ):
        """The minimum, starting from the free set `free`; None if pivoting breaks down.

        A bound unknown stays so while its gradient is above -tolerance * sqrt(K[i, i]).
        """
        result = np.zeros(self.size)
        cdef double[::1] x = result
        cdef int sides = 1, fewest = self.size + 1, tries = PATIENCE, wrong = 1, i, _step
        with nogil:
            for i in range(self.size):
                sides = 2 if c[i] != 0 else sides
            for _step in range(MOST_STEPS):
                if not self.prepare(&free[0]):
                    break
                if not self.solve_free(&free[0], &g[0], &c[0], sides, &x[0]):
                    break
                self.differentiate(&x[0], &g[0], &c[0], &free[0])
                wrong = 0
                for i in range(self.size):
                    if x[i] < 0 if free[i] else self.slope[i] < -tolerance * sqrt(self.scale[i]):
                        free[i] = not free[i]
                        wrong += 1
                if wrong < fewest:
                    fewest, tries = wrong, PATIENCE
                else:
                    tries -= 1
                if wrong == 0 or tries == 0:
                    break
        return None if wrong else result

    cdef bint append(self, int new, const double* c) noexcept nogil:
        """Grow the factor (stride `size`) by one column, unless that column is dependent."""
        cdef int n = self.count, i
        cdef double* column = &self.factor[<size_t>n * self.size]
        cdef double own = self.scale[new] + c[new] * c[new], rest
        self.gather(new, self.base, self.place, 0, n, column)
        for i in range(n):
            column[i] += c[new] * c[self.base[i]]
        if n:
            dtrsv("U", "T", "N", &n, self.factor, &self.size, column, &UNIT)
        rest = own - ddot(&n, column, &UNIT, column, &UNIT)
        if not rest > DEPENDENT * own:
            return False
        column[n] = sqrt(rest)
        self.base[n], self.place[new] = new, n
        self.count += 1
        return True

    cdef void remove(self, int position) noexcept nogil:
        """Take a column out of the factor, and rotate it back to a triangle."""
        cdef int j, rest
        cdef double* entry
        cdef double cosine, sine, length
        self.place[self.base[position]] = -1
        self.count -= 1
        for j in range(position, self.count):
            entry = &self.factor[<size_t>j * self.size]
            memcpy(entry, entry + self.size, (j + 2) * sizeof(double))
            self.base[j] = self.base[j + 1]
            self.place[self.base[j]] = j
        for j in range(position, self.count):
            entry = &self.factor[<size_t>j * self.size + j]
            length = hypot(entry[0], entry[1])
            cosine, sine, rest = entry[0] / length, entry[1] / length, self.count - j
            drot(&rest, entry, &self.size, entry + 1, &self.size, &cosine, &sine)

    cdef void newton_step(self, double* step) noexcept nogil:
        """The change of the factored unknowns that zeroes their gradient."""
        cdef int i, n = self.count
        for i in range(n):
            step[i] = -self.slope[self.base[i]]
        if n:
            dtrsv("U", "T", "N", &n, self.factor, &self.size, step, &UNIT)
            dtrsv("U", "N", "N", &n, self.factor, &self.size, step, &UNIT)

    cdef void descend(self, double* x) noexcept nogil:
        """Move toward the free minimum, binding each unknown that reaches zero on the way."""
        cdef double* step = self.column
        cdef double reach
        cdef int i, blocking = 0
        while blocking >= 0:
            self.newton_step(step)
            reach, blocking = 1, -1
            for i in range(self.count):
                if step[i] < 0 and x[self.base[i]] + reach * step[i] <= 0:
                    reach, blocking = -x[self.base[i]] / step[i], i
            for i in range(self.count):
                x[self.base[i]] = max(x[self.base[i]] + reach * step[i], 0)
                self.slope[self.base[i]] *= 1 - reach
            if blocking >= 0:
                x[self.base[blocking]] = 0
                self.remove(blocking)

    def lawson_hanson(self, const double[::1] g, const double[::1] c, double tolerance):
        """The minimum by the safe route, from zero."""
        result = np.zeros(self.size)
        cdef double[::1] x = result
        cdef int i, best, _step
        cdef double steepest, value
        with nogil:
            self.forget()
            self.differentiate(&x[0], &g[0], &c[0], NULL)
            for _step in range(20 * self.size + 100):
                best, steepest = -1, tolerance
                for i in range(self.size):
                    if self.place[i] < 0 and self.slope[i] < 0 and self.scale[i] > 0:
                        value = fabs(self.slope[i]) / sqrt(self.scale[i] + c[i] * c[i])
                        if value > steepest:
                            best, steepest = i, value
                if best < 0:
                    break
                if self.append(best, &c[0]):
                    self.descend(&x[0])
                if self.place[best] >= 0:
                    self.differentiate(&x[0], &g[0], &c[0], NULL)
                else:
                    # Only rounding can refuse it. Pass it over until x next moves.
                    self.slope[best] = 0
            self.forget()
        return result
