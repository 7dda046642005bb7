"""Sum point sources into subfault traces.

Every point radiates the same few wavelets, each at its own delay. So a subfault's points are
spread onto a train of spikes with cubic B-spline weights, and that short train is convolved
with the wavelets' spline coefficients. Nothing is periodic, so nothing wraps around.
"""

import numpy as np

from libc.stdint cimport int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from loops cimport LINE, aligned


cdef extern from "assembly.h" nogil:
    enum:
        ZEROS "PADDING"

    ctypedef struct tap:
        const double* wavelet
        Py_ssize_t start
        double size[2]

    ctypedef struct patch:
        const double* time
        const double* east
        const double* north
        const double* depth
        const double* moment
        Py_ssize_t count

    void place_points(const patch*, double, double, double, double*, double*)
    void deposit(const patch*, const double*, double, double, double*)
    void convolve(const tap*, Py_ssize_t, Py_ssize_t, Py_ssize_t, bint, double*, double*)

PADDING = ZEROS


cdef struct Train:
    double* place
    double* bins
    Py_ssize_t bin_room
    tap* taps
    Py_ssize_t tap_room
    Py_ssize_t count


cdef inline bint reserve(Train* train, Py_ssize_t bins) noexcept nogil:
    """Zero `bins` bins and three on each side, and make room for their taps."""
    cdef void* grown
    if bins + 6 > train.bin_room:
        train.bin_room = 2 * (bins + 6)
        grown = realloc(train.bins, (4 * train.bin_room + LINE) * sizeof(double))
        if grown == NULL:
            return False
        train.bins = <double*>grown
    if train.count + bins + 3 > train.tap_room:
        train.tap_room = 2 * (train.count + bins + 3)
        grown = realloc(train.taps, train.tap_room * sizeof(tap))
        if grown == NULL:
            return False
        train.taps = <tap*>grown
    memset(aligned(train.bins), 0, 4 * (bins + 6) * sizeof(double))
    return True


cdef inline void emit(
    Train* train,
    Py_ssize_t bins,
    int origin,
    const double* wavelet,
    int phases,
    Py_ssize_t stride,
    double first_gain,
    double second_gain,
) noexcept nogil:
    """Turn binned weights into taps. Bin 0 lies `origin` fine samples after the window's start."""
    cdef Py_ssize_t start = 1 - origin, phase = 0, j
    cdef const double* m = aligned(train.bins)
    cdef tap* out = train.taps + train.count
    cdef double size
    if phases > 1:
        start, phase = (1 - origin) // phases, (1 - origin) % phases
    for j in range(bins + 3):
        if phase < 0:
            phase += phases
            start -= 1
        size = (m[3] + m[6]) + (m[9] + m[12])
        out[j].wavelet = wavelet + phase * stride + ZEROS
        out[j].start = start
        out[j].size[0] = size * first_gain
        out[j].size[1] = size * second_gain
        m += 4
        phase -= 1
    train.count += bins + 3


cdef class Points:
    """Rows of point sources, and each subfault's unit tensors (subfaults, rakes, 9).

    Rows are ordered by subfault and then by depth. A run is a stretch of them in one layer of one
    subfault. `tops` are the depths of the layers.
    """

    cdef int64_t[::1] first_run, runs, layer
    cdef double[:, ::1] values  # of each point: time, east, north, depth in its layer, moment
    cdef const double[:, :, ::1] tensors
    cdef Py_ssize_t most

    def __init__(
        self,
        const int64_t[::1] subfault,
        const int64_t[::1] layer,
        const double[::1] moment,
        const double[:, :, ::1] position,
        const double[:, ::1] time,
        const double[::1] tops,
        const double[:, :, ::1] tensors,
    ):
        cdef Py_ssize_t rows = time.shape[0], across = time.shape[1], row, i, point = 0, run = 0
        self.tensors, self.values = tensors, np.empty((5, rows * across + LINE))
        self.first_run = np.empty(tensors.shape[0] + 1, dtype=np.int64)
        self.runs = np.empty(rows + 1, dtype=np.int64)
        self.layer = np.empty(rows, dtype=np.int64)
        for row in range(rows):
            if row == 0 or subfault[row] != subfault[row - 1]:
                self.first_run[subfault[row]] = run
            if self.first_run[subfault[row]] == run or layer[row] != layer[row - 1]:
                self.runs[run], self.layer[run] = point, layer[row]
                run += 1
            for i in range(across):
                self.values[0, point] = time[row, i]
                self.values[1, point] = position[row, i, 0]
                self.values[2, point] = position[row, i, 1]
                self.values[3, point] = position[row, 0, 2] - tops[layer[row]]
                self.values[4, point] = moment[row]
                point += 1
            self.most = max(self.most, point - self.runs[run - 1])
        self.first_run[tensors.shape[0]], self.runs[run] = run, point
        self.values[:, point:] = 0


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


cdef inline double gain(const double* tensor, const double* radiation) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(3):
        total += (
            tensor[i] * radiation[i] + tensor[i + 3] * radiation[i + 3]
            + tensor[i + 6] * radiation[i + 6]
        )
    return total * (1.0 / 6)


cdef bint add_run(
    Points points, Wavelets ray, Py_ssize_t subfault, Py_ssize_t run, double late, Train* train
) noexcept nogil:
    cdef Py_ssize_t first = points.runs[run], layer = points.layer[run], wave, bins
    cdef patch some = patch(
        &points.values[0, first], &points.values[1, first], &points.values[2, first],
        &points.values[3, first], &points.values[4, first], points.runs[run + 1] - first,
    )
    cdef const double* tensor = &points.tensors[subfault, 0, 0]
    cdef const double* radiation
    cdef double bounds[2]
    cdef double slope, offset, top, bottom, earliest
    cdef int origin
    place_points(&some, ray.rate, ray.east, ray.north, train.place, bounds)
    for wave in range(ray.index.shape[1]):
        if ray.index[layer, wave] < 0:
            continue
        slope = ray.rate * ray.vertical[layer, wave]
        offset = ray.rate * (ray.delay[layer, wave] + late)
        top, bottom = slope * some.depth[0], slope * some.depth[some.count - 1]
        # The slack keeps rounding from carrying a point out of the bins.
        earliest = bounds[0] + offset + min(top, bottom) - 1e-6
        if not -1e9 < earliest < 1e9:
            return False
        origin = <int>earliest - (earliest < <int>earliest)
        bins = <Py_ssize_t>(bounds[1] + offset + max(top, bottom) + 1e-6 - origin) + 1
        if not reserve(train, bins):
            return False
        deposit(&some, train.place, slope, offset - origin, aligned(train.bins) + 12)
        radiation = &ray.radiation[layer, wave, 0]
        emit(
            train, bins, origin, &ray.table[ray.index[layer, wave], 0, 0],
            ray.table.shape[1], ray.table.shape[2], gain(tensor, radiation),
            gain(tensor + 9, radiation) if points.tensors.shape[1] == 2 else 0,
        )
    return True


cdef bint write_ray(
    Points points, Wavelets ray, double late, bint add, Train* train, double* out, Py_ssize_t stride
) noexcept nogil:
    cdef Py_ssize_t rakes = points.tensors.shape[1], subfault, run
    for subfault in range(points.tensors.shape[0]):
        train.count = 0
        for run in range(points.first_run[subfault], points.first_run[subfault + 1]):
            if not add_run(points, ray, subfault, run, late, train):
                return False
        convolve(
            train.taps, train.count, ray.table.shape[2] - 2 * ZEROS, stride, add, out,
            out + stride if rakes == 2 else NULL,
        )
        out += rakes * stride
    return True


def assemble(
    Points points,
    traces,
    list rays,
    const double[:, ::1] delays,
    double[::1] blocks,
    const int64_t[::1] starts,
):
    """Fill some traces' blocks of a `ShiftedMatrix`, whose rows are (delay, subfault, rake).

    `rays` lists each trace's `Wavelets`. For each of its `delays` (s), the direct wave from the
    hypocentre arrives that long after sample 0.
    """
    cdef Py_ssize_t rows = points.tensors.shape[0] * points.tensors.shape[1], trace, copy, stride
    cdef double[::1] place = np.empty(points.most + LINE)
    cdef Train train = Train(&place[0], NULL, 0, NULL, 0, 0)
    cdef bint room = True, add
    cdef Wavelets ray
    try:
        for trace in traces:
            stride, add = (starts[trace + 1] - starts[trace]) // (rows * delays.shape[1]), False
            for ray in rays[trace]:
                with nogil:
                    for copy in range(delays.shape[1]):
                        room = room and write_ray(
                            points, ray, delays[trace, copy], add, &train,
                            &blocks[starts[trace] + copy * rows * stride], stride,
                        )
                add = True
            if not add:
                blocks[starts[trace]:starts[trace + 1]] = 0
    finally:
        free(train.bins)
        free(train.taps)
    if not room:
        raise MemoryError
