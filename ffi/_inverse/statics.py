"""GNSS and InSAR offsets as terms of the misfit."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg.blas import dsyrk

from ffi._data.offsets import Offsets
from ffi._earth.geodesy import to_local
from ffi._inverse.blocks import Block
from ffi._inverse.terms import Term
from ffi._source.source import Source
from ffi._types import Floats

# InSAR errors are shared across tens of kilometres, so a track is resampled in this many tiles
# a side, and each tile counts as a few independent values.
_TILES = 4
_VALUES_PER_TILE = 3
_ROWS_AT_ONCE = 256


class StaticData:
    """One file's offsets. It keeps the last fault's matrix, which many trials share."""

    def __init__(self, offsets: Offsets) -> None:
        self.offsets = offsets
        self.precision = offsets.sigma_m.min() / offsets.sigma_m
        places = offsets.latitude, offsets.longitude
        east, north = to_local(float(places[0][0]), float(places[1][0]), *places)
        shapes = [np.ones_like(east), east, north][
            : {"none": 0, "offset": 1, "linear": 3}[offsets.ramp]
        ]
        ramp = np.reshape(shapes, (-1, east.size)).T * self.precision[:, None]
        basis, sizes, _ = np.linalg.svd(ramp, full_matrices=False)
        self.ramp_basis = basis[:, sizes > 1e-9 * sizes.max(initial=0)]
        self.target = self.without_ramp(offsets.observed_m * self.precision)
        self.stations = (
            offsets.sites if offsets.kind == "gnss" else _tiles(offsets.name, east, north)
        )
        self._kept: tuple[object, Floats] | None = None

    def without_ramp(self, values: Floats) -> Floats:
        """Weighted rows less their best ramp: the same as solving for one of either sign."""
        return values - self.ramp_basis @ (self.ramp_basis.T @ values)

    def term(self, source: Source, scale: float, layered: bool = False) -> "StaticTerm":
        """The offsets with their matrix, weighted by `scale` over their relative errors.

        The Earth is the source's crust if `layered`, and otherwise a uniform half-space.
        """
        event, surface_km = source.event, source.crust.water_depth_km
        planes = [
            (s.corner_km, s.strike, s.dip, s.length_km, s.width_km, s.shape)
            for s in source.fault.segments
        ]
        earth = source.crust if layered else surface_km
        key, kept = (event.latitude, event.longitude, earth, planes), self._kept
        if kept is None or kept[0] != key:
            self._kept = kept = key, self._matrix(source, layered)
        matrix = np.einsum("esk,sdk->esd", kept[1], source.fault.directions)
        return StaticTerm(self, matrix.reshape(len(matrix), -1), scale, source.windows.count)

    def _matrix(self, source: Source, layered: bool) -> Floats:
        event, cells, crust = source.event, source.fault.subfaults, source.crust
        places = self.offsets.latitude, self.offsets.longitude, self.offsets.direction
        if layered:
            from ffi._greens.near_field.offsets import layered_matrix

            return layered_matrix(event, cells, *places, crust)
        from ffi._greens.static import static_matrix

        return static_matrix(event, cells, *places, crust.water_depth_km)


def _tiles(name: str, east: Floats, north: Floats) -> tuple[str, ...]:
    tile = np.empty(east.size, dtype=int)
    for row, band in enumerate(np.array_split(np.argsort(north, kind="stable"), _TILES)):
        ordered = band[np.argsort(east[band], kind="stable")]
        for column, members in enumerate(np.array_split(ordered, _TILES)):
            tile[members] = row * _TILES + column
    return tuple(f"{name}, tile {number + 1}" for number in tile)


class StaticTerm(Term):
    """Offsets and their matrix, which is the same for every time window.

    Its rows are over their relative errors, and have had their best ramp removed.
    """

    def __init__(self, data: StaticData, matrix: Floats, scale: float, windows: int) -> None:
        ones = np.ones(len(matrix))
        super().__init__(data.stations, ones.astype(np.int64), ones, scale)
        self.data, self.matrix, self.windows = data, matrix, windows
        self.weighted = data.without_ramp(matrix * data.precision[:, None])
        self.observed = data.target

    def _final_slip(self, unknowns: Floats) -> Floats:
        return unknowns.reshape(self.windows, -1).sum(axis=0)

    def predict(self, unknowns: Floats) -> Floats:
        return self.weighted @ self._final_slip(unknowns)

    def scramble(self, residual: Floats, random: np.random.Generator) -> Floats:
        return self.data.without_ramp(super().scramble(residual, random))

    def residual(self, unknowns: Floats) -> Floats:
        """Predicted less observed."""
        return self.predict(unknowns) - self.observed

    def predicted_m(self, unknowns: Floats) -> Floats:
        """Displacement from slip alone."""
        return self.matrix @ self._final_slip(unknowns)

    def normal(self, counts: Floats, onto: Floats | None) -> Floats:
        size = self.matrix.shape[1]
        upper = dsyrk(self.scale**2, (self.weighted * np.sqrt(counts)[:, None]).T)
        out = np.zeros((self.windows * size,) * 2) if onto is None else onto
        out.reshape(self.windows, size, self.windows, size)[:] += (upper + np.triu(upper, 1).T)[
            :, None
        ]
        return out

    def blocks(self, counts: Floats) -> Iterator[Block]:
        for start in range(0, self.samples, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            stored = np.ascontiguousarray(self.weighted[rows].T * np.sqrt(counts[rows]))
            yield Block(self.scale, stored, [0] * self.windows, stored.shape[1])

    def project(self, values: Floats, factors: Floats) -> Floats:
        return np.tile((factors * values) @ self.weighted, self.windows)

    @property
    def independent_samples(self) -> float:
        if self.data.offsets.kind == "gnss":
            return self.samples
        return min(self.samples, _VALUES_PER_TILE * _TILES**2)
