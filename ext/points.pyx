"""Cover subfaults with point sources. `ffi._source.points` explains the arguments."""

import numpy as np

from libc.math cimport sqrt
from libc.stdint cimport int64_t


def strips(
    const double[:, :] center,
    const double[:] height,
    const double[::1] tops,
    Py_ssize_t first_solid,
    Py_ssize_t count,
):
    """Subfault, layer, middle and share of the width of each horizontal strip.

    Each subfault is cut into `count`, and again at any interface. `middle` runs from -1/2 to 1/2.
    """
    cdef Py_ssize_t cells = center.shape[0], layers = tops.shape[0], most = cells * count
    cdef Py_ssize_t cell, below, even, layer, row = 0
    cdef double size, edge, end, crossing
    for cell in range(cells):
        for below in range(1, layers):
            most += abs(tops[below] - center[cell, 2]) < 0.51 * max(height[cell], 1e-12)
    whole, parts = np.empty((2, most), dtype=np.int64), np.empty((2, most))
    cdef int64_t[:, ::1] numbers = whole
    cdef double[:, ::1] shares = parts
    for cell in range(cells):
        size, edge, below, even, layer = max(height[cell], 1e-12), -0.5, 1, 1, first_solid
        while even <= count:
            end = <double>even / count - 0.5
            crossing = (tops[below] - center[cell, 2]) / size if below < layers else 1
            if crossing < end:
                end, below = max(crossing, edge), below + 1
            else:
                even += 1
            if end - edge > 1e-9:
                shares[0, row], shares[1, row] = (edge + end) / 2, end - edge
                while (
                    layer + 1 < layers
                    and tops[layer + 1] - 1e-9 < center[cell, 2] + shares[0, row] * size
                ):
                    layer += 1
                numbers[0, row], numbers[1, row] = cell, layer
                row += 1
            edge = end
    return whole[0, :row], whole[1, :row], parts[0, :row], parts[1, :row]


def spread(
    const double[:, :] center,
    const double[:, :] along,
    const double[:, :] down,
    const double[:] length,
    const double[:] width,
    const int64_t[::1] subfault,
    const double[::1] middle,
    Py_ssize_t count,
):
    """Positions (strips, count, 3), evenly along each strip."""
    result = np.empty((subfault.shape[0], count, 3))
    cdef double[:, :, ::1] out = result
    cdef Py_ssize_t row, cell, i, k
    cdef double start, side
    for row in range(subfault.shape[0]):
        cell = subfault[row]
        for k in range(3):
            start = center[cell, k] + middle[row] * width[cell] * down[cell, k]
            side = along[cell, k] * length[cell] / count
            for i in range(count):
                out[row, i, k] = start + (i - 0.5 * (count - 1)) * side
    return result


cdef inline double apart(const double[:, :] a, const double[:, :] b, Py_ssize_t i) noexcept:
    return sqrt((a[i, 0] - b[i, 0]) ** 2 + (a[i, 1] - b[i, 1]) ** 2 + (a[i, 2] - b[i, 2]) ** 2)


def onsets(
    const double[:, :, :] points,
    const int64_t[:] subfault,
    const double[:, :] center,
    const double[:] time,
    const double[:, :] origin,
    double slowness,
):
    """When a front that reaches each centre at `time` reaches points (rows, points, 3)."""
    result = np.empty((points.shape[0], points.shape[1]))
    cdef double[:, ::1] out = result
    cdef Py_ssize_t row, cell, i
    cdef double start, east, north, down
    for row in range(points.shape[0]):
        cell = subfault[row]
        start = time[cell] - slowness * apart(center, origin, cell)
        for i in range(points.shape[1]):
            east, north = points[row, i, 0] - origin[cell, 0], points[row, i, 1] - origin[cell, 1]
            down = points[row, i, 2] - origin[cell, 2]
            out[row, i] = start + slowness * sqrt(east * east + north * north + down * down)
    return result
