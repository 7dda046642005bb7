"""Slide finely sampled records under their synthetics."""

import numpy as np

from libc.math cimport ceil, fabs, floor, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from ffi._kernels.shifted cimport ShiftedMatrix
from loops cimport LAGS, LINE, add_dot, aligned, correlate


cdef class Records:
    """Records as rows of fine samples, `phases` to each sample of a window.

    A trace's window has `samples` samples, and starts at fine sample `margin` when not shifted.
    Shifts are in s, `step` is a fine sample, and `bound` the largest shift. Windows and
    synthetics lie one after another in one array.

    A window's onset is its first `onset` samples. Where that is to pick the cycle, and correlates
    above `clear`, the whole window may move only `near` from there.
    """

    cdef const double[:, ::1] table
    cdef const int64_t[::1] margin, samples, starts, onset
    cdef const double[::1] step, bound, near
    cdef double[:, :, ::1] norms  # of each onset and window, at each fine shift
    cdef double clear
    cdef Py_ssize_t total, phases, span

    def __init__(self, table, phases, margin, samples, step, bound, onset, near, clear):
        self.phases, self.samples, self.step = phases, samples, step
        self.bound, self.onset, self.near, self.clear = bound, onset, near, clear
        self.total, self.starts = samples.sum(), np.cumsum(samples) - samples
        self.lay_out(table, margin)
        cdef Py_ssize_t trace, traces = self.samples.shape[0]
        for trace in range(traces):
            self.span = max(self.span, 2 * self.reach(trace) + 1 + LAGS)
        norms = np.zeros((traces, 2, self.span))
        cdef double[:, :, ::1] sums = norms
        cdef double[::1] ones = np.ones(samples.max()), squares
        for trace in range(traces):
            squares = np.square(self.table[trace])
            self.slide(trace, &squares[0], &ones[0], &sums[trace, 0, 0])
        self.norms = np.sqrt(norms + 1e-300)

    cdef lay_out(self, table, margin):
        """Copy each record so that its earliest shift starts a cache line."""
        cdef Py_ssize_t trace, traces = table.shape[0], length = table.shape[1]
        cdef Py_ssize_t size = traces * ((length + LAGS) // LINE + 2) * LINE
        cdef double[::1] room = np.zeros(size + LINE)
        rows = np.asarray(room)[aligned(&room[0]) - &room[0]:][:size].reshape(traces, -1)
        leads = (np.array([self.reach(trace) for trace in range(traces)]) - margin) % LINE
        for row, record, lead in zip(rows, table, leads):
            row[lead:lead + length] = record
        self.table, self.margin = rows, margin + leads

    cdef inline Py_ssize_t reach(self, Py_ssize_t trace) noexcept nogil:
        """The fine shifts that are looked at, either way."""
        return <Py_ssize_t>(self.bound[trace] / self.step[trace]) + 1

    cdef void slide(
        self, Py_ssize_t trace, const double* record, const double* model, double* out
    ) noexcept nogil:
        """A model's products with the onset at each shift, and after `span`, with the window."""
        cdef Py_ssize_t lags = 2 * self.reach(trace) + 1
        cdef Py_ssize_t early = min(self.onset[trace], self.samples[trace])
        record += self.margin[trace] - self.reach(trace)
        memset(out, 0, self.span * sizeof(double))
        correlate(record, self.phases, model, early, lags, out)
        memcpy(out + self.span, out, self.span * sizeof(double))
        correlate(
            record + early * self.phases, self.phases, model + early, self.samples[trace] - early,
            lags, out + self.span,
        )

    cdef void cut(self, Py_ssize_t trace, double shift_s, double sign, double* out) noexcept nogil:
        cdef Py_ssize_t whole = <Py_ssize_t>floor(shift_s / self.step[trace]), i
        cdef double f = shift_s / self.step[trace] - whole
        cdef double outer = sign * f * (f - 1) / 6, inner = sign * (f + 1) * (f - 2) / 2
        cdef double a = outer * (2 - f), b = inner * (f - 1), c = -inner * f, d = outer * (f + 1)
        cdef const double* fine = &self.table[trace, self.margin[trace] + whole - 1]
        for i in range(self.samples[trace]):
            out[i] = (a * fine[0] + b * fine[1]) + (c * fine[2] + d * fine[3])
            fine += self.phases

    def windows(self, const double[::1] shifts_s, double sign):
        """Every window at its shift, by cubic interpolation, times a sign."""
        result = np.empty(self.total)
        cdef double[::1] out = result
        cdef Py_ssize_t trace, row = 0
        with nogil:
            for trace in range(self.samples.shape[0]):
                self.cut(trace, shifts_s[trace], sign, &out[row])
                row += self.samples[trace]
        return result

    cdef double crest(
        self, Py_ssize_t trace, bint whole, const double* work, double sign, double lowest,
        double highest, double* height,
    ) noexcept nogil:
        """The fine shift within bounds at which the onset, or the `whole` window, matches best."""
        cdef const double* products = work + whole * self.span + self.reach(trace)
        cdef const double* norms = &self.norms[trace, <int>whole, self.reach(trace)]
        cdef Py_ssize_t first = <Py_ssize_t>ceil(lowest), last = <Py_ssize_t>floor(highest)
        cdef Py_ssize_t stride = max(1, self.phases // 2), best = (first + last) // 2, shift = first
        cdef double peak = sign * products[best] / norms[best], value, before, after, bend, found
        # Half-sample steps find the crest, then fine ones its top.
        while shift < last + stride:
            value = sign * products[min(shift, last)] / norms[min(shift, last)]
            if value > peak:
                best, peak = min(shift, last), value
            shift += stride
        for shift in range(max(best - stride + 1, first), min(best + stride, last + 1)):
            value = sign * products[shift] / norms[shift]
            if value > peak:
                best, peak = shift, value
        before = sign * products[best - 1] / norms[best - 1]
        after = sign * products[best + 1] / norms[best + 1]
        bend = 2 * peak - before - after
        if bend > 0:
            found = best + (after - before) / (2 * bend)
        else:
            found = best + (after > before) - (after < before)
        height[0] = peak
        return min(max(found, lowest), highest)

    cdef double search(
        self, Py_ssize_t trace, const double* model, double sign, bint led, double* work,
        double* match,
    ) noexcept nogil:
        cdef double step = self.step[trace], highest = self.bound[trace] / step, lowest = -highest
        cdef double near = self.near[trace] / step, early = 0, energy = 0, found
        add_dot(model, model, self.samples[trace], &energy)
        match[0] = 0
        if energy == 0:
            return 0
        self.slide(trace, &self.table[trace, 0], model, work)
        if led and highest > near:
            add_dot(model, model, min(self.onset[trace], self.samples[trace]), &early)
            found = self.crest(trace, False, work, sign, lowest, highest, match)
            if early > 0 and match[0] > self.clear * sqrt(early):
                lowest, highest = max(found - near, lowest), min(found + near, highest)
        found = self.crest(trace, True, work, sign, lowest, highest, match)
        match[0] /= sqrt(energy)
        return found * step

    def best_shifts(self, const double[::1] synthetics, double sign, const unsigned char[::1] led):
        """The shift that correlates best, and that coefficient. `led` onsets pick their cycle."""
        result = np.empty((2, self.samples.shape[0]))
        cdef double[:, ::1] out = result
        cdef double[::1] work = np.empty(2 * self.span)
        cdef Py_ssize_t trace, row = 0
        with nogil:
            for trace in range(self.samples.shape[0]):
                out[0, trace] = self.search(
                    trace, &synthetics[row], sign, led[trace], &work[0], &out[1, trace]
                )
                row += self.samples[trace]
        return result[0], result[1]

    def align(
        self,
        ShiftedMatrix matrix,
        const double[::1] model,
        double sign,
        const unsigned char[::1] led,
        const double[::1] shifts_s,
        const double[::1] observed,
        const double[::1] factors,
        bint backward,
    ):
        """Move from `shifts_s` and its `observed` windows to the best shifts.

        It returns those, their windows, the largest move in samples, and the misfit before and
        after, with a factor for each trace.

        With no matrix, `model` is the synthetics. With one, it is the unknowns, and the last thing
        returned is the new windows' projection: a trace's block is then read from memory once.
        Going `backward` by turns, a pass starts with the blocks that the last left in the cache.
        """
        cdef Py_ssize_t traces = self.samples.shape[0], step, trace, count, row
        cdef Py_ssize_t size = 0, room = 0
        if matrix is not None:
            size, room = model.shape[0], (matrix.groups + 2) * matrix.longest
        result = np.empty(self.total + traces + size + 2 * self.span + room)
        cdef double[::1] out = result
        cdef double* found = &out[self.total]
        cdef double* rhs = found + traces
        cdef double* products = rhs + size
        cdef double* work = products + 2 * self.span
        cdef const double* synthetic
        cdef double moved = 0, before = 0, after = 0, match
        with nogil:
            memset(rhs, 0, size * sizeof(double))
            for step in range(traces):
                trace = traces - 1 - step if backward else step
                count, row = self.samples[trace], self.starts[trace]
                if size:
                    matrix.predict(trace, &model[0], work + count, work)
                    synthetic = work
                else:
                    synthetic = &model[row]
                found[trace] = self.search(trace, synthetic, sign, led[trace], products, &match)
                moved = max(moved, fabs(found[trace] - shifts_s[trace]) / self.step[trace])
                self.cut(trace, found[trace], sign, &out[row])
                before += factors[trace] * distance(synthetic, &observed[row], count)
                after += factors[trace] * distance(synthetic, &out[row], count)
                if size:
                    matrix.add_back(trace, &out[row], factors[trace], work, rhs)
        row = self.total + traces
        return (
            result[self.total:row], result[:self.total], moved / self.phases, before, after,
            result[row:row + size] if size else None,
        )

    def energy(self, const double[::1] windows, const double[::1] factors):
        """The sum of the windows' squares, with a factor for each trace."""
        cdef Py_ssize_t trace, row = 0
        cdef double total = 0, own
        for trace in range(self.samples.shape[0]):
            own = 0
            add_dot(&windows[row], &windows[row], self.samples[trace], &own)
            total += factors[trace] * own
            row += self.samples[trace]
        return total


cdef double distance(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    """The squared norm of a - b."""
    cdef double apart[256]
    cdef double total = 0
    cdef Py_ssize_t some, i
    while count:
        some = min(count, 256)
        for i in range(some):
            apart[i] = a[i] - b[i]
        add_dot(apart, apart, some, &total)
        a, b, count = a + some, b + some, count - some
    return total
