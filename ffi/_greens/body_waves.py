"""The subfault matrix of teleseismic P and SH."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ffi._data.band import Band
from ffi._data.traces import Path
from ffi._earth.crust import Crust
from ffi._errors import InputError
from ffi._greens.propagation import Medium, arrivals
from ffi._greens.trimmed import TrimmedMatrix
from ffi._greens.wavelets import RayWavelets, is_heard, ray_wavelets
from ffi._kernels import assembly
from ffi._kernels.shifted import ShiftedMatrix
from ffi._source.points import cover
from ffi._source.rupture import Front, Windows
from ffi._source.source import Source
from ffi._source.subfaults import Subfaults
from ffi._threads import thread_count, thread_map
from ffi._types import Floats

# A sum over points that lie φ radians apart is off by φ²/24.
_PHASE_STEP = 0.6
_MOST_POINTS = 20_000_000
_VALUES_PER_POINT = 10
_KEPT_SETS, _KEPT_BYTES = 3, 16e6  # of wavelets: more sets are kept only while they are small


@dataclass(frozen=True, eq=False)
class Radiator:
    """Subfaults that slip along given directions: all that the matrix needs of a source."""

    crust: Crust
    depth_km: float  # of the hypocentre
    subfaults: Subfaults
    directions: Floats  # (subfaults, one or two, 2): the parts at rakes 0 and 90
    front: Front
    windows: Windows
    points_per_side: int | None = None
    tensors: Floats | None = None  # (subfaults, directions, 9), in place of the double couples

    @classmethod
    def from_source(cls, source: Source) -> "Radiator":
        """The radiator whose columns are a source's unknowns."""
        return cls(
            source.crust,
            source.event.depth_km,
            source.fault.subfaults,
            source.fault.directions,
            source.front,
            source.windows,
            source.points_per_side,
        )

    @property
    def layer_span(self) -> tuple[int, int]:
        """The first and last layer that the fault touches."""
        cells = self.subfaults
        reach = cells.height_km / 2
        extremes = (cells.depth_km - reach).min(), (cells.depth_km + reach).max()
        first, last = self.crust.layer_at(extremes)
        return int(first), int(last)


def window_groups(windows: Windows, dt_s: float, samples: int) -> tuple[int, int]:
    """How many windows must be computed, and the whole samples by which the rest repeat them."""
    for own in range(1, windows.count):
        shift = own * windows.step_s / dt_s
        if windows.count % own == 0 and abs(shift - round(shift)) < 1e-7 and 0.5 < shift < samples:
            return own, round(shift)
    return windows.count, 0


def padded(windows: Windows, dt_s: float, samples: int) -> Windows:
    """The windows, or one more if most of them then repeat: nine of 3.5 samples, say."""
    more = replace(windows, count=windows.count + 1)
    own, fewer = (window_groups(each, dt_s, samples)[0] for each in (windows, more))
    return more if 2 * fewer < own else windows


class Heard:
    """The wavelets of each ray of each path, the direct ray first."""

    def __init__(self, paths: Iterable[list[RayWavelets]]) -> None:
        rays = list(paths)
        self.kernels = [[ray.kernel for ray in path] for path in rays]
        self.bytes = sum(ray.bytes for path in rays for ray in path)
        self._hz, self._flat, self._steep = np.transpose(
            [(ray.frequency_hz, ray.horizontal_slowness, ray.vertical_slowness) for ray, *_ in rays]
        )

    def enough_points(self, radiator: Radiator) -> int:
        """Points per side for which doubling changes a trace by under 1%."""
        cells, front = radiator.subfaults, 1 / radiator.front.velocity_km_s
        side = max(cells.length_km.max(), width := cells.width_km.max())
        down_s = width * front + cells.height_km.max() * self._steep
        cycles = (self._hz * np.maximum(side * (front + self._flat), down_s)).max()
        return max(6, math.ceil(2 * math.pi * cycles / _PHASE_STEP))


def _kernel_points(radiator: Radiator, per_side: int) -> assembly.Points:
    cells, crust = radiator.subfaults, radiator.crust
    if len(cells) * per_side**2 > _MOST_POINTS:
        raise InputError(
            f"The fault needs {len(cells) * per_side**2:,} point sources, over the limit of "
            f"{_MOST_POINTS:,}. Lower fault.points_per_side or the high corner of data.band_hz."
        )
    rows = cover(cells, radiator.front, crust, per_side)
    tensors = radiator.directions @ cells.unit_tensors.reshape(-1, 2, 9)
    tensors = tensors if radiator.tensors is None else radiator.tensors
    return assembly.Points(
        rows.subfault,
        rows.layer,
        rows.moment_nm,
        rows.position_km,
        rows.time_s,
        crust.tops_km,
        tensors,
    )


class BodyWaveGreens:
    """Builds subfault matrices for fixed paths, and keeps the wavelets that trials share."""

    def __init__(self, paths: Sequence[Path], band: Band, padding: int = 1) -> None:
        self.paths, self.band, self.padding = tuple(paths), band, padding
        self.samples = np.array([path.samples for path in paths], dtype=np.int64)
        self._shortest = int(self.samples.min())
        self._leads_s = np.array([[path.lead_s] for path in paths], dtype=float)
        self._kept: dict[object, Heard] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.paths, self.band, self.padding)

    def wavelets(self, radiator: Radiator, medium: Medium) -> Heard:
        """The wavelets of each ray of each path."""
        crust, depth, triangle = radiator.crust, radiator.depth_km, radiator.windows.triangle_s
        span = radiator.layer_span if medium.method == "layered" else (0, len(crust.layers) - 1)
        key = medium, crust, depth, triangle, span
        found = self._kept.get(key)
        if found is None:
            found = Heard(
                [
                    ray_wavelets(arrival, self.band, triangle, span, self.padding)
                    for arrival in arrivals(medium, crust, depth, path)
                    if is_heard(arrival, self.band)
                ]
                for path in self.paths
            )
            sets = max(_KEPT_SETS, int(_KEPT_BYTES / max(found.bytes, 1)))
            self._kept = dict([*self._kept.items(), (key, found)][-sets:])
        return found

    def points_per_side(self, radiator: Radiator, medium: Medium) -> int:
        """As many as were asked for, or else enough."""
        return radiator.points_per_side or self.wavelets(radiator, medium).enough_points(radiator)

    def point_values(self, radiator: Radiator, medium: Medium) -> int:
        """How many numbers the point sources take while a matrix is built."""
        points = len(radiator.subfaults) * self.points_per_side(radiator, medium) ** 2
        return _VALUES_PER_POINT * min(points, _MOST_POINTS)

    def matrix(self, radiator: Radiator, medium: Medium) -> ShiftedMatrix | TrimmedMatrix:
        """Samples in m or m/s for 1 m of slip in each (window, subfault, direction)."""
        heard, dt_s = self.wavelets(radiator, medium), self.band.dt_s
        points = _kernel_points(radiator, radiator.points_per_side or heard.enough_points(radiator))
        windows = padded(radiator.windows, dt_s, self._shortest)
        own, shift = window_groups(windows, dt_s, self._shortest)
        groups = windows.count // own
        columns = own * radiator.directions[..., 0].size
        matrix = ShiftedMatrix(self.samples, columns, groups, shift)
        delays = self._leads_s + [
            k * windows.step_s + (groups - 1) * shift * dt_s for k in range(own)
        ]

        def fill(traces: range) -> None:
            assembly.assemble(
                points, traces, heard.kernels, delays, matrix.blocks, matrix.block_start
            )

        threads = min(thread_count(), len(self.paths))
        thread_map(fill, [range(first, len(self.paths), threads) for first in range(threads)])
        if windows == radiator.windows:
            return matrix
        return TrimmedMatrix(matrix, radiator.windows.count * columns // own)
