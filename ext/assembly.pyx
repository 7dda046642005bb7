"""Sum point sources into subfault traces.

Every point radiates the same few wavelets, each at its own delay. So a subfault's points are
spread onto a train of spikes with cubic B-spline weights, and that short train is convolved
with the wavelets' spline coefficients. Nothing is periodic, so nothing wraps around.
"""

import numpy as np

from libc.math cimport INFINITY, floor
from libc.stdint cimport int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from loops cimport BLOCK, convolve, deposit, tap

PADDING = BLOCK


cdef struct Train:
    double* bins
    Py_ssize_t bin_room
    tap* taps
    Py_ssize_t tap_room
    Py_ssize_t count


cdef bint reserve(Train* train, Py_ssize_t bins) noexcept nogil:
    """Zero `bins` bins and three on each side, and make room for their taps."""
    cdef void* grown
    if bins + 6 > train.bin_room:
        train.bin_room = 2 * (bins + 6)
        grown = realloc(train.bins, 4 * train.bin_room * sizeof(double))
        if grown == NULL:
            return False
        train.bins = <double*>grown
    if train.count + bins + 3 > train.tap_room:
        train.tap_room = 2 * (train.count + bins + 3)
        grown = realloc(train.taps, train.tap_room * sizeof(tap))
        if grown == NULL:
            return False
        train.taps = <tap*>grown
    memset(train.bins, 0, 4 * (bins + 6) * sizeof(double))
    return True


cdef inline void emit(
    Train* train,
    Py_ssize_t bins,
    Py_ssize_t origin,
    const double* wavelet,
    Py_ssize_t phases,
    Py_ssize_t stride,
    const double* gain,
) noexcept nogil:
    """Turn binned powers into taps. Bin 0 lies `origin` fine samples after the window's start."""
    cdef Py_ssize_t start = (1 - origin) // phases, phase = (1 - origin) % phases, j
    cdef const double* m = train.bins
    cdef tap* out = train.taps + train.count
    cdef double size
    if phase < 0:
        phase += phases
        start -= 1
    for j in range(bins + 3):
        size = (
            m[3]
            + (m[4] + 3 * (m[5] + m[6] - m[7]))
            + (4 * m[8] - 6 * m[10] + 3 * m[11])
            + (m[12] - 3 * (m[13] - m[14]) - m[15])
        ) * (1.0 / 6)
        out[j].wavelet = wavelet + phase * stride + BLOCK
        out[j].start = start
        out[j].size[0] = size * gain[0]
        out[j].size[1] = size * gain[1]
        m += 4
        phase -= 1
        if phase < 0:
            phase += phases
            start -= 1
    train.count += bins + 3


cdef class Points:
    """Rows of point sources, and each subfault's unit tensors (subfaults, rakes, 9).

    A run is a stretch of rows in one layer of one subfault. `runs` holds the first row of
    each, and `first_run` the first run of each subfault; both close with the total.
    """

    cdef const int64_t[::1] first_run, runs, layer
    cdef const double[::1] moment, depth
    cdef const double[:, :, ::1] position, tensors
    cdef const double[:, ::1] time
    cdef Py_ssize_t most_rows

    def __init__(self, first_run, runs, layer, moment, depth_in_layer, position, time, tensors):
        self.first_run, self.runs, self.layer = first_run, runs, layer
        self.moment, self.depth = moment, depth_in_layer
        self.position, self.time, self.tensors = position, time, tensors
        self.most_rows = np.diff(runs).max()


cdef class Wavelets:
    """What each plane wave of each layer sends along one ray.

    `table` (wavelets, phases, PADDING + length + PADDING) holds spline coefficients, fine
    sample i at [i % phases, i // phases]. For each (layer, wave), `index` is its wavelet or -1,
    `delay` that wavelet's start (s), `vertical` its slowness, and `radiation` the nine weights
    of a moment tensor. `east` and `north` are the slowness toward the station.
    """

    cdef const double[:, :, ::1] table, radiation
    cdef const int64_t[:, ::1] index
    cdef const double[:, ::1] delay, vertical
    cdef double east, north, rate

    def __init__(self, table, index, delay, vertical, radiation, east, north, dt):
        self.table, self.index, self.delay = table, index, delay
        self.vertical, self.radiation = vertical, radiation
        self.east, self.north, self.rate = east, north, self.table.shape[1] / dt


cdef bint add_run(
    Points points, Wavelets ray, Py_ssize_t subfault, Py_ssize_t run, double late,
    double* place, Train* train,
) noexcept nogil:
    cdef Py_ssize_t first = points.runs[run], rows = points.runs[run + 1] - first
    cdef Py_ssize_t across = points.time.shape[1], layer = points.layer[first]
    cdef Py_ssize_t row, i, wave, rake, bins
    cdef const double* position = &points.position[first, 0, 0]
    cdef const double* time = &points.time[first, 0]
    cdef double low = INFINITY, high = -INFINITY, value, slope, offset, top, bottom
    cdef double east = ray.east, north = ray.north, rate = ray.rate
    cdef double gain[2]
    for i in range(rows * across):
        value = rate * (time[i] - east * position[3 * i] - north * position[3 * i + 1])
        place[i] = value
        low = min(low, value)
        high = max(high, value)
    for wave in range(ray.index.shape[1]):
        if ray.index[layer, wave] < 0:
            continue
        gain[0] = gain[1] = 0
        for rake in range(points.tensors.shape[1]):
            for i in range(9):
                gain[rake] += points.tensors[subfault, rake, i] * ray.radiation[layer, wave, i]
        slope = rate * ray.vertical[layer, wave]
        offset = rate * (ray.delay[layer, wave] + late)
        top, bottom = slope * points.depth[first], slope * points.depth[first + rows - 1]
        # The slack keeps rounding from carrying a point out of the bins.
        value = floor(low + offset + min(top, bottom) - 1e-6)
        bins = <Py_ssize_t>(high + offset + max(top, bottom) + 1e-6 - value) + 1
        if not reserve(train, bins):
            return False
        for row in range(rows):
            deposit(
                place + row * across, across, offset + slope * points.depth[first + row] - value,
                points.moment[first + row], train.bins + 12,
            )
        emit(
            train, bins, <Py_ssize_t>value, &ray.table[ray.index[layer, wave], 0, 0],
            ray.table.shape[1], ray.table.shape[2], gain,
        )
    return True


def assemble(Points points, Wavelets ray, const double[::1] delays, double[:, ::1] out):
    """Add a ray to `out`, whose rows are (delay, subfault, rake) and whose columns are samples.

    For each of `delays` (s), the direct wave from the hypocentre arrives that long after
    sample 0.
    """
    cdef Py_ssize_t subfaults = points.tensors.shape[0], rakes = points.tensors.shape[1]
    cdef double[::1] place = np.empty(points.most_rows * points.time.shape[1])
    cdef Train train = Train(NULL, 0, NULL, 0, 0)
    cdef Py_ssize_t copy, subfault, run, row
    cdef bint room = True
    with nogil:
        for copy in range(delays.shape[0]):
            for subfault in range(subfaults):
                train.count = 0
                for run in range(points.first_run[subfault], points.first_run[subfault + 1]):
                    room = room and add_run(
                        points, ray, subfault, run, delays[copy], &place[0], &train
                    )
                row = (copy * subfaults + subfault) * rakes
                convolve(
                    train.taps, train.count, ray.table.shape[2] - 2 * BLOCK, out.shape[1],
                    &out[row, 0], &out[row + 1, 0] if rakes == 2 else NULL,
                )
        free(train.bins)
        free(train.taps)
    if not room:
        raise MemoryError
