"""Minimise x'Kx/2 - g'x for x >= 0, where K = dense + sparse + cc'.

Block principal pivoting is the fast route. Lawson and Hanson's method is the safe one: it
frees one unknown at a time and never takes a dependent column.
"""

import numpy as np

from libc.math cimport fabs, hypot, sqrt
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport ddot, drot, dsyrk, dtrsm, dtrsv
from scipy.linalg.cython_lapack cimport dgesv, dpotrf

from loops cimport add_scaled

cdef int UNIT = 1
cdef double ONE = 1, MINUS = -1
# A column's squared sine to the others, below which each route takes it for dependent.
cdef double SINGULAR = 1e-11, DEPENDENT = 1e-14
cdef int MOST_STEPS = 80, PATIENCE = 6


cdef class Quadratic:
    """A symmetric dense matrix plus a symmetric sparse one, in compressed rows.

    It keeps its last Cholesky factor. A free set that differs little from the factored one is
    solved by bordering that factor, so later steps and later right-hand sides are cheap.
    """

    cdef const double[:, ::1] dense
    cdef const int[::1] starts, columns
    cdef const double[::1] values
    cdef double[::1] factor, border, schur, scale, slope, column
    cdef double[:, ::1] sides, small
    cdef int[::1] base, place, slot, members, picked, pivots
    cdef int size, count, bordered, room
    cdef readonly int factorizations

    def __init__(self, dense, starts, columns, values):
        self.dense, self.starts, self.columns, self.values = dense, starts, columns, values
        cdef int n = self.dense.shape[0], i, k
        self.size, self.room = n, n // 4 + 1
        # Pages that are never touched cost no memory.
        self.factor = np.empty(<Py_ssize_t>n * n)
        self.border = np.empty(<Py_ssize_t>n * self.room)
        self.schur = np.empty(2 * <Py_ssize_t>self.room * self.room)
        self.scale, self.slope, self.column = np.empty((3, n))
        self.sides, self.small = np.empty((2, n)), np.empty((2, self.room))
        self.base, self.place, self.slot, self.members, self.picked, self.pivots = np.full(
            (6, n), -1, dtype=np.intc
        )
        for i in range(n):
            self.scale[i] = self.dense[i, i]
            for k in range(self.starts[i], self.starts[i + 1]):
                if self.columns[k] == i:
                    self.scale[i] += self.values[k]

    @property
    def diagonal(self):
        return np.asarray(self.scale)

    cdef void gather(
        self, int row, const int* chosen, const int* place, int count, double* out
    ) noexcept nogil:
        """A row's entries in the first `count` chosen columns; `place` is their inverse map."""
        cdef const double* source = &self.dense[row, 0]
        cdef int i, k
        for i in range(count):
            out[i] = source[chosen[i]]
        for k in range(self.starts[row], self.starts[row + 1]):
            i = place[self.columns[k]]
            if 0 <= i < count:
                out[i] += self.values[k]

    cdef void add_row(self, int row, double size, double* out) noexcept nogil:
        cdef int k
        add_scaled(size, &self.dense[row, 0], self.size, out)
        for k in range(self.starts[row], self.starts[row + 1]):
            out[self.columns[k]] += size * self.values[k]

    cdef void differentiate(
        self, const double* x, const double* g, const double* c, double* out
    ) noexcept nogil:
        cdef double pull = ddot(&self.size, <double*>c, &UNIT, <double*>x, &UNIT)
        cdef int i
        for i in range(self.size):
            out[i] = pull * c[i] - g[i]
        for i in range(self.size):
            if x[i] != 0:
                self.add_row(i, x[i], out)

    def gradient(self, const double[::1] x, const double[::1] g, const double[::1] c):
        """Kx - g."""
        result = np.empty(self.size)
        cdef double[::1] out = result
        with nogil:
            self.differentiate(&x[0], &g[0], &c[0], &out[0])
        return result

    def relax(self, const double[::1] g, double[::1] x, const int[::1] order, int sweeps):
        """Improve x in place by projected Gauss-Seidel, which finds most of the free set."""
        cdef double[::1] no_row = np.zeros(self.size)
        cdef double step
        cdef int _sweep, i, j
        with nogil:
            self.differentiate(&x[0], &g[0], &no_row[0], &self.slope[0])
            for _sweep in range(sweeps):
                for j in range(self.size):
                    i = order[j]
                    step = max(-x[i], -self.slope[i] / self.scale[i]) if self.scale[i] > 0 else 0
                    if step != 0:
                        x[i] += step
                        self.add_row(i, step, &self.slope[0])

    cdef void forget(self) noexcept nogil:
        cdef int i
        self.count = self.bordered = 0
        for i in range(self.size):
            self.place[i] = self.slot[i] = -1

    cdef bint refactor(self, const unsigned char* free) noexcept nogil:
        cdef int i, n = 0, failed = 0
        cdef double* factor = &self.factor[0]
        self.forget()
        for i in range(self.size):
            if free[i]:
                self.base[n], self.place[i] = i, n
                n += 1
        for i in range(n):
            self.gather(self.base[i], &self.base[0], &self.place[0], i + 1, factor + <size_t>i * n)
        if n:
            dpotrf("U", &n, factor, &n, &failed)
            self.factorizations += 1
        for i in range(n):
            failed |= not factor[<size_t>i * n + i] ** 2 > SINGULAR * self.scale[self.base[i]]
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
                column = &self.border[<size_t>self.bordered * n]
                self.slot[i], self.members[self.bordered] = self.bordered, i
                self.bordered += 1
                if free[i]:
                    self.gather(i, &self.base[0], &self.place[0], n, column)
                else:
                    memset(column, 0, n * sizeof(double))
                    column[self.place[i]] = sqrt(self.scale[i])
        dtrsm(
            "L", "U", "T", "N", &n, &fresh, &ONE, &self.factor[0], &n,
            &self.border[<size_t>first * n], &n,
        )
        self.update_schur()
        return True

    cdef void update_schur(self) noexcept nogil:
        """The bordered system's Schur complement: an upper triangle with stride `room`."""
        cdef int i, j, n = self.count
        cdef double* column
        for j in range(self.bordered):
            column = &self.schur[<size_t>j * self.room]
            if self.place[self.members[j]] >= 0:
                memset(column, 0, (j + 1) * sizeof(double))
                continue
            self.gather(self.members[j], &self.members[0], &self.slot[0], j + 1, column)
            for i in range(j):
                if self.place[self.members[i]] >= 0:
                    column[i] = 0
        dsyrk(
            "U", "T", &self.bordered, &n, &MINUS, &self.border[0], &n, &ONE, &self.schur[0],
            &self.room,
        )

    cdef bint solve_free(
        self, const unsigned char* free, const double* g, const double* c, int sides, double* x
    ) noexcept nogil:
        """Minimise over the free unknowns, with the others at zero."""
        cdef int n = self.count, k = 0, i, j, side, failed = 0
        cdef double* system = &self.schur[<size_t>self.room * self.room]
        cdef double* work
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
            right, work = c if side else g, &self.sides[side, 0]
            for i in range(n):
                work[i] = right[self.base[i]]
            if n:
                dtrsv("U", "T", "N", &n, &self.factor[0], &n, work, &UNIT)
            for j in range(k):
                i = self.members[self.picked[j]]
                self.small[side, j] = (right[i] if free[i] else 0) - ddot(
                    &n, &self.border[<size_t>self.picked[j] * n], &UNIT, work, &UNIT
                )
        if k:
            dgesv(&k, &sides, system, &k, &self.pivots[0], &self.small[0, 0], &self.room, &failed)
        for side in range(sides):
            work, out = &self.sides[side, 0], &self.column[0] if side else x
            memset(out, 0, self.size * sizeof(double))
            for j in range(k):
                add_scaled(-self.small[side, j], &self.border[<size_t>self.picked[j] * n], n, work)
                i = self.members[self.picked[j]]
                if free[i]:
                    out[i] = self.small[side, j]
            if n:
                dtrsv("U", "N", "N", &n, &self.factor[0], &n, work, &UNIT)
            for i in range(n):
                if free[self.base[i]]:
                    out[self.base[i]] = work[i]
        if sides == 2:
            # Sherman and Morrison's formula keeps cc' out of the factor.
            size = ddot(&self.size, <double*>c, &UNIT, x, &UNIT) / (
                1 + ddot(&self.size, <double*>c, &UNIT, &self.column[0], &UNIT)
            )
            add_scaled(-size, &self.column[0], self.size, x)
        return not failed

    def pivot(
        self, const double[::1] g, const double[::1] c, unsigned char[::1] free, double tolerance
    ):
        """The minimum, starting from the free set `free`; None if pivoting breaks down.

        A bound unknown stays so while its gradient is above -tolerance * sqrt(K[i, i]).
        """
        result = np.zeros(self.size)
        cdef double[::1] x = result
        cdef int sides = 2 if np.any(c) else 1, fewest = self.size + 1, tries = PATIENCE
        cdef int wrong = 1, i, _step
        with nogil:
            for _step in range(MOST_STEPS):
                if not self.prepare(&free[0]):
                    break
                if not self.solve_free(&free[0], &g[0], &c[0], sides, &x[0]):
                    break
                self.differentiate(&x[0], &g[0], &c[0], &self.slope[0])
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
        self.gather(new, &self.base[0], &self.place[0], n, column)
        for i in range(n):
            column[i] += c[new] * c[self.base[i]]
        if n:
            dtrsv("U", "T", "N", &n, &self.factor[0], &self.size, column, &UNIT)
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
            dtrsv("U", "T", "N", &n, &self.factor[0], &self.size, step, &UNIT)
            dtrsv("U", "N", "N", &n, &self.factor[0], &self.size, step, &UNIT)

    cdef void descend(self, double* x) noexcept nogil:
        """Move toward the free minimum, binding each unknown that reaches zero on the way."""
        cdef double* step = &self.column[0]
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
            self.differentiate(&x[0], &g[0], &c[0], &self.slope[0])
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
                    self.differentiate(&x[0], &g[0], &c[0], &self.slope[0])
                else:
                    # Only rounding can refuse it. Pass it over until x next moves.
                    self.slope[best] = 0
            self.forget()
        return result
